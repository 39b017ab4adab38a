"""The merit order: balance power at one value of water, within every limit.

Start with the grid importing all it can and each load at its minimum. Every other choice is then
a use of spare power: import less, export, curtail, or raise a load. Serve the uses from the most
valuable down, with the thermal unit making whatever pays at that value, until the power runs out.
The value there is the paper's μ.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import inf
from typing import NamedTuple

from cosim.dispatch.theorem import TIE, electrolyzer_value, ro_value
from cosim.market.pricing import PriceStep, price_steps, value_steps
from cosim.market.quotes import Block, GridQuote, Quote
from cosim.plant.limits import ranges_mw
from cosim.plant.units import CostLine, Electrolyzer, PerUnit, Plant, Range

# The kinds of use, in the order that wins a tie. Each gives up TIE per MWh to the one before, so
# that a tie survives rounding. The thermal unit is no use of power, but may be the marginal one.
IMPORT_LESS, EXPORT, CURTAIL, RO, ELECTROLYZER, THERMAL = range(6)
ROUNDING_MW = 1e-9
_HALF_TIE = TIE / 2

# Outbids any real price per MWh, yet leaves a float the digits to rank the rest.
_FIRM_HYDROGEN_VALUE = 1e10


@dataclass(slots=True)
class Use:
    """One use of spare power.

    Attributes
    ----------
    kind
        Which of the five kinds it is.
    size_mw
        How much power it can take.
    value
        What it earns per MWh, before its water is counted.
    m3_per_mwh
        The water that it makes; negative where it uses water.
    """

    kind: int
    size_mw: float
    value: float
    m3_per_mwh: float = 0.0


@dataclass(slots=True)
class Balance:
    """Set points that balance power, the water that they leave, and what holds them there.

    Attributes
    ----------
    thermal_mw, ro_mw, electrolyzer_mw
        Each unit's power.
    grid_mw, curtailed_mw
        Net import, and renewable power that is not used.
    water_m3_per_h
        Water made, less what the electrolyzer takes.
    power_value
        What one more MWh is worth.
    marginal
        The kind of use that would take it.
    order
        The merit order that gave it.
    """

    thermal_mw: float
    ro_mw: float
    electrolyzer_mw: float
    grid_mw: float
    curtailed_mw: float
    water_m3_per_h: float
    power_value: float
    marginal: int
    order: "MeritOrder"


class Resources:
    """The plant and the quotes, as uses of power.

    Parameters
    ----------
    plant
        The units.
    grid, hydrogen
        The terms of the grid and of the hydrogen buyer.
    fixed_supply_mw
        Power that must be taken, such as a battery's; negative for a load that must be served.
    tank_kg_per_h
        Hydrogen that comes from a tank; negative where it fills one.

    Attributes
    ----------
    thermal, ro, electrolyzer
        The set points that each unit can take, in MW.
    outlet_mw
        The most thermal power that anything could take.
    import_mw
        The import from which the merit order starts.
    spare_mw
        The power that is spare at that start, before renewables and the thermal unit.
    """

    def __init__(
        self,
        plant: Plant,
        grid: GridQuote,
        hydrogen: Quote,
        fixed_supply_mw: float,
        tank_kg_per_h: float,
    ) -> None:
        self.plant = plant
        self.hydrogen_price = hydrogen.price
        inside = _inside_the_plant(plant, hydrogen, tank_kg_per_h)
        self.thermal, self.ro, self.electrolyzer = inside.ranges_mw
        self.thermal_cost = inside.thermal_cost
        most_load_mw = self.ro.high + self.electrolyzer.high

        # Power that nothing can take is never made.
        self.outlet_mw = most_load_mw + grid.max_export_mw - fixed_supply_mw
        if self.thermal.low > self.outlet_mw:
            self.thermal = Range(max(self.outlet_mw, 0.0), self.thermal.high)

        # More than the loads can use stands in for an unlimited connection.
        self.import_mw = min(grid.max_import_mw, most_load_mw + abs(fixed_supply_mw) + 1.0)
        self.spare_mw = self.import_mw + fixed_supply_mw - self.ro.low - self.electrolyzer.low

        self.uses = (
            inside.uses
            + _grid_uses(IMPORT_LESS, grid.import_price, grid.import_blocks, self.import_mw)
            + _grid_uses(EXPORT, grid.export_price, grid.export_blocks, grid.max_export_mw)
        )


class MeritOrder:
    """The uses of power, best first, at one value of water.

    Parameters
    ----------
    resources
        The uses of power.
    water_value
        What a m³ of water is worth inside the plant.
    """

    __slots__ = ("_cost_at_zero", "_ranked", "_resources", "_water_value")

    def __init__(self, resources: Resources, water_value: float) -> None:
        self._resources = resources
        self._water_value = water_value
        water_earnings = resources.plant.thermal.m3_per_mwh * water_value
        self._cost_at_zero = resources.thermal_cost.at_zero - water_earnings
        # How much there is to curtail is known only with the renewable output.
        self._ranked = []
        for use in resources.uses:
            if use.size_mw > 0 or use.kind == CURTAIL:
                value = use.value + use.m3_per_mwh * water_value
                self._ranked.append((value, use.size_mw, use.kind))
        self._ranked.sort(reverse=True)

    @property
    def hydrogen_first(self) -> bool:
        """Whether a spare MWh is worth more to the electrolyzer than to RO."""
        _, ro, electrolyzer = self._resources.plant
        if not (electrolyzer.max_mw > 0 and ro.max_m3_per_h > 0):
            return electrolyzer.max_mw > 0
        hydrogen_price = self._resources.hydrogen_price
        hydrogen_value = electrolyzer_value(electrolyzer, self._water_value, hydrogen_price)
        return hydrogen_value > ro_value(ro, self._water_value) + TIE

    def balance(self, renewable_mw: float) -> Balance:
        """Share out the power.

        Parameters
        ----------
        renewable_mw
            The renewable power that is available, in MW.
        """
        resources = self._resources
        low_mw, high_mw = resources.thermal
        cost_at_zero = self._cost_at_zero
        cost_per_mw = resources.thermal_cost.rise_per_mw
        # By kind of use.
        taken_mw = [0.0, 0.0, 0.0, resources.ro.low, resources.electrolyzer.low]
        spare_mw = resources.spare_mw + renewable_mw
        marginal = THERMAL
        last_served_value = inf
        first_unserved_value = -inf
        for value, size_mw, kind in self._ranked:
            # The paper's q_h(ρ) in plain floats, which are far quicker for one value.
            margin = value - cost_at_zero
            if margin <= cost_per_mw * low_mw + _HALF_TIE:
                thermal_mw = low_mw
            elif margin >= cost_per_mw * high_mw:
                thermal_mw = high_mw
            else:
                thermal_mw = margin / cost_per_mw

            room_mw = spare_mw + thermal_mw
            if room_mw < -ROUNDING_MW:
                first_unserved_value = value
                break
            if kind == CURTAIL:
                size_mw = renewable_mw
            if room_mw < size_mw - ROUNDING_MW:
                if room_mw > ROUNDING_MW:
                    taken_mw[kind] += room_mw
                marginal = kind
                power_value = value + kind * TIE
                break
            taken_mw[kind] += size_mw
            spare_mw -= size_mw
            last_served_value = value

        if marginal == THERMAL:
            # Between two uses, the thermal unit makes just what those before it take.
            thermal_mw = resources.thermal.nearest(-spare_mw)
            thermal_cost = cost_at_zero + cost_per_mw * thermal_mw
            power_value = min(max(thermal_cost, first_unserved_value), last_served_value)

        thermal, ro, electrolyzer = resources.plant
        not_imported_mw, exported_mw, curtailed_mw, ro_mw, electrolyzer_mw = taken_mw
        grid_mw = resources.import_mw - not_imported_mw - exported_mw
        made_kg_per_h = electrolyzer.hydrogen_kg_per_h(electrolyzer_mw)
        made_m3_per_h = thermal_mw * thermal.m3_per_mwh + ro_mw * ro.m3_per_mwh
        water_m3_per_h = made_m3_per_h - made_kg_per_h * electrolyzer.water_m3_per_kg
        return Balance(
            thermal_mw,
            ro_mw,
            electrolyzer_mw,
            grid_mw,
            curtailed_mw,
            water_m3_per_h,
            power_value,
            marginal,
            self,
        )


class _InsideThePlant(NamedTuple):
    ranges_mw: PerUnit[Range]
    thermal_cost: CostLine
    uses: list[Use]


@lru_cache(16)
def _inside_the_plant(plant: Plant, hydrogen: Quote, tank_kg_per_h: float) -> _InsideThePlant:
    """Work out what no grid price changes, which most intervals share."""
    thermal, ro, electrolyzer = plant
    ranges = ranges_mw(plant)
    if hydrogen.maximum < inf:
        # Hydrogen is never vented.
        high_mw = min(electrolyzer.max_mw, electrolyzer.load_mw(hydrogen.maximum - tank_kg_per_h))
        ranges = ranges._replace(electrolyzer=Range(min(electrolyzer.min_mw, high_mw), high_mw))
    curtailing = Use(CURTAIL, size_mw=0.0, value=-CURTAIL * TIE)
    raising_ro = Use(
        RO,
        size_mw=ranges.ro.high - ranges.ro.low,
        value=-ro.running_cost_per_m3 * ro.m3_per_mwh - RO * TIE,
        m3_per_mwh=ro.m3_per_mwh,
    )
    making_hydrogen = _electrolyzer_uses(electrolyzer, ranges.electrolyzer, hydrogen, tank_kg_per_h)
    return _InsideThePlant(
        ranges, thermal.marginal_cost, [curtailing, raising_ro, *making_hydrogen]
    )


def _electrolyzer_uses(
    electrolyzer: Electrolyzer, range_mw: Range, hydrogen: Quote, tank_kg_per_h: float
) -> list[Use]:
    """Make one use of each stretch of load that has one hydrogen value and one yield."""
    steps = value_steps(hydrogen)
    if tank_kg_per_h < 0:
        # What goes into the tank must be made before anything is delivered.
        steps = [PriceStep(up_to=0.0, price=inf), *steps]
    uses = []
    from_mw = range_mw.low
    for step in steps:
        step_end_mw = min(electrolyzer.load_mw(step.up_to - tank_kg_per_h), range_mw.high)
        value_per_kg = step.price
        if value_per_kg == inf:
            value_per_kg = _FIRM_HYDROGEN_VALUE / electrolyzer.kg_per_mwh
        margin_per_kg = value_per_kg - electrolyzer.running_cost_per_kg
        for piece in electrolyzer.yield_curve:
            to_mw = min(step_end_mw, piece.to_mw)
            if to_mw > from_mw:
                use = Use(
                    ELECTROLYZER,
                    size_mw=to_mw - from_mw,
                    value=piece.kg_per_mwh * margin_per_kg - ELECTROLYZER * TIE,
                    m3_per_mwh=-piece.kg_per_mwh * electrolyzer.water_m3_per_kg,
                )
                uses.append(use)
                from_mw = to_mw
    return uses


def _grid_uses(kind: int, price: float, blocks: tuple[Block, ...], limit_mw: float) -> list[Use]:
    if not blocks:
        return [Use(kind, limit_mw, price - kind * TIE)]
    uses = []
    from_mw = 0.0
    for step in price_steps(price, blocks, limit_mw):
        uses.append(Use(kind, step.up_to - from_mw, step.price - kind * TIE))
        from_mw = step.up_to
    return uses
