"""What a run books at one instant: bills, contracts' payments, missed orders and trucks' loads.

Only the events record these amounts, each in its detail. The saved format has no other place.
"""

import numpy as np
import pandas as pd

from cosim.market.goods import GOODS, Good
from cosim.report.happenings import row_edges_s
from cosim.report.labels import ACCOUNT_SIGNS
from cosim.report.resources import columns_of
from cosim.results.result import Result
from cosim.timebase import HOUR_S, Floats, seconds_of

_AMOUNT = r"(-?[\d,]+\.\d+)"
_BILL_DUE = rf"{_AMOUNT} is due now$"
_LEADING = rf"^{_AMOUNT}"
# An event gives what an order missed to a tenth of a m³ or kg.
_ORDER_ROUNDING = 0.051


def settled_by_row(result: Result) -> pd.DataFrame:
    """Return what each row's accounts hold of bills, contracts and long orders that end with it.

    Parameters
    ----------
    result
        A run.
    """
    events = result.events
    settled = pd.DataFrame(0.0, result.timeseries.index, list(ACCOUNT_SIGNS))
    settled["electricity_cost"] = _in_rows(result, events[events["what"] == "bill"], _BILL_DUE)
    payments = events[events["what"].isin(["capacity_payment", "take_or_pay"])]
    for good in GOODS:
        of_good = payments[payments["name"] == good.name]
        settled[good.revenue_account] = _in_rows(result, of_good, _LEADING)
        order = result.scenario.buyer_terms(good).order
        if order and order.shortfall_penalty:
            missed = _in_rows(result, missed_long_orders(result, good), _LEADING)
            settled["penalties"] += missed * order.shortfall_penalty
    return settled


def missed_long_orders(result: Result, good: Good) -> pd.DataFrame:
    """Return the event of each missed order that is for longer than a day, at the period's end.

    Parameters
    ----------
    result
        A run.
    good
        Water or hydrogen.
    """
    order = result.scenario.buyer_terms(good).order
    events = _missed_orders(result, good)
    return events if order and order.period != "day" else events.head(0)


def shortfall_without(result: Result, good: Good, orders: pd.DataFrame) -> Floats:
    """Return each row's shortfall in m³ or kg, less what some orders missed.

    Parameters
    ----------
    result, good
        A run, and water or hydrogen.
    orders
        Events of missed orders.
    """
    rows = result.timeseries
    of_orders = _in_rows(result, orders, _LEADING)
    left = (rows[columns_of(good).shortfall] * rows["hours"]).to_numpy() - of_orders
    return np.where((of_orders > 0) & (left < _ORDER_ROUNDING), 0.0, left)


def spread_shortfall_per_h(result: Result, good: Good) -> Floats:
    """Return each row's shortfall as a flow, with each missed order spread over its period.

    Parameters
    ----------
    result
        A run.
    good
        Water or hydrogen.
    """
    orders = _missed_orders(result, good)
    per_h: Floats = shortfall_without(result, good, orders) / result.timeseries["hours"].to_numpy()
    order = result.scenario.buyer_terms(good).order
    if order is None:
        return per_h
    edges_s = row_edges_s(result)
    period_edges_s = order.whole_edges_s(result.scenario.time.window)
    for end_s, missed in zip(seconds_of(orders["time"]), _amounts(orders, _LEADING), strict=True):
        start_s = max(period_edges_s[period_edges_s < end_s][-1], edges_s[0])
        first, stop = edges_s.searchsorted([start_s, end_s])
        per_h[first:stop] += missed * HOUR_S / (end_s - start_s)
    return per_h


def pickups(result: Result) -> pd.DataFrame:
    """Return each truck's `time`, its `loaded_kg`, and the `short_kg` that it left without.

    Parameters
    ----------
    result
        A run.
    """
    events = result.events[result.events["what"] == "pickup"]
    return events[["time"]].assign(
        loaded_kg=_amounts(events, rf"^loaded {_AMOUNT}"),
        short_kg=_amounts(events, rf"{_AMOUNT} kg short$"),
    )


def _missed_orders(result: Result, good: Good) -> pd.DataFrame:
    events = result.events
    return events[(events["what"] == "order_missed") & (events["name"] == good.name)]


def _in_rows(result: Result, events: pd.DataFrame, pattern: str) -> Floats:
    """Return the sum of the events' amounts for each row, which ends as they happen."""
    rows = np.searchsorted(row_edges_s(result)[1:], seconds_of(events["time"]))
    sums = np.bincount(rows, _amounts(events, pattern), minlength=len(result.timeseries))
    return sums.astype(float)


def _amounts(events: pd.DataFrame, pattern: str) -> "pd.Series[float]":
    texts = events["detail"].str.extract(pattern, expand=False)
    amounts: pd.Series[float] = texts.fillna("0").str.replace(",", "").astype(float)
    return amounts
