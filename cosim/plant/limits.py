"""The units' ranges, and the plant within narrower ones."""

from cosim.plant.units import (
    FLOW_TOLERANCE,
    Electrolyzer,
    FuelCost,
    PerUnit,
    Plant,
    Range,
    ReverseOsmosis,
    Thermal,
)


def ranges_mw(plant: Plant) -> PerUnit[Range]:
    """Return each unit's lowest and highest set point, in MW.

    Parameters
    ----------
    plant
        The units.
    """
    thermal, ro, electrolyzer = plant
    return PerUnit(
        thermal=Range(thermal.min_mw, thermal.max_mw),
        ro=Range(ro.min_mw, ro.max_mw),
        electrolyzer=Range(electrolyzer.min_mw, electrolyzer.max_mw),
    )


def with_ranges(plant: Plant, ranges: PerUnit[Range]) -> Plant:
    """Return the same plant, held to other set points.

    Parameters
    ----------
    plant
        The units.
    ranges
        Each unit's lowest and highest set point, in MW.
    """
    thermal, ro, electrolyzer = plant
    # A unit with a ramp comes here in every row, and `_replace` takes several times as long.
    return Plant(
        Thermal(
            thermal.m3_per_mmbtu,
            thermal.m3_per_mwh,
            ranges.thermal.high * thermal.m3_per_mwh,
            thermal.fuel_cost,
            ranges.thermal.low * thermal.m3_per_mwh,
            thermal.running_cost_per_m3,
        ),
        ReverseOsmosis(
            ro.m3_per_mwh,
            ranges.ro.high * ro.m3_per_mwh,
            ranges.ro.low * ro.m3_per_mwh,
            ro.running_cost_per_m3,
        ),
        Electrolyzer(
            electrolyzer.kg_per_mwh,
            electrolyzer.water_m3_per_kg,
            ranges.electrolyzer.high,
            ranges.electrolyzer.low,
            electrolyzer.running_cost_per_kg,
            electrolyzer.segments,
        ),
    )


def derated(plant: Plant, fuel_price_factor: float, availability: PerUnit[float]) -> Plant:
    """Return the plant at another fuel price, with only a share of each unit's maximum.

    Parameters
    ----------
    plant
        The units at full capacity.
    fuel_price_factor
        Multiplies the whole fuel cost.
    availability
        The share of each unit's maximum that can run, from 0 to 1.
    """
    if fuel_price_factor != 1:
        fuel_cost = FuelCost._make(term * fuel_price_factor for term in plant.thermal.fuel_cost)
        plant = plant._replace(thermal=plant.thermal._replace(fuel_cost=fuel_cost))
    if min(availability) == 1:
        return plant
    ranges = []
    for unit, share in zip(plant.units, availability, strict=True):
        high_mw = unit.max_mw * share
        ranges.append(Range(min(unit.min_mw, high_mw), high_mw))
    return with_ranges(plant, PerUnit(*ranges))


def below_minimum_mw(plant: Plant, set_points_mw: PerUnit[float]) -> float:
    """Return how far the set points lie below the units' minimums, in all, in MW.

    Parameters
    ----------
    plant
        The units, with their minimums.
    set_points_mw
        Each unit's power, in MW.
    """
    minimums_mw = PerUnit(plant.thermal.min_mw, plant.ro.min_mw, plant.electrolyzer.min_mw)
    return short_of_minimums_mw(minimums_mw, set_points_mw)


def short_of_minimums_mw(minimums_mw: PerUnit[float], set_points_mw: PerUnit[float]) -> float:
    """Return how far set points lie below minimums, in all, in MW.

    Parameters
    ----------
    minimums_mw, set_points_mw
        Each unit's minimum and its power, in MW.
    """
    total_mw = 0.0
    for minimum_mw, set_point_mw in zip(minimums_mw, set_points_mw, strict=True):
        gap_mw = minimum_mw - set_point_mw
        if gap_mw > 100 * FLOW_TOLERANCE:
            total_mw += gap_mw
    return total_mw


def held_at(plant: Plant, set_points_mw: PerUnit[float | None]) -> Plant:
    """Return the plant with some units held as near to a set point as their ranges allow.

    Parameters
    ----------
    plant, set_points_mw
        The units, and each one's set point in MW; None where it is free.
    """
    if set_points_mw.count(None) == len(set_points_mw):
        return plant
    ranges = [
        allowed if set_point_mw is None else allowed.narrowed(set_point_mw, set_point_mw)
        for allowed, set_point_mw in zip(ranges_mw(plant), set_points_mw, strict=True)
    ]
    return with_ranges(plant, PerUnit(*ranges))
