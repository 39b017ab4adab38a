"""Time as UTC seconds since 1970, the site's clock, and values that change in steps."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Seconds = NDArray[np.int64]
Floats = NDArray[np.float64]

MINUTE_S = 60
HOUR_S = 3600
DAY_S = 86400
_QUARTER_HOUR_S = 900
_FIXED_OFFSET = re.compile(
    r"(?:UTC|GMT)?\s*(?P<sign>[+-])(?P<hours>\d{1,2})(?::?(?P<minutes>[0-5]\d))?", re.IGNORECASE
)


class Window(NamedTuple):
    """A stretch of time in UTC seconds, and the clock of the site."""

    start_s: int
    end_s: int
    zone: tzinfo

    @property
    def ends_s(self) -> Seconds:
        """Its start and its end, as an array."""
        return np.array([self.start_s, self.end_s])


@dataclass(frozen=True)
class Series:
    """A value that changes in steps: ``values[i]`` holds from ``edges_s[i]`` to the next edge."""

    edges_s: Seconds
    values: Floats

    def at(self, times_s: Seconds) -> Floats:
        """Return the value in force at each time; outside the series, the nearest.

        Parameters
        ----------
        times_s
            Instants, in UTC seconds.
        """
        if self._starts_at(times_s):
            return self.values.copy()
        return self.values[np.searchsorted(self.edges_s[1:-1], times_s, side="right")]

    def averaged(self, edges_s: Seconds) -> Floats:
        """Return the mean over each span; exact where the value does not change within one.

        Parameters
        ----------
        edges_s
            The spans' edges, in UTC seconds and in rising order.
        """
        if edges_s[-1] == self.edges_s[-1] and self._starts_at(edges_s[:-1]):
            return self.values.copy()
        first, stop = np.searchsorted(self.edges_s, (edges_s[0], edges_s[-1]))
        cuts_s = merged(edges_s, self.edges_s[first:stop])
        pieces = self.at(cuts_s[:-1])
        if len(cuts_s) == len(edges_s):
            return pieces
        firsts = np.searchsorted(cuts_s, edges_s[:-1])
        means = np.add.reduceat(pieces * np.diff(cuts_s), firsts) / np.diff(edges_s)
        lowest = np.minimum.reduceat(pieces, firsts)
        highest = np.maximum.reduceat(pieces, firsts)
        return np.clip(means, lowest, highest)

    def _starts_at(self, times_s: Seconds) -> bool:
        """Whether these are just the starts of the values, so that none has to be searched for."""
        starts_s = self.edges_s[:-1]
        return np.array_equal(times_s, starts_s) and bool((starts_s < self.edges_s[1:]).all())


def merged(*times_s: Seconds) -> Seconds:
    """Return all these times in order, each once.

    Parameters
    ----------
    *times_s
        Arrays of instants, in UTC seconds.
    """
    joined = np.sort(np.concatenate(times_s), kind="stable")
    is_new = np.ones(len(joined), bool)
    is_new[1:] = joined[1:] > joined[:-1]
    return joined[is_new]


def inside(window: Window, times_s: Seconds) -> Seconds:
    """Return the window's two ends, with those of some times that lie between.

    Parameters
    ----------
    window
        The stretch of time.
    times_s
        Instants, in UTC seconds and in rising order.
    """
    between = times_s[(times_s > window.start_s) & (times_s < window.end_s)]
    return np.concatenate(([window.start_s], between, [window.end_s])).astype(np.int64)


def parse_zone(text: str) -> tzinfo:
    """Return the time zone that a text names.

    Parameters
    ----------
    text
        A zone such as ``Europe/Berlin``, or a fixed offset such as ``UTC+10``.

    Raises
    ------
    ValueError
        If it is neither.
    """
    if text.upper() in ("UTC", "GMT", "Z"):
        return UTC
    match = _FIXED_OFFSET.fullmatch(text)
    if match and int(match["hours"]) <= 14:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return timezone(-offset if match["sign"] == "-" else offset)
    if name := _zone_names().get(text.lower()):
        return ZoneInfo(name)
    raise ValueError(
        f'"{text}" is no time zone. Use a name such as "Asia/Riyadh", or an offset such as "UTC+3"'
    )


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime"}}


def on_clock(times_s: Seconds, zone: tzinfo) -> pd.DatetimeIndex:
    """Return instants as pandas times in a zone.

    Parameters
    ----------
    times_s
        Instants, in UTC seconds.
    zone
        The clock to show them on.
    """
    return pd.DatetimeIndex(times_s.astype("datetime64[s]"), tz=UTC).tz_convert(zone)


def seconds_of(times: "pd.Series[pd.Timestamp]") -> Seconds:
    """Return a column of times as UTC seconds.

    Parameters
    ----------
    times
        Times with a zone.
    """
    return times.dt.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64)


def wall_seconds(times_s: Seconds, zone: tzinfo) -> Seconds:
    """Return what a clock shows at each instant, as seconds since it showed 1970.

    Parameters
    ----------
    times_s
        Instants, in UTC seconds.
    zone
        The clock.
    """
    if (offset := zone.utcoffset(None)) is not None:
        return times_s.astype(np.int64) + round(offset.total_seconds())
    return on_clock(times_s, zone).tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)


def instants(wall_s: Seconds, zone: tzinfo, *, first: bool = True) -> Seconds:
    """Return when a clock shows some times, in UTC seconds. For a skipped time that is the jump.

    Parameters
    ----------
    wall_s
        What the clock shows, as seconds since it showed 1970.
    zone
        The clock.
    first
        Whether a time that the clock repeats means its first occurrence, or its last.
    """
    naive = pd.DatetimeIndex(wall_s.astype("datetime64[s]"))
    readings_s = []
    for is_summer in (True, False):
        ambiguous = np.full(len(naive), is_summer)
        aware = naive.tz_localize(zone, ambiguous=ambiguous, nonexistent="shift_forward")
        readings_s.append(aware.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64))
    chosen_s: Seconds = np.minimum(*readings_s) if first else np.maximum(*readings_s)
    return chosen_s


def repeated_s(first_s: int, every_s: int, count: int, zone: tzinfo) -> Seconds:
    """Return an instant and its repeats, in UTC seconds. Whole days keep their hour on the clock.

    Parameters
    ----------
    first_s
        The first instant, in UTC seconds.
    every_s
        The time from one to the next, in seconds.
    count
        How many there are, with the first.
    zone
        The site's clock.
    """
    offsets_s = np.arange(count) * every_s
    if every_s % DAY_S != 0:
        return first_s + offsets_s
    first_wall_s = wall_seconds(np.array([first_s]), zone)
    return np.append(first_s, instants(first_wall_s + offsets_s[1:], zone))


def midnights_s(window: Window) -> Seconds:
    """Return the start of each day that a window touches, in UTC seconds.

    Parameters
    ----------
    window
        The stretch of time, with its clock.
    """
    first_day, last_day = wall_seconds(window.ends_s, window.zone) // DAY_S
    return merged(instants(np.arange(first_day, last_day + 1) * DAY_S, window.zone))


def clock_edges(window: Window, after_midnight_s: Seconds) -> Seconds:
    """Return the window's ends, and each instant between when its clock shows a time or jumps.

    Parameters
    ----------
    window
        The stretch of time, with its clock.
    after_midnight_s
        The times of day to look for, in seconds after midnight.
    """
    first_day, last_day = wall_seconds(window.ends_s, window.zone) // DAY_S
    days_s = np.arange(first_day, last_day + 2) * DAY_S
    wall_s = (days_s[:, None] + after_midnight_s).ravel()
    shown_s = [instants(wall_s, window.zone, first=first) for first in (True, False)]
    return inside(window, merged(*shown_s, _clock_changes(window)))


def _clock_changes(window: Window) -> Seconds:
    # Every zone changes its clock on a quarter hour of UTC.
    first_s = window.start_s // _QUARTER_HOUR_S * _QUARTER_HOUR_S
    quarters_s = np.arange(first_s, window.end_s + _QUARTER_HOUR_S, _QUARTER_HOUR_S)
    has_jumped = np.diff(wall_seconds(quarters_s, window.zone)) != _QUARTER_HOUR_S
    return quarters_s[1 + np.flatnonzero(has_jumped)]


class CalendarMonth(NamedTuple):
    """A month on the site's clock, cut to a window.

    Attributes
    ----------
    year, number
        Which month it is; January is 1.
    start_s, end_s
        The part of it that lies in the window, in UTC seconds.
    share
        That part's share of the whole month.
    """

    year: int
    number: int
    start_s: int
    end_s: int
    share: float

    @property
    def label(self) -> str:
        """Such as ``2024-03``."""
        return f"{self.year}-{self.number:02}"


def calendar_months(window: Window) -> list[CalendarMonth]:
    """Return each month that a window touches.

    Parameters
    ----------
    window
        The stretch of time, with its clock.
    """
    ends_s = wall_seconds(np.array([window.start_s, window.end_s - 1]), window.zone)
    first, last = ends_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64).tolist()
    starts = np.arange(first, last + 2).astype("datetime64[M]")
    starts_s = instants(starts.astype("datetime64[s]").astype(np.int64), window.zone).tolist()
    months = []
    for since_1970, whole_start_s, whole_end_s in zip(
        range(first, last + 1), starts_s, starts_s[1:], strict=False
    ):
        start_s = max(whole_start_s, window.start_s)
        end_s = min(whole_end_s, window.end_s)
        share = (end_s - start_s) / (whole_end_s - whole_start_s)
        years, months_into_year = divmod(since_1970, 12)
        months.append(CalendarMonth(1970 + years, months_into_year + 1, start_s, end_s, share))
    return months


def month_edges_s(window: Window) -> Seconds:
    """Return the window's ends, and the start of each month between, in UTC seconds.

    Parameters
    ----------
    window
        The stretch of time, with its clock.
    """
    return np.array([window.start_s, *(month.end_s for month in calendar_months(window))])


def clock_text(time_s: int, zone: tzinfo) -> str:
    """Return an instant as a message writes it.

    Parameters
    ----------
    time_s
        The instant, in UTC seconds.
    zone
        The clock to show it on.
    """
    return datetime.fromtimestamp(int(time_s), zone).strftime("%Y-%m-%d %H:%M")


def duration_text(seconds: int) -> str:
    """Return a length of time as a scenario writes it, in the largest unit that fits.

    Parameters
    ----------
    seconds
        The length.
    """
    for unit, size_s in ("d", DAY_S), ("h", HOUR_S), ("min", MINUTE_S):
        if seconds and seconds % size_s == 0:
            return f"{seconds // size_s}{unit}"
    return f"{seconds}s"
