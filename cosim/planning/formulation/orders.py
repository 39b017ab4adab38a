"""A buyer's order in a plan."""

from math import inf
from typing import NamedTuple

import numpy as np

from cosim.market.goods import Good
from cosim.planning.forecasts import BuyerForecast
from cosim.planning.formulation.draft import Draft
from cosim.planning.solving.linear import Indices, Linear
from cosim.planning.solving.program import no_periods
from cosim.timebase import HOUR_S, Floats

# An excess below this share of an order's maximum is rounding error.
_ROUNDING_SHARE = 1e-6


class _Tally(NamedTuple):
    """How the plan's periods count towards an order.

    Attributes
    ----------
    amounts, hours
        What each adds to the order, in m³ or kg, and over how long.
    groups
        The order's period that holds each, from 0.
    most
        The room in each of the order's periods, in m³ or kg.
    """

    amounts: Linear
    hours: Floats
    groups: Indices
    most: Floats


def add_order(draft: Draft, good: Good, buyer: BuyerForecast, delivered: Linear) -> None:
    """Add an order. One that the plan covers in part is prorated, as for a part of the run.

    For each of the order's periods::

        minimum ≤ Σ delivered · hours + missed
        maximum ≥ Σ delivered · hours,  unless more is owed by the hour

    Parameters
    ----------
    draft
        The program that is being written.
    good, buyer
        What is ordered, and the buyer's terms.
    delivered
        In each period, in m³/h or kg/h.
    """
    order = buyer.terms.order
    ahead = buyer.order
    assert order and ahead
    program = draft.program
    periods = draft.periods
    places = np.searchsorted(ahead.whole_edges_s, periods.starts_s, side="right") - 1
    numbers, firsts, groups = np.unique(places, return_index=True, return_inverse=True)
    # A typical day has a daily order of its own, but adds all its days to a longer one.
    is_daily = order.period == "day"
    hours = periods.hours if is_daily else periods.total_hours
    repeats = periods.repeats[firsts] if is_daily else np.ones(len(numbers))

    shares = np.bincount(groups, hours) * HOUR_S / np.diff(ahead.whole_edges_s)[numbers]
    least = np.append(ahead.owed, order.minimum * shares[1:])
    most = np.append(ahead.room, order.maximum * shares[1:])
    amounts = delivered * hours
    size = good.pick(draft.scales.flow) * draft.scales.hours

    if order.maximum < inf:
        _keep_to_maximum(draft, good, buyer, _Tally(amounts, hours, groups, most), size)
    if order.minimum:
        missed = program.variables(no_periods(len(numbers)), least, size)
        program.require(amounts.sum_by(groups, len(numbers)) + missed >= least)
        if order.shortfall_penalty is None:
            urgency = np.linspace(1.5, 1.0, len(periods))[firsts]
            program.penalties.append(
                missed * (good.pick(draft.priorities.firm) * urgency * repeats)
            )
        else:
            program.profit.append(missed * (-order.shortfall_penalty * repeats))


def _keep_to_maximum(
    draft: Draft, good: Good, buyer: BuyerForecast, tally: _Tally, size: float
) -> None:
    """Plan no delivery that the buyer would turn away, for the rows would not make it up.

    It leaves room for later minimums, and without room it takes just what is owed::

        Σ delivered so far ≤ max(maximum − Σ reserved for later,  Σ owed so far)
        delivered ≤ owed,  where that sum is past the first of the two
    """
    order = buyer.terms.order
    assert order and buyer.order
    program = draft.program
    periods = draft.periods
    groups = tally.groups
    owed = _owed_amounts(draft, good, buyer, tally)
    owed_totals = np.bincount(groups, owed)
    totals = tally.amounts.sum_by(groups, len(tally.most))
    program.require(totals <= np.maximum(tally.most, owed_totals))
    if not (owed.any() or buyer.order.reserved.any()):
        return

    room_so_far = tally.most[groups] - _later_sums(buyer.order.reserved * tally.hours, groups)
    owed_so_far = owed_totals[groups] - _later_sums(owed, groups)
    # A longer order's typical days take turns, so they have no running total.
    counted = periods.numbers if order.period == "day" else periods.numbers[: periods.chained]
    so_far = program.variables(counted, np.maximum(room_so_far, owed_so_far)[counted], size)
    has_previous = np.diff(groups[counted], prepend=-1) == 0
    before = so_far[counted - 1] * has_previous
    program.require(so_far.equals(before + tally.amounts[counted]))

    tight = counted[(owed_so_far - room_so_far)[counted] > _ROUNDING_SHARE * order.maximum]
    if len(tight):
        past_room = program.positive_part(so_far[tight] - room_so_far[tight], tight, exact=False)
        past_owed = program.positive_part((tally.amounts - owed)[tight], tight, exact=False)
        program.exclude(past_room, past_owed, tight)
        draft.approximations.append("more is owed than an order's maximum allows")


def _owed_amounts(draft: Draft, good: Good, buyer: BuyerForecast, tally: _Tally) -> Floats:
    """Return what is owed in each period, in m³ or kg: the minimum, or more if a stock runs low.

    The stock is taken to get all that the order's earlier periods had room for.
    """
    owed: Floats = np.minimum(buyer.minimum, buyer.maximum) * tally.hours
    stock = buyer.terms.stock
    if stock is None or buyer.stock is None:
        return owed
    drawn = buyer.stock.demand * tally.hours
    most_taken = buyer.maximum * tally.hours
    # Only a firm minimum asks for the reserve to be refilled.
    lowest = stock.reserve
    if buyer.terms.shortfall_penalty is None and stock.reserve:
        lowest = 0.0
        most_taken = np.minimum(most_taken, draft.could_make(good) * tally.hours)
    level = max(buyer.stock.level, lowest)
    for group, room in enumerate(tally.most):
        members = np.flatnonzero(tally.groups == group)
        for period in members:
            level = max(level - buyer.stock.loaded[period], lowest)
            needed = drawn[period] + stock.reserve - level
            owed[period] = max(owed[period], min(needed, most_taken[period]))
            level += owed[period] - drawn[period]
            level = min(max(level, lowest), stock.capacity)
        spare_room = max(room - owed[members].sum(), 0.0)
        level = min(level + spare_room, stock.capacity)
    return owed


def _later_sums(amounts: Floats, groups: Indices) -> Floats:
    """Return, for each period, the sum over those that follow it in its group."""
    by_groups_end = np.cumsum(np.bincount(groups, amounts), dtype=float)
    sums: Floats = by_groups_end[groups] - np.cumsum(amounts)
    return sums
