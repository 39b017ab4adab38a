"""The kernel: balance power at one value of water.

Start with the grid importing all it can and each load at its minimum. Every other choice is then a use of
spare power: import less, export, curtail, or raise a load. Serve the uses from the most valuable down, with the
thermal unit making whatever pays at that value, until the power runs out. The value there is the paper's μ.
"""

from functools import lru_cache
from math import inf
from typing import NamedTuple

from cosim.dispatch.quotes import GridQuote, Quote, price_steps, value_steps
from cosim.dispatch.units import (
    Plant,
    Range,
    hydrogen_made,
    load_for,
    marginal_values,
    power_cost_line,
    ranges_mw,
    yield_curve,
)

# The kinds of use, in the order that wins a tie. Each gives up TIE per MWh to the one before, so that a tie
# survives rounding.
IMPORT_LESS, EXPORT, CURTAIL, RO, ELECTROLYZER = range(5)
THERMAL = 5
TIE = 1e-9
ROUNDING_MW = 1e-9

# Outbids any real price per MWh, yet leaves a float the digits to rank the rest.
FIRM_HYDROGEN_VALUE = 1e10


class Balance(NamedTuple):
    """Set points that balance power, the water they leave, and what holds them there."""

    thermal_mw: float
    ro_mw: float
    electrolyzer_mw: float
    grid_mw: float
    curtailed_mw: float
    water_m3_per_h: float
    power_value: float
    marginal: int
    hydrogen_first: bool


Use = tuple[float, float, float, int]


class Resources:
    """The plant and the quotes as uses of power: (value with water free, m³ made per MWh, MW, kind).

    `fixed_mw` is supply that must be taken, and `tank_kg_per_h` hydrogen that comes from a tank.
    """

    def __init__(self, plant: Plant, grid: GridQuote, hydrogen: Quote, fixed_mw: float, tank_kg_per_h: float) -> None:
        self.plant, self.hydrogen_price = plant, hydrogen.price
        ranges, (self.cost_at_zero, self.cost_per_mw), own_uses = _own_uses(plant, hydrogen, tank_kg_per_h)
        (thermal_low, self.thermal_high), (ro_low, ro_high), (low, high) = ranges
        self.ro_low, self.ro_high, self.electrolyzer_low, self.electrolyzer_high = ro_low, ro_high, low, high

        # Power that nothing can take is never made.
        self.outlet_mw = ro_high + high + grid.max_export_mw - fixed_mw
        self.thermal_low = thermal_low if thermal_low <= self.outlet_mw else max(self.outlet_mw, 0.0)

        # More than the loads can use stands in for an unlimited connection.
        self.import_mw = min(grid.max_import_mw, ro_high + high + abs(fixed_mw) + 1.0)
        self.spare_mw = self.import_mw + fixed_mw - ro_low - low

        uses = self.uses = list(own_uses)
        for kind, steps in (
            (IMPORT_LESS, price_steps(grid.import_price, grid.import_blocks, self.import_mw)),
            (EXPORT, price_steps(grid.export_price, grid.export_blocks, grid.max_export_mw)),
        ):
            start_mw = 0.0
            for end_mw, price in steps:
                uses.append((price - kind * TIE, 0.0, end_mw - start_mw, kind))
                start_mw = end_mw


@lru_cache(16)
def _own_uses(
    plant: Plant, hydrogen: Quote, tank_kg_per_h: float
) -> tuple[tuple[Range, Range, Range], tuple[float, float], tuple[Use, ...]]:
    """What no grid price changes: the units' ranges, the thermal cost line, and the uses inside the plant."""
    thermal, ro, electrolyzer = plant
    thermal_mw, (ro_low, ro_high), (low, high) = ranges_mw(plant)
    # Hydrogen is never vented.
    if hydrogen.maximum < inf:
        high = min(high, load_for(electrolyzer, hydrogen.maximum - tank_kg_per_h))
        low = min(low, high)
    uses = [
        (-CURTAIL * TIE, 0.0, 0.0, CURTAIL),
        (-ro.running_cost_per_m3 * ro.m3_per_mwh - RO * TIE, ro.m3_per_mwh, ro_high - ro_low, RO),
    ]
    # One use for each stretch of electrolyzer load with one hydrogen value and one yield.
    start_mw = low
    for end_kg_per_h, value in [(0.0, inf)] * (tank_kg_per_h < 0) + value_steps(hydrogen):
        step_end_mw = min(load_for(electrolyzer, end_kg_per_h - tank_kg_per_h), high)
        per_kg = FIRM_HYDROGEN_VALUE / electrolyzer.kg_per_mwh if value == inf else value
        for _, piece_end_mw, kg_per_mwh in yield_curve(electrolyzer):
            if (end_mw := min(step_end_mw, piece_end_mw)) > start_mw:
                worth = kg_per_mwh * (per_kg - electrolyzer.running_cost_per_kg) - ELECTROLYZER * TIE
                uses.append((worth, -kg_per_mwh * electrolyzer.water_m3_per_kg, end_mw - start_mw, ELECTROLYZER))
                start_mw = end_mw
    return (thermal_mw, (ro_low, ro_high), (low, high)), power_cost_line(thermal), tuple(uses)


class MeritOrder:
    """The uses of power, best first, when a m³ of water is worth `water_value`."""

    def __init__(self, resources: Resources, water_value: float) -> None:
        self.resources = resources
        plant = resources.plant
        self._cost_at_zero = resources.cost_at_zero - plant.thermal.m3_per_mwh * water_value
        ro_value, hydrogen_value = marginal_values(plant, water_value, resources.hydrogen_price)
        self.hydrogen_first = plant.electrolyzer.max_mw > 0 and (
            hydrogen_value > ro_value + TIE or plant.ro.max_m3_per_h == 0
        )
        self._ranked = [
            (worth + m3_per_mwh * water_value, size_mw, kind)
            for worth, m3_per_mwh, size_mw, kind in resources.uses
            if size_mw > 0 or kind == CURTAIL
        ]
        self._ranked.sort(reverse=True)

    def thermal_mw(self, power_value: float) -> float:
        """The thermal output that pays when a MWh is worth this much: the paper's q_h."""
        resources = self.resources
        margin = power_value - self._cost_at_zero
        if margin <= resources.cost_per_mw * resources.thermal_low + TIE / 2:
            return resources.thermal_low
        if margin >= resources.cost_per_mw * resources.thermal_high:
            return resources.thermal_high
        return margin / resources.cost_per_mw

    def balance(self, renewable_mw: float) -> Balance:
        """Share out the power."""
        resources = self.resources
        taken = [0.0, 0.0, 0.0, resources.ro_low, resources.electrolyzer_low]
        spare_mw = resources.spare_mw + renewable_mw
        marginal, floor, ceiling = THERMAL, -inf, inf
        for value, size_mw, kind in self._ranked:
            thermal_mw = self.thermal_mw(value)
            room_mw = spare_mw + thermal_mw
            if room_mw < -ROUNDING_MW:
                floor = value
                break
            if kind == CURTAIL:
                size_mw = renewable_mw
            if room_mw < size_mw - ROUNDING_MW:
                if room_mw > ROUNDING_MW:
                    taken[kind] += room_mw
                marginal, power_value = kind, value + kind * TIE
                break
            taken[kind] += size_mw
            spare_mw -= size_mw
            ceiling = value
        if marginal == THERMAL:
            thermal_mw = min(max(-spare_mw, resources.thermal_low), resources.thermal_high)
            power_value = min(max(self._cost_at_zero + resources.cost_per_mw * thermal_mw, floor), ceiling)

        import_less_mw, export_mw, curtailed_mw, ro_mw, electrolyzer_mw = taken
        thermal, ro, electrolyzer = resources.plant
        water_m3_per_h = (
            thermal_mw * thermal.m3_per_mwh
            + ro_mw * ro.m3_per_mwh
            - hydrogen_made(electrolyzer, electrolyzer_mw) * electrolyzer.water_m3_per_kg
        )
        return Balance(
            thermal_mw,
            ro_mw,
            electrolyzer_mw,
            resources.import_mw - import_less_mw - export_mw,
            curtailed_mw,
            water_m3_per_h,
            power_value,
            marginal,
            self.hydrogen_first,
        )
