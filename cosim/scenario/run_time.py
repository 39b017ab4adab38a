"""When a run takes place."""

from datetime import datetime, tzinfo
from typing import Self

from pydantic import model_validator

from cosim.scenario.fields import (
    LONGEST_S,
    DateTime,
    Duration,
    Table,
    ZoneName,
    require_one,
)
from cosim.scenario.signal import default
from cosim.timebase import DAY_S, Seconds, Window, inside, merged, parse_zone, repeated_s

_MAX_STEPS = 6_000_000


def instant_s(moment: datetime, zone: tzinfo) -> int:
    """Return a date and time as UTC seconds.

    Parameters
    ----------
    moment
        The date and time, with or without an offset.
    zone
        The site's clock, which a moment without an offset is on.

    Raises
    ------
    ValueError
        If it has no offset, and the clock skips it or shows it twice.
    """
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        after_clock_change = moment.replace(fold=1)
        if moment.timestamp() != after_clock_change.timestamp():
            raise ValueError(
                f"the clock skips or repeats {moment:%Y-%m-%d %H:%M}. "
                "Add its offset, such as +01:00"
            )
    return round(moment.timestamp())


class Time(Table):
    """When the run takes place: at most 100 years and 6,000,000 steps."""

    start: DateTime
    """On the site's clock, unless it carries an offset."""
    duration: Duration | None = None
    """Elapsed time, or the site's days if `step` is a day too; or give `end`."""
    end: DateTime | None = None
    """The first instant after the run."""
    step: Duration = default("1h")
    """The market interval, from `1min` to `1d`. A step of `1d` follows the site's clock."""
    timezone: ZoneName = "UTC"
    """The site's clock, such as `Asia/Riyadh` or `UTC+3`."""

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        require_one(self, "duration", "end")
        window = self.window
        length_s = window.end_s - window.start_s
        if self.step > DAY_S:
            raise ValueError("step must be from 1min to 1d")
        if length_s <= 0:
            raise ValueError("end must be after start")
        if length_s > min(LONGEST_S, _MAX_STEPS * self.step):
            raise ValueError(
                f"the limits are 100 years and {_MAX_STEPS:,} steps. "
                "Shorten the run or lengthen step"
            )
        return self

    @property
    def window(self) -> Window:
        """The run's start and end in UTC seconds, and the site's clock."""
        zone = parse_zone(self.timezone)
        start_s = instant_s(self.start, zone)
        duration_s = self.duration or 0
        if self.end:
            end_s = instant_s(self.end, zone)
        elif self.step == DAY_S and duration_s % DAY_S == 0:
            end_s = int(repeated_s(start_s, duration_s, 2, zone)[-1])
        else:
            end_s = start_s + duration_s
        return Window(start_s=start_s, end_s=end_s, zone=zone)

    def step_edges_s(self) -> Seconds:
        """Return the edges of the steps, in UTC seconds. The last step may be short."""
        window = self.window
        # One spare, which a clock change may bring into the run.
        count = (window.end_s - window.start_s) // self.step + 2
        return inside(window, merged(repeated_s(window.start_s, self.step, count, window.zone)))
