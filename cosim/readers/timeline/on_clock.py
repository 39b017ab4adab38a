"""A table's rows on one clock, without those for which that clock has no time."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from cosim.readers.notation.cells import Flags, Ints
from cosim.readers.tables.providers import Provider
from cosim.readers.timeline.localize import Localized, localize
from cosim.readers.timeline.marks import Marks
from cosim.readers.timeline.summer import (
    follows_clock_change,
    interpolated_in_spring,
    is_skipped,
    with_both_autumn_hours,
)
from cosim.readers.times.stamps import Stamps
from cosim.timebase import Floats, Seconds


@dataclass(frozen=True)
class TimedRows:
    """The rows of a table that have a time, as they are written.

    Attributes
    ----------
    rows
        Their indices in the table.
    wall_s
        Their clock times, in whole seconds since the clock showed 1970.
    has_value
        Whether each holds a number.
    numbers
        Their values, where the caller has them.
    ending, may_count_elapsed
        As for `localize`.
    """

    rows: Ints
    stamps: Stamps
    wall_s: Seconds
    has_value: Flags
    numbers: Floats | None
    ending: bool
    may_count_elapsed: bool


@dataclass(frozen=True)
class OnClock:
    """Rows as one clock places them.

    Attributes
    ----------
    marks
        The rows that it has a time for.
    skipped
        Those with a value, for a time that it skips.
    padding
        Those that only fill the spring day up to 24 rows.
    keeps_summer_time
        Whether the rows themselves show that they follow its changes.
    order_guessed
        Whether unsorted rows left the order of a repeated hour open.
    depends_on_numbers
        Whether the values themselves were looked at, to find the padding.
    """

    marks: Marks
    skipped: Marks
    padding: Marks
    keeps_summer_time: bool
    order_guessed: bool
    depends_on_numbers: bool


def put_on_clock(timed: TimedRows, zone: tzinfo, provider: Provider) -> OnClock:
    """Return rows placed on a clock.

    Parameters
    ----------
    timed
        The rows.
    zone
        The clock of those that state no offset.
    provider
        Who wrote them.
    """
    is_padding = np.zeros(len(timed.rows), bool)
    if provider.pads_days:
        is_padding = is_skipped(timed.wall_s, zone) & timed.has_value
    is_padded = provider.pads_days
    localized = _localized(timed, zone, is_padding, is_padded=is_padded)
    may_be_padded = bool((localized.skipped & timed.has_value & ~is_padding).any())
    if timed.numbers is not None and may_be_padded:
        is_padding = interpolated_in_spring(timed.wall_s, timed.numbers, zone, ending=timed.ending)
        is_padded = bool(is_padding.any())
        localized = _localized(timed, zone, is_padding, is_padded=is_padded)

    every = Marks(timed.rows, localized.instants_s, timed.wall_s)
    skipped = every.take(localized.skipped & timed.has_value & ~is_padding)
    marks = every.take(~localized.skipped)
    if is_padded:
        marks = with_both_autumn_hours(marks, zone, ending=timed.ending)
    with_values = every.take(~localized.skipped & timed.has_value)
    follows = follows_clock_change(with_values, has_skipped_values=len(skipped.rows) > 0)
    return OnClock(
        marks=marks,
        skipped=skipped,
        padding=every.take(is_padding & localized.skipped),
        keeps_summer_time=is_padded or follows,
        order_guessed=localized.order_guessed,
        depends_on_numbers=may_be_padded,
    )


def _localized(timed: TimedRows, zone: tzinfo, is_padding: Flags, *, is_padded: bool) -> Localized:
    return localize(
        timed.stamps,
        timed.wall_s,
        timed.has_value & ~is_padding,
        zone,
        ending=timed.ending,
        may_count_elapsed=timed.may_count_elapsed and not is_padded,
    )
