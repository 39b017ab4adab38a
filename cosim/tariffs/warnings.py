"""Where a tariff does not fit the time or the load that it bills."""

from collections.abc import Iterator
from math import inf

import numpy as np

from cosim.errors import listing
from cosim.tariffs.billing import Billing, MonthSoFar
from cosim.tariffs.cycles import billing_cycles, dates_touched, month_index, month_text
from cosim.tariffs.demand_charges import demand_charges
from cosim.tariffs.holidays import Holidays, region_year
from cosim.tariffs.model import Tariff
from cosim.tariffs.rates import KW_PER_HP, KW_PER_MW
from cosim.tariffs.tiers import lowest_mwh
from cosim.timebase import Window, duration_text

_ROUNDING_SHARE = 1e-9
# Anything less is solver noise.
_LEAST_SURPLUS_MWH = 0.005
# A figure in MW that is this many times the load's peak was probably meant in kW.
_UNLIKELY_MULTIPLE = 100


def timing_warnings(tariff: Tariff, window: Window, step_s: int) -> Iterator[str]:
    """Yield what does not fit the time that is billed, each to follow the file's name.

    Parameters
    ----------
    tariff
        The rates and rules.
    window
        The run or the metered load, with its clock.
    step_s
        The length of its steps, in seconds.
    """
    dates = dates_touched(window)
    eligibility = tariff.eligibility
    if dates.first < eligibility.first_date:
        yield f"it took effect on {eligibility.first_date}, but is applied from {dates.first}"
    if dates.last > eligibility.last_date:
        yield (
            f"it ended on {eligibility.last_date}, but is applied until {dates.last}. "
            "Look for a newer record"
        )
    yield from _holiday_warnings(tariff.holidays, range(dates.first.year, dates.last.year + 1))
    yield from _earlier_peak_warnings(tariff, window)

    sees_peaks = tariff.demand_rates or tariff.uses_billing_demand
    if sees_peaks and tariff.demand_window_s and step_s > tariff.demand_window_s:
        yield (
            f"its demand window is {duration_text(tariff.demand_window_s)}, but the step is "
            f"{duration_text(step_s)}. A peak within a step is not seen, so demand may be "
            "understated"
        )


def billing_warnings(billing: Billing) -> Iterator[str]:
    """Yield what the months billed so far give reason to warn of.

    Parameters
    ----------
    billing
        A run's, or a metered load's.
    """
    tariff = billing.tariff
    for what, passes_cap in ("Energy use", _passes_energy_cap), ("Demand", _passes_demand_cap):
        past = [state.month for state in billing.closed_months if passes_cap(billing, state)]
        if past:
            yield (
                f"{what} passes the last tier of {tariff.name}, first in {past[0].label}, and "
                "stays at that tier's price. The tariff may not be meant for a load this large."
            )
    # These name figures that a later month could still change.
    if billing.is_finished:
        yield from _eligibility_warnings(tariff, billing.closed_months)
        yield from _rollover_warnings(tariff, billing.closed_months)
        yield from _unpaid_surplus_warnings(tariff, billing.closed_months)
        yield from _size_warnings(billing)


def _holiday_warnings(holidays: Holidays, years: range) -> Iterator[str]:
    listed_years = sorted({day.year for day in holidays.dates})
    missing_years = [year for year in years if year not in listed_years]
    if listed_years and missing_years:
        yield (
            f"holidays lists dates in {listing(listed_years)}, but none in "
            f"{listing(missing_years)}. Add them, or give a rule or holiday_country"
        )
    if region := holidays.region:
        unknown_years = [year for year in years if not region_year(region, year).is_complete]
        if unknown_years:
            yield (
                f"not all the holidays of {region.country} are known for {listing(unknown_years)}. "
                "List them in holidays"
            )


def _earlier_peak_warnings(tariff: Tariff, window: Window) -> Iterator[str]:
    if not tariff.earlier_peaks:
        return
    cycle = billing_cycles(window, tariff.billing_day)[0]
    first_date = cycle.dates[0]
    first_month = month_index(first_date.year, first_date.month)
    # The first month may have had a peak before the run began.
    starts_late = cycle.start_s < window.start_s
    first_unused = first_month + 1 if starts_late else first_month
    unused = [month_text(month) for month in sorted(tariff.earlier_peaks) if month >= first_unused]
    if unused:
        yield (
            f"earlier_peaks_mw is not used for {listing(unused)}, since billing begins with "
            f"{month_text(first_month)}. Give months before that"
        )
        return

    ratchets = [tariff.ratchet, *tariff.tou_ratchets.values()]
    sets_a_floor = any(each.floor_mw(first_month, tariff.earlier_peaks) for each in ratchets)
    if not sets_a_floor and first_month not in tariff.earlier_peaks:
        yield (
            f"earlier_peaks_mw changes nothing, since no ratchet of {month_text(first_month)} "
            "looks at those peaks. Check their months, and the ratchet's"
        )


def _passes_energy_cap(billing: Billing, state: MonthSoFar) -> bool:
    tariff = billing.tariff
    capped = [number for number, period in enumerate(tariff.energy) if period.tiers[-1].bounds]
    if not capped:
        return False
    for period in np.intersect1d(capped, billing.timeline.energy_period[state.month.rows]).tolist():
        bounds = tariff.energy[period].tiers[-1].bounds
        if state.import_mwh > lowest_mwh(tariff, bounds, state.month, state.billing_demand_mw):
            return True
    return False


def _passes_demand_cap(billing: Billing, state: MonthSoFar) -> bool:
    return any(
        charge.billed_mw(state.month, state.peaks, state.earlier_peaks) > charge.cap_mw
        for charge in demand_charges(billing.tariff, state.month)
    )


def _eligibility_warnings(tariff: Tariff, months: list[MonthSoFar]) -> Iterator[str]:
    limits = tariff.eligibility
    unit = limits.peak_unit
    kw_per_unit = {"kW": 1.0, "kVA": tariff.mw_per_mva, "hp": KW_PER_HP}[unit]
    peak = max(state.peaks.overall_mw for state in months) * KW_PER_MW / kw_per_unit
    if limit := _limit_missed(peak, limits.least_peak, limits.most_peak):
        yield (
            f"{tariff.name} is for a peak of {limit} {unit}, but the highest here is "
            f"{peak:,.0f} {unit}. Check that the plant may take this tariff."
        )
    kwh = max(state.import_mwh / state.month.share for state in months) * KW_PER_MW
    if limit := _limit_missed(kwh, limits.least_kwh, limits.most_kwh):
        yield (
            f"{tariff.name} is for {limit} kWh a month, but imports here reach "
            f"{kwh:,.0f} kWh a month. Check that the plant may take this tariff."
        )


def _limit_missed(amount: float, least: float, most: float) -> str | None:
    if amount > most * (1 + _ROUNDING_SHARE):
        return f"at most {most:,.12g}"
    if amount < least * (1 - _ROUNDING_SHARE):
        return f"at least {least:,.12g}"
    return None


def _rollover_warnings(tariff: Tariff, months: list[MonthSoFar]) -> Iterator[str]:
    most_mwh = max(state.rolled_over_mwh.sum() for state in months)
    if tariff.export_rule_is_default and most_mwh > _LEAST_SURPLUS_MWH:
        yield (
            f"{tariff.name}: the record does not say what becomes of a surplus, so up to "
            f"{most_mwh:,.2f} MWh roll over until December. Give the utility's terms under "
            "[export], in a file that extends it."
        )


def _unpaid_surplus_warnings(tariff: Tariff, months: list[MonthSoFar]) -> Iterator[str]:
    if any(tier.sell for period in tariff.energy for tier in period.tiers):
        return
    lapsed_mwh = sum(
        state.surplus.mwh.sum()
        for state in months
        if state.month.ends_with_true_up and state.surplus.scaled_mwh.any()
    )
    if lapsed_mwh > _LEAST_SURPLUS_MWH:
        warning = (
            f"{tariff.name} has net metering without a sell rate, so a surplus of "
            f"{lapsed_mwh:,.2f} MWh earns nothing."
        )
        if tariff.true_up_month is None:
            warning += " If it rolls over, give export.true_up_month."
        yield warning


def _size_warnings(billing: Billing) -> Iterator[str]:
    tariff = billing.tariff
    peak_mw = max(state.metered_peak_mw for state in billing.closed_months) or inf
    earlier_mw = max((peaks.overall_mw for peaks in tariff.earlier_peaks.values()), default=0.0)
    sizes_mw = {"earlier_peaks_mw": earlier_mw}
    if tariff.contracted_capacity:
        sizes_mw["contracted_capacity"] = tariff.contracted_capacity.size
    for key, size_mw in sizes_mw.items():
        if size_mw > _UNLIKELY_MULTIPLE * peak_mw:
            yield (
                f"{tariff.name}: {key} gives {size_mw:,g} MW, for a load that peaks at "
                f"{peak_mw:,.4g} MW. If that is in kW, divide it by 1000."
            )
