"""The threshold policy on a run's page: the marginal values, the diagram and the regions."""

from collections.abc import Iterator
from math import inf

from cosim.dispatch.spans import Span
from cosim.formatting import number
from cosim.market.goods import GOODS
from cosim.plant.units import UNITS
from cosim.report import figures
from cosim.report.labels import MODE_LABELS
from cosim.report.pages.blocks import Block, Picture, Table
from cosim.report.pages.opening import policy_in_words
from cosim.report.policy import PolicyCurve, has_units, policy_curve
from cosim.report.shortfalls import may_be_owed
from cosim.report.words import SHARE_TOLERANCE, capitalized, isolated, joined, megawatts, percent
from cosim.results.result import Result

_EXPLANATION = (
    "The threshold policy does what pays best at the prices of the moment. Between its import and "
    "export thresholds the plant is at net zero, and trades no power."
)


def policy_section(result: Result) -> Iterator[Block]:
    """Yield what the threshold policy does at a run's usual prices.

    Parameters
    ----------
    result
        A run. If its plant has no unit, there is nothing to say; without renewables, no diagram.
    """
    if not has_units(result):
        return
    policy = policy_curve(result)
    yield from _marginal_values(policy, result)
    if not result.summary["renewable_mwh"]:
        return
    yield Picture(
        "policy-diagram",
        figures.policy_diagram(result),
        title="What pays best at each level of renewable output: the policy diagram",
        caption=" ".join([_EXPLANATION, _caption(policy, result), *policy.thresholds.notes]),
        is_folded=True,
    )
    yield Table(
        title="The diagram's regions, in words",
        header=["Region", "Renewable output, MW", "What pays best"],
        rows=[_region_row(span) for span in policy.thresholds.spans],
        note=_regions_note(result),
        text_columns=(0, 1, 2),
        is_folded=True,
    )


def _marginal_values(policy: PolicyCurve, result: Result) -> Iterator[str]:
    currency = isolated(result.summary["currency"])
    thresholds = policy.thresholds
    values = {UNITS.ro: thresholds.ro_value, UNITS.electrolyzer: thresholds.hydrogen_value}
    earnings = [
        f"{number(value, 2)} {currency}/MWh in {load.title}"
        for load, value in values.items()
        if value is not None
    ]
    if not earnings:
        return
    sentence = f"At {policy.which_prices}, power breaks even at {joined(earnings)}"
    if len(earnings) > 1:
        first = UNITS.electrolyzer if thresholds.priority == "hydrogen" else UNITS.ro
        sentence += f", so spare power goes first to {first.title}"
    sentence += ". Above that, what is made does not pay for its power."
    if any(may_be_owed(result.scenario, good) for good in GOODS):
        sentence += " That holds beyond what is owed, which may come first and be made at a loss."
    yield sentence


def _regions_note(result: Result) -> str:
    note = "At net zero the plant neither buys nor sells power."
    scenario = result.scenario
    buyers = [scenario.buyer_terms(good) for good in GOODS]
    if scenario.plant.has_stores or any(terms.order or terms.stock for terms in buyers):
        note += " These regions leave out stores, orders and buyers' stocks, so the run may differ."
    return note


def _caption(policy: PolicyCurve, result: Result) -> str:
    summary = result.summary
    share = policy.rows["hours"].sum() / summary["hours"]
    if share > 1 - SHARE_TOLERANCE:
        return "The whole run lies on these lines; dots show where."
    if summary["policy"] != "threshold":
        dots = f"This plant was {policy_in_words(summary['policy'])}, not following these lines."
    elif share:
        dots = (
            f"Dots show the {percent(share)} of the run that had these prices and lies on the "
            "lines. The rest ran under other prices or limits."
        )
    else:
        dots = "No part of the run had just these terms, so none is marked."
    return (
        f"{dots} The lines leave out stores, ramps, trains, auxiliary load, orders, shocks, "
        "a tariff's tiers and demand charges, and any limit or fuel price that varies."
    )


def _region_row(span: Span) -> list[str]:
    region = f"{span.first.region}, {MODE_LABELS[span.first.mode].lower()}"
    upper_end = "and up" if span.to_mw == inf else f"to {megawatts(span.to_mw)}"
    return [region, f"{megawatts(span.from_mw)} {upper_end}", capitalized(span.description)]
