"""A comparison's page."""

from collections.abc import Iterator

from cosim.formatting import DASH, number
from cosim.report import figures
from cosim.report.labels import CHARGE_LABELS, MONEY_LABELS, MONEY_SIGNS
from cosim.report.pages.blocks import Block, Page, Picture, Table, without_empty
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.comparison_answer import ComparisonStory
from cosim.report.pages.inputs import dates_text, inputs_section
from cosim.report.pages.opening import plant_in_words, plant_sizes, policy_in_words
from cosim.report.pages.studies import (
    Row,
    has_changes,
    money_tables,
    operation_tables,
    side_by_side,
)
from cosim.report.pages.tariffs import rate_tables, tariff_cautions
from cosim.report.words import counted, money_digits, quoted
from cosim.studies.compare import Comparison

_INDENT = "\u2003"


def comparison_page(study: Comparison) -> Page:
    """Return all that a comparison's report says.

    Parameters
    ----------
    study
        Ranked runs of several scenarios, tariffs or policies.
    """
    summary = study.summary
    digits = money_digits(*study.table["profit"])
    story = ComparisonStory(study, digits)
    sections = without_empty(
        {
            "Rates": rate_tables(study),
            "Ranking": _ranking_section(study, digits),
            "Money": _money_section(study, digits, story.noun),
            "Against the paper": [*_published_tables(study), *summary["notes"]],
            "Operation": operation_tables(study.table, _options(study)),
            "Inputs": [*_plant_tables(study), *inputs_section(study.runs)],
        }
    )
    scenarios = [run.scenario for run in study.runs.values()]
    kinds = {plant_in_words(scenario) for scenario in scenarios}
    descriptions = {scenario.description or "" for scenario in scenarios}
    subject = kinds.pop() if len(kinds) == 1 else counted(_plant_count(study), "plant")
    warnings = sorted_warnings(summary["warnings"])
    return Page(
        kind="Tariffs" if story.noun == "tariff" else "Comparison",
        title=f"{subject}: which {story.noun} is best?",
        subtitle=_subtitle(study, story.noun),
        description=descriptions.pop() if len(descriptions) == 1 else "",
        plant=plant_sizes(scenarios[0]) if _plant_count(study) == 1 else (),
        answer=story.answer(),
        cautions=[*tariff_cautions(study), *warnings.cautions],
        tiles=story.tiles(),
        findings=story.findings(),
        table=story.table(),
        notes=warnings.notes,
        sections=sections,
    )


def _options(study: Comparison) -> list[str]:
    return study.table["option"].tolist()


def _against(study: Comparison) -> str:
    return f"against {quoted(study.summary['reference'])}"


def _subtitle(study: Comparison, noun: str) -> str:
    runs = study.runs.values()
    names = {run.summary["name"] for run in runs}
    periods = {dates_text(run) for run in runs}
    policies = {run.summary["policy"] for run in runs}
    parts = [counted(len(runs), "tariff" if noun == "tariff" else "option")]
    parts.append(periods.pop() if len(periods) == 1 else "over different periods")
    if len(policies) == 1:
        parts.append(policy_in_words(policies.pop()))
    name = f"{quoted(names.pop())}: " if len(names) == 1 else ""
    return name + ", ".join(parts)


def _plant_count(study: Comparison) -> int:
    return len({tuple(plant_sizes(run.scenario)) for run in study.runs.values()})


def _plant_tables(study: Comparison) -> Iterator[Table]:
    if _plant_count(study) == 1:
        return
    rows = [
        [name, "; ".join(plant_sizes(run.scenario)), run.scenario.description or DASH]
        for name, run in study.runs.items()
    ]
    yield Table("The plants", ["Option", "Sizes", "Description"], rows, text_columns=(0, 1, 2))


def _is_ranked_by_npv(study: Comparison) -> bool:
    return study.summary.get("ranked_by") == "npv"


def _ranking_section(study: Comparison, digits: int) -> Iterator[Block]:
    yield Picture("profit-ranking", figures.profit_ranking(study))
    rows = []
    for option in study.table.to_dict("records"):
        profit = number(option["profit"], digits)
        change = number(option["profit_change"], digits, signed=True)
        npv = [number(option["npv"])] if _is_ranked_by_npv(study) else []
        rows.append([number(option["rank"]), option["option"], *npv, profit, change])
    npv_heading = ["Net present value"] if _is_ranked_by_npv(study) else []
    yield Table(
        title=f"Options, {study.summary['currency']}",
        header=["Rank", "Option", *npv_heading, "Profit", f"Change {_against(study)}"],
        rows=rows,
        text_columns=(0, 1),
    )


def _money_section(study: Comparison, digits: int, noun: str) -> Iterator[Block]:
    table = study.table
    if has_changes(table):
        yield Picture(
            "profit-changes",
            figures.profit_changes(study),
            title=f"Where the difference comes from, {_against(study)}",
        )
    yield from money_tables(table, _options(study), study.summary["currency"])
    if "gain_from_prices" in table:
        yield from _tariff_gain_tables(study, digits, noun)
    if table["bill_total"].notna().any():
        yield from _bill_tables(study, digits)


def _tariff_gain_tables(study: Comparison, digits: int, noun: str) -> Iterator[Table]:
    rows = [
        Row("From its prices alone", study.table["gain_from_prices"], digits, signed=True),
        Row("From adapting to them", study.table["gain_from_redispatch"], digits, signed=True),
    ]
    against = "against the first tariff, with the same plant and policy"
    if noun == "tariff":
        against = _against(study)
    note = (
        f"Gains are {against}. "
        "Prices alone: the plant runs just as it does under that tariff, and is billed under this."
    )
    title = f"What each tariff gains, {study.summary['currency']}"
    return side_by_side(title, _options(study), rows, note)


def _bill_tables(study: Comparison, digits: int) -> Iterator[Table]:
    rows = []
    for charge, label in CHARGE_LABELS.items():
        sums = study.table[f"bill_{charge}"]
        if charge == "total" or sums.fillna(0).any():
            sign = 1 if charge == "export_credit" else -1
            rows.append(Row(label, sign * sums, digits))
    note = "Charges lower profit, so they are negative."
    if study.table["bill_total"].hasnans:
        note += f" {DASH} is an option without a tariff."
    title = f"Electricity bill, {study.summary['currency']}"
    return side_by_side(title, _options(study), rows, note, has_total=True)


def _published_tables(study: Comparison) -> Iterator[Table]:
    if "published_profit" not in study.table:
        return
    table = study.table.dropna(subset="published_profit")
    rows = []
    for column, sign in MONEY_SIGNS.items():
        if f"published_{column}" in table:
            rows.append(Row(MONEY_LABELS[column], sign * table[column]))
            rows.append(Row(f"{_INDENT}as published", sign * table[f"published_{column}"]))
    title = f"Simulated and published, {study.summary['currency']}"
    yield from side_by_side(title, table["option"].tolist(), rows)
