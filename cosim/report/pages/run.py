"""A run's page: its headline figures and findings, and the order of its sections."""

from collections.abc import Iterator
from typing import Any

from cosim.formatting import number
from cosim.market.goods import GOODS, HYDROGEN, WATER
from cosim.report.labels import DELIVERED, SHORTFALL, UNMET
from cosim.report.pages import story
from cosim.report.pages.blocks import Page, Tile, without_empty
from cosim.report.pages.carbon import carbon_section
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import inputs_section, run_subtitle
from cosim.report.pages.modes import modes_section
from cosim.report.pages.money import money_section
from cosim.report.pages.opening import plant_in_words, plant_sizes
from cosim.report.pages.policy import policy_section
from cosim.report.pages.timeline import timeline_section
from cosim.report.pages.worst_days import worst_days_table
from cosim.report.words import SMALLEST_SHOWN, amount, money_digits
from cosim.results.result import Result


def run_page(result: Result) -> Page:
    """Return all that a run's report says.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    scenario = result.scenario
    findings = [
        *story.what_happened(result),
        *story.what_it_did(result),
        *story.money_sentence(summary),
    ]
    if any(_differ(summary[SHORTFALL[good].key], summary[UNMET[good].key]) for good in GOODS):
        findings += overlap_note(summary)
    details = " ".join(story.operation_details(result))
    operation = [details] if details else []
    sections = without_empty(
        {
            "Money": money_section(result),
            "Over time": timeline_section(result),
            "How it ran": [*operation, *modes_section(result), *policy_section(result)],
            "Carbon": carbon_section(result),
            "Inputs": inputs_section({summary["name"]: result}),
        }
    )
    warnings = sorted_warnings(summary["warnings"])
    return Page(
        kind="Run",
        title=plant_in_words(scenario),
        subtitle=run_subtitle(result),
        description=scenario.description or "",
        plant=plant_sizes(scenario),
        answer=list(story.answer(result)),
        cautions=warnings.cautions,
        tiles=list(_tiles(result)),
        findings=findings,
        table=worst_days_table(result),
        notes=warnings.notes,
        sections=sections,
    )


def overlap_note(summary: dict[str, Any]) -> Iterator[str]:
    """Yield a caution against adding a good's shortfall to its unmet demand, if a run has both.

    Parameters
    ----------
    summary
        A run's summary.
    """
    for good in GOODS:
        if min(summary[SHORTFALL[good].key], summary[UNMET[good].key]) >= SMALLEST_SHOWN:
            yield (
                "What the plant owed its buyer and what the buyer's own customers went without "
                "overlap, so do not add them."
            )
            return


def _differ(shortfall: float, unmet: float) -> bool:
    """Whether a good has both figures, and they do not read the same."""
    return min(shortfall, unmet) >= SMALLEST_SHOWN and amount(shortfall) != amount(unmet)


def _tiles(result: Result) -> Iterator[Tile]:
    summary = result.summary
    for good in GOODS:
        unmet = summary[UNMET[good].key]
        shortfall = summary[SHORTFALL[good].key]
        name = good.name.capitalize()
        if unmet >= SMALLEST_SHOWN:
            yield Tile(f"{name} demand not met", amount(unmet), good.symbol, is_bad=True)
        if shortfall >= SMALLEST_SHOWN and amount(shortfall) != amount(unmet):
            yield Tile(f"{name} not delivered", amount(shortfall), good.symbol, is_bad=True)

    profit = summary["profit"]
    profit_text = number(profit, money_digits(profit))
    yield Tile("Operating profit", profit_text, summary["currency"], is_bad=profit < 0)

    plant = result.scenario.plant.units()
    can_make = {WATER: plant.ro.max_mw or plant.thermal.max_mw, HYDROGEN: plant.electrolyzer.max_mw}
    for good, delivered in DELIVERED.items():
        if can_make[good] or summary[delivered.key]:
            yield Tile(delivered.label, amount(summary[delivered.key]), delivered.unit)
    for label, key in ("Power bought", "import_mwh"), ("Power sold", "export_mwh"):
        if summary[key] >= SMALLEST_SHOWN:
            yield Tile(label, amount(summary[key]), "MWh")
