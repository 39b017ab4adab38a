"""A run day by day: what each day itself earned and missed, without what is only booked on it."""

import pandas as pd

from cosim.market.goods import HYDROGEN, Good
from cosim.report.booked import missed_long_orders, pickups, settled_by_row, shortfall_without
from cosim.report.labels import ACCOUNT_SIGNS
from cosim.report.resources import columns_of
from cosim.report.words import SMALLEST_SHOWN
from cosim.results.result import Result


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
    money = rows[list(ACCOUNT_SIGNS)] - settled_by_row(result)
    money["profit"] = money @ pd.Series(ACCOUNT_SIGNS)
    return money.groupby(dates_of(rows["time"])).sum()


def has_settlements(result: Result) -> bool:
    """Return whether a part of the run's profit belongs to no single day.

    Parameters
    ----------
    result
        A run.
    """
    return bool((settled_by_row(result).abs() >= SMALLEST_SHOWN).any(axis=None))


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
    unmet = rows.get(columns_of(good).unmet, 0.0) * rows["hours"]
    owed = shortfall_without(result, good, missed_long_orders(result, good))
    missed = pd.DataFrame({"owed": owed, "unmet": unmet}).groupby(dates_of(rows["time"])).sum()
    if good == HYDROGEN:
        trucks = pickups(result)
        short_kg = trucks["short_kg"].groupby(dates_of(trucks["time"])).sum()
        missed["unmet"] += short_kg.reindex(missed.index, fill_value=0.0)
    return missed.max(axis=1)
