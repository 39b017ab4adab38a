"""The sentences of a run's page: what was not delivered, what happened, and what the plant did."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cosim.formatting import number
from cosim.market.goods import GOODS, WATER, Good
from cosim.plant.stores import STORES
from cosim.plant.units import UNITS
from cosim.report.booked import missed_long_orders
from cosim.report.days import dates_of, has_settlements, missed_by_day, money_by_day
from cosim.report.happenings import episodes, is_limited, row_edges_s, shock_in_words
from cosim.report.labels import ACCOUNT_SIGNS, ACCOUNT_WORDS, LOWEST_LEVEL, SHORTFALL, UNMET
from cosim.report.pages.worst_days import windfall_days
from cosim.report.shortfalls import choice_sentences, may_be_owed
from cosim.report.words import (
    SMALLEST_SHOWN,
    amount,
    brief,
    capitalized,
    counted,
    day,
    days_between,
    duration,
    isolated,
    joined,
    megawatts,
    money_digits,
    percent,
    price,
)
from cosim.results.result import Result

_MOST_EVENTS_TOLD = 3
# A price is told of if it reaches this many times its median.
_SPIKE_RATIO = 4
# A load is cut if it falls below this share of its mean at other times.
_CUT_SHARE = 0.9
_LEAST_RUNNING_MW = 1e-6
_ACTIVITY_WORDS = {
    "import": "bought power from the grid",
    "own_power": "ran on its own power",
    "still": "stood still",
    "export": "sold power to the grid",
}


def answer(result: Result) -> Iterator[str]:
    """Yield what was not delivered, and then what the plant earned.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    failures = []
    for good in GOODS:
        if sentence := _failure(result, good):
            failures.append(sentence)
            failures += choice_sentences(result) if good == WATER else []
    yield from failures

    profit = summary["profit"]
    currency = isolated(summary["currency"])
    digits = money_digits(profit)
    if round(profit, digits) == 0:
        outcome = "broke even"
    else:
        noun = "profit" if profit > 0 else "loss"
        outcome = f"made an operating {noun} of {number(abs(profit), digits)} {currency}"
    if summary["penalties"] >= SMALLEST_SHOWN:
        penalties = summary["penalties"]
        outcome += f", after {number(penalties, money_digits(penalties))} {currency} of penalties"
    yield f"The plant {outcome}."
    windfalls = windfall_days(result)
    if len(windfalls):
        earned = f"{number(windfalls.sum(), digits)} {currency}"
        yield f"It made {earned} {_on_days(windfalls.index)} alone, far more than on other days."

    owed = [good.name for good in GOODS if _is_owed(result, good)]
    if owed and not failures and not _has_open_order(result):
        yield f"It delivered all the {joined(owed)} that it owed."


def _failure(result: Result, good: Good) -> str:
    unmet = result.summary[UNMET[good].key]
    shortfall = result.summary[SHORTFALL[good].key]
    if max(unmet, shortfall) < SMALLEST_SHOWN:
        return ""
    when = _when_missed(result, good)
    if unmet < SMALLEST_SHOWN:
        owed = f"{amount(shortfall)} {good.symbol} of {good.name} that it owed"
        return f"The plant failed to deliver {owed}{when}."
    lacked = f"Customers went without {amount(unmet)} {good.symbol} of {good.name}"
    if shortfall < SMALLEST_SHOWN or amount(shortfall) == amount(unmet):
        return f"{lacked}{when}."
    return f"{lacked}, and the plant fell {amount(shortfall)} {good.symbol} short of what it owed."


def _when_missed(result: Result, good: Good) -> str:
    """An order is missed by its whole period, and not on the day on which that ends."""
    missed = missed_by_day(result, good)
    dates = missed.index[missed > 0]
    ends = missed_long_orders(result, good)["time"]
    if ends.empty:
        return f", {_on_days(dates)}" if len(dates) else ""
    order = result.scenario.buyer_terms(good).order
    if len(dates) or order is None:
        return ""
    if len(ends) > 1:
        return f", in {counted(len(ends), order.period)}"
    return f", in the {order.period} to {day(ends.iloc[0] - pd.Timedelta(seconds=1))}"


def _on_days(dates: "pd.Index[Any]") -> str:
    first = dates[0]
    last = dates[-1]
    if first == last:
        return f"on {day(first)}"
    if (last - first).days < len(dates):
        return f"from {days_between(first, last + pd.Timedelta(days=1))}"
    return f"on {counted(len(dates), 'day')} between {day(first)} and {day(last)}"


def _is_owed(result: Result, good: Good) -> bool:
    """Whether the scenario surely binds the plant to deliver some of a good."""
    is_delivered = result.summary[f"{good.name}_{good.unit}"] >= SMALLEST_SHOWN
    return bool(is_delivered and may_be_owed(result.scenario, good))


def _has_open_order(result: Result) -> bool:
    """Whether the run stopped early, so that an order may yet be missed."""
    scenario = result.scenario
    has_order = any(scenario.buyer_terms(good).order for good in GOODS if scenario.buyer(good))
    return has_order and bool(row_edges_s(result)[-1] < scenario.time.window.end_s)


def what_happened(result: Result) -> Iterator[str]:
    """Yield the run's shocks and outages, and the highest price of power if it is far from usual.

    Parameters
    ----------
    result
        A run.
    """
    currency = isolated(result.summary["currency"])
    events = episodes(result)
    # Shocks first: they are what the scenario is about.
    events = events.sort_values("what", key=lambda what: what != "shock", kind="stable")
    groups = list(events.groupby("label", sort=False))
    parts = [_episode_words(result, str(label), group) for label, group in groups]
    if len(parts) > _MOST_EVENTS_TOLD:
        others = sum(len(group) for _label, group in groups[_MOST_EVENTS_TOLD - 1 :])
        parts = [*parts[: _MOST_EVENTS_TOLD - 1], f"and {counted(others, 'other event')}"]
    if parts:
        yield f"What happened: {'; '.join(parts)}."
    yield from _price_spike(result, currency)


def _episode_words(result: Result, label: str, events: pd.DataFrame) -> str:
    if len(events) > 1 and events["time"].nunique() > 1:
        hours = events.drop_duplicates("time")["hours"]
        return f"{label} {len(hours):,} times, for {duration(hours.sum())} in all"
    first = events.iloc[0]
    when = days_between(first["time"], first["end"])
    if first["hours"] < 24:
        when = f"{duration(first['hours'])} from {first['time']:%H:%M} on "
        when += day(first["time"])
    if first["what"] != "shock":
        return f"{label}, {when}"
    return f"{label}, {when} ({shock_in_words(result, events)})"


def _price_spike(result: Result, currency: str) -> Iterator[str]:
    rows = result.timeseries
    prices = rows["import_price"].to_numpy()
    median = float(np.quantile(prices, 0.5, weights=rows["hours"], method="inverted_cdf"))
    is_spike = prices >= _SPIKE_RATIO * median
    if median <= 0 or not is_spike.any():
        return
    profits = money_by_day(result)["profit"]
    is_peak = np.isclose(prices, prices.max())
    peak_dates = pd.Index(dates_of(rows["time"][is_peak]).unique())
    reached = (
        f"Power cost a median of {price(median)} {currency}/MWh, "
        f"but peaked at {price(prices.max())}"
    )
    if len(profits) == 1:
        yield f"{reached}."
        return
    if _is_daily(rows["time"], is_peak):
        yield f"{reached} every day."
        return
    profit = profits[peak_dates].sum()
    size = f"{number(abs(profit), money_digits(profit))} {currency}"
    if has_settlements(result):
        size += ", before monthly charges and other settlements"
    yield (
        f"{reached} {_on_days(peak_dates)}. "
        f"{'That day' if len(peak_dates) == 1 else 'On those days'} the plant "
        f"{'lost' if profit < 0 else 'made'} {size}."
    )


def _is_daily(times: "pd.Series[pd.Timestamp]", is_peak: NDArray[np.bool_]) -> bool:
    """Whether a peak begins on each date, but for a first or last one that lacks those hours."""
    begins_a_peak = np.diff(is_peak.astype(int), prepend=0) == 1
    clock = times.dt.tz_localize(None)
    dates = clock.dt.normalize()
    times_of_day = clock - dates
    without_peak = set(dates) - set(dates[begins_a_peak])
    # A peak in the first row may have begun before the run.
    peak_times = times_of_day.iloc[1:][begins_a_peak[1:]]
    if times_of_day.iloc[0] > peak_times.max():
        without_peak.discard(dates.iloc[0])
    if times_of_day.iloc[-1] < peak_times.min():
        without_peak.discard(dates.iloc[-1])
    return dates[begins_a_peak].nunique() > 1 and not without_peak


def what_it_did(result: Result) -> Iterator[str]:
    """Yield how the plant traded power, how it met dear power, and what its trains did.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    hours_in = _hours_by_activity(result)
    shares = [
        f"{words} {percent(hours_in[activity] / summary['hours'])}"
        for activity, words in _ACTIVITY_WORDS.items()
        if hours_in[activity]
    ]
    if len(shares) > 1:
        yield f"The plant {joined([f'{shares[0]} of the time', *shares[1:]])}."
    else:
        yield f"The plant {shares[0].removesuffix(' 100%')} the whole time."
    yield from _response_to_prices(result)
    for kind in UNITS:
        trains = summary.get("trains", {}).get(kind.key)
        if trains and trains["starts"]:
            yield f"The trains of {kind.title} made {counted(trains['starts'], 'start')}."


def _hours_by_activity(result: Result) -> dict[str, float]:
    """Return the hours in each mode, with those of no trade split by whether any unit ran."""
    rows = result.timeseries
    has_no_trade = rows["mode"] == "net_zero"
    is_running = rows[[kind.power_column for kind in UNITS]].max(axis=1) > _LEAST_RUNNING_MW
    return {
        **result.summary["hours_in_mode"],
        "own_power": rows["hours"][has_no_trade & is_running].sum(),
        "still": rows["hours"][has_no_trade & ~is_running].sum(),
    }


def _response_to_prices(result: Result) -> Iterator[str]:
    """Set what the loads took in the dearest hours against what they took in the others."""
    rows = result.timeseries
    hours = rows["hours"].to_numpy()
    prices = rows["import_price"].to_numpy()
    median, high = np.quantile(prices, [0.5, 0.95], weights=hours, method="inverted_cdf")
    is_dear = prices >= high if high > median else prices > median
    if not is_dear.any():
        return
    # A cut is no answer to the price if the plant would have bought more, or could not run.
    wants_more = rows["power_value"].to_numpy() > prices + SMALLEST_SHOWN
    is_free = is_dear & ~wants_more & ~is_limited(result)
    if not is_free.any():
        return
    parts = []
    for kind in UNITS.ro, UNITS.electrolyzer:
        load_mw = rows[kind.power_column].to_numpy()
        dear_mw = np.average(load_mw[is_dear], weights=hours[is_dear])
        other_mw = np.average(load_mw[~is_dear], weights=hours[~is_dear])
        chosen_mw = np.average(load_mw[is_free], weights=hours[is_free])
        if max(dear_mw, chosen_mw) < _CUT_SHARE * other_mw:
            digits = 1 if other_mw >= 1 else 3
            dear_text = brief(dear_mw, digits)
            parts.append(f"{kind.title} from {brief(other_mw, digits)} to {dear_text} MW")
    if parts:
        dear = duration(hours[is_dear].sum())
        least = f"{price(prices[is_dear].min())} {isolated(result.summary['currency'])}/MWh"
        yield f"While power cost {least} or more ({dear}), it cut {joined(parts)}, on average."


def money_sentence(summary: dict[str, Any]) -> Iterator[str]:
    """Yield where the money came from and where it went, the largest sums first.

    Parameters
    ----------
    summary
        A run's summary.
    """
    currency = isolated(summary["currency"])
    earned = {account: sign * summary[account] for account, sign in ACCOUNT_SIGNS.items()}
    paid = {account: -value for account, value in earned.items()}
    digits = money_digits(*earned.values())

    def largest_first(sums: dict[str, float], preposition: str) -> list[str]:
        return [
            f"{number(sums[account], digits)} {currency} {preposition} {ACCOUNT_WORDS[account]}"
            for account in sorted(sums, key=lambda account: -sums[account])
            if round(sums[account], digits) > 0
        ]

    parts = []
    if income := largest_first(earned, "from"):
        parts.append(f"took in {joined(income)}")
    if costs := largest_first(paid, "for"):
        parts.append(f"paid {joined(costs)}")
    if parts:
        yield f"It {'; it '.join(parts)}."


def operation_details(result: Result) -> Iterator[str]:
    """Yield the totals of power, of trains and of stored goods, which the first screen leaves out.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    yield from _power_totals(summary)
    for kind in UNITS:
        trains = summary.get("trains", {}).get(kind.key)
        if trains and trains["running_hours"]:
            parts = [f"ran for {amount(trains['running_hours'])} hours between them"]
            if trains["standby_hours"]:
                parts.append(f"stood by for {amount(trains['standby_hours'])}")
            yield f"The trains of {kind.title} {joined(parts)}."
    spilled_m3 = summary["water_spilled_m3"]
    if spilled_m3 >= SMALLEST_SHOWN:
        yield f"It spilled {amount(spilled_m3)} m³ of water that the utility did not take."
    yield from _levels(result)


def _power_totals(summary: dict[str, Any]) -> Iterator[str]:
    parts = []
    if summary["import_mwh"] >= SMALLEST_SHOWN:
        peak = f"at most {megawatts(summary['peak_import_mw'])} MW"
        parts.append(f"bought {amount(summary['import_mwh'])} MWh from the grid ({peak})")
    if summary["export_mwh"] >= SMALLEST_SHOWN:
        parts.append(f"sold {amount(summary['export_mwh'])} MWh to the grid")
    curtailed_mwh = summary["curtailed_mwh"]
    if curtailed_mwh >= SMALLEST_SHOWN:
        share = percent(curtailed_mwh / summary["renewable_mwh"])
        parts.append(f"left unused {amount(curtailed_mwh)} MWh, {share} of its renewable output")
    if parts:
        yield f"The plant {joined(parts)}."


def _levels(result: Result) -> Iterator[str]:
    for kind, store in zip(STORES, result.scenario.plant.stores(), strict=True):
        if store.capacity:
            levels = np.append(result.timeseries[kind.level_column], store.initial)
            low = amount(levels.min())
            high = amount(levels.max())
            held = f"stayed at {low}" if low == high else f"held between {low} and {high}"
            yield capitalized(f"the {kind.label.lower()} {held} {kind.symbol}.")
    for good in GOODS:
        lowest = result.summary[LOWEST_LEVEL[good].key]
        if lowest is None:
            continue
        stock = result.scenario.buyer_terms(good).stock
        if stock and not stock.initial:
            yield f"The buyer's {good.stock} began empty."
        elif lowest < SMALLEST_SHOWN:
            yield f"The buyer's {good.stock} ran empty."
        else:
            yield f"The buyer's {good.stock} was never below {amount(lowest)} {good.symbol}."
