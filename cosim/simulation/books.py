"""Holding users' agents to their books: what one party pays, another must receive."""

from collections.abc import Mapping
from math import isclose, isfinite
from numbers import Real
from typing import NamedTuple

from cosim.agents.trader import Trader
from cosim.errors import InputError
from cosim.market import settlement
from cosim.market.settlement import PLANT_ACCOUNTS, Postings, Receipt, Settlement
from cosim.market.situation import Interval
from cosim.timebase import clock_text

# The accounts that a round posts to. An agent may keep others of its own.
_TRADING_ACCOUNTS = {
    "plant": PLANT_ACCOUNTS,
    "grid": (settlement.ELECTRICITY, settlement.HEDGES),
    "water": (settlement.DELIVERIES, settlement.PENALTIES),
    "hydrogen": (settlement.DELIVERIES, settlement.PENALTIES),
}
_RETURN_IT = "Return what the base class's settle returns; to change a price, override quote"


class _Totals(NamedTuple):
    """The money in all of an agent's accounts, and in those that a round posts to."""

    whole: float
    trading: float


class Books:
    """The ledgers of users' agents as a round begins, to hold that round's money against.

    Parameters
    ----------
    users_agents
        Each under the name of its table.
    interval
        The row that is being traded.
    """

    def __init__(self, users_agents: Mapping[str, Trader], interval: Interval) -> None:
        self._agents = users_agents
        self._interval = interval
        self._before = {table: self._totals(table) for table in users_agents}

    def checked_cost(self, cost: object) -> float:
        """Return what the grid's `settle` gave, if that is an amount of money.

        Parameters
        ----------
        cost
            What it gave.
        """
        if not (isinstance(cost, Real) and isfinite(cost)):
            raise self._error("grid", f"its settle returned {cost!r}, not a cost. {_RETURN_IT}")
        return float(cost)

    def checked_receipt(self, table: str, receipt: object) -> Receipt:
        """Return what a buyer's `settle` gave, if that is a receipt or a plain tuple like one.

        Parameters
        ----------
        table, receipt
            `water` or `hydrogen`, and what its agent gave.
        """
        numbers = list(receipt) if isinstance(receipt, tuple | list) else []
        are_numbers = all(isinstance(each, Real) and isfinite(each) for each in numbers)
        if len(numbers) != len(Receipt._fields) or not are_numbers:
            fault = f"its settle returned {receipt!r}, not a payment, a penalty and a shortfall"
            raise self._error(table, f"{fault}. {_RETURN_IT}")
        return Receipt(*numbers)

    def check(self, settled: Settlement, postings: Postings) -> None:
        """Refuse a round in which an agent's ledger did not move by the money that changed hands.

        Parameters
        ----------
        settled, postings
            What the counterparties charged and paid, and what the plant booked.

        Raises
        ------
        InputError
            Naming the agent.
        """
        received = {
            "plant": sum(postings),
            "grid": settled.electricity_cost - settled.hedge_income,
            "water": settled.water.penalty - settled.water.payment,
            "hydrogen": settled.hydrogen.penalty - settled.hydrogen.payment,
        }
        for table, before in self._before.items():
            after = self._totals(table)
            pairs = zip(before, after, strict=True)
            if any(isclose(was + received[table], now, abs_tol=1e-6) for was, now in pairs):
                continue
            cure = "Leave its ledger to the base class" if table == "plant" else _RETURN_IT
            fault = (
                f"its ledger moved by {after.whole - before.whole:z,.2f}, but the money that "
                f"changed hands was {received[table]:z,.2f}"
            )
            raise self._error(table, f"{fault}. {cure}")

    def _totals(self, table: str) -> _Totals:
        ledger = self._agents[table].ledger
        trading = sum(ledger.get(account, 0.0) for account in _TRADING_ACCOUNTS[table])
        return _Totals(whole=sum(ledger.values()), trading=trading)

    def _error(self, table: str, fault: str) -> InputError:
        name = type(self._agents[table]).__name__
        when = clock_text(self._interval.start_s, self._interval.zone)
        return InputError(f"{table}.agent: at {when} {name} broke the books: {fault}.")
