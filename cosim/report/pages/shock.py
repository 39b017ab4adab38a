"""A shock study's page."""

from collections.abc import Iterator
from typing import Any

from cosim.formatting import DASH, number
from cosim.report import figures
from cosim.report.labels import NOT_DELIVERED, recovery_time
from cosim.report.pages.blocks import Block, Page, Picture, Tile, without_empty
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import inputs_section, period_and_policy
from cosim.report.pages.run import overlap_note
from cosim.report.pages.studies import (
    EFFECTS_CAPTION,
    has_changes,
    largest_effects,
    money_tables,
    operation_tables,
)
from cosim.report.pages.timeline import timeline_section
from cosim.report.words import (
    SMALLEST_SHOWN,
    amount,
    counted,
    isolated,
    joined,
    money_digits,
    percent,
    quoted,
)
from cosim.studies.shock import RECOVERED_WITHIN, ShockStudy

_MOST_SHOCKS_NAMED = 4


def shock_page(study: ShockStudy) -> Page:
    """Return all that a shock study's report says.

    Parameters
    ----------
    study
        A scenario's runs with and without its shocks.
    """
    summary = study.summary
    shocked = study.runs["shocked"]
    digits = money_digits(*study.table["profit"])
    findings = [
        _profit_finding(study, digits),
        *_delivery_findings(study),
        *_redispatch_findings(summary, digits),
        *_recovery_findings(summary),
    ]
    sections = without_empty(
        {
            "Over time": timeline_section(study),
            "Money": _money_section(study),
            "Operation": _operation_section(study),
            "Inputs": inputs_section({summary["name"]: shocked}),
        }
    )
    warnings = sorted_warnings(summary["warnings"])
    return Page(
        kind="Shock study",
        title=summary["name"],
        subtitle=period_and_policy(shocked),
        tiles=_tiles(summary, digits),
        findings=findings,
        cautions=warnings.cautions,
        notes=warnings.notes,
        sections=sections,
    )


def _tiles(summary: dict[str, Any], digits: int) -> list[Tile]:
    currency = summary["currency"]
    change = summary["profit_change"]
    is_loss = round(change, digits) < 0
    return [
        Tile("Change in profit", number(change, digits, signed=True), currency, is_bad=is_loss),
        Tile("Profit without shocks", number(summary["baseline_profit"], digits), currency),
        Tile("Profit with shocks", number(summary["shocked_profit"], digits), currency),
        Tile("Value of re-dispatching", number(summary["redispatch_value"], digits), currency),
    ]


def _profit_finding(study: ShockStudy, digits: int) -> str:
    shocks = study.runs["shocked"].scenario.shocks
    if len(shocks) <= _MOST_SHOCKS_NAMED:
        names = joined([quoted(shock.name) for shock in shocks])
    else:
        names = counted(len(shocks), "shock")

    currency = isolated(study.summary["currency"])
    change = round(study.summary["profit_change"], digits)
    if change:
        verb = "rises" if change > 0 else "falls"
        effect = f"{verb} by {number(abs(change), digits)} {currency}"
        baseline_profit = study.runs["baseline"].summary["profit"]
        if baseline_profit > abs(change):
            effect += f", or {percent(abs(change) / baseline_profit)}"
    else:
        effect = "does not change"
    accounts = largest_effects(study.summary, digits, currency)
    return f"With {names}, the plant's profit {effect}. {accounts}"


def _delivery_findings(study: ShockStudy) -> Iterator[str]:
    baseline = study.runs["baseline"].summary
    shocked = study.runs["shocked"].summary
    for metric in NOT_DELIVERED:
        with_shocks = shocked[metric.key]
        without_shocks = baseline[metric.key]
        if max(with_shocks, without_shocks) >= SMALLEST_SHOWN:
            yield (
                f"{metric.label}: {amount(with_shocks)} {metric.unit} with the shocks, "
                f"{amount(without_shocks)} {metric.unit} without."
            )
    yield from overlap_note(shocked)


def _redispatch_findings(summary: dict[str, Any], digits: int) -> Iterator[str]:
    value = round(summary["redispatch_value"], digits)
    if value:
        gap = f"{number(abs(value), digits)} {isolated(summary['currency'])}"
        direction = "less" if value > 0 else "more"
        yield (
            f"Holding the set points of the run without shocks would earn {gap} {direction} than "
            "dispatching again."
        )


def _recovery_findings(summary: dict[str, Any]) -> Iterator[str]:
    for store, hours in summary["recovery_hours"].items():
        name = store.replace("_", " ")
        if hours is None:
            yield f"The {name} is not back at its usual level when the run ends."
        else:
            when = f"{counted(hours, 'hour')} after" if hours else "when"
            yield f"The {name} is back at its usual level {when} the last shock ends."


def _money_section(study: ShockStudy) -> Iterator[Block]:
    table = study.table
    if has_changes(table):
        yield Picture(
            "profit-waterfall",
            figures.profit_waterfall(study),
            title="Where the change comes from",
            caption=EFFECTS_CAPTION,
        )
        caption = "“Set points held” has every shock, but the dispatch of the run without them."
        if (table["kind"] == "alone").any():
            caption = f"A case with a shock's name has that shock alone. {caption}"
        yield Picture(
            "profit-changes",
            figures.profit_changes(study),
            title="Each case against no shocks",
            caption=caption,
        )
    yield from money_tables(table, table["case"].tolist(), study.summary["currency"])


def _operation_section(study: ShockStudy) -> Iterator[Block]:
    recovery_times = [recovery_time(store, "hours") for store in study.summary["recovery_hours"]]
    note = ""
    if recovery_times:
        note = (
            f"A store has recovered when it is within {percent(RECOVERED_WITHIN)} of its capacity "
            "of its level without shocks. Hours count from the last shock's end; "
            f"{DASH} is not by the end of the run."
        )
    return operation_tables(study.table, study.table["case"].tolist(), recovery_times, note)
