"""What a file's rows show of summer time, and days that are forced to 24 rows in spite of it."""

from datetime import tzinfo

import numpy as np

from cosim.readers.notation.cells import Flags
from cosim.readers.timeline.marks import Marks
from cosim.timebase import HOUR_S, Floats, Seconds, instants, wall_seconds

# A made-up value misses its neighbours' mean by at most this share of their difference.
_ROUNDING_SHARE = 0.002
# Where this many rows on each side are no such means, one that is was not measured.
_COMPARED_ROWS = 3


def follows_clock_change(marks: Marks, *, has_skipped_values: bool) -> bool:
    """Return whether rows repeat autumn's hour or leave out spring's, as a local clock does.

    Parameters
    ----------
    marks
        The rows that hold values, placed on a clock with summer time.
    has_skipped_values
        Whether there were others, for times that this clock skips.
    """
    offsets_s = marks.wall_s - marks.instants_s
    if (offsets_s == offsets_s[:1]).all():
        return False
    marks = marks.take(np.argsort(marks.instants_s, kind="stable"))
    steps_s = np.diff(marks.instants_s)
    if not steps_s.any():
        return False
    is_next = steps_s == np.median(steps_s[steps_s > 0])
    jumps_s = (np.diff(marks.wall_s) - steps_s)[is_next]
    return bool((jumps_s < 0).any() or ((jumps_s > 0).any() and not has_skipped_values))


def is_skipped(wall_s: Seconds, zone: tzinfo) -> Flags:
    """Return whether a clock never shows each of some times.

    Parameters
    ----------
    wall_s
        The times, as seconds since the clock showed 1970.
    zone
        The clock.
    """
    skipped: Flags = wall_seconds(instants(wall_s, zone), zone) != wall_s
    return skipped


def interpolated_in_spring(
    wall_s: Seconds, numbers: Floats, zone: tzinfo, *, ending: bool
) -> Flags:
    """Return whether each row lies in the skipped hour, and is just the mean of its neighbours.

    Parameters
    ----------
    wall_s
        The rows' clock times in file order, as seconds since 1970.
    numbers
        Their values.
    zone
        A clock with summer time.
    ending
        Whether stamps end their intervals. Then 02:00 or 03:00 may be the spare one.
    """
    before = numbers[:-2]
    after = numbers[2:]
    error = np.abs(numbers[1:-1] - (before + after) / 2)
    is_mean = np.pad(error < _ROUNDING_SHARE * np.abs(after - before), 1)

    in_skipped_hour = is_skipped(wall_s, zone)
    if ending:
        in_skipped_hour |= is_skipped(wall_s - 1, zone)
    interpolated = np.zeros(len(wall_s), bool)
    for row in np.flatnonzero(in_skipped_hour & is_mean):
        around = is_mean[max(row - _COMPARED_ROWS, 0) : row + _COMPARED_ROWS + 1]
        is_hourly = abs(wall_s[row + 1] - wall_s[row - 1]) == 2 * HOUR_S
        interpolated[row] = is_hourly and around.sum() == 1
    return interpolated


def with_both_autumn_hours(marks: Marks, zone: tzinfo, *, ending: bool) -> Marks:
    """Return the marks, with a lone row for the repeated hour standing for both its passes.

    Parameters
    ----------
    marks
        The rows of a file that gives every day 24 hours.
    zone
        Its clock.
    ending
        Whether stamps end their intervals.
    """
    shift_s = 1 if ending else 0
    within_s = marks.wall_s - shift_s
    first_pass_s = instants(within_s, zone) + shift_s
    second_pass_s = instants(within_s, zone, first=False) + shift_s
    other_pass_s = np.where(marks.instants_s == first_pass_s, second_pass_s, first_pass_s)
    lone = (first_pass_s != second_pass_s) & ~np.isin(other_pass_s, marks.instants_s)
    return Marks(
        rows=np.append(marks.rows, marks.rows[lone]),
        instants_s=np.append(marks.instants_s, other_pass_s[lone]),
        wall_s=np.append(marks.wall_s, marks.wall_s[lone]),
    )
