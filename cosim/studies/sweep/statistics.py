"""From a row a run to a row a grid point. Failed runs are left out of every figure."""

from math import nan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

from cosim.results.totals import LEAST_SHORTFALL
from cosim.studies.rows import MODE_COLUMNS
from cosim.timebase import Floats

_PERCENTILES = (5, 50, 95)
# The share of the runs that the expected shortfall averages.
_TAIL_SHARE = 0.05
# The upper end of a two-sided 95 % confidence interval.
_UPPER_QUANTILE = 0.975


class Estimate(NamedTuple):
    """A figure with its 95 % confidence interval, whose ends are NaN with fewer than two runs."""

    value: float
    low: float = nan
    high: float = nan


class _Replicas(NamedTuple):
    """The figures of one grid point's runs, in the order of their replicas; NaN if one failed."""

    profit: Floats
    water_shortfall_m3: Floats
    water_unmet_m3: Floats
    hydrogen_priority_share: Floats


def point_table(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return a row of statistics for each grid point, as `Sweep.points` describes them.

    Parameters
    ----------
    table
        A row a run. It is sorted, and has every replica of every point.
    keys
        The varied keys.
    """
    points = table.loc[table["replica"] == 1, ["point", *keys]].reset_index(drop=True)
    replicas_by_point = _replicas_by_point(table, len(points))
    reference_profits = replicas_by_point[0].profit
    rows = [_point_row(replicas, reference_profits) for replicas in replicas_by_point]
    points = points.join(pd.DataFrame(rows))
    for name in "npv", "added_npv":
        if name in table and table[name].notna().any():
            points[f"{name}_mean"] = table.groupby("point")[name].mean().to_numpy()
    return points


def expected_shortfall(values: Floats) -> float:
    """Return the mean of the worst 5 %. The value on the edge counts for the part that lies inside.

    Parameters
    ----------
    values
        One for each run; lower is worse.

    Examples
    --------
    >>> expected_shortfall(np.arange(1.0, 41.0))
    1.5
    """
    count = len(values)
    if count == 0:
        return nan
    tail_count = _TAIL_SHARE * count
    weights = np.clip(tail_count - np.arange(count), 0, 1)
    return float(np.average(np.sort(values), weights=weights))


def mean_interval(values: Floats) -> Estimate:
    """Return the mean, and its confidence interval by Student's t.

    Parameters
    ----------
    values
        One for each run.
    """
    mean = _mean(values)
    count = len(values)
    if count < 2:
        return Estimate(mean)
    t = stdtrit(count - 1, _UPPER_QUANTILE)
    margin = float(t * values.std(ddof=1)) / sqrt(count)
    return Estimate(mean, low=mean - margin, high=mean + margin)


def chance_interval(happened: NDArray[np.bool_]) -> Estimate:
    """Return the share of runs in which something happened, and Wilson's interval for it.

    That interval stays honest when the event was never seen. For a share p of n runs, and with
    k = z²/n, its ends are (p + k/2 ± √(k·p·(1 − p) + k²/4)) / (1 + k).

    Parameters
    ----------
    happened
        Whether it did, in each run.
    """
    share = _mean(happened)
    count = len(happened)
    if count < 2:
        return Estimate(share)
    z = float(ndtri(_UPPER_QUANTILE))
    k = z**2 / count
    centre = share + k / 2
    margin = sqrt(k * share * (1 - share) + k**2 / 4)
    low = (centre - margin) / (1 + k)
    high = (centre + margin) / (1 + k)
    return Estimate(share, low=max(low, 0.0), high=min(high, 1.0))


def _replicas_by_point(table: pd.DataFrame, point_count: int) -> list[_Replicas]:
    hours = table[list(MODE_COLUMNS.values())].sum(axis=1)
    shape = (point_count, -1)
    profits = table["profit"].to_numpy().reshape(shape)
    shortfalls_m3 = table["water_shortfall_m3"].to_numpy().reshape(shape)
    unmet_m3 = table["water_unmet_m3"].to_numpy().reshape(shape)
    hydrogen_shares = (table["hydrogen_priority_hours"] / hours).to_numpy().reshape(shape)
    return [
        _Replicas(
            profit=profits[index],
            water_shortfall_m3=shortfalls_m3[index],
            water_unmet_m3=unmet_m3[index],
            hydrogen_priority_share=hydrogen_shares[index],
        )
        for index in range(point_count)
    ]


def _point_row(replicas: _Replicas, reference_profits: Floats) -> dict[str, float]:
    is_ok = ~np.isnan(replicas.profit)
    profits = replicas.profit[is_ok]
    shortfalls_m3 = replicas.water_shortfall_m3[is_ok]
    # A replica has the same seed at every point. It counts only if it ended well at both.
    changes = replicas.profit - reference_profits
    changes = changes[~np.isnan(changes)]
    return {
        "runs": len(is_ok),
        "failed": int((~is_ok).sum()),
        **_columns("profit_mean", mean_interval(profits)),
        **_percentile_columns(profits),
        "profit_expected_shortfall": expected_shortfall(profits),
        **_columns("profit_change", mean_interval(changes)),
        **_columns("water_shortfall_chance", chance_interval(shortfalls_m3 > LEAST_SHORTFALL)),
        "water_shortfall_mean_m3": _mean(shortfalls_m3),
        "water_unmet_chance": _mean(replicas.water_unmet_m3[is_ok] > LEAST_SHORTFALL),
        "hydrogen_priority_share": _mean(replicas.hydrogen_priority_share[is_ok]),
    }


def _columns(name: str, estimate: Estimate) -> dict[str, float]:
    return {name: estimate.value, f"{name}_low": estimate.low, f"{name}_high": estimate.high}


def _percentile_columns(profits: Floats) -> dict[str, float]:
    names = [f"profit_p{percentile}" for percentile in _PERCENTILES]
    if len(profits) == 0:
        return dict.fromkeys(names, nan)
    return dict(zip(names, np.percentile(profits, _PERCENTILES), strict=True))


def _mean(values: Floats | NDArray[np.bool_]) -> float:
    return float(values.mean()) if len(values) else nan
