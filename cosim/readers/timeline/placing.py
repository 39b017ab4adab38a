"""The interval of time that each row of a table stands for."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from cosim.errors import InputError
from cosim.readers.notation.cells import Flags, Ints
from cosim.readers.notation.zones import fixed_zone, standard_time
from cosim.readers.request import FileRequest
from cosim.readers.tables.providers import Provider
from cosim.readers.tables.table import Table
from cosim.readers.timeline.checks import (
    check_assumed_starts,
    check_padding,
    check_skipped_hour,
    check_untimed_rows,
)
from cosim.readers.timeline.intervals import Intervals, intervals_of, with_stated_durations
from cosim.readers.timeline.on_clock import OnClock, TimedRows, put_on_clock
from cosim.readers.timeline.typical import YEAR_WITHOUT_RUN, is_stitched_year, lay_on_run, year_of
from cosim.readers.timeline.zone import stated_zone
from cosim.readers.times.stamps import Stamps, WrittenTimes
from cosim.timebase import (
    DAY_S,
    HOUR_S,
    MINUTE_S,
    Floats,
    Seconds,
    Window,
    clock_text,
    wall_seconds,
)

_MOST_JITTER_S = 5


@dataclass(frozen=True)
class Timeline:
    """A table's rows in order of time, each with its interval.

    Attributes
    ----------
    rows
        Their indices in the table. A typical year's rows come once for each year.
    starts_s, ends_s
        Each one's interval, in UTC seconds.
    stamps_s
        The instant that each one's stamp names, in UTC seconds.
    step_s
        The usual length of an interval, in seconds.
    clock
        The zone that the file is written in; None if its offsets change.
    time_column, timezone, span
        Where the times come from, their clock and the time that they cover, in words for the user.
    typical
        Whether the file was laid on the run as a typical year.
    depends_on_numbers
        Whether other values in the same rows might be placed otherwise.
    """

    rows: Ints
    starts_s: Seconds
    ends_s: Seconds
    stamps_s: Seconds
    step_s: int
    clock: tzinfo | None
    time_column: str
    timezone: str
    span: str
    typical: bool
    warnings: tuple[str, ...]
    depends_on_numbers: bool

    def overlaps(self, window: Window) -> Flags:
        """Return whether each row's interval lies at least partly within a window.

        Parameters
        ----------
        window
            Any stretch of time.
        """
        return (self.ends_s > window.start_s) & (self.starts_s < window.end_s)


def place_rows(
    table: Table,
    times: WrittenTimes,
    provider: Provider,
    request: FileRequest,
    has_value: Flags,
    site_zone: tzinfo,
    run: Window | None,
    numbers: Floats | None = None,
    *,
    are_amounts: bool = False,
) -> Timeline:
    """Return a table's rows, placed in time. Rows without a time are left out.

    Parameters
    ----------
    table
        Any table.
    times
        What its columns of times say.
    provider
        Who wrote it.
    request
        Its `timezone` and `typical_year` are used.
    has_value
        Whether each row holds a number. A fault in the time of one that does not is ignored.
    site_zone
        The site's clock, which is also the file's if nothing names another.
    run
        The run; None for all the time that the file covers.
    numbers
        Each row's value, by which a row that only pads the spring day can be told.
    are_amounts
        Whether the values are amounts, and no rates. An extra row then shortens no interval.
    """
    warnings = check_untimed_rows(table, times, has_value)
    rows = np.flatnonzero(~np.isnan(times.stamps.wall_s))
    stamps = times.stamps.take(rows)
    wall_s = _on_whole_minutes(stamps.wall_s.astype(np.int64))
    ending = times.edge == "end"
    named_zone = stated_zone(table, times, provider, request)
    zone = named_zone or site_zone

    year = year_of(run.start_s) if run else YEAR_WITHOUT_RUN
    looks_typical = _looks_typical(stamps, wall_s, provider, ending=ending)
    typical = looks_typical if request.typical_year is None else request.typical_year
    if stamps.yearless and not typical:
        raise InputError(f"{table.path} has dates without a year. Leave out typical_year = false.")
    # A real year that is only used as a typical one may still have summer time.
    if typical and looks_typical:
        zone = standard_time(zone, year)

    timed = TimedRows(
        rows=rows,
        stamps=stamps,
        wall_s=wall_s,
        has_value=has_value[rows],
        numbers=None if numbers is None else numbers[rows],
        ending=ending,
        may_count_elapsed=times.may_count_elapsed,
    )
    placed = put_on_clock(timed, zone, provider)
    depends_on_numbers = placed.depends_on_numbers
    if typical and not named_zone and _may_be_standard_time(timed, placed, zone, year):
        if not len(placed.skipped.rows):
            warnings.append(
                f"{table.path} is taken to be in standard time, as typical years are. If it was "
                f'recorded on a clock with summer time, set timezone = "{zone}".'
            )
        zone = standard_time(zone, year)
        placed = put_on_clock(timed, zone, provider)
    if placed.order_guessed:
        warnings.append(
            f"{table.path} is unsorted, so its repeated autumn hour is taken in file order."
        )
    if not times.columns and request.typical_year is None:
        warnings.append(
            f"{table.path} has no times. Its {len(rows):,} rows are taken as a year from "
            "1 January 00:00, in standard time. Set typical_year = true to confirm it."
        )
    warnings += check_skipped_hour(table, placed, zone, run)
    warnings += check_padding(table, placed, zone, provider)
    marks = placed.marks

    if typical:
        zone = _standard_clock(stamps, zone, year)
        marks = lay_on_run(marks, zone, run, table.path, ending=ending)
        if run is None:
            warnings.append(f"{table.path} is a typical year, and is taken as {year}.")

    marks = marks.take(np.argsort(marks.instants_s, kind="stable"))
    intervals = intervals_of(
        marks,
        zone,
        table.path,
        ending=ending,
        instantaneous=provider.instantaneous,
        are_amounts=are_amounts,
    )
    if not ending:
        intervals = with_stated_durations(intervals, table, times, marks.rows)
    if times.edge is None and not provider.instantaneous and not typical:
        warnings += check_assumed_starts(table.path, marks, intervals.step_s, site_zone)

    clock = _clock(stamps, zone)
    return Timeline(
        rows=marks.rows,
        starts_s=intervals.starts_s,
        ends_s=intervals.ends_s,
        stamps_s=marks.instants_s,
        step_s=intervals.step_s,
        clock=clock,
        time_column=" + ".join(times.columns) or "none: the rows are the steps of a year",
        timezone=_clock_in_words(clock, ending=ending),
        span="typical year" if typical else _span_in_words(intervals, site_zone),
        typical=typical,
        warnings=tuple(warnings),
        depends_on_numbers=depends_on_numbers,
    )


def _on_whole_minutes(wall_s: Seconds) -> Seconds:
    """Spreadsheets and loggers miss the minute by a few seconds."""
    rounded_s = (wall_s + MINUTE_S // 2) // MINUTE_S * MINUTE_S
    return rounded_s if np.abs(rounded_s - wall_s).max() <= _MOST_JITTER_S else wall_s


def _looks_typical(stamps: Stamps, wall_s: Seconds, provider: Provider, *, ending: bool) -> bool:
    """Whether the file itself shows that it belongs to no real year."""
    # An end stamp belongs to the month that it closes.
    within_s = wall_s - 1 if ending else wall_s
    return stamps.yearless or provider.typical_year or is_stitched_year(within_s)


def _may_be_standard_time(timed: TimedRows, placed: OnClock, zone: tzinfo, year: int) -> bool:
    """Whether summer time would move some times of day, and no row shows that it should."""
    if placed.keeps_summer_time or not np.isnan(timed.stamps.offset_s).all():
        return False
    if np.ptp(timed.wall_s % DAY_S) == 0:
        return False
    instants_s = placed.marks.instants_s
    standard_s = wall_seconds(instants_s, standard_time(zone, year))
    return bool((wall_seconds(instants_s, zone) - standard_s == HOUR_S).any())


def _standard_clock(stamps: Stamps, zone: tzinfo, year: int) -> tzinfo:
    """The file's clock without its summer time."""
    if np.isnan(stamps.offset_s).any():
        return standard_time(zone, year)
    return fixed_zone(stamps.offset_s.min())


def _clock(stamps: Stamps, zone: tzinfo) -> tzinfo | None:
    """The zone, unless every row states an offset; then that offset, or None if it changes."""
    if np.isnan(stamps.offset_s).any():
        return zone
    if np.ptp(stamps.offset_s) > 0:
        return None
    return fixed_zone(stamps.offset_s[0])


def _clock_in_words(clock: tzinfo | None, *, ending: bool) -> str:
    text = str(clock) if clock else "changing offsets, as stamped"
    return f"{text}, stamped at the end" if ending else text


def _span_in_words(intervals: Intervals, site_zone: tzinfo) -> str:
    start = clock_text(intervals.starts_s[0], site_zone)
    end = clock_text(intervals.ends_s[-1], site_zone)
    return f"{start} to {end}"
