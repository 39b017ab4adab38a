"""What the closed form needs of its inputs, and what any dispatch must respect."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import inf, isfinite

from cosim.errors import InputError
from cosim.market.dispatch import EXPORT_REGION, IMPORT_REGION, Dispatch
from cosim.market.quotes import Block, GridQuote, Quote
from cosim.market.situation import Situation
from cosim.plant.stores import STORES
from cosim.plant.units import FLOW_TOLERANCE, Plant, Segment

_SLACK = 1e-4
_BREAKPOINT_ROUNDING = 5e-3


def block_fault(blocks: Sequence[Block], *, rising: bool) -> str | None:
    """Return why price blocks have no merit order, or None if they have one.

    Parameters
    ----------
    blocks
        The blocks, as listed.
    rising
        Whether the plant pays, so that prices must rise with the flow. Otherwise they must fall.
    """
    if not blocks:
        return None
    bounds = [above for above, _ in blocks]
    bounds_rise = all(low < high for low, high in pairwise(bounds))
    if not (bounds_rise and all(bound >= 0 for bound in bounds)):
        return "list the blocks with `above` rising from 0 or more"
    extra_costs = [0.0, *(add if rising else -add for _, add in blocks)]
    if not all(low <= high < inf for low, high in pairwise(extra_costs)):
        change = "cost no less" if rising else "pay no more"
        return f"each block must {change} than the one before; `add` is relative to the base price"
    return None


def segment_fault(
    kg_per_mwh: float, segments: Sequence[Segment], min_load_mw: float = 0.0
) -> str | None:
    """Return why an electrolyzer's segments are not a concave curve, or None if they are.

    Parameters
    ----------
    kg_per_mwh
        The yield before the first segment.
    segments
        The segments, as listed.
    min_load_mw
        The load below which no stack runs, so that the yield may rise up to there.
    """
    if not segments:
        return None
    for before, after in pairwise([Segment(0.0, kg_per_mwh), *segments]):
        may_rise = after.above_mw <= min_load_mw * (1 + _BREAKPOINT_ROUNDING)
        is_concave = may_rise or before.kg_per_mwh >= after.kg_per_mwh
        if not (before.above_mw < after.above_mw and is_concave and after.kg_per_mwh > 0):
            return (
                "list the segments with `above_mw` rising from above 0, each yielding no more "
                "than the one before, unless it begins at or below commitment.min_load"
            )
    return None


def check_problem(
    plant: Plant, renewable_mw: float, grid: GridQuote, water: Quote, hydrogen: Quote
) -> None:
    """Refuse what the closed form would get wrong.

    Parameters
    ----------
    plant
        The units.
    renewable_mw
        The renewable power that is available, in MW.
    grid, water, hydrogen
        The quotes.

    Raises
    ------
    InputError
        Naming every fault.
    """
    faults = [
        *_number_faults(plant, renewable_mw, grid, water, hydrogen),
        *_curve_faults(plant, grid, water, hydrogen),
    ]
    if faults:
        raise InputError("; ".join(faults) + ".")


def _number_faults(
    plant: Plant, renewable_mw: float, grid: GridQuote, water: Quote, hydrogen: Quote
) -> Iterator[str]:
    thermal, ro, electrolyzer = plant
    factors = (thermal.m3_per_mmbtu, thermal.m3_per_mwh, ro.m3_per_mwh, electrolyzer.kg_per_mwh)
    if not all(0 < factor < inf for factor in factors):
        yield "conversion factors must be above 0"
    elif not all(0 <= unit.min_mw <= unit.max_mw < inf for unit in plant.units):
        yield "each unit needs 0 <= minimum <= maximum, and a finite maximum"

    amounts = (renewable_mw, thermal.fuel_cost.a, electrolyzer.water_m3_per_kg)
    if not all(0 <= amount < inf for amount in amounts):
        yield "renewable_mw, fuel_cost.a and water_m3_per_kg must be finite and 0 or more"

    prices = (grid.import_price, grid.export_price, water.price, hydrogen.price, *thermal.fuel_cost)
    if not all(map(isfinite, prices)):
        yield "prices and costs must be finite"

    limits = [grid.max_import_mw, grid.max_export_mw]
    for quote in water, hydrogen:
        limits += [quote.minimum, quote.maximum, quote.shortfall_penalty or 0.0]
    if not all(limit >= 0 for limit in limits):
        yield "limits and penalties must be 0 or more"


def _curve_faults(plant: Plant, grid: GridQuote, water: Quote, hydrogen: Quote) -> Iterator[str]:
    faults = {
        "import_blocks": block_fault(grid.import_blocks, rising=True),
        "export_blocks": block_fault(grid.export_blocks, rising=False),
        "water blocks": block_fault(water.blocks, rising=False),
        "hydrogen blocks": block_fault(hydrogen.blocks, rising=False),
        "segments": segment_fault(plant.electrolyzer.kg_per_mwh, plant.electrolyzer.segments),
    }
    for name, fault in faults.items():
        if fault:
            yield f"{name}: {fault}"


def dispatch_faults(
    dispatch: Dispatch,
    plant: Plant,
    renewable_mw: float,
    grid: GridQuote,
    water: Quote,
    hydrogen: Quote,
) -> Iterator[str]:
    """Yield each upper limit or balance that a dispatch breaks, in words.

    Parameters
    ----------
    dispatch
        The dispatch to check.
    plant
        The units as they can run now.
    renewable_mw
        The renewable power that is available, in MW.
    grid, water, hydrogen
        The quotes.
    """
    limits = {
        "thermal_mw": (0.0, plant.thermal.max_mw),
        "ro_mw": (0.0, plant.ro.max_mw),
        "electrolyzer_mw": (0.0, plant.electrolyzer.max_mw),
        "grid_mw": (-grid.max_export_mw, grid.max_import_mw),
        "curtailed_mw": (0.0, renewable_mw),
        "water_m3_per_h": (0.0, water.maximum),
        "water_spilled_m3_per_h": (0.0, inf),
        "hydrogen_kg_per_h": (0.0, hydrogen.maximum),
    }
    yield from _outside(dispatch, limits, _SLACK)

    supply_mw = renewable_mw - dispatch.curtailed_mw + dispatch.thermal_mw
    supply_mw += dispatch.grid_mw + dispatch.battery_mw
    made_kg_per_h = plant.electrolyzer.hydrogen_kg_per_h(dispatch.electrolyzer_mw)
    surpluses = {
        "power": supply_mw - dispatch.ro_mw - dispatch.electrolyzer_mw - dispatch.auxiliary_mw,
        "water": water_surplus_m3_per_h(plant, dispatch),
        "hydrogen": made_kg_per_h + dispatch.hydrogen_tank_kg_per_h - dispatch.hydrogen_kg_per_h,
    }
    for name, surplus in surpluses.items():
        if not abs(surplus) <= _SLACK:
            yield f"{name} is out of balance by {surplus:g}"


def water_surplus_m3_per_h(plant: Plant, dispatch: Dispatch) -> float:
    """Return the water that is made or drawn from the tank, less all that is used. It should be 0.

    Parameters
    ----------
    plant, dispatch
        The units, and any dispatch of them.
    """
    made_kg_per_h = plant.electrolyzer.hydrogen_kg_per_h(dispatch.electrolyzer_mw)
    made_m3_per_h = dispatch.thermal_mw * plant.thermal.m3_per_mwh
    made_m3_per_h += dispatch.ro_mw * plant.ro.m3_per_mwh
    used_m3_per_h = dispatch.water_m3_per_h + dispatch.water_spilled_m3_per_h
    used_m3_per_h += made_kg_per_h * plant.electrolyzer.water_m3_per_kg
    return made_m3_per_h + dispatch.water_tank_m3_per_h - used_m3_per_h


def situation_faults(dispatch: Dispatch, situation: Situation) -> Iterator[str]:
    """Yield each way in which a dispatch is impossible in a run, in words.

    Parameters
    ----------
    dispatch
        The dispatch to check. Its trains are in an allowed state.
    situation
        What the plant faced, with its stores and their levels.
    """
    running = situation.running(dispatch.trains)
    auxiliary_mw = situation.auxiliary_mw + running.idle_mw
    if abs(dispatch.auxiliary_mw + dispatch.auxiliary_shed_mw - auxiliary_mw) > _SLACK:
        yield f"auxiliary_mw is {dispatch.auxiliary_mw:g}, but the plant draws {auxiliary_mw:g}"
    yield from dispatch_faults(
        dispatch,
        running.plant,
        situation.renewable_mw,
        situation.grid,
        situation.water,
        situation.hydrogen,
    )
    import_fits = (dispatch.region == IMPORT_REGION) == (dispatch.grid_mw > FLOW_TOLERANCE)
    export_fits = (dispatch.region == EXPORT_REGION) == (dispatch.grid_mw < -FLOW_TOLERANCE)
    if not (import_fits and export_fits):
        yield f"region {dispatch.region} does not fit grid_mw {dispatch.grid_mw:g}"
    if not any(dispatch.store_flows):
        return
    limits = {
        kind.flow_column: store.flow_range(level, situation.interval.hours)
        for kind, store, level in zip(STORES, situation.stores, situation.levels, strict=True)
    }
    yield from _outside(dispatch, limits, FLOW_TOLERANCE)


def _outside(
    dispatch: Dispatch, limits: Mapping[str, tuple[float, float]], slack: float
) -> Iterator[str]:
    for name, (low, high) in limits.items():
        value = getattr(dispatch, name)
        if not low - slack <= value <= high + slack:
            yield f"{name} is {value:g}, outside {low:g} to {high:g}"
