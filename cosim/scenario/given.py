"""Python's own values as those that a scenario file would have."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from cosim.errors import InputError
from cosim.readers.files import HeldFile
from cosim.scenario.fields import Table
from cosim.scenario.given_code import code_reference
from cosim.scenario.given_series import is_array, on_steps, series_file, zone_name
from cosim.scenario.run_time import Time
from cosim.scenario.schema import Scenario
from cosim.scenario.signal import Signal
from cosim.scenario.toml_file import table_in
from cosim.timebase import duration_text

# In a signal's table, any of these may hold a Series. It is kept under `file`.
_SERIES_KEYS = ("series", "value", "file")
_COLUMNS = (pd.Series, pd.Index, pd.api.extensions.ExtensionArray, np.ndarray, list, tuple, range)
_PLAIN_TYPES = (str, int, float, bool, type(None))


def as_written(value: Any, key: str = "", root: type[Table] = Scenario) -> Any:
    """Return a copy of a value as TOML would give it, at any depth.

    A Series or an array for a signal becomes a file in memory, and a class its reference.

    Parameters
    ----------
    value
        Anything that a user gave.
    key
        Its dotted key. Empty for a whole table, or for a value of no key.
    root
        The table that the key starts from.

    Examples
    --------
    >>> as_written({"time": {"step": pd.Timedelta(minutes=15)}, "seed": np.int64(3)})
    {'time': {'step': '15min'}, 'seed': 3}
    """
    if type(value) in _PLAIN_TYPES:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, Mapping):
        return _written_table(value, key, root)
    if isinstance(value, (*_COLUMNS, pd.DataFrame)) and _holds_signal(root, key):
        return series_file(value, key or "the load")
    # A list would drop the times, so such a Series is left for the schema to refuse.
    if isinstance(value, _COLUMNS) and not has_times(value):
        return [as_written(each, f"{key}.{number}", root) for number, each in enumerate(value, 1)]
    is_code = isinstance(value, type) or hasattr(value, "dispatch")
    if is_code and key.endswith(("policy", "agent")):
        return code_reference(value, key)
    return _single_value(value)


def has_times(value: object) -> bool:
    """Return whether a value is a Series with an index of times.

    Parameters
    ----------
    value
        Anything that a user gave.
    """
    index = value.index if isinstance(value, pd.Series) else None
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)


def _written_table(table: Mapping[Any, Any], key: str, root: type[Table]) -> dict[str, Any]:
    written = {}
    for given_name, given in table.items():
        dotted, value = _written_entry(_joined(key, given_name), given, root)
        name = dotted.removeprefix(_joined(key, ""))
        if name in written:
            raise InputError(f"{dotted} has two sources, a Series and another. Give one.")
        written[name] = value
    return written


def _written_entry(key: str, value: Any, root: type[Table]) -> tuple[str, Any]:
    if type(value) in _PLAIN_TYPES:
        return key, value
    parent, _, name = key.rpartition(".")
    if name in _SERIES_KEYS and _holds_signal(root, parent):
        written = as_written(value, parent, root)
        return (_joined(parent, "file") if isinstance(written, HeldFile) else key), written
    _, in_vary, varied_key = key.partition("sweep.vary.")
    if in_vary and isinstance(value, _COLUMNS) and not has_times(value):
        return key, [varied_value(each, varied_key) for each in value]
    return key, as_written(value, key, root)


def varied_value(value: Any, key: str) -> Any:
    """Return one value of a sweep's key, in a form that can be written as its label.

    Parameters
    ----------
    value, key
        As for `as_written`.
    """
    _, written = _written_entry(key, value, Scenario)
    is_whole_signal = isinstance(written, HeldFile) and _holds_signal(Scenario, key)
    return {"file": written} if is_whole_signal else written


def held_files(value: Any) -> Iterator[HeldFile]:
    """Yield each file in memory.

    Parameters
    ----------
    value
        A scenario's tables, or a part of them.
    """
    if isinstance(value, HeldFile):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from held_files(each)


def place_arrays(tables: Any, time: Time, key: str = "") -> int:
    """Give each array in a scenario the times of its steps, and return how many there were.

    Parameters
    ----------
    tables
        The scenario's tables, or a table or list among them. They are changed in place.
    time
        The scenario's checked `[time]`.
    key
        The dotted key of `tables`.
    """
    count = 0
    for name, value in tables.items() if isinstance(tables, dict) else enumerate(tables):
        dotted = _joined(key, name + 1 if isinstance(name, int) else name)
        if isinstance(value, HeldFile) and is_array(value):
            signal_key = dotted.removesuffix(".file")
            tables[name] = on_steps(value, signal_key, time.step_edges_s(), time.window.zone)
            count += 1
        # A sweep's values are placed at each of its grid points.
        elif isinstance(value, dict | list) and dotted != "sweep":
            count += place_arrays(value, time, dotted)
    return count


def _joined(key: str, name: object) -> str:
    return f"{key}.{name}" if key else str(name)


@cache
def _holds_signal(root: type[Table], key: str) -> bool:
    kind: type[Table] | None = root
    is_list = False
    for part in filter(None, key.split(".")):
        if is_list:
            # This part picks an entry.
            is_list = False
            continue
        field = kind.model_fields.get(part) if kind else None
        if field is None:
            return False
        kind = table_in(field.annotation)
        is_list = getattr(field.annotation, "__origin__", None) is list
    return kind is Signal


def _single_value(value: Any) -> Any:
    """What has no place in a scenario is left as it is, for the schema to refuse by its key."""
    if isinstance(value, datetime | np.datetime64):
        return _date_time(pd.Timestamp(value))
    if isinstance(value, timedelta | np.timedelta64 | pd.offsets.BaseOffset):
        return _length_text(value)
    if isinstance(value, tzinfo):
        return zone_name(value) or str(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic) else value


def _date_time(moment: pd.Timestamp) -> datetime | str:
    if pd.isna(moment):
        return "NaT"
    plain = moment.to_pydatetime(warn=False)
    offset = plain.utcoffset()
    # As its text would be: an offset tells the two passes of the repeated hour apart.
    return plain if offset is None else plain.replace(tzinfo=timezone(offset), fold=0)


def _length_text(length: Any) -> str:
    # Months and years have no one length.
    with suppress(ValueError):
        is_offset = isinstance(length, pd.offsets.BaseOffset)
        length_s = pd.Timedelta(length.nanos if is_offset else length).total_seconds()
        if length_s >= 0:
            return duration_text(round(length_s))
    return str(length)
