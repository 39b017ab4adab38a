"""What a buyer owes at the end of a period, beyond the price of each delivery."""

from cosim.scenario.markets import HydrogenContract, WaterContract


class Contract:
    def __init__(self, terms: WaterContract | HydrogenContract) -> None:
        self.period, self._price = terms.period, terms.take_or_pay_price
        if isinstance(terms, WaterContract):
            self.capacity_payment, self.take_or_pay_flow = terms.capacity_payment_per_month, terms.take_or_pay_m3_per_h
        else:
            self.capacity_payment, self.take_or_pay_flow = 0.0, terms.take_or_pay_kg_per_h
        self._month_hours = self._available_hours = 0.0
        self._open_period()

    def _open_period(self) -> None:
        self._hours = self._price_hours = self._committed = self._welcome = self._delivered = 0.0

    def record(self, hours: float, price: float, maximum: float, delivered: float, availability: float) -> None:
        self._month_hours += hours
        self._available_hours += availability * hours
        self._hours += hours
        self._price_hours += price * hours
        self._committed += self.take_or_pay_flow * availability * hours
        self._welcome += maximum * hours
        self._delivered += delivered * hours

    def close_month(self, share_of_month: float) -> tuple[float, float]:
        """The capacity payment, and the mean availability that it was paid for."""
        availability = self._available_hours / self._month_hours
        self._month_hours = self._available_hours = 0.0
        return self.capacity_payment * share_of_month * availability, availability

    def close_period(self, room: float) -> tuple[float, float]:
        """The take-or-pay payment, and the amount not taken. `room` is what more the buyer had use for."""
        price = max(self._price_hours / self._hours, 0.0) if self._price is None else self._price
        # The buyer answers for what it would not take, not for what the plant chose not to make.
        takeable = min(self._welcome, self._delivered + room)
        not_taken = max(self._committed - takeable, 0.0)
        self._open_period()
        return price * not_taken, not_taken
