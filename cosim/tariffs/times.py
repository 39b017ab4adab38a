"""When a tariff's period applies, in words."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from cosim.tariffs.holidays import Holidays
from cosim.tariffs.model import Tariff
from cosim.tariffs.schedule import (
    DATES_OF_YEAR,
    DAY_KINDS,
    DAYS_PER_WEEK,
    HOLIDAY,
    MINUTES_PER_HOUR,
    Mask,
    Schedule,
)

_DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def energy_times(tariff: Tariff) -> dict[int, list[str]]:
    """Return `times_of` each energy period, by its number, the simplest first.

    Parameters
    ----------
    tariff
        Any tariff.
    """
    periods = range(len(tariff.energy))
    times = {period: times_of(tariff, tariff.energy_schedule, period) for period in periods}
    order = sorted(periods, key=lambda period: len(times[period]))
    # Every minute has a period, so the one that takes the most lines to describe needs none.
    if len(times[order[-1]]) > 1:
        times[order[-1]] = ["all other times"]
    return {period: times[period] for period in order}


def times_of(tariff: Tariff, schedule: Schedule, period: int) -> list[str]:
    """Return a line for each season and set of days on which a period has the same hours.

    Parameters
    ----------
    tariff
        Holidays are named only if it has any.
    schedule
        One of its schedules.
    period
        One period's number.
    """
    kind_count = DAYS_PER_WEEK if tariff.holidays == Holidays() else DAY_KINDS
    seasons_by_week = defaultdict(list)
    for season in np.unique(schedule.season_of_day).tolist():
        for text in _week(schedule.periods[:kind_count, season] == period):
            seasons_by_week[text].append(season)
    lines = []
    for text, seasons in seasons_by_week.items():
        dates = _dates(np.isin(schedule.season_of_day, seasons))
        lines.append(_joined([dates, text]) or "always")
    return lines


def _week(applies: Mask) -> list[str]:
    """Describe a mask over the kinds of day and their minutes. All day, every day, is no words."""
    kinds_by_hours = defaultdict(list)
    for kind, minutes in enumerate(applies):
        if minutes.any():
            kinds_by_hours[_hours(minutes)].append(kind)
    return [
        _joined(["" if len(kinds) == len(applies) else _days(kinds), hours])
        for hours, kinds in kinds_by_hours.items()
    ]


def _days(kinds: list[int]) -> str:
    is_chosen = np.isin(np.arange(DAYS_PER_WEEK), kinds)
    names = [
        _DAY_NAMES[first] if first == last else f"{_DAY_NAMES[first]} to {_DAY_NAMES[last]}"
        for first, last in _stretches(is_chosen)
    ]
    if HOLIDAY in kinds:
        names.append("holidays")
    return " and ".join(names)


def _hours(minutes: Mask) -> str:
    if minutes.all():
        return ""
    return " and ".join(
        f"{_clock(first)}-{_clock(last + 1)}" for first, last in _stretches(minutes)
    )


def _dates(days: Mask) -> str:
    if days.all():
        return ""
    return " and ".join(f"{_date(first)} to {_date(last)}" for first, last in _stretches(days))


def _stretches(mask: Mask) -> list[tuple[int, int]]:
    """Return the first and last place of each true stretch. One may run on round the end."""
    if mask.all():
        return [(0, len(mask) - 1)]
    firsts = np.flatnonzero(mask & ~np.roll(mask, 1))
    lasts = np.flatnonzero(mask & ~np.roll(mask, -1))
    if mask[0] and mask[-1]:
        lasts = np.roll(lasts, -1)
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _clock(minute_of_day: int) -> str:
    hour, minute = divmod(minute_of_day, MINUTES_PER_HOUR)
    return f"{hour:02}:{minute:02}"


def _date(day_of_year: int) -> str:
    date = DATES_OF_YEAR[day_of_year]
    return f"{date.day} {date:%b}"


def _joined(parts: Iterable[str]) -> str:
    return ", ".join(filter(None, parts))
