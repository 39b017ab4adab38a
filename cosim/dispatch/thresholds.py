"""The policy under one set of quotes: the theorem's thresholds, and how limits move them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from cosim.dispatch import theorem
from cosim.dispatch.checks import check_problem, segment_fault
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.spans import NEGLIGIBLE_MW, Span, find_spans
from cosim.dispatch.theorem import TIE
from cosim.market.quotes import NO_BUYER, GridQuote, Quote
from cosim.plant.units import UNITS, Plant, Segment
from cosim.timebase import Floats

# Threshold k lies between regions k + 1 and k + 2.
THRESHOLD_NAMES = (
    "import threshold",
    "threshold 1",
    "threshold 2",
    "threshold 3",
    "threshold 4",
    "export threshold",
)
_CURVE_COLUMNS = (*theorem.Schedule._fields, "curtailed_mw")
TRAINS_NOTE = "These thresholds leave out whole trains and auxiliary load."
LIMITS_NOTE = (
    "A limit, a price block or the efficiency curve moves the regions away from the thresholds."
)
_SAMPLES = 400


@dataclass(frozen=True)
class Thresholds:
    """The policy under one set of quotes.

    Attributes
    ----------
    grid, water, hydrogen
        The quotes.
    ro_value, hydrogen_value
        What a MWh earns in RO and in the electrolyzer; None for a unit that is left out.
    priority
        ``ro`` or ``hydrogen``: the load that a spare MWh is worth more to.
    thresholds_mw
        The paper's six thresholds by name, in MW. They follow from prices alone, and may be
        negative.
    spans
        What the plant does from no renewable output upwards, with every limit.
    notes
        Why the spans may differ from the thresholds; empty where Theorem 1 holds.
    moment
        When these quotes held, if a scenario's quotes change with time.
    """

    grid: GridQuote
    water: Quote
    hydrogen: Quote
    ro_value: float | None
    hydrogen_value: float | None
    priority: str
    thresholds_mw: dict[str, float]
    spans: list[Span]
    notes: list[str]
    moment: str | None = None


def find_thresholds(
    plant: Plant, grid: GridQuote, water: Quote, hydrogen: Quote = NO_BUYER
) -> Thresholds:
    """Return the marginal values, the priority, and the renewable outputs at which regions change.

    Parameters
    ----------
    plant
        The units.
    grid, water, hydrogen
        The quotes. By default there is no hydrogen buyer.

    Raises
    ------
    InputError
        If a number is out of range, or blocks or segments have no merit order.

    Examples
    --------
    >>> from cosim import ReverseOsmosis
    >>> plant = Plant(ro=ReverseOsmosis(m3_per_mwh=200, max_m3_per_h=8000, min_m3_per_h=1000))
    >>> found = find_thresholds(plant, GridQuote(120, 40), Quote(price=0.5))
    >>> found.ro_value
    100.0
    >>> found.thresholds_mw["import threshold"], found.thresholds_mw["export threshold"]
    (5.0, 40.0)
    """
    check_problem(plant, 0.0, grid, water, hydrogen)
    ro_value = None
    if plant.ro.max_mw:
        ro_value = theorem.ro_value(plant.ro, water.price)
    hydrogen_value = None
    if plant.electrolyzer.max_mw:
        hydrogen_value = theorem.electrolyzer_value(plant.electrolyzer, water.price, hydrogen.price)

    optimum = Optimum(plant, grid, water, hydrogen)
    problem = _at_base_prices(optimum)
    gamma = theorem.thresholds_mw(problem)
    if grid.export_price > grid.import_price:
        # There is no net-zero mode, and so no threshold inside it.
        gamma = theorem.Gamma._make([gamma.imports] * 5 + [gamma.exports])

    top_mw = 1.25 * (plant.ro.max_mw + plant.electrolyzer.max_mw) + 1.0
    samples_mw = top_mw * np.arange(_SAMPLES + 1) / _SAMPLES
    notes = list(_price_notes(grid, ro_value, hydrogen_value))
    if _limits_matter(optimum, samples_mw):
        notes.append(LIMITS_NOTE)
    return Thresholds(
        grid=grid,
        water=water,
        hydrogen=hydrogen,
        ro_value=ro_value,
        hydrogen_value=hydrogen_value,
        priority="hydrogen" if problem.hydrogen_first else "ro",
        thresholds_mw=dict(zip(THRESHOLD_NAMES, map(float, gamma), strict=True)),
        spans=find_spans(optimum, samples_mw.tolist()),
        notes=notes,
    )


def without_rising_segments(plant: Plant) -> Plant:
    """Return the plant with a hydrogen curve that starts as a stack at its best load would.

    Thresholds need a concave curve, and one for whole stacks may rise below their minimum.

    Parameters
    ----------
    plant
        The units.
    """
    electrolyzer = plant.electrolyzer
    if not segment_fault(electrolyzer.kg_per_mwh, electrolyzer.segments):
        return plant
    loads_mw = [min(each.above_mw, electrolyzer.max_mw) for each in electrolyzer.segments]
    yields = {
        mw: electrolyzer.hydrogen_kg_per_h(mw) / mw for mw in {*loads_mw, electrolyzer.max_mw} if mw
    }
    best_mw = max(yields, key=yields.__getitem__, default=inf)
    concave = electrolyzer._replace(
        kg_per_mwh=yields.get(best_mw, electrolyzer.kg_per_mwh),
        segments=tuple(
            Segment(each.above_mw, min(each.kg_per_mwh, yields[best_mw]))
            for each in electrolyzer.segments
            if best_mw <= each.above_mw < electrolyzer.max_mw
        ),
    )
    return plant._replace(electrolyzer=concave)


def dispatch_curve(optimum: Optimum, renewable_mw: Floats) -> dict[str, Floats]:
    """Return the set points, net import and curtailment at many renewable outputs, in MW.

    They come from the theorem where it covers the quotes, and else from the merit order.

    Parameters
    ----------
    optimum
        The plant under one set of quotes, with its stores idle.
    renewable_mw
        The renewable outputs, in MW.
    """
    if _has_only_prices(optimum):
        found = theorem.schedule(_at_base_prices(optimum), renewable_mw)
        if theorem.delivered_water_m3_per_h(optimum.plant, found).min() >= 0:
            return found._asdict() | {"curtailed_mw": np.zeros(len(renewable_mw))}
    dispatches = [optimum.at(output_mw) for output_mw in renewable_mw.tolist()]
    return {name: np.array([getattr(each, name) for each in dispatches]) for name in _CURVE_COLUMNS}


def _at_base_prices(optimum: Optimum) -> theorem.Problem:
    prices = theorem.Prices(
        import_price=optimum.grid.import_price,
        export_price=optimum.grid.export_price,
        water=optimum.water.price,
        hydrogen=optimum.hydrogen.price,
    )
    return theorem.problem_of(optimum.plant, prices)


def _has_only_prices(optimum: Optimum) -> bool:
    """Tell whether the prices are in the paper's order, with no limit, block or segment."""
    grid = optimum.grid
    electrolyzer = optimum.plant.electrolyzer
    buyers = [optimum.water, optimum.hydrogen] if electrolyzer.max_mw else [optimum.water]
    return (
        0 <= grid.export_price <= grid.import_price
        and optimum.water.price >= 0
        and grid == GridQuote(grid.import_price, grid.export_price)
        and all(not each.minimum and each.maximum == inf and not each.blocks for each in buyers)
        and not electrolyzer.segments
    )


def _limits_matter(optimum: Optimum, samples_mw: Floats) -> bool:
    plant = optimum.plant
    unlimited = Optimum(
        plant._replace(electrolyzer=plant.electrolyzer._replace(segments=())),
        GridQuote(optimum.grid.import_price, optimum.grid.export_price),
        Quote(optimum.water.price),
        Quote(optimum.hydrogen.price),
    )
    curve = dispatch_curve(optimum, samples_mw)
    unlimited_curve = dispatch_curve(unlimited, samples_mw)
    return any(np.abs(curve[name] - unlimited_curve[name]).max() > NEGLIGIBLE_MW for name in curve)


def _price_notes(
    grid: GridQuote, ro_value: float | None, hydrogen_value: float | None
) -> Iterator[str]:
    if grid.export_price > grid.import_price:
        yield "Exports pay more than imports cost, so the plant jumps from importing to exporting."
    if min(grid.import_price, grid.export_price) < 0:
        yield "A grid price is negative, so the plant may curtail renewable output."
    for name, value in (UNITS.ro.title, ro_value), (UNITS.electrolyzer.title, hydrogen_value):
        if value is None:
            continue
        if value >= grid.import_price - TIE:
            yield (
                f"A MWh earns at least the import price in {name}, so it pays to run it on imports."
            )
        elif value <= grid.export_price + TIE:
            yield f"A MWh earns no more than the export price in {name}, so exporting comes first."
    if ro_value is None or hydrogen_value is None:
        return
    if abs(ro_value - hydrogen_value) <= TIE:
        yield "The two marginal values are equal; RO goes first."
