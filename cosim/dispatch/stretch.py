"""The optimum of many rows at once: by the theorem where it holds, and else by the merit order."""

from itertools import islice
from math import inf
from typing import NamedTuple

import numpy as np

from cosim.dispatch import theorem
from cosim.dispatch.merit_order import ROUNDING_MW
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.theorem import Problem, Schedule
from cosim.market.dispatch import EXPORT_REGION, IDLE, IMPORT_REGION, Dispatch
from cosim.market.quotes import Block, GridQuote, Quote
from cosim.market.stretch import Bools, ByRow, each_row, picked
from cosim.plant.units import FLOW_TOLERANCE, Plant
from cosim.timebase import Floats

# Values of power closer than this, in money per MWh, are left to the merit order's rule for ties.
_NEAR_TIE = 1e-6
_ROUNDING_M3_PER_H = 1e-9
# The regions in which the first load rises, and the second.
_FIRST_RISES = 3
_SECOND_RISES = 5


class Offers(NamedTuple):
    """What the optimum depends on besides renewable output, for a plant whose stores are idle."""

    plant: Plant
    grid: GridQuote
    water: Quote
    hydrogen: Quote
    auxiliary_mw: ByRow


class _Margin(NamedTuple):
    """Between which thresholds one more MWh falls, from 1 to 7, and what it is worth there."""

    region: ByRow
    power_value: ByRow


def dispatch_stretch(offers: Offers, renewable_mw: Floats) -> Dispatch:
    """Return what `Optimum` gives in each row, as one message.

    Parameters
    ----------
    offers
        The units, the quotes and the auxiliary load of a stretch.
    renewable_mw
        The renewable power that is available in each row, in MW.

    Examples
    --------
    The second row would export past its limit, and so goes to the merit order:

    >>> from cosim import ReverseOsmosis
    >>> plant = Plant(ro=ReverseOsmosis(m3_per_mwh=200, max_m3_per_h=8000))
    >>> offers = Offers(plant, GridQuote(120, 40, max_export_mw=5), Quote(0.5), Quote(0.0), 0.0)
    >>> found = dispatch_stretch(offers, np.array([25.0, 60.0]))
    >>> found.ro_mw, found.curtailed_mw
    (array([25., 40.]), array([ 0., 15.]))
    """
    plant, grid, water, hydrogen, auxiliary_mw = offers
    prices = theorem.Prices(grid.import_price, grid.export_price, water.price, hydrogen.price)
    problem = theorem.problem_of(plant, prices)
    # Auxiliary load is served first, so the theorem shares out what it leaves.
    spare_mw = renewable_mw - auxiliary_mw
    schedule = theorem.schedule(problem, spare_mw)
    margin = _margin(problem, schedule, spare_mw)
    water_m3_per_h = theorem.delivered_water_m3_per_h(plant, schedule)
    hydrogen_kg_per_h = plant.electrolyzer.kg_per_mwh * schedule.electrolyzer_mw

    is_covered = _has_the_papers_prices(problem, margin) & ~_has_near_tie(problem)
    is_covered &= _is_within_grid_limits(grid, schedule.grid_mw, margin)
    is_covered &= _is_within_water_limits(water, water_m3_per_h)
    is_covered &= _is_within_hydrogen_limits(hydrogen, hydrogen_kg_per_h, plant)
    is_covered &= not plant.electrolyzer.segments

    rows = len(renewable_mw)
    by_field: dict[str, ByRow] = {
        **schedule._asdict(),
        "grid_mw": np.where(np.abs(schedule.grid_mw) > FLOW_TOLERANCE, schedule.grid_mw, 0.0),
        "curtailed_mw": np.zeros(rows),
        "water_m3_per_h": np.clip(water_m3_per_h, 0.0, water.maximum),
        "water_spilled_m3_per_h": np.zeros(rows),
        "hydrogen_kg_per_h": hydrogen_kg_per_h,
        "below_minimum_mw": np.zeros(rows),
        "power_value": margin.power_value,
        "region": _region(problem, schedule, margin),
        "hydrogen_first": np.full(rows, problem.hydrogen_first),
        "auxiliary_mw": np.full(rows, auxiliary_mw, dtype=float),
        "auxiliary_shed_mw": np.zeros(rows),
    }
    others = np.flatnonzero(~is_covered)
    if len(others):
        answers = _by_merit_order(picked(offers, others), renewable_mw[others])
        for name, values in zip(Dispatch._fields, zip(*answers, strict=True), strict=True):
            if name in by_field:
                by_field[name][others] = values
    return Dispatch(**by_field, **IDLE._asdict())


def _by_merit_order(offers: Offers, renewable_mw: Floats) -> list[Dispatch]:
    answers: list[Dispatch] = []
    last_offers = None
    last_mw = None
    rows = islice(each_row(offers), len(renewable_mw))
    for each, output_mw in zip(rows, renewable_mw.tolist(), strict=True):
        if each != last_offers:
            plant, grid, water, hydrogen, auxiliary_mw = each
            optimum = Optimum(plant, grid, water, hydrogen, IDLE, auxiliary_mw)
            last_offers = each
            last_mw = None
        answers.append(answers[-1] if output_mw == last_mw else optimum.at(output_mw))
        last_mw = output_mw
    return answers


def _margin(problem: Problem, schedule: Schedule, spare_mw: Floats) -> _Margin:
    """Find the paper's μ. Exactly on a threshold, it is the value on the side of more power."""
    region = np.full(len(spare_mw), IMPORT_REGION)
    for threshold_mw in theorem.thresholds_mw(problem):
        region += spare_mw + ROUNDING_MW >= threshold_mw
    first_value = np.maximum(problem.ro.value, problem.electrolyzer.value)
    second_value = np.minimum(problem.ro.value, problem.electrolyzer.value)
    # In an odd region one of these sets the value. In an even one, the thermal unit's cost does,
    # and it lies between those of the two neighbours.
    prices = problem.prices
    values: ByRow = (prices.import_price, first_value, second_value, prices.export_price)
    highest = np.choose((region - 1) // 2, values)
    lowest = np.choose(region // 2, values)
    return _Margin(region, np.clip(_thermal_cost(problem, schedule.thermal_mw), lowest, highest))


def _thermal_cost(problem: Problem, thermal_mw: ByRow) -> ByRow:
    """Return what one more MWh from the thermal unit costs, less what its water earns."""
    thermal = problem.plant.thermal
    cost = thermal.marginal_cost
    return cost.at_zero - thermal.m3_per_mwh * problem.prices.water + cost.rise_per_mw * thermal_mw


def _region(problem: Problem, schedule: Schedule, margin: _Margin) -> ByRow:
    """Name each row's region by its flows, as `ConvexProblem` does."""
    _, ro, electrolyzer = problem.plant
    regions_by_load = []
    for unit, load_mw, is_first in (
        (ro, schedule.ro_mw, np.logical_not(problem.hydrogen_first)),
        (electrolyzer, schedule.electrolyzer_mw, problem.hydrogen_first),
    ):
        rises_in = np.where(is_first, _FIRST_RISES, _SECOND_RISES)
        is_rising = (margin.region == rises_in) | (load_mw > unit.min_mw + FLOW_TOLERANCE)
        is_full = load_mw >= unit.max_mw - FLOW_TOLERANCE
        regions_by_load.append(np.where(is_full, EXPORT_REGION - 1, rises_in - 1 + is_rising))
    region = np.minimum(*regions_by_load)
    region[schedule.grid_mw > FLOW_TOLERANCE] = IMPORT_REGION
    region[schedule.grid_mw < -FLOW_TOLERANCE] = EXPORT_REGION
    return region


def _has_the_papers_prices(problem: Problem, margin: _Margin) -> Bools:
    """The theorem neither curtails power nor spills water, and runs the meter one way."""
    prices = problem.prices
    is_exported_free = (margin.region == EXPORT_REGION) & (margin.power_value == 0)
    is_power_wanted: Bools = (margin.power_value > _NEAR_TIE) | is_exported_free
    return is_power_wanted & (prices.export_price <= prices.import_price) & (prices.water > 0)


def _has_near_tie(problem: Problem) -> Bools:
    """Tell where a load, or a thermal unit with a flat cost, is as good as another choice."""
    thermal, ro, electrolyzer = problem.plant
    prices = problem.prices
    own_values = []
    if np.any(ro.max_mw):
        own_values.append(theorem.ro_value(ro, prices.water))
    if np.any(electrolyzer.max_mw):
        own_values.append(theorem.electrolyzer_value(electrolyzer, prices.water, prices.hydrogen))
    if np.any(thermal.max_mw) and np.any(thermal.marginal_cost.rise_per_mw == 0):
        own_values.append(_thermal_cost(problem, 0.0))
    has_tie: ByRow = np.False_
    for place, value in enumerate(own_values):
        rivals = (*own_values[:place], prices.import_price, prices.export_price)
        for rival in rivals:
            has_tie = has_tie | (np.abs(value - rival) < _NEAR_TIE)
    return np.asarray(has_tie)


def _is_within_grid_limits(grid: GridQuote, grid_mw: Floats, margin: _Margin) -> Bools:
    most_import_mw = np.minimum(grid.max_import_mw, _first_bound(grid.import_blocks))
    most_export_mw = np.minimum(grid.max_export_mw, _first_bound(grid.export_blocks))
    at_import_limit = (margin.region == IMPORT_REGION) & (grid_mw > most_import_mw - FLOW_TOLERANCE)
    at_export_limit = (margin.region == EXPORT_REGION) & (grid_mw < FLOW_TOLERANCE - most_export_mw)
    is_within: Bools = ~(at_import_limit | at_export_limit)
    return is_within


def _is_within_water_limits(quote: Quote, m3_per_h: Floats) -> Bools:
    most_m3_per_h = np.minimum(quote.maximum, _first_bound(quote.blocks))
    is_enough = m3_per_h >= quote.minimum - _ROUNDING_M3_PER_H
    is_taken = m3_per_h <= most_m3_per_h + _ROUNDING_M3_PER_H
    is_within: Bools = is_enough & is_taken & (quote.minimum < most_m3_per_h)
    return is_within


def _is_within_hydrogen_limits(quote: Quote, kg_per_h: Floats, plant: Plant) -> Bools:
    most_kg_per_h = np.minimum(quote.maximum, _first_bound(quote.blocks))
    capacity_kg_per_h = plant.electrolyzer.kg_per_mwh * plant.electrolyzer.max_mw
    is_enough = (quote.minimum <= 0) | (kg_per_h > quote.minimum + FLOW_TOLERANCE)
    is_taken = (capacity_kg_per_h <= most_kg_per_h) | (kg_per_h < most_kg_per_h - FLOW_TOLERANCE)
    is_within: Bools = is_enough & is_taken
    return is_within


def _first_bound(blocks: tuple[Block, ...]) -> float:
    """Return the flow up to which the base price holds."""
    return blocks[0].above if blocks else inf
