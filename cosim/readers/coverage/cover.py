"""A column's values over exactly the run: every instant once, or an error that says where not."""

import numpy as np

from cosim.errors import InputError, listing
from cosim.readers.coverage.column import TimedColumn
from cosim.readers.coverage.faults import check_overlaps, check_span, why_missing
from cosim.readers.coverage.fill import filled
from cosim.readers.notation.cells import Ints
from cosim.readers.request import Fill
from cosim.timebase import DAY_S, HOUR_S, Series, Window, clock_text, duration_text, inside, merged

_FILL_CURE = 'Mend the file, or set fill = "previous", "linear" or a number.'


def cover(
    column: TimedColumn, window: Window, fill: Fill | None, gap_cure: str = _FILL_CURE
) -> tuple[Series, list[str]]:
    """Return the series over a window, and warnings of what was filled and where the step changes.

    Parameters
    ----------
    column
        The values.
    window
        The run. Faults outside it do not matter.
    fill
        How to fill missing values: a method, or a number in cosim's unit. None refuses them.
    gap_cure
        What the error for a missing value tells the user to do.

    Raises
    ------
    InputError
        If the column is too short, or within the window has two values for an instant or none.
    """
    # A file that leaves out its zeros, such as the nights, also leaves them out at its ends.
    slack_s = DAY_S if isinstance(fill, int | float) else 0
    check_span(column, window, slack_s)
    used = np.flatnonzero(column.timeline.overlaps(window))
    check_overlaps(column, used, window.zone)

    series = _series_with_gaps(column, used, window)
    warnings = _step_warnings(column, used)
    missing = np.isnan(series.values)
    if not missing.any():
        return series, warnings

    first = int(missing.argmax())
    start_s = series.edges_s[first]
    end_s = series.edges_s[first + 1]
    lost = duration_text(int(np.diff(series.edges_s)[missing].sum()))
    if fill is None:
        fault = why_missing(column, Window(start_s, end_s, window.zone))
        raise InputError(
            f"{column.title}: {fault}. The run lacks {lost} of values in all. {gap_cure}"
        )
    method = f'"{fill}"' if isinstance(fill, str) else "the given number"
    when = clock_text(start_s, window.zone)
    warnings.append(
        f"{column.title}: filled {lost} of missing values with {method}, the first at {when}."
    )
    return filled(column, series, window, fill), warnings


def _series_with_gaps(column: TimedColumn, used: Ints, window: Window) -> Series:
    """The used values over the window, with NaN between their intervals."""
    starts_s = column.timeline.starts_s[used]
    ends_s = column.timeline.ends_s[used]
    edges_s = inside(window, merged(starts_s, ends_s))
    if np.array_equal(edges_s[:-1], starts_s):
        return Series(edges_s, column.values[used])
    values = np.full(len(edges_s) - 1, np.nan)
    pieces = np.searchsorted(edges_s, np.maximum(starts_s, window.start_s))
    values[pieces] = column.values[used]
    return Series(edges_s, values)


def _step_warnings(column: TimedColumn, used: Ints) -> list[str]:
    timeline = column.timeline
    # Longer steps vary with the calendar, which is no news.
    if timeline.step_s >= DAY_S:
        return []
    steps_s = merged(timeline.ends_s[used] - timeline.starts_s[used])
    if len(steps_s) < 2 or steps_s.max() > HOUR_S:
        return []
    steps = listing(map(duration_text, steps_s))
    return [f"{column.title}: the step changes within the run: {steps}."]
