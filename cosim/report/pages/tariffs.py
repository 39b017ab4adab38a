"""What a comparison says of its tariffs: their rates, and what a short run cannot show of them."""

from collections.abc import Iterator
from math import nan
from typing import Any

from cosim.formatting import DASH
from cosim.market.settlement import HEDGES
from cosim.market.stretch_pricing import hourly_payments
from cosim.report.pages.blocks import Table
from cosim.report.words import (
    SHARE_TOLERANCE,
    SMALLEST_SHOWN,
    brief,
    capitalized,
    joined,
    percent,
    quoted,
)
from cosim.results.result import Result
from cosim.scenario.markets import as_blocks
from cosim.studies.compare import Comparison

# As `tariff_terms` gives them.
_Terms = dict[str, Any]
_Rate = dict[str, Any]

_MOST_RATES_NAMED = 2
_MOST_TARIFFS_NAMED = 2
_NETTING_RULES = ("net_metering", "net_billing_hourly")
_EXPORT_RULES = {
    "net_billing": "Earn {} per MWh in this run",
    "net_billing_hourly": "Set against imports in the same hour",
    "net_metering": "Set against imports in the same month",
    "none": "Not paid for",
}


def mean_price_paid(run: Result) -> float:
    """Return all charges, before any credit for exports, over the MWh bought; NaN if none were.

    Parameters
    ----------
    run
        With a tariff, or with a plain price.
    """
    import_mwh: float = run.summary["import_mwh"]
    if import_mwh < SMALLEST_SHOWN:
        return nan
    if bill := run.summary["bill"]:
        return float(bill["total"] + bill["export_credit"]) / import_mwh
    rows = run.timeseries
    blocks = as_blocks(run.scenario.grid.import_blocks)
    import_mw = rows["grid_mw"].clip(lower=0).to_numpy()
    paid_per_h = hourly_payments(rows["import_price"].to_numpy(), blocks, import_mw)
    return float(rows["hours"] @ paid_per_h) / import_mwh


def electricity_bill(run: Result) -> float:
    """Return what the grid charges, less what it pays for exports. Hedges are no part of it.

    Parameters
    ----------
    run
        With a tariff, or with a plain price.
    """
    return float(run.summary["electricity_cost"] + run.summary["ledgers"]["plant"].get(HEDGES, 0))


def is_netted(study: Comparison, option: str) -> bool:
    """Return whether an option's exports may cancel imports, which lowers its mean price.

    Parameters
    ----------
    study
        A comparison.
    option
        One of its options.
    """
    terms = _all_terms(study).get(option)
    has_exports = study.runs[option].summary["export_mwh"] >= SMALLEST_SHOWN
    return bool(terms and has_exports and terms["export_rule"] in _NETTING_RULES)


def rates_in_brief(study: Comparison, option: str) -> str:
    """Return an option's rates in a few words; without a record of them, the prices that it met.

    Parameters
    ----------
    study
        A comparison.
    option
        One of its options.
    """
    run = study.runs[option]
    blocks = [
        f"{brief(abs(block.add))} {'more' if block.add > 0 else 'less'} above {brief(block.above)} "
        "MW"
        for block in run.scenario.grid.import_blocks
    ]
    terms = _all_terms(study).get(option)
    if terms is None:
        return "; ".join([f"{_spread(run.timeseries['import_price'].tolist())} per MWh", *blocks])
    energy = _spread([price for rate in terms["energy"] for price in rate["prices"]])
    parts = [f"{'market price + ' if terms['adds_market_price'] else ''}{energy} per MWh", *blocks]
    for unit in dict.fromkeys(rate["per"] for rate in terms["demand"]):
        rates = [rate for rate in terms["demand"] if rate["per"] == unit]
        prices = [price for rate in rates for price in rate["prices"]]
        parts.append(f"peak charges {_spread(prices)} per {unit}")
    if fixed := _recurring(terms["fixed"]):
        parts.append(f"fixed {fixed}")
    if minimum := _recurring(terms["minimum"]):
        parts.append(f"at least {minimum}")
    if terms["export_rule"] == "net_metering":
        parts.append("exports cancel imports")
    return capitalized("; ".join(parts))


def rate_tables(study: Comparison) -> Iterator[Table]:
    """Yield every rate of every tariff, if the options differ in them.

    Parameters
    ----------
    study
        A comparison.
    """
    if "gain_from_prices" not in study.table:
        return
    rows = []
    for option, terms in _all_terms(study).items():
        for place, row in enumerate(_rate_rows(terms, study.runs[option])):
            rows.append(["" if place else option, *row])
    if rows:
        header = ["Tariff", "Charge", "Rate", "When", "Applies on these dates"]
        title = f"The rates, {study.summary['currency']}"
        yield Table(title, header, rows, text_columns=range(len(header)))


def tariff_cautions(study: Comparison) -> Iterator[str]:
    """Yield the rates that the run never meets, and the monthly charges that it prorates.

    Parameters
    ----------
    study
        A comparison.
    """
    unmet = []
    prorated = {}
    for option, terms in _all_terms(study).items():
        name = quoted(
            option if "gain_from_prices" in study.table else terms["name"] or "the tariff"
        )
        if rates := _unmet_rates(terms):
            unmet.append(f"{rates} of {name}")
        shares = [share for share in terms["month_shares"] if share < 1 - SHARE_TOLERANCE]
        has_minimum = any(terms["minimum"].values())
        if shares and (terms["demand"] or terms["fixed"]["per_month"] or has_minimum):
            prorated[name] = (shares, bool(terms["demand"]))
    unmet = list(dict.fromkeys(unmet))
    if len(unmet) > _MOST_TARIFFS_NAMED:
        unmet = [f"some rates of {len(unmet)} of the tariffs"]
    if unmet:
        yield f"These dates do not test {', nor '.join(unmet)}. Other dates may rank differently."
    if prorated:
        yield _prorating(prorated)


def _prorating(prorated: dict[str, tuple[list[float], bool]]) -> str:
    names = joined(list(prorated))
    if len(prorated) > _MOST_TARIFFS_NAMED:
        names = f"{len(prorated)} of the tariffs"
    # Tariffs with different billing days cut the run differently.
    cuts = {tuple(shares) for shares, _ in prorated.values()}
    part = "part of a month"
    if len(cuts) == 1:
        first, *further = map(percent, cuts.pop())
        part = " and ".join([f"{first} of a month", *(f"{share} of another" for share in further)])
    sentence = f"The monthly charges of {names} are prorated, for {part}."
    if any(has_peak_charge for _, has_peak_charge in prorated.values()):
        sentence += " A whole month may set a higher peak."
    return sentence


def _all_terms(study: Comparison) -> dict[str, _Terms]:
    """Return the terms of each option with a tariff. Older results have none."""
    return {name: terms for name, terms in study.summary.get("tariffs", {}).items() if terms}


def _unmet_rates(terms: _Terms) -> str:
    nouns_by_time: dict[str, list[str]] = {}
    for rate in terms["energy"]:
        if not rate["is_met"]:
            noun = f"the {_spread(rate['prices'])} per MWh rate"
            nouns_by_time.setdefault(rate["when"], []).append(noun)
    for rate in terms["demand"]:
        if not rate["is_met"]:
            noun = f"the peak charge of {_spread(rate['prices'])} per {rate['per']}"
            nouns_by_time.setdefault(rate["when"], []).append(noun)
    if len(nouns_by_time) > _MOST_RATES_NAMED:
        return f"{sum(map(len, nouns_by_time.values()))} seasonal or peak rates"
    return " or ".join(f"{' or '.join(nouns)} ({when})" for when, nouns in nouns_by_time.items())


def _rate_rows(terms: _Terms, run: Result) -> Iterator[list[str]]:
    market = "Market price + " if terms["adds_market_price"] else ""
    for rate in terms["energy"]:
        yield ["Energy", market + _tiers(rate), *_when_cells(rate)]
    for rate in terms["demand"]:
        yield ["Peak demand", _tiers(rate), *_when_cells(rate)]
    for label, key in ("Fixed", "fixed"), ("Minimum bill", "minimum"):
        if text := _recurring(terms[key]):
            yield [label, text, DASH, DASH]
    # A scenario's own export price replaces the tariff's, so the run is what to go by.
    offered = _spread(run.timeseries["export_price"].tolist())
    yield ["Exports", _EXPORT_RULES[terms["export_rule"]].format(offered), DASH, DASH]


def _when_cells(rate: _Rate) -> list[str]:
    return [capitalized(rate["when"]), "Yes" if rate["is_met"] else "No"]


def _tiers(rate: _Rate) -> str:
    return f"{', then '.join(map(brief, rate['prices']))} per {rate['per']}"


def _recurring(amounts: dict[str, float]) -> str:
    parts = [
        f"{brief(value)} a {key.removeprefix('per_')}" for key, value in amounts.items() if value
    ]
    return joined(parts)


def _spread(prices: list[float]) -> str:
    low = brief(min(prices))
    high = brief(max(prices))
    return low if low == high else f"{low} to {high}"
