"""A run day by day: what each day itself earned and missed, without what is only booked on it."""

import numpy as np
import pandas as pd

from cosim.market.goods import GOODS, HYDROGEN, Good
from cosim.report.chart.panels import row_edges_s
from cosim.report.labels import ACCOUNT_SIGNS
from cosim.report.resources import columns_of
from cosim.report.words import SMALLEST_SHOWN
from cosim.results.result import Result
from cosim.timebase import Floats, seconds_of

# Only the events record these amounts, each in its detail. The released format has no other place.
_AMOUNT = r"(-?[\d,]+\.\d+)"
_BILL_DUE = rf"{_AMOUNT} is due now$"
_TRUCK_SHORT = rf"{_AMOUNT} kg short$"
_LEADING = rf"^{_AMOUNT}"
# An event gives what an order missed to a tenth of a m³ or kg.
_ORDER_ROUNDING = 0.051


def dates_of(times: "pd.Series[pd.Timestamp]") -> "pd.Series[pd.Timestamp]":
    """Return the site's date of each time.

    Parameters
    ----------
    times
        On the site's clock.
    """
    return times.dt.tz_localize(None).dt.normalize()


def money_by_day(result: Result) -> pd.DataFrame:
    """Return each day's accounts and `profit`, without what is settled for a longer period.

    Parameters
    ----------
    result
        A run.
    """
    rows = result.timeseries
    money = rows[list(ACCOUNT_SIGNS)] - _settled(result)
    money["profit"] = money @ pd.Series(ACCOUNT_SIGNS)
    return money.groupby(dates_of(rows["time"])).sum()


def has_settlements(result: Result) -> bool:
    """Return whether a part of the run's profit belongs to no single day.

    Parameters
    ----------
    result
        A run.
    """
    return bool((_settled(result).abs() >= SMALLEST_SHOWN).any(axis=None))


def missed_by_day(result: Result, good: Good) -> "pd.Series[float]":
    """Return what was not delivered on each day, in m³ or kg, but for orders longer than a day.

    What the buyer was owed and what its customers lacked overlap, so it is the larger of the two.

    Parameters
    ----------
    result
        A run.
    good
        Water or hydrogen.
    """
    rows = result.timeseries
    columns = columns_of(good)
    flows = rows.reindex(columns=[columns.shortfall, columns.unmet], fill_value=0.0)
    amounts = flows.mul(rows["hours"], axis=0)
    of_orders = _in_rows(result, missed_orders(result, good), _LEADING)
    left = amounts[columns.shortfall] - of_orders
    amounts[columns.shortfall] = left.mask((of_orders > 0) & (left < _ORDER_ROUNDING), 0.0)
    missed = amounts.groupby(dates_of(rows["time"])).sum()
    if good == HYDROGEN:
        pickups = result.events[result.events["what"] == "pickup"]
        short_kg = _amounts(pickups, _TRUCK_SHORT).groupby(dates_of(pickups["time"])).sum()
        missed[columns.unmet] += short_kg.reindex(missed.index, fill_value=0.0)
    return missed.max(axis=1)


def missed_orders(result: Result, good: Good) -> pd.DataFrame:
    """Return the event of each missed order that is for longer than a day, at the period's end.

    Parameters
    ----------
    result
        A run.
    good
        Water or hydrogen.
    """
    events = result.events
    order = result.scenario.buyer_terms(good).order
    is_long = order is not None and order.period != "day"
    return events[(events["what"] == "order_missed") & (events["name"] == good.name) & is_long]


def _settled(result: Result) -> pd.DataFrame:
    """Return what each row's accounts hold of bills, contracts and long orders that end with it."""
    events = result.events
    settled = pd.DataFrame(0.0, result.timeseries.index, list(ACCOUNT_SIGNS))
    settled["electricity_cost"] = _in_rows(result, events[events["what"] == "bill"], _BILL_DUE)
    payments = events[events["what"].isin(["capacity_payment", "take_or_pay"])]
    for good in GOODS:
        of_good = payments[payments["name"] == good.name]
        settled[good.revenue_account] = _in_rows(result, of_good, _LEADING)
        order = result.scenario.buyer_terms(good).order
        if order and order.shortfall_penalty:
            missed = _in_rows(result, missed_orders(result, good), _LEADING)
            settled["penalties"] += missed * order.shortfall_penalty
    return settled


def _in_rows(result: Result, events: pd.DataFrame, pattern: str) -> Floats:
    """Return the sum of the events' amounts for each row, which ends as they happen."""
    rows = np.searchsorted(row_edges_s(result)[1:], seconds_of(events["time"]))
    sums = np.bincount(rows, _amounts(events, pattern), minlength=len(result.timeseries))
    return sums.astype(float)


def _amounts(events: pd.DataFrame, pattern: str) -> "pd.Series[float]":
    texts = events["detail"].str.extract(pattern, expand=False)
    amounts: pd.Series[float] = texts.fillna("0").str.replace(",", "").astype(float)
    return amounts
