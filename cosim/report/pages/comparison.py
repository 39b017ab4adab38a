"""A comparison's page."""

from collections.abc import Iterator

from cosim.formatting import DASH, number
from cosim.report import figures
from cosim.report.labels import (
    CHARGE_LABELS,
    CHARGE_SIGNS,
    MONEY_LABELS,
    MONEY_SIGNS,
    NOT_DELIVERED,
)
from cosim.report.pages.blocks import Block, Page, Picture, Table, Tile, without_empty
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import inputs_section, period_text
from cosim.report.pages.studies import (
    EFFECTS_CAPTION,
    Row,
    has_changes,
    largest_effects,
    money_tables,
    operation_tables,
    side_by_side,
)
from cosim.report.words import (
    SMALLEST_SHOWN,
    amount,
    counted,
    isolated,
    joined,
    money_digits,
    quoted,
)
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
    findings = [*_profit_findings(study, digits), *_delivery_findings(study)]
    if any(run.summary["policy"] == "foresight" for run in study.runs.values()):
        findings.append(
            "The foresight policy knows the whole run in advance: it is a yardstick, which no "
            "operator can follow."
        )
    sections = without_empty(
        {
            "Ranking": _ranking_section(study, digits),
            "Money": _money_section(study, digits),
            "Against the paper": [*_published_tables(study), *summary["notes"]],
            "Operation": operation_tables(study.table, _options(study)),
            "Inputs": inputs_section(study.runs),
        }
    )
    warnings = sorted_warnings(summary["warnings"])
    return Page(
        kind="Comparison",
        title=summary["name"],
        subtitle=_subtitle(study),
        tiles=_tiles(study, digits),
        findings=findings,
        cautions=warnings.cautions,
        notes=warnings.notes,
        sections=sections,
    )


def _options(study: Comparison) -> list[str]:
    return study.table["option"].tolist()


def _against(study: Comparison) -> str:
    return f"against {quoted(study.summary['reference'])}"


def _subtitle(study: Comparison) -> str:
    options = counted(len(study.table), "option")
    periods = {period_text(run) for run in study.runs.values()}
    if len(periods) > 1:
        return f"{options} over different periods"
    return f"{options}, {periods.pop()}"


def _is_ranked_by_npv(study: Comparison) -> bool:
    return study.summary.get("ranked_by") == "npv"


def _tiles(study: Comparison, digits: int) -> list[Tile]:
    currency = study.summary["currency"]
    best = study.table.iloc[0]
    second = study.table.iloc[1]
    is_tied = second["rank"] == 1
    if _is_ranked_by_npv(study):
        return [
            Tile("Highest NPV (tied)" if is_tied else "Highest NPV", best["option"]),
            Tile("Its NPV", number(best["npv"]), currency, is_bad=best["npv"] < 0),
            Tile("Lead over the next", number(best["npv"] - second["npv"]), currency),
        ]
    return [
        Tile("Most profitable (tied)" if is_tied else "Most profitable", best["option"]),
        Tile("Its profit", number(best["profit"], digits), currency, is_bad=best["profit"] < 0),
        Tile("Lead over the next", number(best["profit"] - second["profit"], digits), currency),
    ]


def _profit_findings(study: Comparison, digits: int) -> Iterator[str]:
    """Set the best and the worst of the other options against the reference."""
    reference = study.summary["reference"]
    currency = isolated(study.summary["currency"])
    by_profit = study.table.sort_values("profit", ascending=False, kind="stable")
    others = by_profit[by_profit["option"] != reference].to_dict("records")
    if len(others) > 2:
        best, *_, worst = others
        others = [best, worst]
    for other in others:
        change = round(other["profit_change"], digits)
        if change:
            direction = "more" if change > 0 else "less"
            gap = f"{number(abs(change), digits)} {currency} {direction} than"
        else:
            gap = "the same as"
        accounts = largest_effects(other, digits, currency)
        yield f"{quoted(other['option'])} earns {gap} {quoted(reference)}. {accounts}"


def _delivery_findings(study: Comparison) -> Iterator[str]:
    options = study.table.to_dict("records")
    for metric in NOT_DELIVERED:
        parts = [
            f"{amount(option[metric.key])} {metric.unit} in {quoted(option['option'])}"
            for option in options
            if option[metric.key] >= SMALLEST_SHOWN
        ]
        if parts:
            yield f"{metric.label}: {joined(parts)}."


def _ranking_section(study: Comparison, digits: int) -> Iterator[Block]:
    yield Picture("profit-ranking", figures.profit_ranking(study))
    rows = []
    for option in study.table.to_dict("records"):
        profit = number(option["profit"], digits)
        change = number(option["profit_change"], digits, signed=True)
        npv = [number(option["npv"])] if _is_ranked_by_npv(study) else []
        rows.append([number(option["rank"]), option["option"], *npv, profit, change])
    npv_heading = ["NPV"] if _is_ranked_by_npv(study) else []
    yield Table(
        title=f"Options, {study.summary['currency']}",
        header=["Rank", "Option", *npv_heading, "Profit", f"Change {_against(study)}"],
        rows=rows,
        text_columns=(0, 1),
    )


def _money_section(study: Comparison, digits: int) -> Iterator[Block]:
    table = study.table
    if has_changes(table):
        yield Picture(
            "profit-changes",
            figures.profit_changes(study),
            title=f"Where the difference comes from, {_against(study)}",
            caption=EFFECTS_CAPTION,
        )
    yield from money_tables(table, _options(study), study.summary["currency"])
    if "gain_from_prices" in table:
        yield from _tariff_gain_tables(study, digits)
    if table["bill_total"].notna().any():
        yield from _bill_tables(study, digits)


def _tariff_gain_tables(study: Comparison, digits: int) -> Iterator[Table]:
    rows = [
        Row("From its prices alone", study.table["gain_from_prices"], digits, signed=True),
        Row("From dispatching again", study.table["gain_from_redispatch"], digits, signed=True),
    ]
    note = (
        f"Gains are {_against(study)}. "
        "Prices alone: the dispatch under its tariff, billed under this one."
    )
    title = f"What each tariff gains, {study.summary['currency']}"
    return side_by_side(title, _options(study), rows, note)


def _bill_tables(study: Comparison, digits: int) -> Iterator[Table]:
    rows = []
    for charge, label in CHARGE_LABELS.items():
        sums = study.table[f"bill_{charge}"]
        if charge == "total" or sums.fillna(0).any():
            rows.append(Row(label, CHARGE_SIGNS[charge] * sums, digits))
    note = "A credit is negative."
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
    yield from side_by_side(title, table["option"].tolist(), rows, note="Costs are negative.")
