"""A tariff's rates as plain data, with how much of each a run meets."""

from calendar import day_abbr
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np

from cosim.scenario.inputs import Inputs
from cosim.tariffs.model import Tariff
from cosim.tariffs.rates import DemandRate
from cosim.tariffs.schedule import (
    DATES_OF_YEAR,
    DAYS_PER_WEEK,
    MINUTES_PER_HOUR,
    Mask,
    Schedule,
)
from cosim.tariffs.timeline import Timeline

_ALWAYS = "all times"
_OTHERWISE = "all other times"


def tariff_terms(inputs: Inputs) -> dict[str, Any] | None:
    """Return what a comparison's summary says of an option's tariff; None if it has none.

    Each rate has its tiers' `prices`, `when` it applies, and whether the run `is_met` by it.
    `month_shares` has the share of each billing month that the run covers.

    Parameters
    ----------
    inputs
        The option's inputs.
    """
    if inputs.tariff_file is None:
        return None
    tariff = inputs.tariff_file.tariff
    timeline = Timeline(tariff, inputs.window, inputs.calendar_edges_s, inputs.calendar_edges_s)
    return {
        "name": tariff.name,
        "adds_market_price": inputs.tariff_file.real_time is not None,
        "energy": list(_energy_rates(tariff, timeline)),
        "demand": list(_demand_rates(tariff, timeline)),
        "fixed": tariff.fixed._asdict(),
        "minimum": tariff.minimum._asdict() | {"per_year": tariff.minimum_per_year},
        "export_rule": tariff.export_rule,
        "month_shares": [month.share for month in timeline.months],
    }


def _energy_rates(tariff: Tariff, timeline: Timeline) -> Iterator[dict[str, Any]]:
    for period, when in _times(tariff.energy_schedule, len(tariff.energy)).items():
        yield {
            "prices": [tier.price for tier in tariff.energy[period].tiers],
            "per": "MWh",
            "when": when,
            "is_met": bool((timeline.energy_period == period).any()),
        }


def _demand_rates(tariff: Tariff, timeline: Timeline) -> Iterator[dict[str, Any]]:
    for period, when in _times(tariff.demand_schedule, len(tariff.tou_rates)).items():
        is_met = bool((timeline.demand_period == period).any())
        yield from _demand_rate(tariff.tou_rates[period], when, is_met=is_met)
    # A month pays the flat charge of its first day.
    billed = {int(tariff.flat_schedule.on_day(month.first_day).max()) for month in timeline.months}
    for period, when in _times(tariff.flat_schedule, len(tariff.flat_rates)).items():
        yield from _demand_rate(tariff.flat_rates[period], when, is_met=period in billed)
    if capacity := tariff.contracted_capacity:
        per = _demand_unit(capacity.excess)
        yield {
            "prices": [capacity.price],
            "per": per,
            "when": "contracted capacity",
            "is_met": True,
        }
        excess = [tier.price for tier in capacity.excess.tiers if tier.price]
        if excess:
            yield {"prices": excess, "per": per, "when": "above that capacity", "is_met": True}


def _demand_rate(rate: DemandRate, when: str, *, is_met: bool) -> Iterator[dict[str, Any]]:
    prices = [tier.price for tier in rate.tiers]
    if any(prices):
        yield {"prices": prices, "per": _demand_unit(rate), "when": when, "is_met": is_met}


def _demand_unit(rate: DemandRate) -> str:
    power = "MVA" if rate.in_mva else "MW"
    return f"{power} a day" if rate.per_day else f"{power} a month"


def _times(schedule: Schedule, period_count: int) -> dict[int, str]:
    """Return when each period applies, in words, without those that never do."""
    times = {}
    irregular = []
    for period in range(period_count):
        if not (schedule.periods == period).any():
            continue
        # By day of the week, season and minute.
        applies = schedule.periods[:DAYS_PER_WEEK] == period
        if not applies.any():
            times[period] = "holidays"
            continue
        days = applies.any(axis=(1, 2))
        seasons = applies.any(axis=(0, 2))
        minutes = applies.any(axis=(0, 1))
        parts = [_dates_text(seasons[schedule.season_of_day]), _days_text(days)]
        if applies.sum() == days.sum() * seasons.sum() * minutes.sum():
            parts.append(_clock_text(minutes))
        else:
            parts.append("some hours")
            irregular.append(period)
        times[period] = ", ".join(filter(None, parts)) or _ALWAYS
    if len(irregular) == 1 and schedule.periods.min() >= 0:
        times[irregular[0]] = _OTHERWISE
    return times


def _stretches(applies: Mask) -> list[tuple[int, int]]:
    """Return the first and last place of each stretch of a cycle; none if it has no gap."""
    firsts = np.flatnonzero(applies & ~np.roll(applies, 1))
    lasts = np.flatnonzero(applies & ~np.roll(applies, -1))
    if len(firsts) and lasts[0] < firsts[0]:
        lasts = np.roll(lasts, -1)
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def _span(first: str, last: str) -> str:
    return first if first == last else f"{first}–{last}"


def _dates_text(applies: Mask) -> str:
    spans = []
    for first_day, last_day in _stretches(applies):
        first = DATES_OF_YEAR[first_day]
        last = DATES_OF_YEAR[last_day]
        if first.day == 1 and (last + timedelta(days=1)).day == 1:
            spans.append(_span(f"{first:%b}", f"{last:%b}"))
        else:
            spans.append(_span(f"{first.day} {first:%b}", f"{last.day} {last:%b}"))
    return " and ".join(spans)


def _days_text(applies: Mask) -> str:
    spans = [_span(day_abbr[first], day_abbr[last]) for first, last in _stretches(applies)]
    return " and ".join(spans)


def _clock_text(applies: Mask) -> str:
    spans = [_span(_clock(first), _clock(last + 1)) for first, last in _stretches(applies)]
    return " and ".join(spans)


def _clock(minute_of_day: int) -> str:
    hour, minute = divmod(minute_of_day, MINUTES_PER_HOUR)
    return f"{hour:02}:{minute:02}"
