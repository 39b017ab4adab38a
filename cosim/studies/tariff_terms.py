"""A tariff's rates as plain data, with how much of each a run meets."""

from collections.abc import Iterator
from typing import Any

from cosim.scenario.inputs import Inputs
from cosim.tariffs.model import Tariff
from cosim.tariffs.rates import DemandRate
from cosim.tariffs.schedule import Schedule
from cosim.tariffs.timeline import Timeline
from cosim.tariffs.times import energy_times, times_of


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
    for period, when in _in_one_line(energy_times(tariff)).items():
        yield {
            "prices": [tier.price for tier in tariff.energy[period].tiers],
            "per": "MWh",
            "when": when,
            "is_met": bool((timeline.energy_period == period).any()),
        }


def _demand_rates(tariff: Tariff, timeline: Timeline) -> Iterator[dict[str, Any]]:
    for period, when in _times(tariff, tariff.demand_schedule, len(tariff.tou_rates)).items():
        is_met = bool((timeline.demand_period == period).any())
        yield from _demand_rate(tariff.tou_rates[period], when, is_met=is_met)
    # A month pays the flat charge of its first day.
    billed = {int(tariff.flat_schedule.on_day(month.first_day).max()) for month in timeline.months}
    for period, when in _times(tariff, tariff.flat_schedule, len(tariff.flat_rates)).items():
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


def _times(tariff: Tariff, schedule: Schedule, period_count: int) -> dict[int, str]:
    return _in_one_line({each: times_of(tariff, schedule, each) for each in range(period_count)})


def _in_one_line(times: dict[int, list[str]]) -> dict[int, str]:
    """Return when each period applies, without those that never do."""
    return {period: "; ".join(lines) for period, lines in times.items() if lines}
