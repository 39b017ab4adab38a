"""Orders: what a buyer wants in all, in each day, week, month or year."""

from bisect import bisect
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from cosim.market.pricing import stacked_blocks
from cosim.market.quotes import Block, Quote
from cosim.timebase import DAY_S, HOUR_S, Floats, Seconds, Window, instants, wall_seconds

Period = Literal["day", "week", "month", "year"]

# NumPy's weeks begin on a Thursday, and an order's on a Monday.
_MONDAY_TO_THURSDAY_S = 3 * DAY_S
_CALENDAR_UNITS = {"day": "D", "week": "W", "month": "M", "year": "Y"}
_USUAL_HOURS = {"day": 24, "week": 168, "month": 730, "year": 8760}
# A miss below this share of an order is rounding error.
_ROUNDING_SHARE = 1e-7


class Order(NamedTuple):
    """What must and may be delivered in each whole period, in m³ or kg.

    Attributes
    ----------
    shortfall_penalty
        Money for each m³ or kg that is missed; None if the minimum is firm.
    """

    period: Period
    minimum: float
    maximum: float
    shortfall_penalty: float | None

    @property
    def usual_hours(self) -> int:
        """The usual length of its period."""
        return _USUAL_HOURS[self.period]

    def whole_edges_s(self, window: Window) -> Seconds:
        """Return the edges of the whole periods that a window touches, in UTC seconds.

        Parameters
        ----------
        window
            The stretch of time, with its clock.
        """
        unit = f"datetime64[{_CALENDAR_UNITS[self.period]}]"
        shift_s = _MONDAY_TO_THURSDAY_S if self.period == "week" else 0
        ends_s = wall_seconds(np.array([window.start_s, window.end_s - 1]), window.zone) + shift_s
        first, last = ends_s.astype("datetime64[s]").astype(unit).astype(np.int64)
        starts = np.arange(first, last + 2).astype(unit)
        return instants(starts.astype("datetime64[s]").astype(np.int64) - shift_s, window.zone)


class OpenOrder(NamedTuple):
    """What is left of the present period's order.

    Parameters
    ----------
    owed, room
        What must still be delivered, and what still may be, in m³ or kg.
    hours_left
        The time to the period's end.
    pace
        The flow that fills the order if it is kept up, in m³/h or kg/h.
    shortfall_penalty
        Money for each m³ or kg that is missed; None if the minimum is firm.
    """

    owed: float
    room: float
    hours_left: float
    pace: float
    shortfall_penalty: float | None


class OrderBook:
    """A buyer's order through a run, with what has been delivered in the open period.

    Parameters
    ----------
    order, window
        What is ordered, and the run.
    edges_s
        The rows' edges, in UTC seconds. They include those of the periods.
    least, most
        For each row, the contract's minimum and the most that could be delivered, in m³/h or kg/h,
        as they are known in advance.

    Attributes
    ----------
    whole_edges_s, ends_s
        The edges of the whole periods, and each one's end within the run, in UTC seconds.
    owed, room
        What must still be delivered in the open period, and what still may be, in m³ or kg.
    missed, excess
        What all the closed periods have missed, and what has passed a maximum, in m³ or kg.
    was_full
        Whether deliveries have ever reached a period's maximum.
    """

    def __init__(
        self, order: Order, window: Window, edges_s: Seconds, least: Floats, most: Floats
    ) -> None:
        self.order = order
        self.whole_edges_s = order.whole_edges_s(window)
        period_edges_s = np.clip(self.whole_edges_s, window.start_s, window.end_s)
        self.ends_s: list[int] = period_edges_s[1:].tolist()
        self._shares = (np.diff(period_edges_s) / np.diff(self.whole_edges_s)).tolist()
        self._edges_s = edges_s.data
        hours = np.diff(edges_s) / HOUR_S
        self._least_by_row = np.append(0.0, np.cumsum(least * hours)).data
        self._most_by_row = np.append(0.0, np.cumsum(most * hours)).data
        self.missed = 0.0
        self.excess = 0.0
        self.was_full = False
        self.owed = 0.0
        self.room = inf
        self._open(period=0)

    def highest_flow(self, row: int) -> float:
        """Return the flow that leaves just room for the later rows' minimums, in m³/h or kg/h.

        Parameters
        ----------
        row
            The row that is being traded.
        """
        later = self._least_by_row[self._stop_row] - self._least_by_row[row + 1]
        return float(max(self.room - later, 0.0) / self._hours(row, row + 1))

    def reserved_flows(self, starts_s: Seconds, ends_s: Seconds) -> Floats:
        """Return the mean minimum that room is left for in each span, in m³/h or kg/h.

        Parameters
        ----------
        starts_s, ends_s
            The spans' edges, in UTC seconds.
        """
        edges_s = np.asarray(self._edges_s)
        least_by_row = np.asarray(self._least_by_row)
        by_start = np.interp(starts_s, edges_s, least_by_row)
        by_end = np.interp(ends_s, edges_s, least_by_row)
        flows: Floats = (by_end - by_start) * HOUR_S / (ends_s - starts_s)
        return flows

    def open_order(self, row: int) -> OpenOrder:
        """Return what is left of the order.

        Parameters
        ----------
        row
            The row that is being traded.
        """
        in_row = self._most_by_row[row + 1] - self._most_by_row[row]
        in_rest = self._most_by_row[self._stop_row] - self._most_by_row[row]
        return OpenOrder(
            owed=self.owed,
            room=self.room,
            hours_left=self._hours(row, self._stop_row),
            pace=self.owed * in_row / (in_rest or inf) / self._hours(row, row + 1),
            shortfall_penalty=self.order.shortfall_penalty,
        )

    def record(self, amount: float) -> None:
        """Count a delivery.

        Parameters
        ----------
        amount
            In m³ or kg.
        """
        if amount - self.room > _ROUNDING_SHARE * self.order.maximum:
            self.excess += amount - self.room
        self.owed = max(self.owed - amount, 0.0)
        self.room = max(self.room - amount, 0.0)
        if self.room < _ROUNDING_SHARE * self.order.maximum:
            self.was_full = True

    def close_period(self) -> float:
        """Open the next period, and return what this one missed, in m³ or kg."""
        missing = self.owed if self.owed > _ROUNDING_SHARE * self.order.minimum else 0.0
        self.missed += missing
        if self._period + 1 < len(self.ends_s):
            self._open(self._period + 1)
        return missing

    def _open(self, period: int) -> None:
        self._period = period
        self._stop_row = bisect(self._edges_s, self.ends_s[period]) - 1
        self.owed = self.order.minimum * self._shares[period]
        self.room = self.order.maximum * self._shares[period]

    def _hours(self, first_row: int, stop_row: int) -> float:
        return float(self._edges_s[stop_row] - self._edges_s[first_row]) / HOUR_S


def asking_for(quote: Quote, flow: float, shortfall_penalty: float | None) -> Quote:
    """Return a quote with a second minimum, as a row sees its part of an order.

    Parameters
    ----------
    quote
        The buyer's own.
    flow, shortfall_penalty
        The second minimum in m³/h or kg/h, and what missing a unit of it costs; None if it is firm.
    """
    if shortfall_penalty is not None:
        return _with_bonus(quote, flow, shortfall_penalty)
    if quote.shortfall_penalty is None:
        return quote._replace(minimum=max(quote.minimum, flow))
    with_own_penalty = _with_bonus(quote, quote.minimum, quote.shortfall_penalty)
    return with_own_penalty._replace(minimum=flow, shortfall_penalty=None)


def _with_bonus(quote: Quote, flow: float, bonus: float) -> Quote:
    """A penalty for missing a flow decides as a higher price up to that flow does."""
    if not flow:
        return quote
    blocks = stacked_blocks(quote.blocks, (Block(flow, -bonus),))
    return quote._replace(price=quote.price + bonus, blocks=blocks)
