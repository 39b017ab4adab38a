"""A shock study's page."""

from collections.abc import Iterator

from cosim.formatting import DASH, number
from cosim.report import figures
from cosim.report.keys import case_names
from cosim.report.labels import recovery_time
from cosim.report.pages.blocks import Block, Page, Picture, Tile, without_empty
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import inputs_section, run_subtitle
from cosim.report.pages.opening import plant_in_words, plant_sizes
from cosim.report.pages.shock_answer import ShockStory
from cosim.report.pages.studies import SIGNS_NOTE, has_changes, money_tables, operation_tables
from cosim.report.pages.timeline import timeline_section
from cosim.report.words import money_digits, percent
from cosim.studies.shock import RECOVERED_WITHIN, ShockStudy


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
    story = ShockStory(study, digits)
    sections = without_empty(
        {
            "Money": _money_section(study),
            "Over time": timeline_section(study),
            "Operation": _operation_section(study),
            "Inputs": inputs_section({summary["name"]: shocked}),
        }
    )
    warnings = sorted_warnings(_with_runs_in_words(summary["warnings"], story.events))
    return Page(
        kind="Shock study",
        title=f"{plant_in_words(shocked.scenario)}: the effect of {story.names}",
        subtitle=run_subtitle(shocked),
        description=shocked.scenario.description or "",
        plant=plant_sizes(shocked.scenario),
        answer=story.answer(),
        cautions=warnings.cautions,
        tiles=[*story.shortage_tiles(), *_money_tiles(study, story.events, digits)],
        findings=story.findings(),
        table=story.table(),
        notes=warnings.notes,
        sections=sections,
    )


def _with_runs_in_words(warnings: list[str], events: str) -> Iterator[str]:
    """A warning that only one run gave begins with that run's key."""
    words = {"shocked": f"With {events}", "baseline": f"Without {events}"}
    for warning in warnings:
        run, colon, rest = warning.partition(": ")
        yield words.get(run, run) + colon + rest


def _money_tiles(study: ShockStudy, events: str, digits: int) -> Iterator[Tile]:
    summary = study.summary

    def tile(label: str, key: str, *, signed: bool = False) -> Tile:
        text = number(summary[key], digits, signed=signed)
        return Tile(label, text, summary["currency"], is_bad=round(summary[key], digits) < 0)

    yield tile(f"Profit without {events}", "baseline_profit")
    yield tile(f"Profit with {events}", "shocked_profit")
    yield tile("Change in profit", "profit_change", signed=True)
    if round(summary["redispatch_value"], digits):
        yield tile("Adapting was worth", "redispatch_value", signed=True)


def _money_section(study: ShockStudy) -> Iterator[Block]:
    table = study.table
    if has_changes(table[table["kind"] == "shocked"]):
        yield Picture(
            "profit-waterfall",
            figures.profit_waterfall(study),
            title="Where the change comes from",
            caption=SIGNS_NOTE,
        )
    if has_changes(table):
        yield Picture(
            "profit-changes",
            figures.profit_changes(study),
            title="Each case against no event",
            caption="“Without adapting” meets the events, but runs as if there were none.",
        )
    yield from money_tables(table, case_names(table), study.summary["currency"])


def _operation_section(study: ShockStudy) -> Iterator[Block]:
    recovery_times = [recovery_time(store, "hours") for store in study.summary["recovery_hours"]]
    note = ""
    if recovery_times:
        note = (
            f"A store has recovered when it is within {percent(RECOVERED_WITHIN)} of its capacity "
            "of its level with no event. Hours count from the last event that ends within the "
            f"run; {DASH} is not by the end of the run."
        )
    return operation_tables(study.table, case_names(study.table), recovery_times, note)
