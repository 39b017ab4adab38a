"""The record of a run: its rows, the transitions between them, and its events."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from struct import Struct
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cosim.market.dispatch import MODES, PRIORITIES, mode_numbers
from cosim.market.events import Event
from cosim.market.goods import Good
from cosim.market.row import Row
from cosim.market.settlement import PLANT_ACCOUNTS, Postings
from cosim.market.stretch import one_row
from cosim.results.columns import COLUMNS, COSTS, INCOME
from cosim.scenario.inputs import Inputs
from cosim.simulation.transition_log import TransitionLog
from cosim.timebase import HOUR_S, Floats, on_clock

# Rounding hides the last bits of arithmetic, and lets a CSV give back exactly these numbers.
_DECIMALS = 9


class _Spell(NamedTuple):
    """The event that stands for an unbroken stretch in which a column is above 0."""

    what: str
    name: str
    words: str


_SPELLS = {
    "water_shortfall_m3_per_h": _Spell("shortfall", "water", "m³ short of the minimum"),
    "hydrogen_shortfall_kg_per_h": _Spell("shortfall", "hydrogen", "kg short of the minimum"),
    "water_unmet_m3_per_h": _Spell("unmet_demand", "water", "m³ missed with the reservoir empty"),
    "hydrogen_unmet_kg_per_h": _Spell("unmet_demand", "hydrogen", "kg missed with the depot empty"),
    "auxiliary_shed_mw": _Spell("auxiliary_shed", "plant", "MWh of auxiliary load not served"),
    "below_minimum_mw": _Spell("below_minimum", "plant", "MWh shed below minimum set points"),
}


class Logger:
    """Keeps each row as numbers in one array, which is what lets a run have millions.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    has_plan
        Whether the plant's policy is one that plans.

    Attributes
    ----------
    rows, last_row
        How many rows are recorded, and the latest of them.
    events, warnings
        What the agents and processes have reported so far.
    """

    def __init__(self, inputs: Inputs, *, has_plan: bool) -> None:
        self._inputs = inputs
        self.rows = 0
        self.last_row: Row | None = None
        self.events: list[Event] = []
        self.warnings = list(inputs.warnings)

        self._present = {
            name: column
            for name, column in COLUMNS.items()
            if column.is_in(inputs.scenario)
            if has_plan or not column.needs_plan
        }
        sources = {name: column.source for name, column in self._present.items() if column.source}
        self._recorded = list(sources)
        self._read = attrgetter(*sources.values())
        self._layout = Struct(f"{len(sources) + len(PLANT_ACCOUNTS)}d")
        table = np.zeros((len(inputs.edges_s) - 1, len(sources) + len(PLANT_ACCOUNTS)))
        self._table = table
        self._bytes = table.data.cast("B")
        self._values = table[:, : len(sources)]
        self._postings = table[:, len(sources) :]

        self._missed_orders: dict[str, dict[int, float]] = {}
        self._transitions = TransitionLog(inputs)

    def record(self, row: Row) -> None:
        """Add a row, and keep both sides of it if the region, priority or trains have changed.

        Parameters
        ----------
        row
            The record of a trading round.
        """
        self._layout.pack_into(
            self._bytes, self.rows * self._layout.size, *self._read(row), *row.postings
        )
        self.rows += 1
        self._transitions.note(self.last_row, row)
        self.last_row = row

    def record_stretch(self, record: Row, rows: slice) -> None:
        """Add many rows, and keep both sides of each change of region or priority.

        Parameters
        ----------
        record, rows
            The records of a stretch as one message, and the rows' numbers.
        """
        for column, values in enumerate((*self._read(record), *record.postings)):
            self._table[rows, column] = values
        self.rows = rows.stop
        if self.last_row:
            self._transitions.note(self.last_row, one_row(record, 0))
        self._transitions.note_stretch(record)
        self.last_row = one_row(record, -1)

    def add_to_last_row(self, postings: Postings) -> None:
        """Add money to the row that has just ended.

        Parameters
        ----------
        postings
            The amount for each of the plant's accounts.
        """
        self._postings[self.rows - 1] += postings

    def add_shortfall(self, good: Good, amount: float) -> None:
        """Count what an order has missed as a shortfall of the row that has just ended.

        Parameters
        ----------
        good, amount
            What was ordered, and the m³ or kg that are missing.
        """
        column = f"{good.name}_shortfall_{good.unit}_per_h"
        self._missed_orders.setdefault(column, {})[self.rows - 1] = amount

    def columns(self) -> dict[str, Floats]:
        """Return the rows so far as numbers. A mode or priority is its place in their list."""
        values = self._values[: self.rows]
        _round_in_place(values)
        columns = dict(zip(self._recorded, values.T, strict=True))

        accounts = dict(zip(PLANT_ACCOUNTS, self._postings[: self.rows].T, strict=True))
        for name in INCOME + COSTS:
            received = np.sum([accounts[account] for account in COLUMNS[name].accounts], axis=0)
            columns[name] = -received if name in COSTS else received
            _round_in_place(columns[name])
        profit = sum(columns[name] for name in INCOME) - sum(columns[name] for name in COSTS)
        columns["profit"] = np.round(profit, _DECIMALS)

        columns["hours"] = np.diff(self._inputs.edges_s[: self.rows + 1]) / HOUR_S
        for name, amounts in self._missed_orders.items():
            rows = list(amounts)
            columns[name] = columns[name].copy()
            columns[name][rows] += np.array(list(amounts.values())) / columns["hours"][rows]
            _round_in_place(columns[name])
        for name, part_mw in self._inputs.part_columns().items():
            columns[name] = part_mw[: self.rows].round(_DECIMALS)
        columns["mode"] = mode_numbers(columns["region"]).astype(float)
        return columns

    def timeseries(self, columns: dict[str, Floats]) -> pd.DataFrame:
        """Return the table of ``timeseries.csv``.

        Parameters
        ----------
        columns
            The rows as numbers.
        """
        typed = columns | {
            "time": on_clock(self._inputs.edges_s[: self.rows], self._inputs.window.zone),
            "mode": _categorical(columns["mode"], MODES),
            "priority": _categorical(columns["priority"], PRIORITIES),
            "region": columns["region"].astype(np.int64),
        }
        for name, column in self._present.items():
            if column.role == "count":
                typed[name] = columns[name].astype(np.int64)
        return pd.DataFrame({name: typed[name] for name in self._present}, copy=False)

    def transition_table(self, *, is_threshold_policy: bool, from_row: int = 0) -> pd.DataFrame:
        """Return the table of ``transitions.csv``.

        Parameters
        ----------
        is_threshold_policy
            Whether the plant followed the threshold policy, and so had no reasons of its own.
        from_row
            What `rows` was after an earlier step, to leave out the transitions until then.
        """
        transitions = self._transitions.since(from_row)
        explanations = transitions.explained(is_threshold_policy=is_threshold_policy)
        return self._table_of(explanations, ["time", "what", "from", "to", "cause"])

    def event_table(self, columns: dict[str, Floats]) -> pd.DataFrame:
        """Return the table of ``events.csv``.

        Parameters
        ----------
        columns
            The rows as numbers.
        """
        events = sorted([*self.events, *self._spells(columns)], key=attrgetter("time_s"))
        return self._table_of(events, ["time", *Event._fields[1:]])

    def _table_of(self, records: Sequence[tuple[Any, ...]], names: list[str]) -> pd.DataFrame:
        """Make a column of each record's first fields. All but the time and the hours are text."""
        columns: dict[str, Any] = {}
        for place, name in enumerate(names):
            values = [record[place] for record in records]
            if name == "time":
                columns[name] = on_clock(np.array(values, np.int64), self._inputs.window.zone)
            else:
                columns[name] = pd.Series(values, dtype=float if name == "hours" else str)
        return pd.DataFrame(columns, copy=False)

    def _spells(self, columns: dict[str, Floats]) -> Iterator[Event]:
        edges_s = self._inputs.edges_s
        for name, spell in _SPELLS.items():
            if name not in columns:
                continue
            # As recorded, since an order that is missed has an event of its own.
            flows = self._values[: self.rows, self._recorded.index(name)]
            flips = np.flatnonzero(np.diff(flows > 0, prepend=False, append=False))
            totals = np.append(0.0, np.cumsum(flows * columns["hours"]))
            for first, end in flips.reshape(-1, 2).tolist():
                hours = float(edges_s[end] - edges_s[first]) / HOUR_S
                detail = f"{totals[end] - totals[first]:,.1f} {spell.words}"
                yield Event(int(edges_s[first]), hours, spell.what, spell.name, detail)


def _round_in_place(values: Floats) -> None:
    values.round(_DECIMALS, out=values)
    values += 0.0  # No negative zeros.


def _categorical(codes: Floats, names: tuple[str, ...]) -> "pd.Categorical[str]":
    return pd.Categorical.from_codes(codes.astype(int), pd.Index(names))
