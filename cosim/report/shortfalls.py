"""What a plant owes, and how much of a shortfall of water was its own choice."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from cosim.market.goods import Good
from cosim.report.happenings import episodes
from cosim.report.words import SMALLEST_SHOWN, amount
from cosim.results.result import Result
from cosim.results.totals import LEAST_SHORTFALL
from cosim.scenario.schema import Scenario
from cosim.scenario.signal import Signal
from cosim.timebase import Floats

# An event's detail gives a limit to six figures.
_ROUNDING_SHARE = 1e-5


class Choice(NamedTuple):
    """The water that was owed, and that RO had the capacity and the power to make.

    Attributes
    ----------
    rows_m3
        How much, in each row of the time series.
    is_rest_forced
        Whether the plant surely could not make the rest of its shortfall at the time.
    is_penalty_cheaper
        Whether grid power for a m³ cost more than its penalty in each of those rows.
    """

    rows_m3: "pd.Series[float]"
    is_rest_forced: bool
    is_penalty_cheaper: bool


def may_be_owed(scenario: Scenario, good: Good) -> bool:
    """Return whether a minimum, an order or a buyer's stock binds the plant to deliver a good.

    Parameters
    ----------
    scenario
        Any scenario.
    good
        Water or hydrogen.
    """
    if scenario.buyer(good) is None:
        return False
    terms = scenario.buyer_terms(good)
    minimum: Signal = scenario.table_at(good.minimum_key)
    return bool(minimum.constant != 0 or terms.order or terms.stock)


def water_choice(result: Result) -> Choice | None:
    """Return what the plant chose not to deliver; None if the result cannot tell.

    Parameters
    ----------
    result
        A run.
    """
    scenario = result.scenario
    penalty = scenario.water.shortfall_penalty
    table = scenario.plant.ro
    # With a reservoir, an order, a ramp or trains, a row's limits depend on earlier choices.
    if penalty is None or scenario.water.reservoir or scenario.water.order or table is None:
        return None
    thermal, ro, electrolyzer = scenario.plant.units()
    if table.commitment or table.ramp_mw_per_h is not None or not ro.max_mw:
        return None

    rows = result.timeseries
    m3_per_mwh = ro.max_m3_per_h / ro.max_mw
    capacity_mw = ro.max_mw * _limit(result, "plant.ro.availability", table.availability)
    max_import_mw = _limit(result, "grid.max_import_mw", scenario.grid.max_import_mw)
    power_mw = rows["ro_mw"] + rows["curtailed_mw"] + max_import_mw - rows["grid_mw"]
    possible_mw = power_mw.clip(upper=capacity_mw)
    spare_mw = (possible_mw - rows["ro_mw"]).clip(lower=0).where(possible_mw >= ro.min_mw, 0.0)
    is_known = ~np.isnan(capacity_mw + max_import_mw)
    short_m3_per_h = rows["water_shortfall_m3_per_h"]
    chosen_m3 = short_m3_per_h.clip(upper=spare_mw * m3_per_mwh) * rows["hours"]
    chosen_m3 = chosen_m3.where(is_known & (spare_mw > _ROUNDING_SHARE * ro.max_mw), 0.0)

    has_other_means = thermal.max_mw or electrolyzer.max_mw or scenario.plant.has_stores
    power_cost_per_m3 = rows["import_price"][chosen_m3 >= SMALLEST_SHOWN] / m3_per_mwh
    return Choice(
        rows_m3=chosen_m3,
        is_rest_forced=not has_other_means and bool(is_known[short_m3_per_h > 0].all()),
        is_penalty_cheaper=bool(power_cost_per_m3.min() > penalty),
    )


def choice_sentences(result: Result) -> list[str]:
    """Return how much of the water shortfall was by choice and why, as far as that can be told.

    Parameters
    ----------
    result
        A run. The sentences follow one that gives its shortfall.
    """
    short_m3 = result.summary["water_shortfall_m3"]
    choice = water_choice(result) if short_m3 > LEAST_SHORTFALL else None
    if choice is None:
        return []
    chosen_m3 = choice.rows_m3.sum()
    why = "it had the capacity and the power"
    if choice.is_penalty_cheaper:
        why = "the penalty was cheaper than the power"
    if chosen_m3 < SMALLEST_SHOWN:
        return ["It could not make that water at the time."] if choice.is_rest_forced else []
    if amount(chosen_m3) == amount(short_m3):
        return [f"That was by choice: {why}."]
    if not choice.is_rest_forced:
        return [f"At least {amount(chosen_m3)} m³ of that was by choice: {why}."]
    return [
        f"It could not make {amount(short_m3 - chosen_m3)} m³ of that at the time.",
        f"The other {amount(chosen_m3)} m³ was by choice: {why}.",
    ]


def _limit(result: Result, key: str, signal: Signal) -> Floats:
    """Return a limit in each row; NaN where the scenario and the events do not give it."""
    rows = result.timeseries
    usual = np.nan if signal.constant is None else signal.constant
    limits = np.full(len(rows), usual, dtype=float)
    is_changed = np.zeros(len(rows), dtype=bool)
    events = episodes(result)
    for event in events[events["detail"].str.contains(key, regex=False)].to_dict("records"):
        during = ((rows["time"] >= event["time"]) & (rows["time"] < event["end"])).to_numpy()
        found = re.search(r" set to ([\d.]+)$", event["detail"])
        value = float(found[1]) if found else np.nan
        is_contested = during & is_changed & (limits != value)
        limits[during] = value
        limits[is_contested] = np.nan
        is_changed |= during
    return limits
