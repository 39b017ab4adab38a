"""The latest transitions and events of a run, in words."""

from collections import deque
from operator import attrgetter
from typing import NamedTuple

import pandas as pd

from cosim.plant.units import UNITS
from cosim.report.labels import MODE_LABELS
from cosim.report.words import duration, isolated
from cosim.simulation.model import CoSimulation
from cosim.timebase import Floats

MOST_ENTRIES = 200

_TRAIN_LABELS = {f"{kind.key}_trains": f"Trains of {kind.title}" for kind in UNITS}
_PRIORITY_TITLES = {"ro": UNITS.ro.title, "hydrogen": UNITS.electrolyzer.title}


class Entry(NamedTuple):
    """One line of the log.

    Attributes
    ----------
    what
        Its kind, as in ``transitions.csv`` and ``events.csv``.
    """

    time: pd.Timestamp
    what: str
    title: str
    detail: str


class Log:
    """Follows a run, and explains each transition only once.

    Parameters
    ----------
    model
        The run.
    """

    def __init__(self, model: CoSimulation) -> None:
        self._model = model
        self._rows_read = 0
        self._transitions: deque[Entry] = deque(maxlen=MOST_ENTRIES)

    def latest(self, columns: dict[str, Floats]) -> list[Entry]:
        """Return the last entries, the newest first.

        Parameters
        ----------
        columns
            The run's rows so far, as numbers.
        """
        self._read_transitions()
        events = self._model.logger.event_table(columns).tail(MOST_ENTRIES)
        entries = [_event_entry(*event) for event in events.itertuples(index=False)]
        entries += self._transitions
        entries.sort(key=attrgetter("time"))
        return entries[::-1][:MOST_ENTRIES]

    def _read_transitions(self) -> None:
        logger = self._model.logger
        table = logger.transition_table(
            is_threshold_policy=self._model.plant.follows_thresholds, from_row=self._rows_read
        )
        self._rows_read = logger.rows
        rows = list(table.itertuples(index=False))
        mode_changes = {time for time, what, *_ in rows if what == "mode"}
        for time, what, before, after, cause in rows:
            # A change of mode is also one of region, and would be told twice.
            if what != "region" or time not in mode_changes:
                self._transitions.append(Entry(time, what, _title(what, before, after), cause))


def _title(what: str, before: str, after: str) -> str:
    if what == "mode":
        return f"{MODE_LABELS[before]} → {MODE_LABELS[after]}"
    if what == "priority":
        return f"Spare power now goes first to {_PRIORITY_TITLES[after]}"
    return f"{_TRAIN_LABELS.get(what, what.capitalize())}: {before} → {after}"


def _event_entry(time: pd.Timestamp, hours: float, what: str, name: str, detail: str) -> Entry:
    title = f"{what.replace('_', ' ').capitalize()}: {isolated(name)}"
    if hours:
        title += f", for {duration(hours)}"
    return Entry(time, what, title, detail)
