"""A run's worst days, and what set each apart from a typical one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from cosim.formatting import number
from cosim.market.goods import GOODS
from cosim.report.days import dates_of, has_settlements, missed_by_day, money_by_day
from cosim.report.happenings import SIGNAL_COLUMNS, episodes
from cosim.report.keys import key_name
from cosim.report.labels import ACCOUNT_SIGNS, ACCOUNT_WORDS
from cosim.report.pages.blocks import Table
from cosim.report.shortfalls import water_choice
from cosim.report.words import (
    SMALLEST_SHOWN,
    amount,
    capitalized,
    counted,
    day,
    isolated,
    joined,
    money_digits,
    percent,
    price,
)
from cosim.results.result import Result

_MOST_DAYS = 3
_FEWEST_DAYS = 3
_MOST_CAUSES = 2
# The day on which summer time begins is whole with 23 hours.
_WHOLE_DAY_HOURS = 22.99
_HOURS_PER_DAY = 24
# A bad day earns less than a typical one by this share of the typical day's largest account.
_BAD_SHARE = 0.03
# A price or an output is named if it is worse than on a typical day by this share.
_NOTABLE_SHARE = 0.1
# A windfall is this many times a typical day's profit. It is told of if such days are few, and
# make up this much of the whole.
_WINDFALL_RATIO = 5
_FEW_SHARE = 0.15
_SWAYING_SHARE = 0.25
_MAIN_SHARE = 0.8
_PRICE_KEYS = {column: key for key, column in SIGNAL_COLUMNS.items()}


class _Driver(NamedTuple):
    """Something that the plant meets, the flow that it is worth money by, and which way is bad."""

    column: str
    volume: str
    harm: int


_DRIVERS = (
    _Driver("import_price", "import_mw", harm=1),
    _Driver("export_price", "export_mw", harm=-1),
    _Driver("water_price", "water_m3_per_h", harm=-1),
    _Driver("hydrogen_price", "hydrogen_kg_per_h", harm=-1),
    _Driver("renewable_mw", "power_value", harm=-1),
)


def worst_days_table(result: Result) -> Table | None:
    """Return the days with most not delivered, then those that earned least; None if none is bad.

    Parameters
    ----------
    result
        A run. One of less than three whole days has no typical day to judge by.
    """
    days = _days(result)
    whole = days[days["hours"] > _WHOLE_DAY_HOURS]
    if len(whole) < _FEWEST_DAYS:
        return None
    typical = whole.median()
    margin = max(_BAD_SHARE * typical[list(ACCOUNT_SIGNS)].abs().max(), SMALLEST_SHOWN)
    names = [good.name for good in GOODS]
    is_short = (days[names] > 0).any(axis=1)
    # A day is not poor for the hour that a clock change takes from it or adds to it.
    at_best = np.maximum(days["profit"], days["profit"] * _HOURS_PER_DAY / days["hours"])
    is_poor = days.index.isin(whole.index) & (at_best < typical["profit"] - margin)
    bad = days[is_short | is_poor]
    if bad.empty:
        return None
    ranked = bad.sort_values([*names, "profit"], ascending=[False, False, True])
    worst = ranked.head(_MOST_DAYS)

    currency = isolated(result.summary["currency"])
    digits = money_digits(*worst["profit"], typical["profit"])
    short_goods = [good for good in GOODS if worst[good.name].any()]
    rows = []
    for date in worst.index:
        figures = worst.loc[date]
        missed = [amount(figures[good.name]) for good in short_goods]
        cause = _cause(result, date, figures, typical)
        rows.append([day(date), *missed, number(figures["profit"], digits), cause])
    missed_headings = [f"{good.name.capitalize()} short, {good.symbol}" for good in short_goods]
    header = ["Day", *missed_headings, f"Profit, {currency}", "Likely cause"]
    typical_profit = f"A typical day's profit is {number(typical['profit'], digits)} {currency}"
    if has_settlements(result):
        typical_profit += ". Each day is before monthly charges and other settlements"
    return Table(
        title=_title(worst),
        header=header,
        rows=rows,
        note=" ".join([*_ties(ranked, digits), f"{typical_profit}."]),
        text_columns=(0, len(header) - 1),
    )


def _title(worst: pd.DataFrame) -> str:
    """Say what the days are ranked by: one that is short may well earn more than most."""
    is_short = worst[[good.name for good in GOODS]].any(axis=1)
    days = "days" if len(worst) > 1 else "day"
    if is_short.all():
        return f"The worst {days}, by shortage"
    if is_short.any():
        return "The worst days, by shortage and then by profit"
    return f"The worst {days}, by profit"


def _ties(ranked: pd.DataFrame, digits: int) -> Iterator[str]:
    """Yield how many days that are not listed rank with the last that is."""
    if len(ranked) <= _MOST_DAYS:
        return
    measure = ranked[[good.name for good in GOODS]]
    if not measure.iloc[_MOST_DAYS - 1].any():
        measure = ranked[["profit"]].round(digits)
    is_tied = (measure.iloc[_MOST_DAYS:] == measure.iloc[_MOST_DAYS - 1]).all(axis=1)
    if count := int(is_tied.sum()):
        verb = "was" if count == 1 else "were"
        yield f"{counted(count, 'more day')} {verb} as bad as the last of these."


def windfall_days(result: Result) -> "pd.Series[float]":
    """Return the profit of a few days that far outdo the rest; nothing unless they sway the total.

    Parameters
    ----------
    result
        A run.
    """
    days = _days(result)
    typical = days["profit"].abs().median()
    profits: pd.Series[float] = days.loc[days["profit"] > _WINDFALL_RATIO * typical, "profit"]
    is_few = len(profits) <= _FEW_SHARE * len(days)
    sways = profits.sum() > _SWAYING_SHARE * abs(result.summary["profit"])
    if not (is_few and sways):
        return profits.head(0)
    # One storm is easier to grasp than the same storm and a stray day in summer.
    stretches = (profits.index.to_series().diff() > pd.Timedelta(days=1)).cumsum()
    best = profits[stretches == profits.groupby(stretches).sum().idxmax()]
    return best if best.sum() > _MAIN_SHARE * profits.sum() else profits


def _days(result: Result) -> pd.DataFrame:
    """Return each day's money, what it missed, and the means of its drivers."""
    rows = result.timeseries
    hours = rows["hours"]
    dates = dates_of(rows["time"])
    days = money_by_day(result)
    days["hours"] = hours.groupby(dates).sum()
    for good in GOODS:
        missed = missed_by_day(result, good)
        # Rounded, so that rounding error does not rank two days that missed the same.
        days[good.name] = missed.round(2)
    choice = water_choice(result)
    days["chosen_m3"] = choice.rows_m3.groupby(dates).sum().round(2) if choice else 0.0

    grid_mw = rows["grid_mw"]
    flows = rows.assign(import_mw=grid_mw.clip(lower=0), export_mw=(-grid_mw).clip(lower=0))
    names = [name for driver in _DRIVERS for name in (driver.column, driver.volume)]
    means = flows[names].mul(hours, axis=0).groupby(dates).sum().div(days["hours"], axis=0)
    return days.join(means)


def _cause(
    result: Result, date: pd.Timestamp, figures: "pd.Series[float]", typical: "pd.Series[float]"
) -> str:
    events = episodes(result)
    starts = events["time"].dt.tz_localize(None)
    ends = events["end"].dt.tz_localize(None)
    in_force = events[(starts < date + pd.Timedelta(days=1)) & (ends > date)]
    labels = list(dict.fromkeys(in_force["label"]))
    if len(labels) > _MOST_CAUSES + 1:
        labels = [*labels[:_MOST_CAUSES], f"{len(labels) - _MOST_CAUSES} other events"]
    causes = [joined(labels)] if labels else []
    if any(figures[good.name] for good in GOODS):
        if figures["chosen_m3"]:
            is_all = amount(figures["chosen_m3"]) == amount(figures["water"])
            causes.append("by choice" if is_all else "partly by choice")
        causes = causes or ["no event was in force"]
    else:
        causes += _drivers(figures, typical, isolated(result.summary["currency"]))
        causes = causes[:_MOST_CAUSES] or [_worst_account(figures, typical)]
    return capitalized("; ".join(causes))


def _drivers(
    figures: "pd.Series[float]", typical: "pd.Series[float]", currency: str
) -> Iterator[str]:
    """Yield what was notably worse than on a typical day, the costliest first."""
    costs = {}
    for driver in _DRIVERS:
        worse_by = driver.harm * (figures[driver.column] - typical[driver.column])
        cost = worse_by * max(figures[driver.volume], typical[driver.volume])
        if worse_by > _NOTABLE_SHARE * abs(typical[driver.column]) and cost > SMALLEST_SHOWN:
            costs[driver.column] = cost
    for name in sorted(costs, key=lambda name: -costs[name]):
        if name == "renewable_mw":
            yield f"renewable output {percent(round(1 - figures[name] / typical[name], 2))} lower"
        else:
            words, unit = key_name(_PRICE_KEYS[name], currency)
            mean = f"{price(figures[name])} {unit}"
            yield f"{words} averaged {mean} (typical day: {price(typical[name])})"


def _worst_account(figures: "pd.Series[float]", typical: "pd.Series[float]") -> str:
    def change(account: str) -> float:
        return float(ACCOUNT_SIGNS[account] * (figures[account] - typical[account]))

    account = min(ACCOUNT_SIGNS, key=change)
    words = "less earned from" if ACCOUNT_SIGNS[account] > 0 else "more paid for"
    return f"{words} {ACCOUNT_WORDS[account]}"
