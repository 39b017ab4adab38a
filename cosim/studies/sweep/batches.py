"""Sending short runs to a worker several at a time, since each task costs Dask milliseconds."""

from collections import deque
from collections.abc import Callable, Iterable
from time import monotonic
from typing import NamedTuple, TypeVar

from cosim.studies.sweep.design import Run
from cosim.studies.sweep.outcome import Outcome

_AIM_S = 0.4
# After this long, a batch's runs are slower than the last ones were, and it hands back the rest.
_CUT_S = 2 * _AIM_S
_MOST_RUNS = 40

_T = TypeVar("_T")


class BatchResult(NamedTuple):
    """How a batch ended.

    Attributes
    ----------
    outcomes
        Those of its first runs, at least one. The others were not begun.
    elapsed_s
        How long they took together.
    """

    outcomes: list[Outcome]
    elapsed_s: float


def run_batch(run: Callable[[_T], Outcome], scenarios: Iterable[_T]) -> BatchResult:
    """Do runs one after another, but leave the rest once they have taken long.

    Parameters
    ----------
    run
        Does one run.
    scenarios
        What it is given for each.
    """
    began_s = monotonic()
    outcomes = []
    for scenario in scenarios:
        outcomes.append(run(scenario))
        if monotonic() - began_s > _CUT_S:
            break
    return BatchResult(outcomes, elapsed_s=monotonic() - began_s)


class WaitingRuns:
    """The runs that no worker has yet, given out in batches that suit how long the last ones took.

    Parameters
    ----------
    runs
        In the order in which they should begin.
    """

    def __init__(self, runs: Iterable[Run]) -> None:
        self._runs = deque(runs)
        self._to_run_singly: deque[Run] = deque()
        self._batch_size = 1

    def __len__(self) -> int:
        return len(self._runs) + len(self._to_run_singly)

    def take(self, most_queued: int) -> list[Run]:
        """Remove the next batch, and return it. At least one run must be waiting.

        Parameters
        ----------
        most_queued
            How many batches the cluster holds at once. The last runs are shared among so many.
        """
        if self._to_run_singly:
            return [self._to_run_singly.popleft()]
        size = max(min(self._batch_size, len(self._runs) // most_queued), 1)
        return [self._runs.popleft() for _ in range(size)]

    def note_ended(self, batch: list[Run], result: BatchResult) -> None:
        """Take back the runs that a batch did not begin, and size later ones by its pace.

        Parameters
        ----------
        batch
            From `take`.
        result
            How it ended.
        """
        done = len(result.outcomes)
        self._runs.extendleft(reversed(batch[done:]))
        run_s = max(result.elapsed_s / done, _AIM_S / _MOST_RUNS)
        self._batch_size = int(_AIM_S / run_s)

    def split(self, batch: list[Run]) -> None:
        """Take back a batch whose workers died, to give out its runs one by one.

        Parameters
        ----------
        batch
            From `take`.
        """
        self._to_run_singly.extend(batch)
