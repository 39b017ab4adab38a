"""What may cause a transition, and how each such thing is put in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

from cosim.market.dispatch import Dispatch, StoreFlows
from cosim.market.goods import HYDROGEN, WATER, Good
from cosim.market.quotes import GridQuote, Quote
from cosim.market.situation import Situation
from cosim.plant.units import UNITS, Plant
from cosim.scenario.inputs import AUXILIARY, RENEWABLES
from cosim.scenario.renewable_parts import PART_SIGNALS

RENEWABLE_SIGNALS = (RENEWABLES, *PART_SIGNALS)


@dataclass(slots=True)
class Side:
    """The row on one side of a transition."""

    situation: Situation
    dispatch: Dispatch


# Less than this would be written as 0.0.
_SMALL_OUTPUT_MW = 0.05


class Transition(NamedTuple):
    """Two neighbouring rows that differ in region, priority or trains."""

    before: Side
    after: Side


class Explanation(NamedTuple):
    """One row of ``transitions.csv``, and the signals through which an episode could cause it."""

    time_s: int
    what: str
    was: str
    now: str
    cause: str
    signals: Sequence[str]


class Load(NamedTuple):
    """A load that must be served."""

    mw: float


class Terms(NamedTuple):
    """All that the optimum depends on, besides renewable output.

    Attributes
    ----------
    ordered
        The goods that have an order, which is a part of their quotes here.
    """

    plant: Plant
    grid: GridQuote
    water: Quote
    hydrogen: Quote
    stores: StoreFlows
    auxiliary: Load
    ordered: tuple[str, ...]


class Factor:
    """A possible cause: some fields of one of the terms, and the signals that move them.

    Parameters
    ----------
    label, signals
        Its name in a sentence, and the keys of those signals.
    term, fields
        Which of the terms it is part of, and which of that one's fields.
    """

    def __init__(
        self, label: str, term: str, fields: Sequence[str], signals: Sequence[str] = ()
    ) -> None:
        self.label = label
        self.signals = signals
        self.term = term
        self._fields = fields
        self.values_in = attrgetter(*(f"{term}.{field}" for field in fields))
        self.leading_in = attrgetter(f"{term}.{fields[0]}")

    def carried(self, source: Terms, target: Terms) -> Terms:
        """Return the target terms, with this factor as it is in the source.

        Parameters
        ----------
        source, target
            The terms of two rows.
        """
        source_term = getattr(source, self.term)
        values = {field: getattr(source_term, field) for field in self._fields}
        return target._replace(**{self.term: getattr(target, self.term)._replace(**values)})

    def move_between(self, old: Terms, new: Terms) -> str:
        """Say how it moved from one row to the next.

        Parameters
        ----------
        old, new
            The terms of two rows.
        """
        if self.term in new.ordered and "price" not in self._fields:
            return f"the limits of the {self.term} order moved"
        return self.move_in_words(self.leading_in(old), self.leading_in(new))

    def move_in_words(self, before: Any, after: Any) -> str:
        """Say how the first of its fields moved, if that is a number.

        Parameters
        ----------
        before, after
            That field's values in two rows.
        """
        if not self.signals or isinstance(before, tuple) or before == after:
            return f"{self.label} changed"
        verb = "rose" if after > before else "fell"
        return f"{self.label} {verb} from {_figure(before)} to {_figure(after)}"


@dataclass(slots=True)
class Cause:
    """A cause in words, and the signals through which an episode could lie behind it."""

    text: str
    signals: Sequence[str]


def _buyer_factors(good: Good) -> list[Factor]:
    price_fields = ["price", "blocks", "shortfall_penalty"]
    limit_signals = [good.minimum_key, good.maximum_key, good.demand_key]
    return [
        Factor(f"{good.name} price", good.name, price_fields, [good.price_key]),
        Factor(f"{good.name} minimum", good.name, ["minimum"], limit_signals),
        Factor(f"{good.name} maximum", good.name, ["maximum"], limit_signals),
    ]


# The factors in each of the terms. Where several would explain a change, the first is named.
_FACTORS = {
    "plant": [
        Factor(
            "the thermal unit's limits or fuel price",
            "plant",
            ["thermal"],
            [UNITS.thermal.availability_key, "plant.thermal.fuel_price_factor"],
        ),
        Factor("RO's limits", "plant", ["ro"], [UNITS.ro.availability_key]),
        Factor(
            "the electrolyzer's limits",
            "plant",
            ["electrolyzer"],
            [UNITS.electrolyzer.availability_key],
        ),
    ],
    "grid": [
        Factor("import price", "grid", ["import_price", "import_blocks"], ["grid.import_price"]),
        Factor("export price", "grid", ["export_price", "export_blocks"], ["grid.export_price"]),
        Factor("import limit", "grid", ["max_import_mw"], ["grid.max_import_mw"]),
        Factor("export limit", "grid", ["max_export_mw"], ["grid.max_export_mw"]),
    ],
    "water": _buyer_factors(WATER),
    "hydrogen": _buyer_factors(HYDROGEN),
    "stores": [Factor("the planned store flows", "stores", StoreFlows._fields)],
    "auxiliary": [Factor("auxiliary load", "auxiliary", ["mw"], [AUXILIARY])],
}
FACTORS = [factor for factors in _FACTORS.values() for factor in factors]


def terms_of(side: Side, *, with_trains: bool = True) -> Terms:
    """Return what a row's optimum rested on.

    Parameters
    ----------
    side
        The row.
    with_trains
        Whether the units are those of the trains that ran, with what the others drew.
    """
    situation = side.situation
    ordered: tuple[str, ...] = ()
    if situation.water_order or situation.hydrogen_order:
        situation = situation.at_order_pace()
        orders = {WATER.name: situation.water_order, HYDROGEN.name: situation.hydrogen_order}
        ordered = tuple(name for name, order in orders.items() if order)
    plant = situation.plant
    auxiliary = Load(situation.auxiliary_mw)
    if situation.trains and with_trains:
        running = situation.running(side.dispatch.trains)
        plant = running.plant
        auxiliary = Load(auxiliary.mw + running.idle_mw)
    stores = side.dispatch.store_flows
    return Terms(
        plant, situation.grid, situation.water, situation.hydrogen, stores, auxiliary, ordered
    )


def changed_factors(old: Terms, new: Terms) -> list[Factor]:
    """Return the factors that differ between two rows.

    Parameters
    ----------
    old, new
        Their terms.
    """
    if old == new:
        return []
    return [
        factor
        for term, factors in _FACTORS.items()
        if getattr(old, term) != getattr(new, term)
        for factor in factors
        if factor.values_in(old) != factor.values_in(new)
    ]


def signals_of(factors: list[Factor]) -> list[str]:
    """Return the keys of the signals that move some factors.

    Parameters
    ----------
    factors
        Any factors.
    """
    return [signal for factor in factors for signal in factor.signals]


def _figure(value: float) -> str:
    if value == inf:
        return "no limit"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 4) + 0.0:.4g}"


def sun_move(before_mw: float, after_mw: float) -> str:
    """Say how renewable output moved.

    Parameters
    ----------
    before_mw, after_mw
        What it was in two rows, in MW.
    """
    verb = "rose" if after_mw > before_mw else "fell"
    digits = 3 if max(before_mw, after_mw) < _SMALL_OUTPUT_MW else 1
    return f"renewable output {verb} from {before_mw:.{digits}f} to {after_mw:.{digits}f} MW"
