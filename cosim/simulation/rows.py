"""A run's rows as the market meets them: one by one, or a stretch at a time."""

from bisect import bisect
from collections.abc import Iterator
from itertools import count, repeat

import numpy as np

from cosim.market.situation import Interval
from cosim.market.stretch import ByRow, Stretch
from cosim.scenario.inputs import Inputs
from cosim.timebase import HOUR_S

# Fewer rows than this are quicker one by one. More would only take more memory.
_SHORTEST_STRETCH = 64
_LONGEST_STRETCH = 20_000


class Rows:
    """The rows of a run.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    breaks_s
        The instants that no stretch may reach across, in UTC seconds.
    """

    def __init__(self, inputs: Inputs, breaks_s: list[int]) -> None:
        self._zone = inputs.window.zone
        self._starts_s = inputs.edges_s[:-1]
        self._hours = np.diff(inputs.edges_s) / HOUR_S
        self._hours_left_in_step = (inputs.step_ends_s(self._starts_s) - self._starts_s) / HOUR_S
        self._break_rows = np.searchsorted(
            self._starts_s, sorted([*breaks_s, inputs.window.end_s])
        ).tolist()

    def intervals_from(self, row: int) -> Iterator[Interval]:
        """Yield each row from one on.

        Parameters
        ----------
        row
            The first one's number.
        """
        # A view gives plain numbers, which Python handles far faster than NumPy's.
        starts_s = self._starts_s[row:].data
        hours = self._hours[row:].data
        hours_left_in_step = self._hours_left_in_step[row:].data
        return map(Interval, count(row), starts_s, hours, hours_left_in_step, repeat(self._zone))

    def stretch_from(self, row: int, through_s: int) -> Stretch | None:
        """Return the longest stretch that a row begins; None if that is too short to pay.

        Parameters
        ----------
        row
            The first one's number.
        through_s
            The latest that a row of it may start, in UTC seconds.
        """
        next_break = self._break_rows[bisect(self._break_rows, row)]
        least_stop = row + _SHORTEST_STRETCH
        if least_stop > next_break or self._starts_s[least_stop - 1] > through_s:
            return None
        first_unreached = int(np.searchsorted(self._starts_s, through_s, side="right"))
        rows = slice(row, min(next_break, first_unreached, row + _LONGEST_STRETCH))
        numbers: ByRow = np.arange(rows.start, rows.stop)
        starts_s: ByRow = self._starts_s[rows]
        hours: ByRow = self._hours[rows]
        hours_left_in_step: ByRow = self._hours_left_in_step[rows]
        interval = Interval(numbers, starts_s, hours, hours_left_in_step, self._zone)
        return Stretch(rows, hours, interval)
