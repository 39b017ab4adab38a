"""Values that were given from Python, read from the file that holds them.

The file's first line is `SERIES_MARK` and a JSON object, with the Series' `name` and the `zone` of
its index. CSV follows: `time`, perhaps `end`, and `value`. An array has only `value` until a
scenario gives it times.
"""

import json
import re
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from cosim.errors import InputError
from cosim.readers.coverage.column import TimedColumn
from cosim.readers.files import SERIES_MARK
from cosim.readers.notation.units import Unit, own_unit, unit_in
from cosim.readers.request import SERIES_FORMAT, FileRequest, Quantity
from cosim.readers.tables.metadata import provider_of
from cosim.readers.tables.table import Table, table_of
from cosim.readers.timeline.placing import Timeline, place_rows
from cosim.readers.times.written import read_times
from cosim.readers.values.unit import column_unit
from cosim.timebase import (
    DAY_S,
    Floats,
    Seconds,
    Window,
    clock_text,
    instants,
    parse_zone,
    seconds_of,
)

_TITLE = "the Series"
_VALUE = "value"


@dataclass(frozen=True, eq=False)
class _SeriesTable(Table):
    def title(self, name: str) -> str:
        return _TITLE

    def place(self, row: int) -> str:
        return f"position {row}"


class _Rows(NamedTuple):
    """What the file holds. Only periods and an array's steps have `ends`."""

    table: Table
    ends: pa.Array | None
    values: Floats
    name: str
    zone: tzinfo | None


class GivenColumn(NamedTuple):
    """A Series on its timeline.

    Attributes
    ----------
    ranged
        Whether each row names a whole interval.
    """

    column: TimedColumn
    unit: Unit
    unit_warnings: list[str]
    ranged: bool


def given_column(
    content: bytes, request: FileRequest, quantity: Quantity, site_zone: tzinfo, run: Window | None
) -> GivenColumn:
    """Return a Series' values as they were given, placed in time as a file's rows are.

    Parameters
    ----------
    content
        The bytes of its file.
    request
        The keys that were given with it.
    quantity
        What the values measure.
    site_zone
        The site's clock, which an index without a zone is on.
    run
        The run; None for all the time that the Series covers.
    """
    rows = _parsed(content, request.file)
    if rows.ends is None:
        timeline = _stamped(rows, request, site_zone, run)
    else:
        timeline = _ranged(rows, rows.ends, request, site_zone, run)
    if rows.zone:
        timeline = replace(timeline, clock=rows.zone, timezone=str(rows.zone))
    unit, unit_warnings = _unit(rows, request, quantity)
    column = TimedColumn(rows.table, _VALUE, timeline, rows.values[timeline.rows])
    return GivenColumn(column, unit, unit_warnings, ranged=rows.ends is not None)


def of_a_series(message: str) -> str:
    """Return an error or warning that was worded for any file, as one about a Series.

    Parameters
    ----------
    message
        From any stage of the readers.

    Examples
    --------
    >>> of_a_series("Give the file one regular step.")
    'Give the Series one regular step.'
    """
    message = message.replace("empty such cells", "make such values NaN")
    message = message.replace("empty the value", "drop the value")
    message = message.replace("Choose another column", "Give another Series")
    return re.sub(r"\bfile\b", "Series", message)


def _parsed(content: bytes, path: str) -> _Rows:
    import pyarrow.csv

    first_line, _, body = content.partition(b"\n")
    types = {"time": pa.large_string(), "end": pa.large_string(), _VALUE: pa.large_string()}
    try:
        about = json.loads(first_line.removeprefix(SERIES_MARK))
        stored = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            read_options=pyarrow.csv.ReadOptions(use_threads=False),
            convert_options=pyarrow.csv.ConvertOptions(column_types=types),
        )
        columns = {name: stored[name].combine_chunks() for name in ("time", _VALUE)}
        table = table_of(_TITLE, SERIES_FORMAT, columns)
        return _Rows(
            table=_SeriesTable(**vars(table)),
            ends=stored["end"].combine_chunks() if "end" in stored.column_names else None,
            values=columns[_VALUE].cast(pa.float64()).to_numpy(),
            name=about["name"],
            zone=parse_zone(about["zone"]) if about["zone"] else None,
        )
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} holds no times and values as cosim saved them. Give the Series again."
        ) from None


def _stamped(rows: _Rows, request: FileRequest, site_zone: tzinfo, run: Window | None) -> Timeline:
    # These may be inherited from a file that the Series replaces.
    request = replace(request, time_column=None, date_order=None)
    if rows.zone:
        request = replace(request, timezone=None)
    provider = provider_of(rows.table)
    times = read_times(rows.table, provider, request)
    has_value = ~np.isnan(rows.values)
    zone = rows.zone or site_zone
    return place_rows(rows.table, times, provider, request, has_value, zone, run, rows.values)


def _ranged(
    rows: _Rows, ends: pa.Array, request: FileRequest, site_zone: tzinfo, run: Window | None
) -> Timeline:
    """Periods and steps have ends of their own, so no gap is taken for a longer step."""
    request = replace(request, stamp="start")
    starts_s = _seconds(rows.table.columns["time"])
    ends_s = _seconds(ends)
    step_s = int(np.median(ends_s - starts_s))
    if request.typical_year:
        return _stamped(rows, request, site_zone, run)
    if rows.zone is None and step_s < DAY_S:
        # Short periods meet the skipped and the repeated hour, as stamps do.
        timeline = _stamped(rows, request, site_zone, run)
        return replace(timeline, ends_s=timeline.starts_s + step_s, step_s=step_s)

    zone = rows.zone or (parse_zone(request.timezone) if request.timezone else site_zone)
    if rows.zone is None:
        starts_s = instants(starts_s, zone)
        ends_s = instants(ends_s, zone)
    order = np.argsort(starts_s, kind="stable")
    return Timeline(
        rows=order,
        starts_s=starts_s[order],
        ends_s=ends_s[order],
        stamps_s=starts_s[order],
        step_s=step_s,
        clock=zone,
        time_column="time",
        timezone=str(zone),
        span=f"{clock_text(starts_s.min(), site_zone)} to {clock_text(ends_s.max(), site_zone)}",
        typical=False,
        warnings=(),
        depends_on_numbers=False,
    )


def _seconds(stamps: pa.Array) -> Seconds:
    """UTC seconds; or, of stamps without an offset, what their clock shows."""
    try:
        times = pd.to_datetime(stamps.to_pylist(), format="ISO8601", utc=True)
    except ValueError:
        raise InputError(f"{_TITLE} has a time that was changed. Give it again.") from None
    return seconds_of(pd.Series(times))


def _unit(rows: _Rows, request: FileRequest, quantity: Quantity) -> tuple[Unit, list[str]]:
    if request.unit is not None:
        return column_unit(rows.table, _VALUE, set(), provider_of(rows.table), request, quantity)
    own = own_unit(quantity)
    # A name outlives arithmetic, so it may be stale. It is never a reason to convert.
    named = unit_in(rows.name)
    if named and named.measures(quantity) and not (named.is_bare_currency or named.equals(own)):
        return own, [
            f'{_TITLE} is named "{rows.name}", but is taken to be in {own.label}. '
            "Set unit to confirm that, or to convert it."
        ]
    return own, []
