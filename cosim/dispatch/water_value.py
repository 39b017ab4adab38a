"""The second internal price: the value of water at which what the plant makes meets the buyer's curve.

Water made rises with that value, in straight pieces and in jumps. A jump lies where two uses of power swap rank,
so those values are known in advance, and at a jump the optimum is a mix of the dispatches on its two sides.
"""

from functools import lru_cache
from itertools import combinations
from math import inf

from cosim.dispatch.merit_order import THERMAL, TIE, Balance, MeritOrder, Resources
from cosim.dispatch.quotes import Quote, value_steps

_ROUNDING_M3_PER_H = 1e-8
_MOST_REFINEMENTS = 200


class WaterMarket:
    """A quote as a curve of water made against its value, when `tank_m3_per_h` comes from a tank."""

    def __init__(self, resources: Resources, quote: Quote, tank_m3_per_h: float) -> None:
        self.resources = resources
        self._edges, self._values, self._usual, self.most_delivered = _curve(quote, tank_m3_per_h)
        self._usual_order = MeritOrder(resources, self._values[self._usual])

    def clear(self, renewable_mw: float) -> Balance:
        """The best set points. Where a firm minimum is out of reach, those that make the most water."""
        step, edges = self._usual, self._edges
        found = self._usual_order.balance(renewable_mw)
        if edges[step] <= found.water_m3_per_h <= edges[step + 1]:
            return found

        values = self._values
        while found.water_m3_per_h > edges[step + 1] + _ROUNDING_M3_PER_H:
            step += 1
            more, found = found, self._balance(values[step], renewable_mw)
            if found.water_m3_per_h < edges[step] - _ROUNDING_M3_PER_H:
                return self._meet(edges[step], renewable_mw, values[step], found, values[step - 1], more)
        while found.water_m3_per_h < edges[step] - _ROUNDING_M3_PER_H:
            step -= 1
            if step == 0:
                return self._meet(edges[1], renewable_mw, values[1], found, inf, None)
            less, found = found, self._balance(values[step], renewable_mw)
            if found.water_m3_per_h > edges[step + 1] + _ROUNDING_M3_PER_H:
                return self._meet(edges[step + 1], renewable_mw, values[step + 1], less, values[step], found)
        return found

    def _balance(self, water_value: float, renewable_mw: float) -> Balance:
        return MeritOrder(self.resources, water_value).balance(renewable_mw)

    def _meet(
        self, target: float, renewable_mw: float, low: float, less: Balance, high: float, more: Balance | None
    ) -> Balance:
        """Make exactly `target` m³/h, given `less` at the water value `low` and `more` at `high`."""
        probes = _beside_swaps(self.resources, low, high)
        first, last = 0, len(probes)
        while first < last:
            middle = (first + last) // 2
            found = self._balance(probes[middle], renewable_mw)
            if found.water_m3_per_h < target - _ROUNDING_M3_PER_H:
                low, less, first = probes[middle], found, middle + 1
            else:
                high, more, last = probes[middle], found, middle
        if more is None:
            return less

        # No jump is left inside the bracket, unless it is the bracket: close in by the Illinois secant rule.
        under, over, moved_low = target - less.water_m3_per_h, more.water_m3_per_h - target, None
        for _ in range(_MOST_REFINEMENTS):
            if over <= _ROUNDING_M3_PER_H or high - low <= 4 * _resolution(high):
                break
            value = low + (high - low) * under / (under + over)
            found = self._balance(value, renewable_mw)
            gap = found.water_m3_per_h - target
            if abs(gap) <= _ROUNDING_M3_PER_H:
                return found
            if gap < 0:
                low, less, under, over = value, found, -gap, over / 2 if moved_low else over
            else:
                high, more, over, under = value, found, gap, under / 2 if moved_low is False else under
            moved_low = gap < 0
        return _mix(less, more, target)


@lru_cache(16)
def _curve(quote: Quote, tank_m3_per_h: float) -> tuple[list[float], list[float], int, float]:
    """The edges and values of the steps, the step just past the minimum, and the most that is delivered.

    Step k runs from edge k to edge k + 1. Delivery is never negative, and spilling earns nothing.
    """
    edges, values, usual, most_delivered = [-inf, -tank_m3_per_h], [inf], 1, 0.0
    for end, value in value_steps(quote):
        if value < 0:
            break
        if value == inf:
            edges[1] = end - tank_m3_per_h
        else:
            edges.append(end - tank_m3_per_h)
            values.append(value)
            usual += end <= quote.minimum
        most_delivered = end
    return [*edges, inf], [*values, 0.0], usual, most_delivered


def _resolution(water_value: float) -> float:
    return 1e-9 + 1e-12 * water_value


def _beside_swaps(resources: Resources, low: float, high: float) -> list[float]:
    """In rising order, a water value on either side of each one between `low` and `high` where ranks swap."""
    lines = [(worth, m3_per_mwh) for worth, m3_per_mwh, _, _ in resources.uses]
    thermal_slope = -resources.plant.thermal.m3_per_mwh
    for thermal_mw in (resources.thermal_low, resources.thermal_high):
        lines.append((resources.cost_at_zero + resources.cost_per_mw * thermal_mw + TIE / 2, thermal_slope))
    probes: list[float] = []
    for (worth, slope), (other_worth, other_slope) in combinations(lines, 2):
        if slope != other_slope and (swap := (other_worth - worth) / (slope - other_slope)) > low - 1e-6:
            margin = _resolution(swap)
            probes += (swap - margin, swap + margin)
    return sorted(probe for probe in probes if low < probe < high)


def _mix(less: Balance, more: Balance, target: float) -> Balance:
    share = min((target - less.water_m3_per_h) / (more.water_m3_per_h - less.water_m3_per_h), 1.0)
    thermal, ro, electrolyzer, grid, curtailed, water, power_value = (
        start + share * (end - start) for start, end in zip(less[:7], more[:7], strict=True)
    )
    return Balance(thermal, ro, electrolyzer, grid, curtailed, water, power_value, THERMAL, more.hydrogen_first)
