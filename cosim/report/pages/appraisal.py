"""The page of an appraisal, and of the best sizes."""

from collections.abc import Iterator
from typing import Any

from cosim.finance.cash_flows import LINES
from cosim.formatting import DASH, number
from cosim.report import colours, figures
from cosim.report.figures.finance import cost_parts
from cosim.report.labels import FINANCE_LABELS
from cosim.report.pages.blocks import Block, Page, Picture, Table, Tile, without_empty
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import inputs_section, period_and_policy
from cosim.report.words import brief, counted, isolated, joined, percent
from cosim.studies.appraisal import FIRST_YEAR, Appraisal
from cosim.studies.sizing import Sizing


def appraisal_page(appraisal: Appraisal) -> Page:
    """Return all that an appraisal's report says.

    Parameters
    ----------
    appraisal
        From `appraise` or `size`.
    """
    summary = appraisal.summary
    sections = without_empty(
        {
            "Around the best sizes": _size_section(appraisal),
            "Cash flow": _cash_section(appraisal),
            "Levelised costs": _cost_section(summary),
            "What moves NPV": _swing_section(appraisal),
            "Inputs": inputs_section(appraisal.runs),
        }
    )
    years = counted(len(appraisal.table) - 1, "year")
    warnings = sorted_warnings(summary["warnings"])
    return Page(
        kind="Sizing" if isinstance(appraisal, Sizing) else "Appraisal",
        title=summary["name"],
        subtitle=f"{years}, from a run of {period_and_policy(appraisal.runs[FIRST_YEAR])}",
        tiles=list(_tiles(summary)),
        findings=[*_findings(appraisal), *summary["notes"]],
        cautions=warnings.cautions,
        notes=warnings.notes,
        sections=sections,
    )


def _tiles(summary: dict[str, Any]) -> Iterator[Tile]:
    currency = summary["currency"]
    yield Tile("Net present value", number(summary["npv"]), currency, is_bad=summary["npv"] < 0)
    yield Tile("Rate of return", DASH if summary["irr"] is None else percent(summary["irr"]))
    payback = summary["payback_years"]
    yield (
        Tile("Payback", "Never")
        if payback is None
        else Tile("Payback", number(payback, 1), "years")
    )
    if summary["water_cost_per_m3"] is not None:
        yield Tile("Cost of water", number(summary["water_cost_per_m3"], 3), f"{currency}/m³")
    if summary["hydrogen_cost_per_kg"] is not None:
        yield Tile("Cost of hydrogen", number(summary["hydrogen_cost_per_kg"], 2), f"{currency}/kg")


def _findings(appraisal: Appraisal) -> Iterator[str]:
    summary = appraisal.summary
    currency = isolated(summary["currency"])
    verdict = "It pays" if summary["npv"] > 0 else "It does not pay"
    yield (
        f"{verdict}: with {number(summary['capital'])} {currency} invested, and later money "
        f"discounted at {percent(summary['nominal_discount_rate'])} a year, the plant is worth "
        f"{number(summary['npv'])} {currency} today."
    )
    if isinstance(appraisal, Sizing):
        sizes = [f"{key} = {brief(value, 4)}" for key, value in summary["best"].items()]
        yield f"The best of {counted(summary['trials'], 'trial')} has {joined(sizes)}."
    if summary["sensitivities"]:
        swing = summary["sensitivities"][0]
        yield (
            f"The input that matters most is “{FINANCE_LABELS[swing['name']]}”: a tenth more "
            f"changes NPV by {number(swing['higher'] - summary['npv'], signed=True)} {currency}."
        )


def _size_section(appraisal: Appraisal) -> Iterator[Block]:
    if isinstance(appraisal, Sizing):
        caption = "Each size is varied with the others at their best. The dark dot is the best."
        yield Picture("npv-profiles", figures.npv_profiles(appraisal), caption=caption)


def _cash_section(appraisal: Appraisal) -> Iterator[Block]:
    table = appraisal.table
    yield Picture("cumulative-cash", figures.cumulative_cash(appraisal))
    rows = [
        [
            FINANCE_LABELS[line],
            number(table[line].sum()),
            number(table[line] @ table["discount_factor"]),
        ]
        for line in (*LINES, "cash_flow")
        if line == "cash_flow" or table[line].any()
    ]
    yield Table(
        title=f"Over the project's life, {appraisal.summary['currency']}",
        header=["Line", "Sum", "Present value"],
        rows=rows,
        note="Money paid is negative. cash_flows.csv has each year.",
        has_total=True,
    )


def _cost_section(summary: dict[str, Any]) -> Iterator[Block]:
    currency = summary["currency"]
    if parts := summary["water_cost_parts"]:
        yield Picture(
            "water-cost",
            cost_parts(parts, f"{currency}/m³", colours.WATER),
            title="Water",
            caption="The price at which the plant without hydrogen just pays, before tax.",
        )
    if parts := summary["hydrogen_cost_parts"]:
        yield Picture(
            "hydrogen-cost",
            cost_parts(parts, f"{currency}/kg", colours.HYDROGEN),
            title="Hydrogen",
            caption=(
                "The price at which adding hydrogen just pays, before tax. Electricity includes "
                "the exports that are given up."
            ),
        )


def _swing_section(appraisal: Appraisal) -> Iterator[Block]:
    if appraisal.summary["sensitivities"]:
        caption = "The plant runs as before. One that adapted would do a little better either way."
        yield Picture("npv-swings", figures.npv_swings(appraisal), caption=caption)
