"""The ranges of renewable output that lie in one region, and what the plant does in each."""

from dataclasses import dataclass
from itertools import pairwise
from math import inf

from cosim.dispatch.optimum import Optimum
from cosim.market.dispatch import Dispatch
from cosim.plant.units import UNITS, Plant

# A change of power that is too small to report.
NEGLIGIBLE_MW = 1e-4
# In a plant whose units are all smaller than this, it is a tenth of that.
_SMALL_PLANT_MW = 0.1


@dataclass(frozen=True)
class Span:
    """A range of renewable output within one region.

    Attributes
    ----------
    from_mw, to_mw
        Its ends; the last span has no upper one.
    first, last
        The dispatch just inside each end.
    description
        What the plant does across it, in words.
    """

    from_mw: float
    to_mw: float
    first: Dispatch
    last: Dispatch
    description: str


def find_spans(optimum: Optimum, samples_mw: list[float]) -> list[Span]:
    """Return what the plant does from no renewable output upwards, with every limit.

    Parameters
    ----------
    optimum
        The plant under one set of quotes.
    samples_mw
        Rising renewable outputs from 0, in MW, between which to look for changes of region.
    """
    edges_mw = [0.0]
    for from_mw, to_mw in pairwise(samples_mw):
        while optimum.at(from_mw).region != optimum.at(to_mw).region:
            from_mw = _end_of_region_mw(optimum, from_mw, to_mw)
            edges_mw.append(from_mw)
    spans = []
    negligible_mw = _negligible_mw(optimum.plant)
    for from_mw, to_mw in pairwise([*edges_mw, inf]):
        if to_mw - from_mw > 10 * negligible_mw:
            first = optimum.at(from_mw + negligible_mw)
            last = optimum.at(min(to_mw, 2 * samples_mw[-1]) - negligible_mw)
            description = _in_words(optimum.plant, first, last, is_open_ended=to_mw == inf)
            spans.append(Span(from_mw, to_mw, first, last, description))
    return spans


def _negligible_mw(plant: Plant) -> float:
    is_small = max(unit.max_mw for unit in plant.units) < _SMALL_PLANT_MW
    return NEGLIGIBLE_MW / 10 if is_small else NEGLIGIBLE_MW


def _end_of_region_mw(optimum: Optimum, low_mw: float, high_mw: float) -> float:
    region = optimum.at(low_mw).region
    while high_mw - low_mw > NEGLIGIBLE_MW / 100:
        middle_mw = (low_mw + high_mw) / 2
        if optimum.at(middle_mw).region == region:
            low_mw = middle_mw
        else:
            high_mw = middle_mw
    return high_mw


def _in_words(plant: Plant, first: Dispatch, last: Dispatch, *, is_open_ended: bool) -> str:
    digits = 1 if max(unit.max_mw for unit in plant.units) >= 5 else 3
    least_mw = 10 * _negligible_mw(plant)
    phrases = [
        f"{kind.label} {_movement(round(first_mw, 3), round(last_mw, 3), digits, least_mw)}"
        for kind, unit, first_mw, last_mw in zip(
            UNITS, plant.units, first.set_points, last.set_points, strict=True
        )
        if unit.max_mw
    ]
    if first.mode == "import":
        down_to = "" if is_open_ended else f" down to {last.grid_mw:.{digits}f}"
        phrases.append(f"imports {first.grid_mw:.{digits}f} MW{down_to}")
    curtails = last.curtailed_mw > NEGLIGIBLE_MW
    if curtails and last.mode == "export":
        phrases.append("exports what pays and curtails the rest")
    elif curtails:
        phrases.append("curtails the rest")
    elif last.mode == "export":
        phrases.append("exports the rest")
    return "; ".join(phrases) or "nothing runs"


def _movement(first_mw: float, last_mw: float, digits: int, least_mw: float) -> str:
    if abs(last_mw - first_mw) > least_mw:
        verb = "rises" if last_mw > first_mw else "falls"
        return f"{verb} from {first_mw:.{digits}f} to {last_mw:.{digits}f} MW"
    return f"holds {first_mw:.{digits}f} MW" if first_mw > NEGLIGIBLE_MW else "is off"
