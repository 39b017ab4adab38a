"""The water utility and the hydrogen buyer: one mechanism for two goods."""

import mesa
import numpy as np

from cosim.agents.trader import Trader
from cosim.market import settlement
from cosim.market.contracts import Contract, Supply
from cosim.market.events import Event
from cosim.market.goods import HYDROGEN, Good
from cosim.market.orders import Order, OrderBook
from cosim.market.pricing import hourly_payment, shortfall
from cosim.market.quotes import Quote
from cosim.market.settlement import Receipt
from cosim.market.situation import Interval
from cosim.market.stock import StockReading
from cosim.market.stretch import ByRow, Stretch
from cosim.market.stretch_pricing import hourly_payments, shortfalls
from cosim.planning.forecasts import BuyerForecast, ContractForecast, OrderForecast, StockForecast
from cosim.plant.units import FLOW_TOLERANCE, Range
from cosim.scenario.episodes import Truck
from cosim.scenario.forecasting.outlook import Outlook
from cosim.scenario.inputs import Inputs
from cosim.timebase import CalendarMonth, calendar_months


class BuyerAgent(Trader):
    """A buyer of water or hydrogen. Subclass it and override `quote` to bid in your own way.

    Parameters
    ----------
    model
        The model that it trades in.
    inputs, good
        The run's rows and signals, and what it buys. A subclass passes them on unread.

    Attributes
    ----------
    level
        What its reservoir or depot holds, in m³ or kg.
    unmet
        What its own customers have missed so far, in m³ or kg.
    order_book
        Its order, and what has been delivered towards it; None without one.
    """

    def __init__(self, model: mesa.Model, inputs: Inputs, good: Good) -> None:
        super().__init__(model, inputs)
        terms = inputs.scenario.buyer_terms(good)
        self._good = good
        self._terms = terms
        self._stock = terms.stock
        capacity = inputs.scenario.capacity_per_h(good)
        self._contract = Contract(terms.contract, capacity, terms.stock) if terms.contract else None

        self.order_book = _order_book(inputs, good, terms.order) if terms.order else None
        self._months = calendar_months(inputs.window) if terms.contract else []

        self._last_quote: Quote | None = None
        self.read_signals()

        self.level = terms.stock.initial if terms.stock else 0.0
        self.unmet = 0.0
        self.stock_reading = StockReading(self.level, unmet_flow=0.0)
        self._refill_flow = 0.0
        self._lowest_level = self.level

    @property
    def lowest_stock_level(self) -> float | None:
        """The least that its reservoir or depot has held, in m³ or kg; None without one."""
        return self._lowest_level if self._stock else None

    @property
    def trades_stretches(self) -> bool:
        """Whether no delivery can change a later quote, as one into a stock or an order does."""
        return not (self._stock or self.order_book)

    def read_signals(self) -> None:
        """Take up the run's signals: at the start, and again when one is changed."""
        good = self._good
        self._price = self._signal(good.price_key)
        self._minimum = self._signal(good.minimum_key)
        self._maximum = self._signal(good.maximum_key)
        self._demand = self._signal(good.demand_key)
        self._terms_change = self._rows_that_change(
            [good.price_key, good.minimum_key, good.maximum_key]
        )

    def quote(self, interval: Interval) -> Quote:
        """Return the terms on which the plant may deliver.

        Parameters
        ----------
        interval
            The row that is being traded.
        """
        row = interval.row
        if self._last_quote and not (self._stock or self.order_book or self._terms_change[row]):
            return self._last_quote
        price = self._price[row]
        maximum = self._maximum[row]
        minimum = min(self._minimum[row], maximum)
        if self._stock:
            hours = interval.hours_left_in_step
            limits = self._stock.limits(
                self.level, Range(minimum, maximum), self._demand[row], hours
            )
            is_firm = self._terms.shortfall_penalty is None
            minimum = limits.with_refill if is_firm else limits.owed
            maximum = limits.maximum
            self._refill_flow = minimum - limits.owed
            price *= self._stock.price_factor(self.level)
        if self.order_book:
            maximum = min(maximum, max(self.order_book.highest_flow(row), minimum))
        terms = self._terms
        self._last_quote = Quote(price, minimum, maximum, terms.blocks, terms.shortfall_penalty)
        return self._last_quote

    def settle(
        self, interval: Interval, quote: Quote, delivered: float, availability: float
    ) -> Receipt:
        """Take a delivery, and return the ``payment``, the ``penalty`` and the ``shortfall``.

        Parameters
        ----------
        interval
            The row that is being traded.
        quote
            The terms that this buyer quoted for it.
        delivered
            The flow that the plant delivers, in m³/h or kg/h.
        availability
            The share of its capacity that the plant could make, from 0 to 1.
        """
        hours = interval.hours
        payment = hourly_payment(quote.price, quote.blocks, delivered) * hours
        self.ledger[settlement.DELIVERIES] -= payment

        missing = 0.0
        if delivered < quote.minimum:
            owed = min(quote.minimum, quote.maximum)
            # A subclass that sets its own minimum is owed all of it.
            if self._last_quote and quote.minimum == self._last_quote.minimum:
                owed = min(owed, quote.minimum - self._refill_flow)
            missing = shortfall(Quote(quote.price, minimum=owed), delivered)
        penalty = 0.0
        if missing and quote.shortfall_penalty:
            penalty = quote.shortfall_penalty * missing * hours
            self.ledger[settlement.PENALTIES] += penalty

        if self._stock:
            unmet = self._draw((self._demand[interval.row] - delivered) * hours)
            self.stock_reading = StockReading(self.level, unmet_flow=unmet / hours)
        if self.order_book:
            self.order_book.record(delivered * hours)
        if self._contract:
            supply = Supply(
                hours=hours,
                price=quote.price,
                maximum=self._offered_flow(interval.row, quote),
                delivered=delivered,
                availability=availability,
                demand=self._demand[interval.row],
                share_missed=self._share_missed(interval.row, delivered, missing),
            )
            self._contract.record(supply)
        return Receipt(payment, penalty, missing)

    def quote_stretch(self, stretch: Stretch) -> Quote:
        """Return what `quote` would in each row, as one message.

        Parameters
        ----------
        stretch
            The rows that are being traded.
        """
        self._last_quote = None
        maximum = self._signal_in(stretch, self._good.maximum_key)
        minimum = np.minimum(self._signal_in(stretch, self._good.minimum_key), maximum)
        return Quote(
            price=self._signal_in(stretch, self._good.price_key),
            minimum=minimum if minimum.ndim else float(minimum),
            maximum=maximum,
            blocks=self._terms.blocks,
            shortfall_penalty=self._terms.shortfall_penalty,
        )

    def settle_stretch(
        self, stretch: Stretch, quote: Quote, delivered: ByRow, availability: ByRow
    ) -> Receipt:
        """Do what `settle` would in each row, and return the receipts as one message.

        Parameters
        ----------
        stretch, quote, delivered, availability
            As for `settle`, by row.
        """
        hours = stretch.hours
        payment = hourly_payments(quote.price, quote.blocks, delivered) * hours
        self.ledger[settlement.DELIVERIES] -= float(payment.sum())
        missing = shortfalls(quote, delivered)
        penalty = (quote.shortfall_penalty or 0.0) * missing * hours
        if penalty.any():
            self.ledger[settlement.PENALTIES] += float(penalty.sum())
        if self._contract:
            supply = Supply(
                hours=stretch.interval.hours,
                price=quote.price,
                maximum=quote.maximum,
                delivered=delivered,
                availability=availability,
                demand=0.0,
                share_missed=missing / np.where(missing, delivered + missing, 1.0),
            )
            self._contract.record_stretch(supply)
        return Receipt(payment, penalty, missing)

    def load_truck(self, truck: Truck) -> None:
        """Give a truck its load, or as much of it as the depot holds.

        Parameters
        ----------
        truck
            The truck that has come.
        """
        missing_kg = self._draw(truck.kg)
        if self._contract:
            self._contract.record_truck(truck.kg)
        detail = f"loaded {truck.kg - missing_kg:,.1f} kg"
        if missing_kg:
            detail += f", {missing_kg:,.1f} kg short"
        self._log(Event(truck.time_s, 0.0, "pickup", truck.name, detail))

    def settle_contract(self, month: CalendarMonth) -> float:
        """Pay what the contract asks at the end of a month, and return that amount.

        Parameters
        ----------
        month
            The month that has just ended.
        """
        contract = self._contract
        assert contract
        total = 0.0
        if contract.terms.capacity_payment_per_month:
            payment, availability = contract.close_month(month.share)
            reason = f"{month.label}, {availability:.1%} available"
            total += self._pay(month.end_s, settlement.CAPACITY_PAYMENT, payment, reason)

        is_monthly = contract.terms.period == "month"
        ends_year = month.number == 12 or month.end_s == self._inputs.window.end_s
        if contract.terms.take_or_pay_flow and (is_monthly or ends_year):
            payment, not_taken = contract.close_period(self.level)
            period = month.label if is_monthly else month.year
            reason = f"{period}, {not_taken:,.1f} {self._good.symbol} not taken"
            total += self._pay(month.end_s, settlement.TAKE_OR_PAY, payment, reason)
        return total

    def settle_order(self, time_s: int) -> Receipt:
        """Close the order's period, and return its ``penalty`` and its ``shortfall`` in m³ or kg.

        Parameters
        ----------
        time_s
            The period's end, in UTC seconds.
        """
        book = self.order_book
        assert book
        missing = book.close_period()
        penalty = missing * (book.order.shortfall_penalty or 0.0)
        if penalty:
            self.ledger[settlement.ORDER_PENALTIES] += penalty
        if missing:
            detail = f"{missing:,.1f} {self._good.symbol} short of the {book.order.period}'s order"
            self._log(Event(time_s, 0.0, "order_missed", self._good.name, detail))
        return Receipt(payment=0.0, penalty=penalty, shortfall=missing)

    def forecast_for_plan(self, outlook: Outlook) -> BuyerForecast:
        """Return the terms that the plant may expect of this buyer.

        Parameters
        ----------
        outlook
            The periods ahead, and what is known of them.
        """
        good = self._good
        stock = None
        if self._stock:
            demand = outlook.signal(good.demand_key)
            loaded = outlook.truck_loads_kg if good is HYDROGEN else np.zeros(len(demand))
            stock = StockForecast(level=self.level, demand=demand, loaded=loaded)
        contract = None
        if self._contract:
            contract = ContractForecast(months=self._months, so_far=self._contract.open_period)
        order = None
        if book := self.order_book:
            reserved = book.reserved_flows(outlook.periods.starts_s, outlook.periods.ends_s)
            order = OrderForecast(book.whole_edges_s, book.owed, book.room, reserved)
        return BuyerForecast(
            price=outlook.signal(good.price_key),
            minimum=outlook.signal(good.minimum_key),
            maximum=outlook.signal(good.maximum_key),
            terms=self._terms,
            stock=stock,
            contract=contract,
            order=order,
        )

    def _offered_flow(self, row: int, quote: Quote) -> float:
        """Return the most that it would take, whatever the plant has delivered before."""
        return self._maximum[row] if self._stock or self.order_book else quote.maximum

    def _share_missed(self, row: int, delivered: float, missing: float) -> float:
        if not missing:
            return 0.0
        needed = delivered + missing
        if self._stock and needed > self._minimum[row] + FLOW_TOLERANCE:
            # In the step in which the level reaches the reserve, only a part of the demand is
            # owed. Measuring against all of it gives the same mean at any step.
            needed = max(needed, min(self._demand[row], self._maximum[row]))
        return missing / needed

    def _draw(self, amount: float) -> float:
        """Lower the level, and return what was missing."""
        assert self._stock
        missing = amount - self.level if amount > self.level + FLOW_TOLERANCE else 0.0
        self.level = min(max(self.level - amount, 0.0), self._stock.capacity)
        self._lowest_level = min(self._lowest_level, self.level)
        self.unmet += missing
        return missing

    def _pay(self, time_s: int, account: str, payment: float, reason: str) -> float:
        self.ledger[account] -= payment
        self._log(Event(time_s, 0.0, account, self._good.name, f"{payment:,.2f} for {reason}"))
        return payment


def _order_book(inputs: Inputs, good: Good, order: Order) -> OrderBook:
    starts_s = inputs.edges_s[:-1]
    maximum = inputs.resolved[good.maximum_key].baseline.at(starts_s)
    least = np.minimum(inputs.resolved[good.minimum_key].baseline.at(starts_s), maximum)
    most = np.minimum(maximum, inputs.scenario.capacity_per_h(good))
    return OrderBook(order, inputs.window, inputs.edges_s, least, most)
