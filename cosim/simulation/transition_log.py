"""The rows on either side of each transition, kept until the run's causes are asked for."""

from bisect import bisect_left
from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from cosim.market.row import Row
from cosim.market.stretch import picked
from cosim.plant.units import UNITS
from cosim.results.causes import explain
from cosim.results.factors import Explanation, Side, Transition
from cosim.results.in_force import with_episodes
from cosim.results.train_causes import explain_trains
from cosim.results.transitions import Transitions, of_rounds, of_stretches
from cosim.scenario.inputs import Inputs


class TransitionLog:
    """Keeps the transitions of one run.

    Parameters
    ----------
    inputs
        The run's rows and episodes.
    """

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._of_rounds: list[Transition] = []
        # For each stretch that has any, its transitions as one message.
        self._of_stretches: list[Transition] = []

    def note(self, last: Row | None, row: Row) -> None:
        """Keep two rows, if the region, the priority or the trains differ between them.

        Parameters
        ----------
        last, row
            The row before, if there is one, and the row that has just been traded.
        """
        now = row.dispatch
        if last is None:
            if row.situation.trains:
                first = Side(row.situation, now)
                self._of_rounds.append(Transition(first, first))
            return
        was = last.dispatch
        if (
            was.region != now.region
            or was.hydrogen_first != now.hydrogen_first
            or was.trains != now.trains
        ):
            self._of_rounds.append(Transition(Side(last.situation, was), Side(row.situation, now)))

    def note_stretch(self, record: Row) -> None:
        """Keep the rows on either side of each change within a stretch.

        Parameters
        ----------
        record
            The stretch's rows as one message.
        """
        dispatch = record.dispatch
        before = np.flatnonzero(np.diff(dispatch.region) | np.diff(dispatch.hydrogen_first))
        if len(before):
            rows = Side(record.situation, dispatch)
            self._of_stretches.append(Transition(picked(rows, before), picked(rows, before + 1)))

    def since(self, row: int) -> "TransitionLog":
        """Return a log of the later transitions, which is quick to explain.

        Parameters
        ----------
        row
            The number of a row that begins a step, and at which the run once stood still.
        """
        later = TransitionLog(self._inputs)
        later._of_rounds = _from_row(self._of_rounds, row)
        later._of_stretches = _from_row(self._of_stretches, row)
        return later

    def explained(self, *, is_threshold_policy: bool) -> list[Explanation]:
        """Return each change of trains, mode, region and priority with its cause, in order of time.

        Parameters
        ----------
        is_threshold_policy
            Whether the plant followed the threshold policy, and so had no reasons of its own.
        """
        explanations = list(self._of_trains(is_threshold_policy=is_threshold_policy))
        for transitions in self._batches():
            explanations += explain(transitions, is_threshold_policy=is_threshold_policy)
        explanations.sort(key=attrgetter("time_s"))
        inputs = self._inputs
        if episodes := [*inputs.episodes, *inputs.spikes]:
            return list(with_episodes(explanations, episodes, inputs.window.start_s))
        return explanations

    def _batches(self) -> Iterator[Transitions]:
        if self._of_rounds:
            yield of_rounds(self._of_rounds)
        if self._of_stretches:
            yield of_stretches(self._of_stretches)

    def _of_trains(self, *, is_threshold_policy: bool) -> Iterator[Explanation]:
        with_trains = [each for each in self._of_rounds if each.after.situation.trains]
        if not with_trains:
            return
        is_derated = np.full(len(self._inputs.edges_s) - 1, False)
        for kind in UNITS:
            if effect := self._inputs.effect(kind.availability_key):
                is_derated |= (effect.scale != 1) | (effect.add != 0)
        for transition in with_trains:
            was_derated = bool(is_derated[transition.before.situation.interval.row])
            yield from explain_trains(
                transition, is_threshold_policy=is_threshold_policy, was_derated=was_derated
            )


def _from_row(transitions: list[Transition], row: int) -> list[Transition]:
    first = bisect_left(
        transitions, row, key=lambda each: np.min(each.after.situation.interval.row)
    )
    return transitions[first:]
