"""Billing cycles: months that begin on the tariff's billing day."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cosim.tariffs.schedule import MONTHS_PER_YEAR
from cosim.timebase import DAY_S, Seconds, Window, instants, wall_seconds

_DAY = np.timedelta64(1, "D")
_MONTH = np.timedelta64(1, "M")


class Cycle(NamedTuple):
    """A whole billing month, of which a run may cover only a part.

    Attributes
    ----------
    dates
        Its days.
    midnights_s
        The start of each of them and the end of the last, in UTC seconds.
    """

    dates: list[date]
    midnights_s: Seconds

    @property
    def start_s(self) -> int:
        """Its start, in UTC seconds."""
        return int(self.midnights_s[0])

    @property
    def end_s(self) -> int:
        """Its end, in UTC seconds."""
        return int(self.midnights_s[-1])


def billing_cycles(window: Window, billing_day: int) -> list[Cycle]:
    """Return each cycle that a window touches.

    Parameters
    ----------
    window
        The stretch of time, with its clock.
    billing_day
        The day of the month on which a cycle begins, from 1 to 28.
    """
    days_into_month = np.timedelta64(billing_day - 1, "D")
    touched = np.array(dates_touched(window), dtype="datetime64[D]")
    first_month, last_month = (touched - days_into_month).astype("datetime64[M]")
    months = np.arange(first_month, last_month + 2 * _MONTH, _MONTH)
    first_days = months.astype("datetime64[D]") + days_into_month
    days = np.arange(first_days[0], first_days[-1] + _DAY, _DAY)
    midnights_s = instants(days.astype(np.int64) * DAY_S, window.zone)
    places = np.searchsorted(days, first_days)
    return [
        Cycle(days[start:stop].tolist(), midnights_s[start : stop + 1])
        for start, stop in pairwise(places)
    ]


class DateRange(NamedTuple):
    """The days from one to another, both included."""

    first: date
    last: date


def dates_touched(window: Window) -> DateRange:
    """Return the first and the last day of a window, on its clock.

    Parameters
    ----------
    window
        The stretch of time, with its clock.
    """
    wall_s = wall_seconds(np.array([window.start_s, window.end_s - 1]), window.zone)
    return DateRange(*(wall_s // DAY_S).astype("datetime64[D]").tolist())


def month_index(year: int, number: int) -> int:
    """Return a month as one number, which rises by 1 from each month to the next.

    Parameters
    ----------
    year, number
        Which month it is; January is 1.
    """
    return year * MONTHS_PER_YEAR + number - 1


def month_text(month: int) -> str:
    """Return a month as a rate sheet writes it, such as ``2024-07``.

    Parameters
    ----------
    month
        Its `month_index`.
    """
    year, months_into_year = divmod(month, MONTHS_PER_YEAR)
    return f"{year}-{months_into_year + 1:02}"
