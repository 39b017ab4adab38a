"""What the closed form needs of its inputs, and what any dispatch must respect."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, isfinite

from cosim.dispatch.quotes import Dispatch, GridQuote, Quote
from cosim.dispatch.units import Plant, hydrogen_made, ranges_mw
from cosim.errors import InputError

_SLACK = 1e-4


def block_fault(blocks: Sequence[tuple[float, float]], *, rising: bool) -> str | None:
    """Why these (above, add) blocks have no merit order, if they have none."""
    edges = [above for above, _ in blocks]
    if not all(low < high for low, high in pairwise(edges)) or (edges and not edges[0] >= 0):
        return "list the blocks with `above` rising from 0 or more"
    adds = [0.0, *(add if rising else -add for _, add in blocks)]
    if not all(low <= high < inf for low, high in pairwise(adds)):
        change = "cost no less" if rising else "pay no more"
        return f"each block must {change} than the one before; `add` is relative to the base price"
    return None


def segment_fault(kg_per_mwh: float, segments: Sequence[tuple[float, float]]) -> str | None:
    """Why these (above MW, kg per MWh) segments are not a concave curve, if they are not."""
    points = [(0.0, kg_per_mwh), *segments]
    if all(one[0] < other[0] and one[1] >= other[1] > 0 for one, other in pairwise(points)):
        return None
    return "list the segments with `above_mw` rising from above 0, each yielding no more than the one before"


def check_problem(plant: Plant, renewable_mw: float, grid: GridQuote, water: Quote, hydrogen: Quote) -> None:
    """Refuse what the closed form would get wrong."""
    if faults := list(_problem_faults(plant, renewable_mw, grid, water, hydrogen)):
        raise InputError("; ".join(faults) + ".")


def _problem_faults(plant: Plant, renewable_mw: float, grid: GridQuote, water: Quote, hydrogen: Quote) -> Iterator[str]:
    thermal, ro, electrolyzer = plant
    if not all(0 < factor < inf for factor in (*thermal[:2], ro.m3_per_mwh, electrolyzer.kg_per_mwh)):
        yield "conversion factors must be above 0"
    elif not all(0 <= low <= high < inf for low, high in ranges_mw(plant)):
        yield "each unit needs 0 <= minimum <= maximum, and a finite maximum"
    if not all(0 <= value < inf for value in (renewable_mw, thermal.fuel_cost.a, electrolyzer.water_m3_per_kg)):
        yield "renewable_mw, fuel_cost.a and water_m3_per_kg must be finite and 0 or more"
    if not all(map(isfinite, (*grid[:2], water.price, hydrogen.price, *thermal.fuel_cost))):
        yield "prices and costs must be finite"
    limits = (*grid[2:4], *water[1:3], *hydrogen[1:3], water.shortfall_penalty or 0, hydrogen.shortfall_penalty or 0)
    if not all(limit >= 0 for limit in limits):
        yield "limits and penalties must be 0 or more"
    for name, fault in (
        ("import_blocks", block_fault(grid.import_blocks, rising=True)),
        ("export_blocks", block_fault(grid.export_blocks, rising=False)),
        ("water blocks", block_fault(water.blocks, rising=False)),
        ("hydrogen blocks", block_fault(hydrogen.blocks, rising=False)),
        ("segments", segment_fault(electrolyzer.kg_per_mwh, electrolyzer.segments)),
    ):
        if fault:
            yield f"{name}: {fault}"


def dispatch_faults(
    dispatch: Dispatch, plant: Plant, renewable_mw: float, grid: GridQuote, water: Quote, hydrogen: Quote
) -> Iterator[str]:
    """Each balance or upper limit that a dispatch breaks."""
    thermal_mw, ro_mw, electrolyzer_mw = dispatch[:3]
    (_, thermal_high), (_, ro_high), (_, electrolyzer_high) = ranges_mw(plant)
    for name, low, high in (
        ("thermal_mw", 0.0, thermal_high),
        ("ro_mw", 0.0, ro_high),
        ("electrolyzer_mw", 0.0, electrolyzer_high),
        ("grid_mw", -grid.max_export_mw, grid.max_import_mw),
        ("curtailed_mw", 0.0, renewable_mw),
        ("water_m3_per_h", 0.0, water.maximum),
        ("water_spilled_m3_per_h", 0.0, inf),
        ("hydrogen_kg_per_h", 0.0, hydrogen.maximum),
    ):
        if not low - _SLACK <= getattr(dispatch, name) <= high + _SLACK:
            yield f"{name} is {getattr(dispatch, name):g}, outside {low:g} to {high:g}"
    made_kg_per_h = hydrogen_made(plant.electrolyzer, electrolyzer_mw)
    supply_mw = renewable_mw - dispatch.curtailed_mw + thermal_mw + dispatch.grid_mw + dispatch.battery_mw
    water_in = thermal_mw * plant.thermal.m3_per_mwh + ro_mw * plant.ro.m3_per_mwh + dispatch.water_tank_m3_per_h
    water_out = dispatch.water_m3_per_h + dispatch.water_spilled_m3_per_h
    for name, surplus in (
        ("power", supply_mw - ro_mw - electrolyzer_mw),
        ("water", water_in - water_out - made_kg_per_h * plant.electrolyzer.water_m3_per_kg),
        ("hydrogen", made_kg_per_h + dispatch.hydrogen_tank_kg_per_h - dispatch.hydrogen_kg_per_h),
    ):
        if not abs(surplus) <= _SLACK:
            yield f"{name} is out of balance by {surplus:g}"
