"""What changes hands once the plant has dispatched, and the ledger accounts that hold it."""

from dataclasses import dataclass
from typing import NamedTuple

# The counterparties' ledger accounts.
ELECTRICITY = "electricity"
HEDGES = "hedges"
DELIVERIES = "deliveries"
PENALTIES = "penalties"
ORDER_PENALTIES = "order_penalties"
CAPACITY_PAYMENT = "capacity_payment"
TAKE_OR_PAY = "take_or_pay"


class Postings(NamedTuple):
    """Money for each of the plant's ledger accounts: positive is received, negative is paid."""

    water_revenue: float = 0.0
    hydrogen_revenue: float = 0.0
    electricity_cost: float = 0.0
    fuel_cost: float = 0.0
    penalties: float = 0.0
    other_costs: float = 0.0
    hedges: float = 0.0
    start_costs: float = 0.0
    order_penalties: float = 0.0


PLANT_ACCOUNTS = Postings._fields
# These stand in every plant's ledger. The others appear once they hold money.
MAIN_ACCOUNTS = PLANT_ACCOUNTS[: PLANT_ACCOUNTS.index("other_costs") + 1]


class Receipt(NamedTuple):
    """A buyer's account of one delivery.

    Attributes
    ----------
    payment
        What the plant is paid.
    penalty
        What the plant owes for falling short.
    shortfall
        The flow that it fell short by, in m³/h or kg/h.
    """

    payment: float
    penalty: float
    shortfall: float


@dataclass(slots=True)
class Settlement:
    """What the three counterparties charge and pay for one row.

    Attributes
    ----------
    electricity_cost
        What the plant pays the grid; negative when it is paid.
    hedge_income
        What the plant receives under its hedges.
    water, hydrogen
        The buyers' receipts.
    """

    electricity_cost: float
    hedge_income: float
    water: Receipt
    hydrogen: Receipt

    def postings(self, fuel_cost: float, other_costs: float, start_cost: float) -> Postings:
        """Return what the row enters in the plant's ledger.

        Parameters
        ----------
        fuel_cost, other_costs, start_cost
            What the plant spent in it on fuel, on running and wear, and on starts.
        """
        penalties = self.hydrogen.penalty + self.water.penalty
        return Postings(
            self.water.payment,
            self.hydrogen.payment,
            -self.electricity_cost,
            -fuel_cost,
            -penalties,
            -other_costs,
            self.hedge_income,
            -start_cost,
        )


class Availability(NamedTuple):
    """The share of its capacity that the plant could make of each good, from 0 to 1."""

    water: float
    hydrogen: float
