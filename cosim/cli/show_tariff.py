"""What `cosim tariff` prints: the rates as cosim bills them, whichever kind of file gave them."""

from calendar import month_name
from collections.abc import Iterator
from math import inf
from pathlib import Path

from cosim.cli.console import say, show_table, significant
from cosim.formatting import plural
from cosim.scenario.tariff_file import TariffFile
from cosim.tariffs.cycles import month_text
from cosim.tariffs.model import Tariff
from cosim.tariffs.rates import Bound, DemandRate, EnergyTier, Ratchet, Recurring
from cosim.tariffs.schedule import Schedule
from cosim.tariffs.times import energy_times, times_of
from cosim.timebase import duration_text

# A rate is shown as it was written.
_RATE_DIGITS = 7
# Leads each further line of the times at which one rate applies.
_ALSO = "\n  also "
_EXPORT_RULES = {
    "net_billing": "each MWh earns the export rate",
    "net_billing_hourly": "cancel the same hour's imports; the rest earns the export rate",
    "net_metering": "cancel the month's imports; a surplus earns the export rate",
    "none": "not allowed",
}


def tariff(loaded: TariffFile) -> None:
    """Print a tariff's energy rates, its demand charges and its other terms.

    Parameters
    ----------
    loaded
        A rate sheet or a URDB record.
    """
    rates = loaded.tariff
    say(rates.name, "bold")
    say(f"Prices are in {loaded.currency or 'the currency of the scenario'}.\n")
    show_table(list(_energy_rows(rates)), header=["Energy, per MWh", "Import", "Export"])
    demand_rows = [
        *_demand_rows(rates, rates.tou_rates, rates.demand_schedule),
        *_demand_rows(rates, rates.flat_rates, rates.flat_schedule),
    ]
    if demand_rows:
        show_table(demand_rows, header=["Demand, on the month's peak", "Price", "Per"])
    show_table([*_real_time_rows(loaded), *_charge_rows(rates), *_rule_rows(rates)], numeric=False)


def _rate(value: float) -> str:
    return significant(value, _RATE_DIGITS)


def _when(rates: Tariff, schedule: Schedule, period: int) -> list[str]:
    return times_of(rates, schedule, period) or ["never"]


def _energy_rows(rates: Tariff) -> Iterator[list[str]]:
    times = {period: lines or ["never"] for period, lines in energy_times(rates).items()}
    for period in times:
        tiers = rates.energy[period].tiers
        if len(tiers) == 1:
            yield [_ALSO.join(times[period]), *_prices(rates, tiers[0])]
            continue
        yield [_ALSO.join(times[period]), "", ""]
        for tier in tiers[:-1]:
            yield [f"  up to {' or '.join(map(_bound, tier.bounds))}", *_prices(rates, tier)]
        yield ["  beyond that", *_prices(rates, tiers[-1])]


def _prices(rates: Tariff, tier: EnergyTier) -> list[str]:
    return [_rate(tier.price), "-" if rates.export_rule == "none" else _rate(tier.sell)]


def _bound(bound: Bound) -> str:
    per_demand = f" per {bound.per_demand} of demand" if bound.per_demand else ""
    return f"{_rate(bound.mwh)} MWh{per_demand} a {'day' if bound.per_day else 'month'}"


def _demand_rows(
    rates: Tariff, charges: tuple[DemandRate, ...], schedule: Schedule
) -> Iterator[list[str]]:
    for period, charge in enumerate(charges):
        if not any(tier.price for tier in charge.tiers):
            continue
        when = _ALSO.join(_when(rates, schedule, period))
        if len(charge.tiers) == 1:
            yield [when, _rate(charge.tiers[0].price), _per(charge)]
            continue
        yield [when, "", ""]
        for tier in charge.tiers:
            band = "beyond that" if tier.up_to == inf else f"up to {_rate(tier.up_to)}"
            unit = "" if tier.up_to == inf else f" {_unit(charge)}"
            yield [f"  {band}{unit}", _rate(tier.price), _per(charge)]


def _unit(charge: DemandRate) -> str:
    return "MVA" if charge.in_mva else "MW"


def _per(charge: DemandRate) -> str:
    return f"{_unit(charge)} and {'day' if charge.per_day else 'month'}"


def _real_time_rows(loaded: TariffFile) -> Iterator[list[str]]:
    if loaded.real_time is None:
        return
    origin = f"from {Path(loaded.real_time.file).name}" if loaded.real_time.file else "its own"
    rates = "both energy rates" if loaded.tariff.sells_at_real_time else "the import rate"
    yield ["Real-time price", f"{origin}, added to {rates}"]


def _charge_rows(rates: Tariff) -> Iterator[list[str]]:
    if any(rates.fixed):
        yield ["Fixed charge", _recurring(rates.fixed)]
    if any(rates.minimum):
        yield ["Minimum bill", _recurring(rates.minimum)]
    if rates.minimum_per_year:
        yield ["Minimum bill", f"{_rate(rates.minimum_per_year)} a year"]
    if capacity := rates.contracted_capacity:
        size = f"{_rate(capacity.size)} {_unit(capacity.excess)}"
        price = f"{_rate(capacity.price)} per {_per(capacity.excess)}"
        excess = _rate(capacity.excess.tiers[-1].price)
        yield ["Contracted capacity", f"{size} at {price}; any excess at {excess}"]
    if any(rates.ratchet.shares):
        yield ["Ratchet", _ratchet(rates.ratchet)]
    for period, ratchet in rates.tou_ratchets.items():
        when = "; ".join(_when(rates, rates.demand_schedule, period))
        yield ["Ratchet", f"{when}: {_ratchet(ratchet)}"]
    yield from _earlier_peak_rows(rates)


def _earlier_peak_rows(rates: Tariff) -> Iterator[list[str]]:
    for month, peaks in sorted(rates.earlier_peaks.items()):
        label = f"Peak of {month_text(month)}"
        # A sheet that gives only a period's peak says no more of the month's.
        is_bound = peaks.overall_mw in peaks.by_period_mw and peaks.overall_mw > 0
        yield [label, f"{'at least ' if is_bound else ''}{_rate(peaks.overall_mw)} MW"]
        for period, peak_mw in enumerate(peaks.by_period_mw):
            if peak_mw:
                when = "; ".join(_when(rates, rates.demand_schedule, period))
                yield [label, f"{when}: {_rate(peak_mw)} MW"]


def _recurring(amounts: Recurring) -> str:
    parts = {"month": amounts.per_month, "day": amounts.per_day}
    return " and ".join(f"{_rate(money)} a {span}" for span, money in parts.items() if money)


def _ratchet(ratchet: Ratchet) -> str:
    percents = " or ".join(_rate(100 * share) for share in sorted(set(ratchet.shares) - {0}))
    text = f"at least {percents} % of the peak of the last {plural(ratchet.months_back, 'month')}"
    if not all(ratchet.shares):
        months = [month_name[number] for number, share in enumerate(ratchet.shares, 1) if share]
        text += f", counting only {', '.join(months)}"
    if None not in ratchet.periods:
        text += ", in the demand periods that it names"
    return text


def _rule_rows(rates: Tariff) -> Iterator[list[str]]:
    yield ["Exports", _EXPORT_RULES[rates.export_rule]]
    if rates.true_up_month:
        yield ["Surplus", f"rolls over until the end of {month_name[rates.true_up_month]}"]
    if rates.demand_window_s:
        yield ["Demand", f"the mean over {duration_text(rates.demand_window_s)}"]
    if rates.power_factor:
        yield ["Power factor", _rate(rates.power_factor)]
    if rates.billing_day != 1:
        yield ["Billing month", f"starts on day {rates.billing_day}"]
    holidays = rates.holidays
    kinds = []
    if holidays.region:
        kinds.append(f"those of {'-'.join(filter(None, holidays.region))}")
    if listed := len(holidays.dates) + len(holidays.days_of_year) + len(holidays.rules):
        kinds.append(plural(listed, "listed day"))
    if kinds:
        yield ["Holidays", " and ".join(kinds)]
