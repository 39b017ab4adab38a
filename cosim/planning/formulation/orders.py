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


class _Owed(NamedTuple):
    """The most that the buyer may ask for though its order has no room, in m³ or kg.

    Attributes
    ----------
    in_period
        In each of the plan's periods.
    so_far
        From the start of the order's period to the end of each. It is no sum of `in_period`,
        since a refill is asked for again until it is made.
    """

    in_period: Floats
    so_far: Floats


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
    owed = _most_owed(draft, good, buyer, tally)
    owed_totals = np.zeros(len(tally.most))
    np.maximum.at(owed_totals, groups, owed.so_far)
    totals = tally.amounts.sum_by(groups, len(tally.most))
    program.require(totals <= np.maximum(tally.most, owed_totals))

    rounding = _ROUNDING_SHARE * order.maximum
    reserved = buyer.order.reserved * tally.hours
    reserved_later = np.bincount(groups, reserved)[groups] - _running_sums(reserved, groups)
    room_so_far = tally.most[groups] - reserved_later
    is_tight = owed.so_far - room_so_far > rounding
    # A policy may take what no room was left for, and keep the order by missing later minimums.
    asks_unreserved = (owed.in_period - reserved > rounding).any() or _may_run_low(buyer, tally)
    if is_tight.any() or (asks_unreserved and reserved.any()):
        draft.approximations.append("more may be owed than an order's maximum allows")
    if not (owed.in_period.any() or reserved.any()):
        return

    # A longer order's typical days take turns, so they have no running total.
    counted = periods.numbers if order.period == "day" else periods.numbers[: periods.chained]
    so_far = program.variables(counted, np.maximum(room_so_far, owed.so_far)[counted], size)
    has_previous = np.diff(groups[counted], prepend=-1) == 0
    before = so_far[counted - 1] * has_previous
    program.require(so_far.equals(before + tally.amounts[counted]))

    tight = counted[is_tight[counted]]
    if len(tight):
        beyond_owed = tally.amounts - owed.in_period
        past_room = program.positive_part(so_far[tight] - room_so_far[tight], tight, exact=False)
        past_owed = program.positive_part(beyond_owed[tight], tight, exact=False)
        program.exclude(past_room, past_owed, tight)


def _most_owed(draft: Draft, good: Good, buyer: BuyerForecast, tally: _Tally) -> _Owed:
    """Return the more of what is owed by a plant that can deliver any flow, and by one that lags.

    The first has delivered the most so far. The second has only what its units make, so it is asked
    for a firm reserve's refill for longer. A plant with stores lies between the two.
    """
    at_once = _asked_amounts(buyer, tally, deliverable=np.full(len(tally.hours), inf))
    so_far = _running_sums(at_once, tally.groups)
    if not buyer.asks_for_refill:
        return _Owed(at_once, so_far)
    could_make = draft.could_make(good) * tally.hours
    lagging = _asked_amounts(buyer, tally, deliverable=could_make)
    lagging_so_far = _running_sums(np.minimum(lagging, could_make), tally.groups)
    return _Owed(np.maximum(at_once, lagging), np.maximum(so_far, lagging_so_far))


def _asked_amounts(buyer: BuyerForecast, tally: _Tally, deliverable: Floats) -> Floats:
    """Return what is asked in each period, in m³ or kg: the minimum, or more if a stock runs low.

    The stock is taken to get all that the order's earlier periods had room for.
    """
    asked: Floats = np.minimum(buyer.minimum, buyer.maximum) * tally.hours
    stock = buyer.terms.stock
    if stock is None or buyer.stock is None:
        return asked
    drawn = buyer.stock.demand * tally.hours
    most_taken = buyer.maximum * tally.hours
    lowest = 0.0 if buyer.asks_for_refill else stock.reserve
    level = max(buyer.stock.level, lowest)
    for group, room in enumerate(tally.most):
        spare_room = room
        for period in np.flatnonzero(tally.groups == group):
            level = max(level - buyer.stock.loaded[period], lowest)
            needed = drawn[period] + stock.reserve - level
            asked[period] = max(asked[period], min(needed, most_taken[period]))
            delivered = min(asked[period], deliverable[period])
            level += delivered - drawn[period]
            level = min(max(level, lowest), stock.capacity)
            spare_room -= delivered
        level = min(level + max(spare_room, 0.0), stock.capacity)
    return asked


def _may_run_low(buyer: BuyerForecast, tally: _Tally) -> bool:
    """Tell whether a stock would fall below its reserve if it got nothing."""
    stock = buyer.terms.stock
    if stock is None or buyer.stock is None:
        return False
    drawn = buyer.stock.demand @ tally.hours + buyer.stock.loaded.sum()
    return bool(buyer.stock.level - drawn < stock.reserve)


def _running_sums(amounts: Floats, groups: Indices) -> Floats:
    """Return, for each period, the sum over it and those before it in its group."""
    totals = np.bincount(groups, amounts)
    before_group = np.cumsum(totals, dtype=float) - totals
    sums: Floats = np.cumsum(amounts) - before_group[groups]
    return sums
