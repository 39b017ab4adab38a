"""A buyer's reservoir or depot in a plan: its level, and the terms that follow from the level."""

from typing import NamedTuple

import numpy as np

from cosim.market.goods import Good
from cosim.market.stock import Stock
from cosim.planning.forecasts import BuyerForecast, StockForecast
from cosim.planning.formulation.draft import Draft
from cosim.planning.formulation.levels import track_level
from cosim.planning.solving.linear import ZERO, Linear
from cosim.plant.units import Range
from cosim.timebase import Floats

# A level may move this share of the capacity from its first estimate. Each refinement halves that.
_FIRST_RADIUS = 0.25


class StockPlan(NamedTuple):
    """A stock in each period.

    Attributes
    ----------
    level
        What it holds as the buyer quotes, in m³ or kg.
    shortfall
        What the plant misses of what it owes, in m³/h or kg/h.
    """

    level: Linear
    shortfall: Linear


class _Part(NamedTuple):
    """The part of a stock above its reserve, or the part within it."""

    before: Linear
    mean_before: Linear
    after: Linear
    inflow: Linear
    loaded: Linear

    @property
    def at_quote(self) -> Linear:
        """What it holds once any truck has loaded."""
        return self.before - self.loaded


def add_stock(draft: Draft, good: Good, buyer: BuyerForecast, delivered: Linear) -> StockPlan:
    """Add a stock, as the part above its reserve and the part within it.

    The upper part empties first and fills last. What customers draw from the lower part, or miss
    altogether, the plant owed. With h the hours to the end of the step::

        inflow above + inflow within = delivered − demand + unmet
        delivered ≤ demand + (capacity − level) / h
        excused = max(demand − above / h − maximum, 0)
        shortfall ≥ demand − above / h − excused − delivered
        shortfall ≥ unmet − inflow within − excused

    Parameters
    ----------
    draft
        The program that is being written.
    good, buyer
        What it holds, and the buyer's terms.
    delivered
        What the plant delivers in each period, in m³/h or kg/h.
    """
    stock, ahead = _stock_of(buyer)
    program = draft.program
    periods = draft.periods
    size = good.pick(draft.scales.flow)
    above_now = max(ahead.level - stock.reserve, 0.0)
    above = _part(draft, ahead, above_now, stock.capacity - stock.reserve, size)
    within = _part(draft, ahead, ahead.level - above_now, stock.reserve, size)
    level = above.at_quote + within.at_quote

    unmet = draft.flows(ahead.demand, size)
    program.require((above.inflow + within.inflow).equals(delivered - ahead.demand + unmet))
    draft.discourage(unmet, size)
    draft.exclude(unmet, above.after + within.after, where=ahead.demand > 0)
    if stock.reserve:
        draft.exclude(above.after, stock.reserve - within.after)
    _load_trucks(draft, ahead, above, within, size)

    headroom = ahead.demand + (stock.capacity - level) / periods.hours_left_in_step - delivered
    is_split = periods.hours_left_in_step > periods.hours
    program.require(headroom[is_split] >= 0.0)

    minimum = np.minimum(buyer.minimum, buyer.maximum)
    most_owed = np.clip(ahead.demand, minimum, buyer.maximum)
    shortfall = draft.flows(most_owed, size)
    # What is needed above the contract's maximum is not the plant's to meet.
    needed = ahead.demand - above.at_quote / periods.hours_left_in_step
    beyond_maximum = needed - np.minimum(buyer.maximum, ahead.demand)
    excused = program.positive_part(
        beyond_maximum * (ahead.demand > buyer.maximum), periods.numbers, exact=True
    )
    program.require(shortfall >= unmet - within.inflow - excused)
    program.require((shortfall + excused + delivered - needed)[is_split] >= 0.0)
    if minimum.any():
        # The contract's minimum gives way where the stock has no room for it.
        no_room = draft.flows(np.maximum(minimum - ahead.demand, 0.0), size)
        program.require(delivered + shortfall + no_room >= minimum)
        draft.exclude(no_room, headroom, where=minimum > ahead.demand)
    if buyer.asks_for_refill:
        _refill_reserve(draft, good, buyer, within.after)

    loaded = above.loaded + within.loaded
    mean_level = above.mean_before + within.mean_before
    draft.keep_full(mean_level, size)
    return StockPlan(mean_level - loaded, shortfall)


def earn_by_level(
    draft: Draft, good: Good, buyer: BuyerForecast, delivered: Linear, level: Linear
) -> Floats:
    """Add the revenue at a price that follows the level, and return the prices that it expects.

    It is taken to first order about the last estimate, from which the level may stray only a
    little::

        price · [f(level₀) · delivered + f'(level₀) · delivered₀ · (level − level₀)]

    Parameters
    ----------
    draft
        The program that is being written.
    good, buyer
        What is delivered, and the buyer's terms.
    delivered, level
        In each period, in m³/h or kg/h and in m³ or kg.
    """
    stock, ahead = _stock_of(buyer)
    periods = draft.periods
    estimates = draft.estimate.values
    mean_draw = ahead.demand + np.dot(ahead.loaded, periods.repeats) / periods.total_hours.sum()
    level_0 = estimates.get(f"{good.stock} level", np.full(len(periods), ahead.level))
    delivered_0 = estimates.get(f"{good.name} delivered", mean_draw)
    draft.watch(f"{good.stock} level", level, refinements=4)
    draft.watch(f"{good.name} delivered", delivered, refinements=4)
    draft.approximations.append(f"the {good.name} price follows the {good.stock}'s level")

    radius = stock.capacity * _FIRST_RADIUS / 2 ** max(draft.estimate.refinements - 1, 0)
    lower = np.clip(level_0 - radius, 0.0, stock.capacity)
    upper = np.clip(level_0 + radius, 0.0, stock.capacity)
    slope = (_factors(stock, upper) - _factors(stock, lower)) / (upper - lower)
    price = buyer.price * _factors(stock, level_0)
    draft.earn(delivered * price + (level - level_0) * (buyer.price * slope * delivered_0))

    if draft.estimate.refinements:
        size = good.pick(draft.scales.flow)
        strayed = draft.flows(stock.capacity, size * draft.scales.hours)
        draft.program.require(strayed >= level - upper)
        draft.program.require(strayed >= lower - level)
        # Straying costs more than the first-order terms could be wrong by.
        highest_price = np.abs(price).max() + np.abs(buyer.price).max()
        draft.program.penalties.append(strayed * (highest_price * periods.repeats))
    return price


def _stock_of(buyer: BuyerForecast) -> tuple[Stock, StockForecast]:
    assert buyer.terms.stock and buyer.stock
    return buyer.terms.stock, buyer.stock


def _factors(stock: Stock, levels: Floats) -> Floats:
    shares_full, factors = np.transpose(stock.price_curve)
    return np.interp(levels / stock.capacity, shares_full, factors)


def _part(draft: Draft, ahead: StockForecast, now: float, capacity: float, size: float) -> _Part:
    periods = draft.periods
    if not capacity:
        nothing = ZERO * periods.hours
        return _Part(nothing, nothing, nothing, nothing, nothing)
    amount_size = size * draft.scales.hours
    most = capacity / periods.hours
    inflow = draft.program.variables(periods.numbers, most, size, low=-most)
    loaded = draft.flows(ahead.loaded, amount_size) if ahead.loaded.any() else ZERO * most
    net_inflow = inflow - loaded / periods.hours
    levels = track_level(draft.program, periods, net_inflow, now, capacity, amount_size)
    return _Part(levels.before, levels.mean_before, levels.after, inflow, loaded)


def _load_trucks(
    draft: Draft, ahead: StockForecast, above: _Part, within: _Part, size: float
) -> None:
    """A truck takes from the upper part, then from the lower, and only then goes short."""
    has_truck = ahead.loaded > 0
    if not has_truck.any():
        return
    program = draft.program
    missed = draft.flows(ahead.loaded, size * draft.scales.hours)
    program.require((above.loaded + within.loaded + missed - ahead.loaded)[has_truck].equals(0.0))
    program.require(above.at_quote[has_truck] >= 0.0)
    program.require(within.at_quote[has_truck] >= 0.0)
    draft.discourage((2 * missed + within.loaded) / draft.periods.hours, size)
    draft.exclude(within.loaded, above.at_quote, where=has_truck)
    draft.exclude(missed, above.at_quote + within.at_quote, where=has_truck)


def _refill_reserve(draft: Draft, good: Good, buyer: BuyerForecast, within: Linear) -> None:
    """A firm minimum asks for the refill: keep up with a plant that delivers all that it asks."""
    stock, ahead = _stock_of(buyer)
    periods = draft.periods
    could_make = draft.could_make(good)
    least_levels = np.zeros(len(periods))
    level = ahead.level
    for period in range(periods.chained):
        level = max(level - ahead.loaded[period], 0.0)
        contract = Range(buyer.minimum[period], buyer.maximum[period])
        demand = ahead.demand[period]
        limits = stock.limits(level, contract, demand, periods.hours_left_in_step[period])
        delivered = min(limits.with_refill, could_make[period])
        level = max(level + (delivered - demand) * periods.hours[period], 0.0)
        least_levels[period] = min(level, stock.reserve)

    lagging = draft.flows(least_levels, good.pick(draft.scales.flow) * draft.scales.hours)
    draft.program.require((within + lagging - least_levels)[: periods.chained] >= 0.0)
    draft.avoid(lagging / periods.hours, good.pick(draft.priorities.firm) / 2)
