"""What a buyer owes at the end of a period, beyond the price of each delivery."""

from cosim.dispatch.quotes import Quote, shortfall
from cosim.scenario.markets import HydrogenContract, WaterContract


class Contract:
    def __init__(self, terms: WaterContract | HydrogenContract) -> None:
        self.period, self._price = terms.period, terms.take_or_pay_price
        if isinstance(terms, WaterContract):
            self.capacity_payment, self.take_or_pay_flow = (
                terms.capacity_payment_per_month,
                terms.take_or_pay_m3_per_h,
            )
        else:
            self.capacity_payment, self.take_or_pay_flow = 0.0, terms.take_or_pay_kg_per_h
        self._month_hours = self._available_hours = 0.0
        self._period_hours = self._price_hours = self._not_taken = 0.0

    def record(self, hours: float, quote: Quote, delivered: float, availability: float) -> None:
        if missing := shortfall(quote, delivered):
            availability = min(availability, delivered / (delivered + missing))
        self._month_hours += hours
        self._available_hours += availability * hours
        self._period_hours += hours
        self._price_hours += quote.price * hours
        # The buyer answers for what it refused, not for what the plant could not or chose not to make.
        owed = self.take_or_pay_flow * availability
        excused = max(min(owed, quote.maximum) - delivered, 0.0)
        made_up = max(delivered - self.take_or_pay_flow, 0.0)
        self._not_taken += (max(owed - delivered, 0.0) - excused - made_up) * hours

    def close_month(self, share_of_month: float) -> tuple[float, float]:
        """The capacity payment, and the mean availability that it was paid for."""
        availability = self._available_hours / self._month_hours
        self._month_hours = self._available_hours = 0.0
        return self.capacity_payment * share_of_month * availability, availability

    def close_period(self) -> tuple[float, float]:
        """The take-or-pay payment, and the amount not taken."""
        price = max(self._price_hours / self._period_hours, 0.0) if self._price is None else self._price
        not_taken = max(self._not_taken, 0.0)
        self._period_hours = self._price_hours = self._not_taken = 0.0
        return price * not_taken, not_taken
