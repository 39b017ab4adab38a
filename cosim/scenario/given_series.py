"""A Series or an array as a file in memory, so that it is checked, hashed and saved like any."""

import json
from datetime import tzinfo
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cosim.errors import InputError
from cosim.readers.files import SERIES_MARK, HeldFile
from cosim.timebase import Floats, Seconds, on_clock, parse_zone

_ARRAY_HEADER = "value"
_NO_ZONE = ""
_WEEK = pd.Timedelta(days=7)
_SHORTEST_MONTH = pd.Timedelta(days=27)


def series_file(given: Any, key: str) -> HeldFile:
    """Return a copy of some values as a file. Its numbers read back bit for bit.

    Parameters
    ----------
    given
        A Series, or an array, list or tuple with a value for each step.
    key
        The signal's dotted key, for messages.

    Raises
    ------
    InputError
        If the values are not one column of numbers, or the index holds no times.
    """
    try:
        series = _as_series(given)
        values = list(map(repr, _numbers(series).tolist()))
        name = series.name if isinstance(series.name, str) else ""
        if series.index.equals(pd.RangeIndex(len(series))):
            return _file({_ARRAY_HEADER: values}, name, _NO_ZONE)
        if isinstance(series.index, pd.PeriodIndex):
            starts = _stamps(series.index.to_timestamp())
            ends = _stamps((series.index + 1).to_timestamp())
            return _file({"time": starts, "end": ends, "value": values}, name, _NO_ZONE)
        times = _times(series.index)
        return _file({"time": _stamps(times), "value": values}, name, zone_name(times.tz))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def is_array(file: HeldFile) -> bool:
    """Return whether a file's values have no times yet.

    Parameters
    ----------
    file
        From `series_file`.
    """
    second_line_at = file.content.find(b"\n") + 1
    return file.content.startswith(_ARRAY_HEADER.encode(), second_line_at)


def on_steps(array: HeldFile, key: str, step_edges_s: Seconds, zone: tzinfo) -> HeldFile:
    """Return an array with the times of a run's steps, which it keeps if the run is changed.

    Parameters
    ----------
    array
        From `series_file`.
    key
        The signal's dotted key, for messages.
    step_edges_s
        The edges of the run's steps, in UTC seconds.
    zone
        The site's clock.
    """
    first_line, _, *values = array.content.decode().splitlines()
    steps = len(step_edges_s) - 1
    if len(values) != steps:
        raise InputError(
            f"{key}: the array has {len(values):,} values, but the run has {steps:,} steps. "
            "Give one for each step, or a Series with an index of times."
        )
    edges = _stamps(on_clock(step_edges_s, zone))
    name = json.loads(first_line.removeprefix(SERIES_MARK.decode()))["name"]
    return _file({"time": edges[:-1], "end": edges[1:], "value": values}, name, zone_name(zone))


def zone_name(zone: tzinfo | None) -> str:
    """Return a zone as a scenario writes it; empty if it has no such name.

    Parameters
    ----------
    zone
        From zoneinfo, datetime, pytz or dateutil.
    """
    if zone is None:
        return _NO_ZONE
    if (offset := zone.utcoffset(None)) is not None:
        return f"UTC{_offset_text(round(offset.total_seconds()))}" if offset else "UTC"
    try:
        return str(parse_zone(str(zone)))
    except ValueError:
        return _NO_ZONE


def _file(columns: dict[str, list[str]], name: str, zone: str) -> HeldFile:
    about = json.dumps({"name": name, "zone": zone})
    rows = map(",".join, zip(*columns.values(), strict=True))
    text = "\n".join([about, ",".join(columns), *rows, ""])
    return HeldFile(SERIES_MARK + text.encode())


def _as_series(given: Any) -> "pd.Series[Any]":
    if isinstance(given, pd.DataFrame):
        example = repr(given.columns[-1]) if len(given.columns) else '"price"'
        raise InputError(f"a DataFrame is no signal. Give one of its columns: frame[{example}].")
    if getattr(given, "ndim", 1) != 1:
        raise InputError(f"the array has the shape {given.shape}. Give it one dimension.")
    if not len(given):
        raise InputError("there are no values. Give a Series or an array that covers the run.")
    return given if isinstance(given, pd.Series) else pd.Series(given)


def _numbers(series: "pd.Series[Any]") -> Floats:
    if series.dtype.kind in "iuf":
        return series.to_numpy(dtype=float, na_value=np.nan)
    numbers = np.full(len(series), np.nan)
    for position, value in enumerate(series):
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            numbers[position] = value
        elif value is not None and value is not pd.NA:
            raise InputError(
                f"the value at position {position} is {value!r:.60}, not a number. "
                "Convert the values, as with pd.to_numeric or astype(float)."
            )
    return numbers


def _times(index: "pd.Index[Any]") -> pd.DatetimeIndex:
    if index.dtype.kind != "M" and index.inferred_type not in ("date", "datetime"):
        raise InputError(
            f"the Series has an index of {index.inferred_type} values, not of times. Convert it "
            "with pd.to_datetime; or, for a value in each step, give its to_numpy()."
        )
    try:
        times = pd.DatetimeIndex(index)
    except (ValueError, TypeError):
        raise InputError(
            "the Series' times are in several zones. Convert them with "
            "pd.to_datetime(index, utc=True)."
        ) from None
    if _is_weekly(times):
        raise InputError(
            "the Series has a value for each week, whose time may be the week's first day or, as "
            'resample leaves it, its last. Name the weeks: to_period("W-SUN") for Monday to Sunday.'
        )
    if _labels_month_ends(times):
        raise InputError(
            "the Series is labelled by the last day of each period, as resample leaves it, but a "
            "time starts its interval. Give its to_period()."
        )
    return times


def _is_weekly(times: pd.DatetimeIndex) -> bool:
    if isinstance(times.freq, pd.offsets.Week):
        return True
    # Dropping a row or reading a file loses the index's `freq`.
    steps = times.tz_localize(None).sort_values().to_series().diff()
    return bool(steps.min() == _WEEK)


def _labels_month_ends(times: pd.DatetimeIndex) -> bool:
    if len(times) < 2 or not times.is_month_end.all():
        return False
    return bool(times.max() - times.min() > _SHORTEST_MONTH)


def _stamps(times: pd.DatetimeIndex) -> list[str]:
    if times.hasnans:
        position = int(times.isna().argmax())
        raise InputError(f"the Series has no time (NaT) at position {position}. Drop that row.")
    if times.tz is None:
        times = times.round("s")
    else:
        times = times.tz_convert("UTC").round("s").tz_convert(times.tz)
    wall = times.tz_localize(None).to_numpy("datetime64[s]")
    stamps: list[str] = wall.astype(str).tolist()
    if times.tz is None:
        return stamps
    offsets_s = (wall - times.tz_convert(None).to_numpy("datetime64[s]")).astype(np.int64).tolist()
    texts = {offset_s: _offset_text(offset_s) for offset_s in set(offsets_s)}
    return [stamp + texts[offset_s] for stamp, offset_s in zip(stamps, offsets_s, strict=True)]


def _offset_text(offset_s: int) -> str:
    hours, minutes = divmod(abs(offset_s) // 60, 60)
    return f"{'-' if offset_s < 0 else '+'}{hours:02}:{minutes:02}"
