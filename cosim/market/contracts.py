"""What a buyer owes at the end of a period, beyond the price of each delivery."""

from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from cosim.market.orders import Order
from cosim.market.quotes import Block
from cosim.market.stock import Stock


class ContractTerms(NamedTuple):
    """The payments that a buyer settles at the end of a period.

    Attributes
    ----------
    capacity_payment_per_month
        Money for a month at full availability.
    take_or_pay_flow
        The mean flow that the buyer takes or pays for, in m³/h or kg/h.
    take_or_pay_price
        Money for each m³ or kg not taken; None for the mean quoted price of the period.
    period
        The calendar period over which take-or-pay is settled.
    """

    capacity_payment_per_month: float
    take_or_pay_flow: float
    take_or_pay_price: float | None
    period: Literal["month", "year"]


class BuyerTerms(NamedTuple):
    """What stays the same about a buyer through a run. The defaults are those of no buyer."""

    blocks: tuple[Block, ...] = ()
    shortfall_penalty: float | None = None
    stock: Stock | None = None
    contract: ContractTerms | None = None
    order: Order | None = None

    @property
    def links_rows(self) -> bool:
        """Whether one row's delivery can change what later rows earn."""
        return any(each is not None for each in (self.stock, self.contract, self.order))


class Supply(NamedTuple):
    """One row, as a contract sees it. Flows are in m³/h or kg/h.

    Attributes
    ----------
    price, maximum
        The price that the buyer quoted, and the most that it would take.
    availability
        The share of its capacity that the plant could make, from 0 to 1.
    demand
        What the buyer's customers draw from its stock.
    share_missed
        The share of what it owed that the plant did not deliver, from 0 to 1.
    """

    hours: float
    price: float
    maximum: float
    delivered: float
    availability: float
    demand: float
    share_missed: float


class CapacityPayment(NamedTuple):
    """A month's capacity payment, and the mean availability that it pays for."""

    payment: float
    availability: float


class TakeOrPayPayment(NamedTuple):
    """A period's take-or-pay payment, and the m³ or kg that it pays for."""

    payment: float
    not_taken: float


@dataclass
class OpenPeriod:
    """The totals of a take-or-pay period so far. Amounts are in m³ or kg.

    Attributes
    ----------
    price_hours
        The quoted price, summed over time.
    committed, offered_to_take
        The commitment, and what the buyer would have taken, each as far as the plant could make it.
    fullest_level
        What the buyer's stock would hold now, had it got all of that.
    """

    hours: float = 0.0
    price_hours: float = 0.0
    committed: float = 0.0
    offered_to_take: float = 0.0
    fullest_level: float = 0.0


class Contract:
    """A buyer's contract, with the totals of its open periods.

    Parameters
    ----------
    terms
        What was agreed.
    capacity
        The most that the plant's units can make, in m³/h or kg/h.
    stock
        The buyer's reservoir or depot, if it has one.
    """

    def __init__(self, terms: ContractTerms, capacity: float, stock: Stock | None) -> None:
        self.terms = terms
        self._capacity = capacity
        self._stock = stock
        self._month_hours = 0.0
        self._available_hours = 0.0
        self.open_period = OpenPeriod(fullest_level=stock.initial if stock else 0.0)

    def record(self, supply: Supply) -> None:
        """Add a row to the open periods.

        Parameters
        ----------
        supply
            What the plant could deliver in it, and what it did.
        """
        hours = supply.hours
        share_served = 1 - supply.share_missed
        # What a store delivers was available, whatever the units could make.
        possible = max(supply.availability * self._capacity, supply.delivered)
        availability = min(possible / (self._capacity or inf), share_served)
        self._month_hours += hours
        self._available_hours += availability * hours

        period = self.open_period
        period.hours += hours
        period.price_hours += supply.price * hours
        period.committed += min(self.terms.take_or_pay_flow * share_served, possible) * hours
        offered = min(supply.maximum, possible) * hours
        if self._stock:
            drawn = supply.demand * hours
            offered = min(offered, self._stock.capacity - period.fullest_level + drawn)
            period.fullest_level = max(period.fullest_level + offered - drawn, 0.0)
        period.offered_to_take += offered

    def record_stretch(self, supply: Supply) -> None:
        """Add many rows to the open periods, for a buyer without a stock.

        Parameters
        ----------
        supply
            As for `record`, by row.
        """
        hours = supply.hours
        share_served = 1 - supply.share_missed
        possible = np.maximum(supply.availability * self._capacity, supply.delivered)
        availability = np.minimum(possible / (self._capacity or inf), share_served)
        self._month_hours += float(np.sum(hours))
        self._available_hours += float(np.sum(availability * hours))

        period = self.open_period
        committed = np.minimum(self.terms.take_or_pay_flow * share_served, possible)
        period.hours += float(np.sum(hours))
        period.price_hours += float(np.sum(supply.price * hours))
        period.committed += float(np.sum(committed * hours))
        period.offered_to_take += float(np.sum(np.minimum(supply.maximum, possible) * hours))

    def record_truck(self, load: float) -> None:
        """Take note of the room that a truck makes in the buyer's stock.

        Parameters
        ----------
        load
            What it asks for, in kg.
        """
        self.open_period.fullest_level = max(self.open_period.fullest_level - load, 0.0)

    def close_month(self, share_of_month: float) -> CapacityPayment:
        """Settle the capacity payment.

        Parameters
        ----------
        share_of_month
            The part of the month that lies in the run, from 0 to 1.
        """
        availability = self._available_hours / self._month_hours
        self._month_hours = 0.0
        self._available_hours = 0.0
        payment = self.terms.capacity_payment_per_month * share_of_month * availability
        return CapacityPayment(payment, availability)

    def close_period(self, level: float) -> TakeOrPayPayment:
        """Settle take-or-pay.

        Parameters
        ----------
        level
            What the buyer's stock holds as the next period begins, in m³ or kg.
        """
        period = self.open_period
        self.open_period = OpenPeriod(fullest_level=level)
        price = self.terms.take_or_pay_price
        if price is None:
            price = max(period.price_hours / period.hours, 0.0)
        # The buyer answers for what it would not take, not for what the plant chose not to make.
        not_taken = max(period.committed - period.offered_to_take, 0.0)
        return TakeOrPayPayment(price * not_taken, not_taken)
