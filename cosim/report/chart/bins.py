"""The time chart's traces on the site's clock, as fine as can be seen and with every extreme kept.

Bins follow the clock's face, so the two passes through a repeated autumn hour fall into the same
bins.
"""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from cosim.report.chart.parts import Chart, Panel, Shape, Trace
from cosim.timebase import (
    DAY_S,
    HOUR_S,
    Floats,
    Seconds,
    Series,
    Window,
    inside,
    instants,
    merged,
    wall_seconds,
)

# From fine to coarse. Bins without a name have no fixed size: they are the run's own rows.
_SIZES_S = {"": 0, "hourly": HOUR_S, "daily": DAY_S, "weekly": 7 * DAY_S, "four-week": 28 * DAY_S}
# Seconds count from a Thursday, and a week begins on a Monday.
_FIRST_MONDAY_S = 4 * DAY_S
_MOST_IN_PAGE = 12_000
_MOST_IN_VIEW = 1600
# Bins that show the course of a day are used for a month at most: more days blur together.
_LONGEST_IN_DETAIL_S = 32 * DAY_S
# A bin is clearly finer than another if it is less than this share of its length.
_CLEARLY_FINER = 0.7


class Extremes(NamedTuple):
    """The lowest and the highest value in each bin."""

    low: Floats
    high: Floats


class BinnedTrace(NamedTuple):
    """A trace as it is drawn.

    Attributes
    ----------
    values
        Its mean in each bin; but for a level whose bins are the rows, its value at each edge.
    extremes
        None where they would add nothing to the values, and for a trace in a stack.
    """

    values: Floats
    extremes: Extremes | None


class Bins:
    """A run's time, divided by the site's clock.

    The rows are cut into pieces wherever a bin begins, so that each piece lies in one row and in
    one bin.

    Parameters
    ----------
    row_edges_s
        The edges of the run's rows, in UTC seconds.
    zone
        The site's clock.
    name
        ``hourly``, ``daily``, ``weekly`` or ``four-week``. Without one, the bins are the rows.

    Attributes
    ----------
    edges_s
        The bins' edges, in seconds on the clock's face.
    """

    def __init__(self, row_edges_s: Seconds, zone: tzinfo, name: str = "") -> None:
        self.name = name
        marks_s = _clock_marks_s(wall_seconds(row_edges_s, zone), _SIZES_S[name])
        first_pass_s = instants(marks_s, zone, first=True)
        last_pass_s = instants(marks_s, zone, first=False)
        run = Window(row_edges_s[0], row_edges_s[-1], zone)
        self._piece_edges_s = merged(row_edges_s, inside(run, merged(first_pass_s, last_pass_s)))
        self._piece_lengths_s = np.diff(self._piece_edges_s)

        piece_starts_s = wall_seconds(self._piece_edges_s[:-1], zone)
        bin_of_piece = np.searchsorted(marks_s, piece_starts_s, side="right")
        # The pieces sorted by bin, and where in that order each bin begins.
        self._order = np.argsort(bin_of_piece, kind="stable")
        self._firsts = np.flatnonzero(np.diff(bin_of_piece[self._order], prepend=-1))

        starts_s = self._per_bin(np.minimum, piece_starts_s)
        end_s = (piece_starts_s + self._piece_lengths_s).max()
        self.edges_s: Seconds = np.append(starts_s, end_s).astype(np.int64)

    def __len__(self) -> int:
        return len(self._firsts)

    @property
    def widest_view_s(self) -> float:
        """The longest stretch of time that these bins show well, in seconds."""
        mean_length_s = float(self.edges_s[-1] - self.edges_s[0]) / len(self)
        widest_s = _MOST_IN_VIEW * mean_length_s
        if mean_length_s < _CLEARLY_FINER * DAY_S:
            return min(widest_s, _LONGEST_IN_DETAIL_S)
        return widest_s

    @property
    def note(self) -> str:
        """What a reader must know of these bins; empty if they are the rows."""
        if not self.name:
            return ""
        return f"{self.name.capitalize()} means; pale bands reach to the lowest and highest values."

    def binned(self, trace: Trace) -> BinnedTrace:
        """Return a trace's values in these bins, with their extremes.

        Parameters
        ----------
        trace
            A trace of the same run.
        """
        if trace.shape == "level":
            return self._binned_level(trace)
        pieces = self._pieces(trace)
        means = self._means(pieces)
        low = self._per_bin(np.minimum, pieces)
        high = self._per_bin(np.maximum, pieces)
        if trace.is_stacked or np.array_equal(low, high):
            return BinnedTrace(means, extremes=None)
        return BinnedTrace(means, Extremes(low, high))

    def stack_extremes(self, panel: Panel) -> Extremes | None:
        """Return how far a panel's stacks reach below and above zero, if means would hide it.

        Parameters
        ----------
        panel
            A panel of the same run.
        """
        if panel.is_band or not panel.is_stacked or not self.name:
            return None
        return Extremes(
            low=-self._per_bin(np.maximum, self._stack_height(panel, "below")),
            high=self._per_bin(np.maximum, self._stack_height(panel, "above")),
        )

    def _binned_level(self, trace: Trace) -> BinnedTrace:
        levels = np.interp(self._piece_edges_s, trace.edges_s, trace.values)
        if not self.name:
            first_pieces = self._order[self._firsts]
            return BinnedTrace(np.append(levels[first_pieces], levels[-1]), extremes=None)
        at_starts = levels[:-1]
        at_ends = levels[1:]
        low = self._per_bin(np.minimum, np.minimum(at_starts, at_ends))
        high = self._per_bin(np.maximum, np.maximum(at_starts, at_ends))
        return BinnedTrace(self._means((at_starts + at_ends) / 2), Extremes(low, high))

    def _means(self, pieces: Floats) -> Floats:
        lengths_s = self._piece_lengths_s
        return self._per_bin(np.add, pieces * lengths_s) / self._per_bin(np.add, lengths_s)

    def _stack_height(self, panel: Panel, side: Shape) -> Floats:
        """Return the sum of the traces on one side of zero, in each piece."""
        height = np.zeros(len(self._piece_lengths_s))
        for trace in panel.traces:
            if trace.shape == side:
                height += self._pieces(trace)
        return height

    def _pieces(self, trace: Trace) -> Floats:
        return Series(trace.edges_s, trace.values).at(self._piece_edges_s[:-1])

    def _per_bin(self, reduction: np.ufunc, pieces: Floats | Seconds) -> Floats:
        reduced: Floats = reduction.reduceat(pieces[self._order], self._firsts)
        return reduced


def _clock_marks_s(wall_s: Seconds, size_s: int) -> Seconds:
    """Return the times on the clock's face at which a bin may begin."""
    if not size_s:
        return merged(wall_s)
    # An hour early, since the clock may go back within the first row.
    first = (wall_s.min() - HOUR_S - _FIRST_MONDAY_S) // size_s
    last = (wall_s.max() - _FIRST_MONDAY_S) // size_s + 1
    marks_s: Seconds = _FIRST_MONDAY_S + np.arange(first, last + 1) * size_s
    return marks_s


def resolutions(chart: Chart) -> list[Bins]:
    """Return the finest bins that a page can hold, then coarser ones until the whole run fits.

    Parameters
    ----------
    chart
        The chart to draw.
    """
    # Most traces share their edges, but a run with shocks has more rows than the one without.
    all_edges_s = (trace.edges_s for panel in chart.panels for trace in panel.traces)
    row_edges_s = merged(*{edges_s.tobytes(): edges_s for edges_s in all_edges_s}.values())
    span_s = row_edges_s[-1] - row_edges_s[0]
    chosen: list[Bins] = []
    for name, size_s in _SIZES_S.items():
        count = span_s / size_s if size_s else len(row_edges_s)
        if count > _MOST_IN_PAGE:
            continue
        if chosen and count >= _CLEARLY_FINER * len(chosen[-1]):
            continue
        bins = Bins(row_edges_s, chart.zone, name)
        chosen.append(bins)
        if count <= _MOST_IN_VIEW and span_s <= bins.widest_view_s:
            break
    return chosen
