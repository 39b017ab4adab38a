"""Refusing orders and trains that could never be kept to, and warning of doubtful ones."""

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np

from cosim.errors import InputError
from cosim.market.goods import GOODS, HYDROGEN, WATER, Good
from cosim.plant.units import UNITS, Range
from cosim.scenario.resolved_signal import ResolvedSignal
from cosim.scenario.schema import Scenario
from cosim.timebase import DAY_S, HOUR_S, Series, clock_text

_ROUNDING = 1 + 1e-9


def check_feasible(scenario: Scenario, signals: Mapping[str, ResolvedSignal]) -> None:
    """Refuse settings that no dispatch could meet, even without noise or a shock.

    Parameters
    ----------
    scenario, signals
        The scenario, and each signal before any episode, by its dotted key.

    Raises
    ------
    InputError
        Naming the key and the cure.
    """
    # Whether a scenario is refused must not depend on its seed.
    baselines = {
        key: signal.source if signal.has_noise else signal.baseline
        for key, signal in signals.items()
    }
    for good in GOODS:
        _check_order(scenario, good, baselines)
    _check_ramps(scenario)
    if band := _band_between_trains(scenario, HYDROGEN, baselines):
        raise InputError(
            f"hydrogen.min_kg_per_h: no number of stacks makes {band}, and hydrogen is never "
            "vented. Lower plant.electrolyzer.commitment.min_load, widen the limits, or add a "
            "hydrogen_tank."
        )


def train_warnings(scenario: Scenario, baselines: Mapping[str, Series]) -> Iterator[str]:
    """Warn of trains that will do worse than the scenario may mean.

    Parameters
    ----------
    scenario, baselines
        The scenario, and each signal before any episode, by its dotted key.
    """
    if band := _band_between_trains(scenario, WATER, baselines):
        yield (
            f"water.min_m3_per_h: no number of trains makes {band}, so the rest is spilled. Lower "
            "commitment.min_load, widen the limits, or add a water_tank."
        )
    for kind, rules in zip(UNITS, scenario.plant.commitments(), strict=True):
        if rules is None:
            continue
        shares = baselines[kind.availability_key].values
        if len(shares) == 1 and rules.available(shares[0]) < (shares[0] - 1e-3) * rules.count:
            yield (
                f"{kind.availability_key} is {shares[0]:g}, which leaves "
                f"{rules.available(shares[0])} of {rules.count} whole trains. To derate each "
                "train, lower the unit's maximum instead."
            )
        if scenario.plant.policy_name == "threshold" and (rules.start_cost or rules.start_time_s):
            yield (
                f"The threshold policy starts {kind.title} only if one step repays the start, so "
                "it may stay off. Leave out plant.policy to plan ahead."
            )


def order_warnings(scenario: Scenario, baselines: Mapping[str, Series]) -> Iterator[str]:
    """Warn of an order that the buyer's own hourly maximum puts out of reach in some period.

    Parameters
    ----------
    scenario, baselines
        The scenario, and each signal before any episode, by its dotted key.
    """
    window = scenario.time.window
    for good in GOODS:
        order = scenario.buyer_terms(good).order
        if order is None:
            continue
        whole_edges_s = order.whole_edges_s(window)
        edges_s = np.clip(whole_edges_s, window.start_s, window.end_s)
        pace = order.minimum * HOUR_S / np.diff(whole_edges_s)
        is_out_of_reach = pace > baselines[good.maximum_key].averaged(edges_s) * _ROUNDING
        if is_out_of_reach.any():
            when = clock_text(edges_s[is_out_of_reach.argmax()], window.zone)
            yield (
                f"The {good.name} buyer will take less than it orders, first in the {order.period} "
                f"from {when}. The rest counts as missed by the plant. Raise {good.maximum_key}, "
                "or lower the order."
            )


def _mean(series: Series) -> float:
    return float(np.average(series.values, weights=np.diff(series.edges_s)))


def _check_order(scenario: Scenario, good: Good, baselines: Mapping[str, Series]) -> None:
    order = scenario.buyer_terms(good).order
    if order is None:
        return
    # A day that the clock shortens does not make an order impossible.
    days = np.round(np.diff(order.whole_edges_s(scenario.time.window)) / DAY_S)
    fewest_hours = days.min() * DAY_S / HOUR_S
    limits = {
        "the plant can make": scenario.capacity_per_h(good),
        f"{good.maximum_key} allows": _mean(baselines[good.maximum_key]),
    }
    for what, flow in limits.items():
        if order.minimum > flow * fewest_hours * _ROUNDING:
            raise InputError(
                f"{good.name}.order.min_{good.unit} is {order.minimum:,.0f}, but {what} only "
                f"{flow * fewest_hours:,.0f} {good.symbol} a {order.period}. Lower the order, or "
                "raise that capacity."
            )
    least = _mean(baselines[good.minimum_key]) * fewest_hours
    if least > order.maximum * _ROUNDING:
        raise InputError(
            f"{good.name}.order.max_{good.unit} is {order.maximum:,.0f}, but {good.minimum_key} "
            f"comes to {least:,.0f} {good.symbol} a {order.period}. Raise the first, or lower the "
            "second."
        )


def _check_ramps(scenario: Scenario) -> None:
    plant = scenario.plant
    for kind, rules, ramp in zip(UNITS, plant.commitments(), plant.ramps_mw_per_h(), strict=True):
        step_mw = ramp * scenario.time.step / HOUR_S
        if rules and step_mw * _ROUNDING < rules.train_min_mw:
            raise InputError(
                f"plant.{kind.key}.ramp_mw_per_h allows {step_mw:g} MW a step, but a train starts "
                f"and stops at {rules.train_min_mw:g} MW. Raise the ramp, lengthen time.step, or "
                "lower commitment.min_load."
            )


def _band_between_trains(
    scenario: Scenario, good: Good, baselines: Mapping[str, Series]
) -> str | None:
    """Describe firm limits that lie between what n trains and n + 1 make, without a store."""
    terms = scenario.buyer_terms(good)
    stores = scenario.plant.stores()
    tank = stores.water_tank if good is WATER else stores.hydrogen_tank
    is_firm = scenario.buyer(good) and terms.shortfall_penalty is None
    if not is_firm or tank.capacity or terms.stock:
        return None
    wanted = Range(
        baselines[good.minimum_key].values.min(), baselines[good.maximum_key].values.max()
    )
    if not wanted.low or wanted.high == inf or wanted.low > scenario.capacity_per_h(good):
        return None
    for made in _outputs(scenario, good):
        if made.low <= wanted.high * _ROUNDING and made.high * _ROUNDING >= wanted.low:
            return None
    return f"{wanted.low:,g} to {wanted.high:,g} {good.symbol}/h"


def _outputs(scenario: Scenario, good: Good) -> list[Range]:
    """List the range of output of each number of trains, in m³/h or kg/h."""
    thermal, ro, electrolyzer = scenario.plant.units()
    rules = scenario.plant.commitments()
    if good is HYDROGEN and rules.electrolyzer:
        least_mw = rules.electrolyzer.min_load * electrolyzer.max_mw
        full = Range(*map(electrolyzer.hydrogen_kg_per_h, (least_mw, electrolyzer.max_mw)))
        count = rules.electrolyzer.count
    elif good is WATER and rules.ro and not thermal.max_mw:
        full = Range(rules.ro.min_load * ro.max_m3_per_h, ro.max_m3_per_h)
        count = rules.ro.count
    else:
        return [Range(0.0, inf)]
    return [Range(full.low * on / count, full.high * on / count) for on in range(1, count + 1)]
