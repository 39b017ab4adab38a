"""One column of dates or times, read as a whole: some forms show only across many rows."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cosim.errors import InputError
from cosim.readers.notation.cells import DistinctCells, Flags, Ints, cut, is_filled, matches
from cosim.readers.notation.clocks import CLOCK_START, ODD_SPACES, parse_clock
from cosim.readers.notation.dates import (
    DATE_AND_BARE_HOUR,
    LAST_YEAR,
    days_since_1970,
    parse_date,
)
from cosim.readers.notation.zones import MAX_OFFSET_S
from cosim.readers.request import DateOrder, Edge
from cosim.timebase import DAY_S, HOUR_S, MINUTE_S, Floats

# The years given to dates that have none.
PLACEHOLDER_LEAP_YEAR = 2000
PLACEHOLDER_COMMON_YEAR = 2001

# Not as a class of characters, which older releases of Arrow would match byte by byte.
_RANGE_DASH = r" (?:-|to|bis) |–|—"
_ROWS_FOR_BARE_HOURS = 100
_EXCEL_SERIAL_OF_1970 = 25569


@dataclass(frozen=True)
class Stamps:
    """Each row's date and time of day, on the file's own clock. NaN is where there is none.

    Attributes
    ----------
    day
        Days since 1970.
    clock_s
        Seconds since midnight.
    offset_s
        The offset from UTC that the row states, in seconds.
    repeated
        Whether the row is marked as the second pass of the hour that autumn repeats.
    ranged
        Whether the times are the starts of ranges, such as 13:00-14:00.
    yearless
        Whether the dates have no year, so that `day` lies in a placeholder year.
    """

    day: Floats
    clock_s: Floats
    offset_s: Floats
    repeated: Flags
    ranged: bool = False
    yearless: bool = False

    @property
    def wall_s(self) -> Floats:
        """What the file's clock shows, as seconds since it showed 1970."""
        return self.day * DAY_S + self.clock_s

    def take(self, rows: Ints) -> "Stamps":
        """Return the stamps of some rows.

        Parameters
        ----------
        rows
            Their indices.
        """
        return replace(
            self,
            day=self.day[rows],
            clock_s=self.clock_s[rows],
            offset_s=self.offset_s[rows],
            repeated=self.repeated[rows],
        )


@dataclass(frozen=True)
class WrittenTimes:
    """What a table's columns say together about each row's time.

    Attributes
    ----------
    columns
        The columns that the stamps come from, from the date to the time of day. There are none
        if the rows are simply the steps of a year.
    edge
        Which edge of its interval a stamp names, where that is known.
    may_count_elapsed
        Whether the time of day has a column of its own. It may then count the time since
        midnight, up to 23 or 25 hours on a day when the clock changes.
    numbers_periods
        Whether the rows are numbered periods of their day.
    """

    stamps: Stamps
    columns: tuple[str, ...]
    edge: Edge | None = None
    may_count_elapsed: bool = False
    numbers_periods: bool = False


def plain_stamps(day: Floats, clock_s: Floats, *, yearless: bool = False) -> Stamps:
    """Return stamps that state no offset and mark no repeated hour.

    Parameters
    ----------
    day
        Days since 1970.
    clock_s
        Seconds since midnight.
    yearless
        Whether the days lie in a placeholder year.
    """
    return Stamps(
        day=day,
        clock_s=clock_s,
        offset_s=np.full(len(day), nan),
        repeated=np.zeros(len(day), bool),
        yearless=yearless,
    )


def parse_stamps(cells: pa.Array, date_order: DateOrder | None, title: str) -> Stamps:
    """Return the stamps in a column of dates, with or without times of day.

    Parameters
    ----------
    cells
        The column.
    date_order
        How to read a date such as 01/02/2024, or None to go by the whole column.
    title
        The file and the column, for messages.

    Raises
    ------
    InputError
        If the dates read as well day first as month first, and no order is given.
    """
    cells = _with_plain_spaces(cells)
    if matches(cells[:_ROWS_FOR_BARE_HOURS], DATE_AND_BARE_HOUR).any():
        cells = pc.replace_substring_regex(cells, DATE_AND_BARE_HOUR, r"\1T\2")
    date_cells, clock_cells = cut(cells, CLOCK_START)

    distinct = DistinctCells(date_cells)
    dates = [parse_date(text) for text in distinct.texts]
    year = np.array([date.year for date in dates], float)
    month = np.array([date.month for date in dates], float)
    day = np.array([date.day for date in dates], float)
    may_swap = np.array([date.may_swap for date in dates])

    has_month = month > 0
    yearless = bool(np.sum(has_month & np.isnan(year)) > np.sum(has_month) / 2)
    if yearless:
        # The order is still open, so 29/02 and 02/29 both count as a leap day.
        year[:] = placeholder_year(np.minimum(month, day), np.maximum(month, day))

    day_first = days_since_1970(year, month, day)
    month_first = np.where(may_swap, days_since_1970(year, day, month), day_first)
    date_order = date_order or _evident_order(distinct.texts, day_first, month_first, title)
    days = month_first if date_order == "month_first" else day_first
    return replace(parse_clocks(clock_cells), day=distinct.spread(days), yearless=yearless)


def parse_clocks(cells: pa.Array) -> Stamps:
    """Return the stamps in a column of times of day, all on day 0.

    Parameters
    ----------
    cells
        The column. An empty cell is midnight, which spreadsheets leave out.
    """
    distinct = DistinctCells(cells)
    starts, range_ends = cut(_with_plain_spaces(distinct.cells), _RANGE_DASH)
    ranged = bool(distinct.spread(is_filled(range_ends), bool).mean() > 0.5)

    # Ranges that start alike may each end with another date.
    distinct_starts = DistinctCells(starts)
    parsed = [parse_clock(text) for text in distinct_starts.texts]
    clock_s = distinct.spread(distinct_starts.spread([clock.clock_s for clock in parsed]))
    offset_s = distinct.spread(distinct_starts.spread([clock.offset_s for clock in parsed]))
    repeated = distinct_starts.spread([clock.repeated for clock in parsed], bool)
    if _offsets_are_range_ends(clock_s, offset_s):
        offset_s = np.full(len(cells), nan)
        ranged = True
    return Stamps(
        day=np.zeros(len(cells)),
        clock_s=np.where(np.abs(offset_s) > MAX_OFFSET_S, nan, clock_s),
        offset_s=offset_s,
        repeated=distinct.spread(repeated, bool),
        ranged=ranged,
    )


def numeric_stamps(numbers: Floats) -> Stamps | None:
    """Return the stamps in a column of numbers, or None if their size is that of no dates.

    Parameters
    ----------
    numbers
        Spreadsheet serials, Unix times, or digits such as 202401311330.
    """
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return None
    median = np.median(known)
    # A total or a stray number is no date.
    numbers = np.where((numbers > median / 10) & (numbers < median * 10), numbers, nan)

    if 15_000 < median < 100_000:  # Serials from 1941 to 2173.
        return _stamps_since_1970((numbers - _EXCEL_SERIAL_OF_1970) * DAY_S)
    for clock_digits in (0, 2, 4, 6):
        if 1970_00_00 < median / 10**clock_digits < 2100_00_00:
            return _stamps_of_digits(numbers, clock_digits)
    for ticks_per_second in (1, 10**3, 10**6, 10**9):
        if 5e8 < median / ticks_per_second < 4e9:  # Unix times from 1985 to 2096.
            stamps = _stamps_since_1970(numbers / ticks_per_second)
            return replace(stamps, offset_s=np.zeros(len(numbers)))
    return None


def placeholder_year(month: Floats, day: Floats) -> int:
    """Return a year for dates that have none: a leap year only if they need one.

    Parameters
    ----------
    month, day
        The dates' parts, each from 1.
    """
    has_leap_day = ((month == 2) & (day == 29)).any()
    return PLACEHOLDER_LEAP_YEAR if has_leap_day else PLACEHOLDER_COMMON_YEAR


def _with_plain_spaces(cells: pa.Array) -> pa.Array:
    # Looking costs far less than replacing.
    if np.asarray(pc.string_is_ascii(cells)).all():
        return cells
    return pc.replace_substring_regex(cells, ODD_SPACES, " ")


def _evident_order(
    texts: list[str], day_first: Floats, month_first: Floats, title: str
) -> DateOrder:
    """The order under which more dates are real. If both do as well, dots mean day first."""
    unreal_day_first = np.isnan(day_first).sum()
    unreal_month_first = np.isnan(month_first).sum()
    if unreal_month_first < unreal_day_first:
        return "month_first"
    differs = np.abs(day_first - month_first) > 0
    if unreal_month_first == unreal_day_first and differs.any():
        example = texts[differs.argmax()]
        if "." not in example:
            raise InputError(
                f"{title}: dates such as {example} can be read day first or month first. "
                'Set date_order = "day_first" or "month_first".'
            )
    return "day_first"


def _offsets_are_range_ends(clock_s: Floats, offset_s: Floats) -> bool:
    """06:00-07:00 looks like an offset, but one that moves with the clock."""
    has_minus = offset_s <= 0
    offsets_s = np.unique(offset_s[has_minus])
    if len(offsets_s) < 2:
        return False
    range_lengths_s = np.unique((offset_s + clock_s)[has_minus] % DAY_S)
    return len(range_lengths_s) < len(offsets_s)


def _stamps_since_1970(seconds: Floats) -> Stamps:
    limit_s = (LAST_YEAR - 1970) * 365 * DAY_S
    whole_s = np.where(np.abs(seconds) < limit_s, np.round(seconds), nan)
    return plain_stamps(day=whole_s // DAY_S, clock_s=whole_s % DAY_S)


def _stamps_of_digits(numbers: Floats, clock_digits: int) -> Stamps:
    yyyymmdd, clock = np.divmod(numbers, 10**clock_digits)
    hhmmss = clock * 10 ** (6 - clock_digits)
    day = days_since_1970(
        year=yyyymmdd // 10_000,
        month=yyyymmdd // 100 % 100,
        day=yyyymmdd % 100,
    )
    hour = hhmmss // 10_000
    minute = hhmmss // 100 % 100
    second = hhmmss % 100
    return plain_stamps(day, clock_s=hour * HOUR_S + minute * MINUTE_S + second)
