"""Values for the instants that a file lacks."""

import numpy as np

from cosim.errors import InputError
from cosim.readers.coverage.column import TimedColumn
from cosim.readers.request import Fill
from cosim.readers.timeline.intervals import SHORTEST_MONTH_S
from cosim.readers.timeline.placing import Timeline
from cosim.timebase import Seconds, Series, Window, clock_text, inside, merged


def filled(column: TimedColumn, series: Series, window: Window, fill: Fill) -> Series:
    """Return a series with a value in place of each NaN.

    Parameters
    ----------
    column
        All the file's values. Those outside the run can be neighbours too.
    series
        Its values over the run, with NaN where one is missing.
    window
        The run.
    fill
        A method, or a number in the series' unit.

    Raises
    ------
    InputError
        If a missing value lacks a neighbour that the method needs.
    """
    if not isinstance(fill, str):
        return Series(series.edges_s, np.where(np.isnan(series.values), fill, series.values))
    timeline = column.timeline
    edges_s = series.edges_s
    if fill == "linear" and timeline.step_s < SHORTEST_MONTH_S:
        edges_s = _with_steps_in_gaps(series, timeline, window)
    values = series.at(edges_s[:-1])

    missing = np.flatnonzero(np.isnan(values))
    missing_middles_s = (edges_s[missing] + edges_s[missing + 1]) / 2
    is_known = ~np.isnan(column.values)
    known = column.values[is_known]
    known_middles_s = (timeline.starts_s + timeline.ends_s)[is_known] / 2
    previous = np.searchsorted(known_middles_s, missing_middles_s) - 1

    lacks_before = previous < 0
    if lacks_before.any():
        start_s = edges_s[missing[lacks_before.argmax()]]
        raise _no_neighbour_error(column, fill, "before", clock_text(start_s, window.zone))
    if fill == "previous":
        values[missing] = known[previous]
        return Series(edges_s, values)

    lacks_after = previous == len(known) - 1
    if lacks_after.any():
        start_s = edges_s[missing[lacks_after.argmax()]]
        raise _no_neighbour_error(column, fill, "after", clock_text(start_s, window.zone))
    values[missing] = np.interp(missing_middles_s, known_middles_s, known)
    return Series(edges_s, values)


def _with_steps_in_gaps(series: Series, timeline: Timeline, window: Window) -> Seconds:
    """The series' edges, with each gap cut into the file's steps so that it can slope."""
    into_step_s = (window.start_s - timeline.starts_s[0]) % timeline.step_s
    grid_s = np.arange(window.start_s - into_step_s, window.end_s, timeline.step_s)
    in_gaps_s = grid_s[np.isnan(series.at(grid_s))]
    return inside(window, merged(series.edges_s, in_gaps_s))


def _no_neighbour_error(column: TimedColumn, method: str, side: str, when: str) -> InputError:
    return InputError(
        f'{column.title}: fill = "{method}" has no value {side} {when} to go by. '
        "Mend the file, or set fill to a number."
    )
