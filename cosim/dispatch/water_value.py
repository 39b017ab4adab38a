"""The value of water inside the plant: the one at which what it makes meets the buyer's curve.

Water made rises with that value, in straight pieces and in jumps. A jump lies where two uses of
power swap rank, so those values are known in advance. At a jump, the optimum is a mix of the
dispatches on its two sides.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from math import inf
from typing import NamedTuple

from cosim.dispatch.merit_order import THERMAL, Balance, MeritOrder, Resources
from cosim.dispatch.theorem import TIE
from cosim.market.pricing import value_steps
from cosim.market.quotes import Quote

_ROUNDING_M3_PER_H = 1e-8
_MOST_REFINEMENTS = 200
# Water can be spilled, so it is never worth less than about nothing.
_NEAR_ZERO = 1e-6
_usual_order = lru_cache(4)(MeritOrder)


class _DemandCurve(NamedTuple):
    """What water is worth, against how much is made.

    From ``edges[k]`` to ``edges[k + 1]`` m³/h, a m³ is worth ``values[k]``. Step 0 is what must be
    made at any cost, and the last step is spilled. The usual step lies just past the minimum.
    """

    edges: list[float]
    values: list[float]
    usual_step: int
    most_delivered_m3_per_h: float


@dataclass(slots=True)
class _Trial:
    """A value of water, and the balance that it gives."""

    value: float
    balance: Balance


class WaterMarket:
    """The plant against the water buyer's curve.

    Parameters
    ----------
    resources
        The uses of power.
    quote
        The water buyer's terms.
    tank_m3_per_h
        Water that comes from a tank; negative where it fills one.
    """

    def __init__(self, resources: Resources, quote: Quote, tank_m3_per_h: float) -> None:
        self._resources = resources
        curve = _demand_curve(quote, tank_m3_per_h)
        self._curve = curve
        self._usual_order = _usual_order(resources, curve.values[curve.usual_step])
        self.most_delivered_m3_per_h = curve.most_delivered_m3_per_h

    def clear(self, renewable_mw: float) -> Balance:
        """Return the best set points; if a firm minimum is out of reach, those that come nearest.

        Parameters
        ----------
        renewable_mw
            The renewable power that is available, in MW.
        """
        edges = self._curve.edges
        values = self._curve.values
        step = self._curve.usual_step
        balance = self._usual_order.balance(renewable_mw)
        if edges[step] <= balance.water_m3_per_h <= edges[step + 1]:
            return balance

        # Walk along the curve until the water made lies on the step, or passes an edge.
        trial = _Trial(values[step], balance)
        while trial.balance.water_m3_per_h > edges[step + 1] + _ROUNDING_M3_PER_H:
            step += 1
            more = trial
            trial = self._try(values[step], renewable_mw)
            if trial.balance.water_m3_per_h < edges[step] - _ROUNDING_M3_PER_H:
                return self._meet(edges[step], renewable_mw, trial, more)
        while trial.balance.water_m3_per_h < edges[step] - _ROUNDING_M3_PER_H:
            step -= 1
            less = trial
            if step == 0:
                return self._meet(edges[step + 1], renewable_mw, less, more=None)
            trial = self._try(values[step], renewable_mw)
            if trial.balance.water_m3_per_h > edges[step + 1] + _ROUNDING_M3_PER_H:
                return self._meet(edges[step + 1], renewable_mw, less, trial)
        return trial.balance

    def _try(self, water_value: float, renewable_mw: float) -> _Trial:
        return _Trial(water_value, MeritOrder(self._resources, water_value).balance(renewable_mw))

    def _meet(
        self, target_m3_per_h: float, renewable_mw: float, less: _Trial, more: _Trial | None
    ) -> Balance:
        """Make exactly the target, from a trial that makes less and perhaps one that makes more."""
        highest = more.value if more else inf
        values = _beside_swaps(self._resources)
        first = bisect_right(values, less.value)
        last = bisect_left(values, highest)
        while first < last:
            middle = (first + last) // 2
            trial = self._try(values[middle], renewable_mw)
            if trial.balance.water_m3_per_h < target_m3_per_h - _ROUNDING_M3_PER_H:
                less = trial
                first = middle + 1
            else:
                more = trial
                last = middle
        if more is None:
            return less.balance
        return self._refine(target_m3_per_h, renewable_mw, less, more)

    def _refine(
        self, target_m3_per_h: float, renewable_mw: float, less: _Trial, more: _Trial
    ) -> Balance:
        """Close in by the Illinois secant rule, on a bracket that is a jump or holds none."""
        under = target_m3_per_h - less.balance.water_m3_per_h
        over = more.balance.water_m3_per_h - target_m3_per_h
        last_gap = 0.0
        for _ in range(_MOST_REFINEMENTS):
            width = more.value - less.value
            if over <= _ROUNDING_M3_PER_H or width <= 4 * _resolution(more.value):
                break
            trial = self._try(less.value + width * under / (under + over), renewable_mw)
            gap = trial.balance.water_m3_per_h - target_m3_per_h
            if abs(gap) <= _ROUNDING_M3_PER_H:
                return trial.balance
            # An end that stays put twice counts for half, so that both ends close in.
            other_weight = 0.5 if gap * last_gap > 0 else 1.0
            if gap < 0:
                less = trial
                under = -gap
                over *= other_weight
            else:
                more = trial
                over = gap
                under *= other_weight
            last_gap = gap
        return _mix(less.balance, more.balance, target_m3_per_h)


@lru_cache(16)
def _demand_curve(quote: Quote, tank_m3_per_h: float) -> _DemandCurve:
    # Delivery is never negative, so what a tank takes must be made.
    at_any_cost_m3_per_h = -tank_m3_per_h
    edges = []
    values = []
    usual_step = 1
    most_delivered_m3_per_h = 0.0
    for step in value_steps(quote):
        if step.price < 0:
            break
        most_delivered_m3_per_h = step.up_to
        if step.price == inf:
            at_any_cost_m3_per_h = step.up_to - tank_m3_per_h
            continue
        edges.append(step.up_to - tank_m3_per_h)
        values.append(step.price)
        if step.up_to <= quote.minimum:
            usual_step += 1
    return _DemandCurve(
        edges=[-inf, at_any_cost_m3_per_h, *edges, inf],
        values=[inf, *values, 0.0],
        usual_step=usual_step,
        most_delivered_m3_per_h=most_delivered_m3_per_h,
    )


def _resolution(water_value: float) -> float:
    return 1e-9 + 1e-12 * water_value


@lru_cache(4)
def _beside_swaps(resources: Resources) -> list[float]:
    """List a water value on either side of each one at which two ranks swap."""
    # Each line gives the value of a MWh against the value of water, as an intercept and a slope.
    lines = [(use.value, use.m3_per_mwh) for use in resources.uses]
    cost = resources.thermal_cost
    for thermal_mw in resources.thermal:
        cost_per_mwh = cost.at_zero + cost.rise_per_mw * thermal_mw + TIE / 2
        lines.append((cost_per_mwh, -resources.plant.thermal.m3_per_mwh))
    values: list[float] = []
    for (intercept, slope), (other_intercept, other_slope) in combinations(lines, 2):
        if slope == other_slope:
            continue
        swap = (other_intercept - intercept) / (slope - other_slope)
        if swap > -_NEAR_ZERO:
            margin = _resolution(swap)
            values += (swap - margin, swap + margin)
    return sorted(values)


def _mix(less: Balance, more: Balance, target_m3_per_h: float) -> Balance:
    jump_m3_per_h = more.water_m3_per_h - less.water_m3_per_h
    share = min((target_m3_per_h - less.water_m3_per_h) / jump_m3_per_h, 1.0)
    return Balance(
        less.thermal_mw + share * (more.thermal_mw - less.thermal_mw),
        less.ro_mw + share * (more.ro_mw - less.ro_mw),
        less.electrolyzer_mw + share * (more.electrolyzer_mw - less.electrolyzer_mw),
        less.grid_mw + share * (more.grid_mw - less.grid_mw),
        less.curtailed_mw + share * (more.curtailed_mw - less.curtailed_mw),
        less.water_m3_per_h + share * jump_m3_per_h,
        less.power_value + share * (more.power_value - less.power_value),
        THERMAL,
        more.order,
    )
