"""The plant's units as they stand in one interval, and what they make and cost."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from cosim.dispatch.quotes import FLOW_TOLERANCE


class FuelCost(NamedTuple):
    """Burning p MMBtu/h costs a·p² + b·p + c an hour."""

    a: float = 0.0
    b: float = 0.0
    c: float = 0.0


class Thermal(NamedTuple):
    """Thermal desalination: burns fuel, and makes water and power in a fixed ratio."""

    m3_per_mmbtu: float
    m3_per_mwh: float
    max_m3_per_h: float
    fuel_cost: FuelCost
    min_m3_per_h: float = 0.0
    running_cost_per_m3: float = 0.0


class ReverseOsmosis(NamedTuple):
    """Reverse osmosis: turns power into water."""

    m3_per_mwh: float
    max_m3_per_h: float
    min_m3_per_h: float = 0.0
    running_cost_per_m3: float = 0.0


class Segment(NamedTuple):
    """Each MWh of electrolyzer load past `above_mw` yields `kg_per_mwh`."""

    above_mw: float
    kg_per_mwh: float


class Electrolyzer(NamedTuple):
    """Turns power and water into hydrogen. `segments` lower the yield at higher loads."""

    kg_per_mwh: float
    water_m3_per_kg: float
    max_mw: float
    min_mw: float = 0.0
    running_cost_per_kg: float = 0.0
    segments: tuple[Segment, ...] = ()


class Plant(NamedTuple):
    """The three units. One that is left out has no capacity."""

    thermal: Thermal = Thermal(1.0, 1.0, 0.0, FuelCost())
    ro: ReverseOsmosis = ReverseOsmosis(1.0, 0.0)
    electrolyzer: Electrolyzer = Electrolyzer(1.0, 0.0, 0.0)


Range = tuple[float, float]


def ranges_mw(plant: Plant) -> tuple[Range, Range, Range]:
    """The lowest and highest set point of the thermal unit, RO and the electrolyzer."""
    thermal, ro, electrolyzer = plant
    return (
        (thermal.min_m3_per_h / thermal.m3_per_mwh, thermal.max_m3_per_h / thermal.m3_per_mwh),
        (ro.min_m3_per_h / ro.m3_per_mwh, ro.max_m3_per_h / ro.m3_per_mwh),
        (electrolyzer.min_mw, electrolyzer.max_mw),
    )


def with_ranges(plant: Plant, thermal_mw: Range, ro_mw: Range, electrolyzer_mw: Range) -> Plant:
    """The same plant, held to other set points."""
    thermal, ro, electrolyzer = plant
    return Plant(
        thermal._replace(
            min_m3_per_h=thermal_mw[0] * thermal.m3_per_mwh, max_m3_per_h=thermal_mw[1] * thermal.m3_per_mwh
        ),
        ro._replace(min_m3_per_h=ro_mw[0] * ro.m3_per_mwh, max_m3_per_h=ro_mw[1] * ro.m3_per_mwh),
        electrolyzer._replace(min_mw=electrolyzer_mw[0], max_mw=electrolyzer_mw[1]),
    )


def derated(plant: Plant, fuel_price_factor: float, availability: Sequence[float]) -> Plant:
    """The plant at another fuel price, with only a share of each unit's maximum."""
    if fuel_price_factor != 1:
        fuel_cost = FuelCost(*(term * fuel_price_factor for term in plant.thermal.fuel_cost))
        plant = plant._replace(thermal=plant.thermal._replace(fuel_cost=fuel_cost))
    if min(availability) == 1:
        return plant
    limits = zip(ranges_mw(plant), availability, strict=True)
    return with_ranges(plant, *((min(low, high * share), high * share) for (low, high), share in limits))


def narrowed(limits: Range, wanted: Range) -> Range:
    """The part of `limits` inside `wanted`, or else its nearest end."""
    low, high = limits
    return min(max(wanted[0], low), high), min(max(wanted[1], low), high)


def below_minimum_mw(plant: Plant, thermal_mw: float, ro_mw: float, electrolyzer_mw: float) -> float:
    """How far these set points lie below the units' minimums, in all."""
    gaps_mw = (low - mw for (low, _), mw in zip(ranges_mw(plant), (thermal_mw, ro_mw, electrolyzer_mw), strict=True))
    return sum((gap_mw for gap_mw in gaps_mw if gap_mw > 100 * FLOW_TOLERANCE), 0.0)


def yield_curve(electrolyzer: Electrolyzer) -> list[tuple[float, float, float]]:
    """Each straight piece of the hydrogen curve: from MW, to MW, kg per MWh."""
    pieces, start_mw, kg_per_mwh = [], 0.0, electrolyzer.kg_per_mwh
    for segment in electrolyzer.segments:
        pieces.append((start_mw, segment.above_mw, kg_per_mwh))
        start_mw, kg_per_mwh = segment
    pieces.append((start_mw, inf, kg_per_mwh))
    return pieces


def hydrogen_made(electrolyzer: Electrolyzer, load_mw: float) -> float:
    """Hydrogen in kg/h at a load."""
    if not electrolyzer.segments:
        return electrolyzer.kg_per_mwh * load_mw
    return sum(
        kg_per_mwh * (min(load_mw, end_mw) - start_mw)
        for start_mw, end_mw, kg_per_mwh in yield_curve(electrolyzer)
        if load_mw > start_mw
    )


def load_for(electrolyzer: Electrolyzer, kg_per_h: float) -> float:
    """The load in MW that makes this much hydrogen."""
    start_mw, kg_per_mwh = 0.0, electrolyzer.kg_per_mwh
    for segment in electrolyzer.segments:
        piece_kg_per_h = (segment.above_mw - start_mw) * kg_per_mwh
        if kg_per_h <= piece_kg_per_h:
            break
        kg_per_h -= piece_kg_per_h
        start_mw, kg_per_mwh = segment
    return start_mw + kg_per_h / kg_per_mwh


def hourly_costs(plant: Plant, thermal_mw: float, ro_mw: float, electrolyzer_mw: float) -> tuple[float, float]:
    """What fuel costs an hour at these set points, and what running the units does."""
    thermal, ro, electrolyzer = plant
    a, b, c = thermal.fuel_cost
    thermal_m3_per_h = thermal_mw * thermal.m3_per_mwh
    mmbtu_per_h = thermal_m3_per_h / thermal.m3_per_mmbtu
    running = thermal.running_cost_per_m3 * thermal_m3_per_h + ro.running_cost_per_m3 * ro.m3_per_mwh * ro_mw
    if electrolyzer.running_cost_per_kg:
        running += electrolyzer.running_cost_per_kg * hydrogen_made(electrolyzer, electrolyzer_mw)
    return (a * mmbtu_per_h + b) * mmbtu_per_h + c, running


def power_cost_line(thermal: Thermal) -> tuple[float, float]:
    """The thermal unit's marginal cost per MWh before its water is counted: at 0 MW, and its rise per MW."""
    mmbtu_per_mwh = thermal.m3_per_mwh / thermal.m3_per_mmbtu
    return (
        thermal.fuel_cost.b * mmbtu_per_mwh + thermal.running_cost_per_m3 * thermal.m3_per_mwh,
        2 * thermal.fuel_cost.a * mmbtu_per_mwh * mmbtu_per_mwh,
    )


def marginal_values(plant: Plant, water_value: float, hydrogen_price: float) -> tuple[float, float]:
    """What a MWh earns in RO and in the electrolyzer: the paper's two marginal values."""
    _, ro, electrolyzer = plant
    per_kg = hydrogen_price - electrolyzer.running_cost_per_kg - electrolyzer.water_m3_per_kg * water_value
    return ro.m3_per_mwh * (water_value - ro.running_cost_per_m3), electrolyzer.kg_per_mwh * per_kg
