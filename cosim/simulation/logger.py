"""The record of a run: an array of rows, the turns between them, and events."""

from collections.abc import Iterator
from struct import Struct

import numpy as np
import pandas as pd

from cosim.agents.policy import Situation
from cosim.agents.trader import Event
from cosim.dispatch.quotes import MODES, PRIORITIES, Dispatch
from cosim.scenario.episodes import Episode
from cosim.scenario.inputs import Inputs
from cosim.simulation.causes import Turn, transitions
from cosim.simulation.columns import COLUMNS, COSTS, INCOME
from cosim.timebase import HOUR_S, Floats, on_clock

# Rounding hides the last bits of arithmetic, and lets a CSV give back exactly these numbers.
_DECIMALS = 9
_RECORDED = (
    *Dispatch._fields,
    *("renewable_mw", "import_price", "export_price", "water_price", "hydrogen_price"),
    *("battery_mwh", "water_tank_m3", "hydrogen_tank_kg"),
    *("reservoir_m3", "water_unmet_m3_per_h", "water_shortfall_m3_per_h"),
    *("depot_kg", "hydrogen_unmet_kg_per_h", "hydrogen_shortfall_kg_per_h"),
    *INCOME,
    *COSTS,
)
_ROW = Struct(f"{len(_RECORDED)}d")
_SPELLS = {
    "water_shortfall_m3_per_h": ("shortfall", "water", "m³ short of the minimum"),
    "hydrogen_shortfall_kg_per_h": ("shortfall", "hydrogen", "kg short of the minimum"),
    "water_unmet_m3_per_h": ("unmet_demand", "water", "m³ missed with the reservoir empty"),
    "hydrogen_unmet_kg_per_h": ("unmet_demand", "hydrogen", "kg missed with the depot empty"),
    "below_minimum_mw": ("below_minimum", "plant", "MWh shed below minimum set points"),
}


class Logger:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._table = np.zeros((len(inputs.edges_s) - 1, len(_RECORDED)))
        self._buffer = self._table.data.cast("B")
        self.rows = 0
        self.events: list[Event] = []
        self.warnings = list(inputs.warnings)
        self.episodes: tuple[Episode, ...] = ()
        self._turns: list[Turn] = []
        self._last: tuple[Situation, Dispatch, tuple[Episode, ...]] | None = None

    def record(self, situation: Situation, dispatch: Dispatch, outcome: tuple[float, ...]) -> None:
        """Add a row. `outcome` holds the levels, shortfalls and money, in the order of the table."""
        grid = situation.grid
        _ROW.pack_into(
            self._buffer,
            self.rows * _ROW.size,
            *dispatch,
            situation.renewable_mw,
            grid.import_price,
            grid.export_price,
            situation.water.price,
            situation.hydrogen.price,
            *outcome,
        )
        self.rows += 1
        if last := self._last:
            was = last[1]
            if was.region != dispatch.region or was.hydrogen_first != dispatch.hydrogen_first:
                self._turns.append(Turn(last[0], was, situation, dispatch, last[2], self.episodes))
        self._last = (situation, dispatch, self.episodes)

    @property
    def last_situation(self) -> Situation:
        assert self._last
        return self._last[0]

    def book(self, column: str, amount: float) -> None:
        """Add money to the row that has just ended."""
        self._table[self.rows - 1, _RECORDED.index(column)] += amount

    def columns(self) -> dict[str, Floats]:
        """The rows so far, as numbers."""
        table = self._table[: self.rows]
        table.round(_DECIMALS, out=table)
        table += 0.0  # No negative zeros.
        columns = dict(zip(_RECORDED, table.T, strict=True))
        profit = sum(columns[name] for name in INCOME) - sum(columns[name] for name in COSTS)
        columns["profit"] = np.round(profit, _DECIMALS)
        columns["hours"] = np.diff(self._inputs.edges_s[: self.rows + 1]) / HOUR_S
        columns["mode"] = np.digitize(columns["region"], (2, 7)).astype(float)
        return columns

    def timeseries(self, columns: dict[str, Floats]) -> pd.DataFrame:
        scenario = self._inputs.scenario
        words = {
            "time": on_clock(self._inputs.edges_s[: self.rows], self._inputs.window.zone),
            "mode": pd.Categorical.from_codes(columns["mode"].astype(int), pd.Index(MODES)),
            "priority": pd.Categorical.from_codes(columns["hydrogen_first"].astype(int), pd.Index(PRIORITIES)),
            "region": columns["region"].astype(np.int64),
        }
        present = [name for name, column in COLUMNS.items() if not column.needs or scenario._table(column.needs)]
        return pd.DataFrame({name: words[name] if name in words else columns[name] for name in present}, copy=False)

    def transition_table(self, *, is_threshold_policy: bool) -> pd.DataFrame:
        rows = list(transitions(self._turns, is_threshold_policy=is_threshold_policy))
        return self._timed(pd.DataFrame(rows, columns=["time", "what", "from", "to", "cause"], dtype=object))

    def event_table(self, columns: dict[str, Floats]) -> pd.DataFrame:
        events = sorted([*self.events, *self._spells(columns)], key=lambda event: event.time_s)
        table = pd.DataFrame(events, columns=["time", *Event._fields[1:]], dtype=object)
        return self._timed(table).astype({"hours": float})

    def _timed(self, table: pd.DataFrame) -> pd.DataFrame:
        times = on_clock(table["time"].to_numpy(np.int64), self._inputs.window.zone)
        return table.astype({name: str for name in table if name not in ("time", "hours")}).assign(time=times)

    def _spells(self, columns: dict[str, Floats]) -> Iterator[Event]:
        """One event for each unbroken stretch of shortfall."""
        edges_s = self._inputs.edges_s
        for column, (what, name, words) in _SPELLS.items():
            flips = np.flatnonzero(np.diff(columns[column] > 0, prepend=False, append=False))
            totals = np.append(0.0, np.cumsum(columns[column] * columns["hours"]))
            for first, last in flips.reshape(-1, 2).tolist():
                hours = float(edges_s[last] - edges_s[first]) / HOUR_S
                yield Event(int(edges_s[first]), hours, what, name, f"{totals[last] - totals[first]:,.1f} {words}")
