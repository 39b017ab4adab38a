"""The paper's six thresholds, and what the plant does between them."""

from dataclasses import dataclass
from itertools import pairwise
from math import inf

from cosim.dispatch.checks import check_problem
from cosim.dispatch.merit_order import ELECTROLYZER, RO, TIE, MeritOrder, Resources
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.quotes import NO_BUYER, PRIORITIES, Dispatch, GridQuote, Quote
from cosim.dispatch.units import Plant, marginal_values, ranges_mw

# Threshold k lies between regions k + 1 and k + 2.
THRESHOLD_NAMES = ("import threshold", "threshold 1", "threshold 2", "threshold 3", "threshold 4", "export threshold")
_SAMPLES = 400
_HAIR_MW = 1e-4


@dataclass(frozen=True)
class Span:
    """A range of renewable output within one region, the dispatch at its two ends, and that in words."""

    from_mw: float
    to_mw: float
    first: Dispatch
    last: Dispatch
    description: str


@dataclass(frozen=True)
class Thresholds:
    """The policy under one set of quotes.

    `thresholds_mw` are the paper's, which follow from prices alone and may be negative. `spans` are what the
    plant does from no sun upwards, with every limit. `notes` say why the two may differ, and are empty where
    Theorem 1 holds. A unit that is left out has no marginal value.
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
    # When these quotes held, if a scenario's quotes change with time.
    moment: str | None = None


def find_thresholds(plant: Plant, grid: GridQuote, water: Quote, hydrogen: Quote = NO_BUYER) -> Thresholds:
    """Marginal values per MWh, the priority, and the renewable outputs at which the dispatch changes region."""
    check_problem(plant, 0.0, grid, water, hydrogen)
    ro_value, hydrogen_value = marginal_values(plant, water.price, hydrogen.price)
    values = {
        "RO": ro_value if plant.ro.max_m3_per_h else None,
        "the electrolyzer": hydrogen_value if plant.electrolyzer.max_mw else None,
    }
    bare_plant = plant._replace(electrolyzer=plant.electrolyzer._replace(segments=()))
    bare_grid, bare_hydrogen = GridQuote(*grid[:2]), Quote(hydrogen.price)
    order = MeritOrder(Resources(bare_plant, bare_grid, bare_hydrogen, 0.0, 0.0), water.price)
    loads = [(ro_value, RO), (hydrogen_value, ELECTROLYZER)]
    thresholds_mw = _from_prices(order, grid, loads[::-1] if order.hydrogen_first else loads)

    optimum = Optimum(plant, grid, water, hydrogen)
    top_mw = 1.25 * sum(high for _, high in ranges_mw(plant)[1:]) + 1.0
    samples_mw = [top_mw * index / _SAMPLES for index in range(_SAMPLES + 1)]
    notes = _price_notes(values, grid)
    bare = Optimum(bare_plant, bare_grid, Quote(water.price), bare_hydrogen)
    if any(_differ(optimum.at(mw), bare.at(mw)) for mw in samples_mw):
        notes.append("A limit, a price block or the efficiency curve moves the regions away from the thresholds.")
    return Thresholds(
        grid,
        water,
        hydrogen,
        values["RO"],
        values["the electrolyzer"],
        PRIORITIES[order.hydrogen_first],
        dict(zip(THRESHOLD_NAMES, thresholds_mw, strict=True)),
        _spans(optimum, samples_mw),
        notes,
    )


def _from_prices(order: MeritOrder, grid: GridQuote, loads: list[tuple[float, int]]) -> list[float]:
    """Each threshold is the load that is running less the thermal output, at the value of power there."""
    resources = order.resources
    sizes_mw = {kind: size_mw for _, _, size_mw, kind in resources.uses}
    lowest_mw = resources.ro_low + resources.electrolyzer_low

    def outer(price: float) -> float:
        running_mw = sum(sizes_mw.get(kind, 0.0) for value, kind in loads if value > price + TIE)
        return lowest_mw + running_mw - order.thermal_mw(price)

    first, last = outer(grid.import_price), outer(grid.export_price)
    inner, load_mw = [], lowest_mw
    for value, kind in loads:
        for rise_mw in (0.0, sizes_mw.get(kind, 0.0)):
            load_mw += rise_mw
            inner.append(max(min(load_mw - order.thermal_mw(value), last), first))
    return [first, *inner, last]


def _price_notes(values: dict[str, float | None], grid: GridQuote) -> list[str]:
    notes = []
    if grid.export_price > grid.import_price:
        notes.append("Exports pay more than imports cost, so the plant jumps from importing to exporting.")
    if min(grid[:2]) < 0:
        notes.append("A grid price is negative, so the plant may curtail renewable output.")
    for name, value in values.items():
        if value is not None and value >= grid.import_price - TIE:
            notes.append(f"A MWh earns at least the import price in {name}, so it pays to run it on imports.")
        elif value is not None and value <= grid.export_price + TIE:
            notes.append(f"A MWh earns no more than the export price in {name}, so exporting comes first.")
    ro_value, hydrogen_value = values.values()
    if ro_value is not None and hydrogen_value is not None and abs(ro_value - hydrogen_value) <= TIE:
        notes.append("The two marginal values are equal; RO goes first.")
    return notes


def _differ(one: Dispatch, other: Dispatch) -> bool:
    return any(abs(mine - theirs) > _HAIR_MW for mine, theirs in zip(one[:5], other[:5], strict=True))


def _spans(optimum: Optimum, samples_mw: list[float]) -> list[Span]:
    edges_mw = [0.0]
    for low, end in pairwise(samples_mw):
        while (region := optimum.at(low).region) != optimum.at(end).region:
            high = end
            while high - low > _HAIR_MW / 100:
                middle = (low + high) / 2
                low, high = (middle, high) if optimum.at(middle).region == region else (low, middle)
            edges_mw.append(low := high)
    spans = []
    for from_mw, to_mw in pairwise([*edges_mw, inf]):
        if to_mw - from_mw > 10 * _HAIR_MW:
            first, last = (optimum.at(from_mw + _HAIR_MW), optimum.at(min(to_mw, 2 * samples_mw[-1]) - _HAIR_MW))
            spans.append(Span(from_mw, to_mw, first, last, _in_words(optimum.plant, first, last, to_mw == inf)))
    return spans


def _in_words(plant: Plant, first: Dispatch, last: Dispatch, is_open_ended: bool) -> str:
    phrases, digits = [], 1 if max(high_mw for _, high_mw in ranges_mw(plant)) >= 5 else 3
    for name, (_, high_mw), start, end in zip(
        ("thermal", "RO", "electrolyzer"), ranges_mw(plant), first, last, strict=False
    ):
        if not high_mw:
            continue
        start, end = round(start, 3), round(end, 3)
        if abs(end - start) > 10 * _HAIR_MW:
            phrases.append(
                f"{name} {'rises' if end > start else 'falls'} from {start:.{digits}f} to {end:.{digits}f} MW"
            )
        else:
            phrases.append(f"{name} holds {start:.{digits}f} MW" if start > _HAIR_MW else f"{name} is off")
    if first.mode == "import":
        phrases.append(
            f"imports {first.grid_mw:.{digits}f} MW" + ("" if is_open_ended else f" down to {last.grid_mw:.{digits}f}")
        )
    if last.curtailed_mw > _HAIR_MW:
        phrases.append("exports what pays and curtails the rest" if last.mode == "export" else "curtails the rest")
    elif last.mode == "export":
        phrases.append("exports the rest")
    return "; ".join(phrases) or "nothing runs"
