"""The water utility and the hydrogen buyer: one mechanism for two goods."""

from bisect import bisect
from math import inf

import mesa
import numpy as np

from cosim.agents.contract import Contract
from cosim.agents.trader import Event, Interval, Trader
from cosim.dispatch.forecasts import BuyerForecast, StockForecast
from cosim.dispatch.quotes import FLOW_TOLERANCE, Quote, hourly_payment, shortfall, stock_limits
from cosim.scenario.episodes import Truck
from cosim.scenario.forecast import Outlook
from cosim.scenario.inputs import Inputs
from cosim.scenario.markets import HYDROGEN, Good, as_blocks


class BuyerAgent(Trader):
    """Subclass it and override `quote` to bid in your own way.

    `level` is what its reservoir or depot holds, and `unmet` what its own customers have missed so far.
    """

    def __init__(self, model: mesa.Model, inputs: Inputs, good: Good) -> None:
        super().__init__(model, inputs)
        self._good, (name, unit, stock_name, _) = good, good
        table = getattr(inputs.scenario, name)
        self._blocks = as_blocks(table.blocks) if table else ()
        self._penalty: float | None = table.shortfall_penalty if table else None
        self._contract = Contract(table.contract) if table and table.contract else None
        self._keys = [
            f"{name}.{key}"
            for key in ("price", f"min_{unit}_per_h", f"max_{unit}_per_h", f"{stock_name}.demand_{unit}_per_h")
        ]
        (self._price, self._minimum, self._maximum, self._demand), self._changes = self._signals(
            *((key, 0.0) for key in self._keys)
        )
        self._quote: Quote | None = None

        stock = getattr(table, stock_name, None)
        self._has_stock = stock is not None
        self._capacity: float = getattr(stock, f"capacity_{unit}", 0.0)
        self._reserve: float = getattr(stock, f"reserve_{unit}", 0.0)
        self._shares: list[float] = [share for share, _ in stock.price_factor] if stock else []
        self._factors: list[float] = [factor for _, factor in stock.price_factor] if stock else []
        self.level: float = getattr(stock, f"initial_{unit}", 0.0)
        self.unmet = 0.0
        self._unmet_flow = self._unmet_before_period = 0.0
        self._lowest_level = self.level

    def quote(self, interval: Interval) -> Quote:
        """The terms on which the plant may deliver."""
        row = interval.row
        if self._has_stock:
            room, above_reserve = self._capacity - self.level, self.level - self._reserve
            minimum, maximum = stock_limits(
                self._minimum[row],
                self._maximum[row],
                self._demand[row],
                room,
                above_reserve,
                interval.hours_left_in_step,
            )
            return Quote(self._price[row] * self._price_factor(), minimum, maximum, self._blocks, self._penalty)
        if self._quote is None or self._changes[row]:
            maximum = self._maximum[row]
            self._quote = Quote(
                self._price[row], min(self._minimum[row], maximum), maximum, self._blocks, self._penalty
            )
        return self._quote

    def settle(
        self, interval: Interval, quote: Quote, delivered: float, availability: float
    ) -> tuple[float, float, float]:
        """Take a flow. Returns what the plant is paid, the penalty that it owes, and the flow that it fell short by."""
        hours = interval.hours
        payment, penalty, missing = hourly_payment(quote.price, quote.blocks, delivered) * hours, 0.0, 0.0
        self.ledger["deliveries"] -= payment
        if delivered < quote.minimum and (missing := shortfall(quote, delivered)) and quote.shortfall_penalty:
            penalty = quote.shortfall_penalty * missing * hours
            self.ledger["penalties"] += penalty
        if self._has_stock:
            self._unmet_flow = self._draw((self._demand[interval.row] - delivered) * hours) / hours
        if self._contract:
            if missing:
                availability = min(availability, delivered / (delivered + missing))
            maximum = self._maximum[interval.row] if self._has_stock else quote.maximum
            self._contract.record(hours, quote.price, maximum, delivered, availability)
        return payment, penalty, missing

    def _draw(self, amount: float) -> float:
        """Lower the level, and return what was missing."""
        missing = amount - self.level if amount > self.level + FLOW_TOLERANCE else 0.0
        self.level = min(max(self.level - amount, 0.0), self._capacity)
        self._lowest_level = min(self._lowest_level, self.level)
        self.unmet += missing
        return missing

    def _load(self, truck: Truck) -> None:
        missing = self._draw(truck.kg)
        detail = f"loaded {truck.kg - missing:,.1f} kg" + (f", {missing:,.1f} kg short" if missing else "")
        self._log(Event(truck.time_s, 0.0, "pickup", truck.name, detail))

    def _close_month(self, time_s: int, month: str, share: float, ends_year: bool) -> float:
        """Settle the contract, and return what the plant is paid."""
        assert self._contract
        contract, good, total = self._contract, self._good, 0.0
        if contract.capacity_payment:
            payment, availability = contract.close_month(share)
            total += self._pay(time_s, "capacity_payment", payment, f"{month}, {availability:.1%} available")
        if contract.take_or_pay_flow and (ends_year or contract.period == "month"):
            room = self._capacity - self.level + self.unmet - self._unmet_before_period
            payment, not_taken = contract.close_period(room if self._has_stock else inf)
            self._unmet_before_period = self.unmet
            period = month if contract.period == "month" else month[:4]
            total += self._pay(time_s, "take_or_pay", payment, f"{period}, {not_taken:,.1f} {good.symbol} not taken")
        return total

    def _pay(self, time_s: int, account: str, payment: float, reason: str) -> float:
        self.ledger[account] -= payment
        self._log(Event(time_s, 0.0, account, self._good.name, f"{payment:,.2f} for {reason}"))
        return payment

    def _forecast(self, outlook: Outlook) -> BuyerForecast:
        price, minimum, maximum, demand = map(outlook.signal, self._keys)
        stock = None
        if self._has_stock:
            loaded = outlook.truck_loads_kg() if self._good is HYDROGEN else np.zeros(len(price))
            stock = StockForecast(
                self._capacity,
                self.level,
                self._reserve,
                demand,
                loaded,
                outlook.hours_left_in_step,
                len(set(self._factors)) > 1,
            )
        return BuyerForecast(price * self._price_factor(), minimum, maximum, self._blocks, self._penalty, stock)

    def _price_factor(self) -> float:
        shares, factors = self._shares, self._factors
        if not shares:
            return 1.0
        share = self.level / (self._capacity or inf)
        after = bisect(shares, share)
        if after in (0, len(shares)):
            return factors[min(after, len(shares) - 1)]
        along = (share - shares[after - 1]) / (shares[after] - shares[after - 1])
        return factors[after - 1] + along * (factors[after] - factors[after - 1])
