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

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86400
_FIXED_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


class Window(NamedTuple):
    """A stretch of time, and the clock of the site."""

    start_s: int
    end_s: int
    zone: tzinfo


@dataclass(frozen=True)
class Series:
    """`values[i]` holds from `edges_s[i]` to `edges_s[i + 1]`."""

    edges_s: Seconds
    values: Floats

    def at(self, times_s: Seconds) -> Floats:
        """The value in force at each time; outside the series, the nearest."""
        return self.values[np.searchsorted(self.edges_s[1:-1], times_s, side="right")]

    def averaged(self, edges_s: Seconds) -> Floats:
        """The mean over each span between these edges; exact where the value does not change within one."""
        own_s = self.edges_s[(self.edges_s > edges_s[0]) & (self.edges_s < edges_s[-1])]
        cuts_s = merged(edges_s, own_s)
        pieces = self.at(cuts_s[:-1])
        if len(cuts_s) == len(edges_s):
            return pieces
        firsts = np.searchsorted(cuts_s, edges_s[:-1])
        means = np.add.reduceat(pieces * np.diff(cuts_s), firsts) / np.diff(edges_s)
        return np.clip(means, np.minimum.reduceat(pieces, firsts), np.maximum.reduceat(pieces, firsts))


def merged(*times_s: Seconds) -> Seconds:
    """All these times in order, each once."""
    joined = np.sort(np.concatenate(times_s), kind="stable")
    return joined[np.diff(joined, prepend=joined[:1] - 1) > 0]


def parse_zone(text: str) -> tzinfo:
    """A zone such as `Europe/Berlin`, or a fixed offset such as `UTC+10`."""
    if text.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if (match := _FIXED_OFFSET.fullmatch(text)) and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    if name := _zone_names().get(text.lower()):
        return ZoneInfo(name)
    raise ValueError(f'"{text}" is no time zone. Use a name such as "Asia/Riyadh", or an offset such as "UTC+3"')


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime"}}


def on_clock(times_s: Seconds, zone: tzinfo) -> pd.DatetimeIndex:
    """These instants as pandas times in a zone."""
    return pd.DatetimeIndex(times_s.astype("datetime64[s]"), tz=UTC).tz_convert(zone)


def wall_seconds(times_s: Seconds, zone: tzinfo) -> Seconds:
    """What the zone's clock shows at each instant, as seconds since it showed 1970."""
    return on_clock(times_s, zone).tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)


def instants(wall_s: Seconds, zone: tzinfo, *, first: bool = True) -> Seconds:
    """When the zone's clock shows these times. A repeated time is the first or last; a skipped one, the jump."""
    naive = pd.DatetimeIndex(wall_s.astype("datetime64[s]"))
    one, other = (
        naive.tz_localize(zone, ambiguous=np.full(len(naive), summer), nonexistent="shift_forward")
        .tz_convert(None)
        .to_numpy("datetime64[s]")
        .astype(np.int64)
        for summer in (True, False)
    )
    return np.minimum(one, other) if first else np.maximum(one, other)


def clock_text(time_s: int, zone: tzinfo) -> str:
    """An instant on the site's clock, for a message."""
    return datetime.fromtimestamp(int(time_s), zone).strftime("%Y-%m-%d %H:%M")


def clock_edges(window: Window, after_midnight_s: Seconds) -> Seconds:
    """The window's ends, and each instant between at which the clock shows one of these times or jumps."""
    first_day, last_day = wall_seconds(np.array(window[:2]), window.zone) // DAY_S
    midnights_s = np.arange(first_day, last_day + 2) * DAY_S
    wall_s = (midnights_s[:, None] + after_midnight_s).ravel()
    shown_s = [instants(wall_s, window.zone, first=first) for first in (True, False)]
    return inside(window, merged(*shown_s, _clock_changes(window)))


def _clock_changes(window: Window) -> Seconds:
    # Every zone changes its clock on a quarter hour of UTC.
    quarters_s = np.arange(window.start_s // 900 * 900, window.end_s + 900, 900)
    return quarters_s[1 + np.flatnonzero(np.diff(wall_seconds(quarters_s, window.zone)) != 900)]


class Months(NamedTuple):
    """The calendar months that a window touches. `edges_s` are cut to the window."""

    labels: list[str]
    edges_s: Seconds
    shares: Floats


def calendar_months(window: Window) -> Months:
    """Each month on the site's clock, and the share of it that lies in the window."""
    ends_s = wall_seconds(np.array([window.start_s, window.end_s - 1]), window.zone)
    first, last = ends_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    starts = np.arange(first, last + 2).astype("datetime64[M]")
    whole_s = instants(starts.astype("datetime64[s]").astype(np.int64), window.zone)
    edges_s = np.clip(whole_s, window.start_s, window.end_s)
    return Months([str(start) for start in starts[:-1]], edges_s, np.diff(edges_s) / np.diff(whole_s))


def inside(window: Window, times_s: Seconds) -> Seconds:
    """The window's two ends, with those of the sorted times that lie between."""
    between = times_s[(times_s > window.start_s) & (times_s < window.end_s)]
    return np.concatenate(([window.start_s], between, [window.end_s])).astype(np.int64)


def duration_text(seconds: int) -> str:
    """A length of time as a scenario writes it, in the largest unit that fits."""
    for unit, size_s in ("d", DAY_S), ("h", HOUR_S), ("min", MINUTE_S):
        if seconds and seconds % size_s == 0:
            return f"{seconds // size_s}{unit}"
    return f"{seconds}s"


def seconds_of(times: "pd.Series[pd.Timestamp]") -> Seconds:
    """A column of times with a zone, as UTC seconds."""
    return times.dt.tz_convert(None).to_numpy("datetime64[s]").astype(np.int64)
