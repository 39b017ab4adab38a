"""What a scenario may say, but probably does not mean."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil, expm1, inf, log10
from typing import NamedTuple

import numpy as np

from cosim.formatting import significant
from cosim.market.goods import GOODS, HYDROGEN, WATER
from cosim.scenario.episodes import Episode
from cosim.scenario.events import Outage, Shock
from cosim.scenario.schema import Scenario
from cosim.scenario.signal import Measure
from cosim.scenario.tariff_file import TariffFile
from cosim.tariffs.warnings import timing_warnings
from cosim.timebase import DAY_S, HOUR_S, Series, Window, clock_text, wall_seconds


class _UsualPrices(NamedTuple):
    """A mean price outside this range is more likely in another unit."""

    low: float
    high: float
    per: str


_USUAL_PRICES = {
    "power_price": _UsualPrices(low=1.0, high=20_000.0, per="MWh"),
    "water_price": _UsualPrices(low=0.005, high=200.0, per=WATER.symbol),
    "hydrogen_price": _UsualPrices(low=0.05, high=500.0, per=HYDROGEN.symbol),
}
# In other currencies a very large price may be right.
_STRONG_CURRENCIES = ("USD", "EUR", "GBP", "SAR", "AED", "AUD", "CAD", "CHF", "$", "€", "£")

_KWH_PER_MWH = 1000
# A MWh holds the lower heating value of 30 kg of hydrogen.
_MOST_KG_PER_MWH = 30.0
# No RO plant needs 50 kWh for a m³.
_LEAST_M3_PER_MWH = 20.0
_ROUNDING_SHARE = 1e-9

# Runs that miss less than this share of an outage's downtime are not worth a warning.
_NOTABLE_MISSED_SHARE = 0.05

_MOST_SOLAR_MW = 50_000
# Solar output centres on this hour of the clock, give or take the margin.
_SOLAR_NOON_HOUR = 12.5
_NOON_MARGIN_HOURS = 2.5
_NIGHT_FROM_NOON_HOURS = 5
# Values that last longer than this hide the shape of a day.
_COARSEST_SOLAR_STEP_S = 3 * HOUR_S
# Output that is level through the day has a rhythm of 0; all of it at one instant, of 1.
_STRONG_RHYTHM = 0.5


def plant_warnings(scenario: Scenario) -> Iterator[str]:
    """Warn of equipment that will stand idle, and of yields that look upside down.

    Parameters
    ----------
    scenario
        The scenario whose plant is checked.
    """
    plant = scenario.plant
    if plant.electrolyzer and not scenario.hydrogen:
        yield "There is no [hydrogen] buyer, so the electrolyzer stands idle."
    if plant.electrolyzer and plant.electrolyzer.kg_per_mwh > _MOST_KG_PER_MWH:
        given = plant.electrolyzer.kg_per_mwh
        yield (
            f"plant.electrolyzer.kg_per_mwh cannot be {given:g}. "
            f"{given:g} kWh/kg is {_KWH_PER_MWH / given:.4g} kg/MWh."
        )
    if plant.ro and plant.ro.m3_per_mwh < _LEAST_M3_PER_MWH:
        given = plant.ro.m3_per_mwh
        yield (
            f"plant.ro.m3_per_mwh is {given:g}, far too low. "
            f"{given:g} kWh/m³ is {_KWH_PER_MWH / given:.4g} m³/MWh."
        )
    if plant.policy_name == "threshold" and plant.has_stores:
        yield (
            "The threshold policy leaves the stores idle. "
            'Set plant.policy = "lookahead" to use them.'
        )


def limit_warnings(
    scenario: Scenario, baselines: Mapping[str, Series], shocked: Mapping[str, Series]
) -> Iterator[str]:
    """Warn of minimum deliveries that the buyer would not take, or that the plant can never make.

    Parameters
    ----------
    scenario
        Gives the plant's capacity and the site's clock.
    baselines
        Each signal before any episode, by its dotted key.
    shocked
        The same after them.
    """
    for good in GOODS:
        if not scenario.buyer(good):
            continue
        minimum = baselines[good.minimum_key]
        maximum = baselines[good.maximum_key]
        starts_s = shocked[good.minimum_key].edges_s[:-1]
        # A shock that lowers the maximum means to cut deliveries, and needs no warning.
        most = np.maximum(maximum.at(starts_s), shocked[good.maximum_key].values)
        crossed_s = starts_s[shocked[good.minimum_key].values > most]
        if len(crossed_s):
            when = clock_text(crossed_s[0], scenario.time.window.zone)
            yield (
                f"{good.minimum_key} is above the maximum, first at {when}. "
                "There the maximum holds."
            )
            continue
        mean_per_h = np.average(minimum.values, weights=np.diff(minimum.edges_s))
        capacity_per_h = scenario.capacity_per_h(good)
        if mean_per_h > capacity_per_h * (1 + _ROUNDING_SHARE):
            # Enough digits to tell the two apart.
            digits = max(4, 1 + ceil(log10(mean_per_h / (mean_per_h - capacity_per_h))))
            yield (
                f"{good.minimum_key} averages {significant(mean_per_h, digits)} {good.symbol}/h, "
                f"but the plant can make only {significant(capacity_per_h, digits)}."
            )


def contract_warnings(scenario: Scenario) -> Iterator[str]:
    """Warn of a take-or-pay commitment that the plant could never fill.

    Parameters
    ----------
    scenario
        The scenario whose contracts are checked.
    """
    for good in GOODS:
        contract = scenario.buyer_terms(good).contract
        capacity_per_h = scenario.capacity_per_h(good)
        if contract and contract.take_or_pay_flow > capacity_per_h * (1 + _ROUNDING_SHARE):
            yield (
                f"{good.name}.contract.take_or_pay_{good.unit}_per_h is "
                f"{contract.take_or_pay_flow:,g}, but the plant can make only "
                f"{capacity_per_h:,g} {good.symbol}/h. The commitment counts only up to that."
            )


def shock_warnings(
    shock: Shock, episodes: Sequence[Episode], baselines: Mapping[str, Series], window: Window
) -> Iterator[str]:
    """Warn of a shock that cannot do what it says.

    Parameters
    ----------
    shock
        An entry of ``[[shocks]]``.
    episodes
        Its occurrences that touch the run.
    baselines
        Each signal before any episode, by its dotted key.
    window
        The run.
    """
    subject = f'Shock "{shock.name}"'
    is_outside = not shock.calm and not any(each.start_s < window.end_s for each in episodes)
    if shock.baseline is not None:
        if is_outside:
            yield f'{subject} lies outside the run, so it is only left out of "typical" days.'
        return
    if is_outside:
        yield f"{subject} lies outside the run and changes nothing. Check its start."
    replaces_value = shock.set is not None or shock.scale == 0
    for key in shock.target:
        is_unlimited = baselines[key].values.min() == inf
        if is_unlimited and shock.fade:
            yield f"{subject} cannot fade back to no limit. Give {key} a value."
        if is_unlimited and not replaces_value:
            yield f"{subject} cannot scale or add to {key}, which has no limit. Use set."


def outage_start_warning(outage: Outage, window: Window) -> str | None:
    """Return a warning if replicas are too short to forget that they began in working order.

    The chance of being failed rises from 0 to its long-run value as ``1 - exp(-rate * t)``, where
    the rate is the sum of the rates of failure and of repair.

    Parameters
    ----------
    outage
        An entry of ``[[outages]]``.
    window
        The run.
    """
    rate_per_s = 1 / outage.mean_time_to_failure + 1 / outage.mean_time_to_repair
    decay = rate_per_s * (window.end_s - window.start_s)
    missed_share = -expm1(-decay) / decay
    if outage.initially == "random" or missed_share < _NOTABLE_MISSED_SHARE:
        return None
    mean_cycle_s = outage.mean_time_to_failure + outage.mean_time_to_repair
    long_run_percent = 100 * outage.mean_time_to_repair / mean_cycle_s
    in_run_percent = long_run_percent * (1 - missed_share)
    return (
        f'Outage "{outage.name}" begins every replica in working order, so {outage.target} is '
        f"down {in_run_percent:.3g} % of the time on average, not the {long_run_percent:.3g} % "
        'that its mean times give. Give it initially = "random" to begin from the long-run state.'
    )


def tariff_warnings(
    sheet: TariffFile, currency: str, needs_no_sell_rate: bool, window: Window, step_s: int
) -> Iterator[str]:
    """Give a tariff's own warnings, and warn where it does not fit the scenario.

    Parameters
    ----------
    sheet
        The tariff, as it was read.
    currency
        The scenario's label for money.
    needs_no_sell_rate
        Whether exports have a price from elsewhere, or there can be none.
    window, step_s
        The time that is billed, and the length of its steps in seconds.
    """
    tariff = sheet.tariff
    yield from tariff.warnings
    for text in timing_warnings(tariff, window, step_s):
        yield f"{sheet.path}: {text}."
    if sheet.currency is not None and sheet.currency != currency.replace("$", "USD"):
        yield (
            f"{sheet.path} is in {sheet.currency}, but the scenario is in {currency}. "
            "Nothing is converted."
        )
    exports_are_paid = tariff.pays_for_exports or needs_no_sell_rate
    if not exports_are_paid and tariff.export_rule not in ("none", "net_metering"):
        yield (
            f"{sheet.path} has no sell rate, so exports earn nothing. "
            "In a run, grid.export_price sets one."
        )


def signal_warnings(
    key: str, series: Series, measure: Measure, window: Window, currency: str
) -> Iterator[str]:
    """Warn of values that look to be in another unit, or on another clock.

    Parameters
    ----------
    key
        The dotted key of the signal, or of the solar table.
    series
        Its values before noise, in cosim's units.
    measure
        What it measures.
    window
        The run, with the site's clock.
    currency
        The scenario's label for money.
    """
    if measure.quantity in _USUAL_PRICES:
        yield from _price_warnings(key, series, _USUAL_PRICES[measure.quantity], currency)
    elif measure.quantity == "solar_power":
        yield from _solar_warnings(key, series, window)


def _price_warnings(key: str, series: Series, usual: _UsualPrices, currency: str) -> Iterator[str]:
    hours = np.diff(series.edges_s) / HOUR_S
    mean = float(np.average(np.abs(series.values), weights=hours))
    is_too_small = 0 < mean < usual.low
    is_too_large = mean > usual.high and currency in _STRONG_CURRENCIES
    if is_too_small or is_too_large:
        size = "small" if is_too_small else "large"
        yield (
            f"{key} averages {mean:.3g} per {usual.per}, "
            f"which looks a thousand times too {size}. Check its unit."
        )


def _solar_warnings(key: str, series: Series, window: Window) -> Iterator[str]:
    peak_mw = series.values.max()
    if peak_mw > _MOST_SOLAR_MW:
        yield f"{key} reaches {peak_mw:,.0f} MW, which looks like kW or W. Check its unit."

    centre_hour = _daily_centre_hour(series, window)
    if centre_hour is None:
        return
    hours_from_noon = abs(centre_hour - _SOLAR_NOON_HOUR)
    if hours_from_noon > _NOON_MARGIN_HOURS:
        when = "at night" if hours_from_noon > _NIGHT_FROM_NOON_HOURS else "at the wrong hours"
        is_modelled = key.endswith("solar")
        to_check = "weather, or latitude and longitude," if is_modelled else "timezone"
        yield (
            f"{key} looks like solar output {when}: "
            f"it centres on {centre_hour:02.0f}:00 on the site's clock. "
            f"Check its {to_check} against time.timezone."
        )


def _daily_centre_hour(series: Series, window: Window) -> float | None:
    """Return the hour of the clock about which output centres; None if it has no clear one."""
    spans_s = np.diff(series.edges_s)
    shows_a_day = spans_s.max() <= _COARSEST_SOLAR_STEP_S and spans_s.sum() >= DAY_S
    if not shows_a_day or series.values.max() <= 0:
        return None
    # A circular mean: each span is a point on a 24-hour dial, weighted by its energy.
    middles_s = series.edges_s[:-1] + spans_s // 2
    after_midnight_s = wall_seconds(middles_s, window.zone) % DAY_S
    points = np.exp(2j * np.pi * after_midnight_s / DAY_S)
    centre = np.average(points, weights=series.values * spans_s)
    # Wind has no strong daily rhythm, and so no centre worth a warning.
    if abs(centre) > _STRONG_RHYTHM:
        return float(np.angle(centre) / (2 * np.pi) * 24 % 24)
    return None
