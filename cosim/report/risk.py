"""What the replicas at one point of a sweep say of risk, beyond its table of points."""

from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from cosim.market.goods import GOODS, Good
from cosim.report.words import SMALLEST_SHOWN
from cosim.results.totals import LEAST_SHORTFALL
from cosim.studies.rows import MODE_COLUMNS
from cosim.studies.sweep.result import Sweep
from cosim.studies.sweep.statistics import Estimate, chance_interval

# Lenders count from the top: their P90 is the 10th percentile.
_P90_PERCENTILE = 10
# 365 or 366 days.
_YEAR_HOURS = (8760, 8784)


class Shortage(NamedTuple):
    """How often a good ran short, and by how much in the median and the worst such run."""

    good: Good
    runs: int
    chance: Estimate
    median: float
    most: float


class Risk(NamedTuple):
    """The finished runs at one point.

    Attributes
    ----------
    p90
        The profit that nine runs of ten exceed.
    losses_from_penalties
        How many of the losses are no larger than that run's penalties.
    shortages
        One for each good that ever ran short.
    """

    runs: int
    p90: float
    lowest_profit: float
    highest_profit: float
    losses: int
    losses_from_penalties: int
    loss_chance: Estimate
    shortages: list[Shortage]


def risk_at(sweep: Sweep, point: int) -> Risk:
    """Return the risk at one point. Its figures are NaN if every run there failed.

    Parameters
    ----------
    sweep
        A finished sweep.
    point
        Counts from 1.
    """
    runs = sweep.table[sweep.table["point"] == point].dropna(subset="profit")
    profits = runs["profit"].to_numpy()
    is_loss = profits <= -SMALLEST_SHOWN
    is_loss_before_penalties = profits + runs["penalties"].to_numpy() <= -SMALLEST_SHOWN
    shortages = []
    for good in GOODS:
        amounts = amounts_short(runs, good).to_numpy()
        is_short = amounts > LEAST_SHORTFALL
        if is_short.any():
            count = int(is_short.sum())
            median = float(np.median(amounts[is_short]))
            chance = chance_interval(is_short)
            shortages.append(Shortage(good, count, chance, median, amounts.max()))
    return Risk(
        runs=len(runs),
        p90=float(np.percentile(profits, _P90_PERCENTILE)) if len(runs) else nan,
        lowest_profit=runs["profit"].min(),
        highest_profit=runs["profit"].max(),
        losses=int(is_loss.sum()),
        losses_from_penalties=int((is_loss & ~is_loss_before_penalties).sum()),
        loss_chance=chance_interval(is_loss),
        shortages=shortages,
    )


def amounts_short(runs: pd.DataFrame, good: Good) -> "pd.Series[float]":
    """Return how far each run left the buyer or its customers short. The two overlap.

    Parameters
    ----------
    runs
        A study's table, or some of its rows.
    good
        `WATER` or `HYDROGEN`.
    """
    return runs[[good.shortfall_total, f"{good.name}_unmet_{good.unit}"]].max(axis=1)


def run_lengths_h(sweep: Sweep) -> list[float]:
    """Return each length that some finished run has, in hours.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    hours = sweep.table[list(MODE_COLUMNS.values())].sum(axis=1, min_count=1)
    return list(hours.dropna().round(4).unique())


def run_noun(sweep: Sweep) -> str:
    """Return ``year`` if each run is one, and otherwise ``period``.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    return "year" if all(hours in _YEAR_HOURS for hours in run_lengths_h(sweep)) else "period"
