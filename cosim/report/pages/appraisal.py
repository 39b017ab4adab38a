"""The page of an appraisal, and of the best sizes."""

import re
from collections.abc import Iterator
from typing import Any

from cosim.finance.cash_flows import LINES
from cosim.formatting import DASH, number
from cosim.market.goods import GOODS
from cosim.report import colours, figures
from cosim.report.figures.finance import cost_parts
from cosim.report.keys import key_name
from cosim.report.labels import FINANCE_LABELS, SHORTFALL, UNMET
from cosim.report.pages.blocks import Block, Page, Picture, Table, Tile, without_empty
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import inputs_section, period_and_policy
from cosim.report.pages.opening import plant_in_words, plant_sizes
from cosim.report.pages.studies import SIGNS_NOTE
from cosim.report.words import amount, brief, counted, isolated, joined, percent, quoted
from cosim.results.totals import LEAST_SHORTFALL
from cosim.studies.appraisal import FIRST_YEAR, Appraisal
from cosim.studies.sizing import Sizing

# The warning that some equipment has no costs, which qualifies the verdict itself.
_OWNED = re.compile(r"Without costs, and so already owned: (?P<tables>.+?)\. ")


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
            "What moves the result": _swing_section(appraisal),
            "Inputs": inputs_section(appraisal.runs),
        }
    )
    years = counted(len(appraisal.table) - 1, "year")
    warnings = sorted_warnings(text for text in summary["warnings"] if not _OWNED.match(text))
    first_year = appraisal.runs[FIRST_YEAR]
    scenario = first_year.scenario
    is_sizing = isinstance(appraisal, Sizing)
    question = "which sizes pay best?" if is_sizing else "does it pay?"
    period = period_and_policy(first_year)
    answer = [*_best_sizes(appraisal), _verdict(appraisal), *_shortages(first_year.summary)]
    return Page(
        kind="Sizing" if is_sizing else "Appraisal",
        title=f"{plant_in_words(scenario)}: {question}",
        subtitle=f"{quoted(summary['name'])}: {years}, from a run of {period}",
        description=scenario.description or "",
        plant=plant_sizes(scenario),
        answer=answer,
        cautions=[*_ownership_cautions(summary), *warnings.cautions],
        tiles=list(_tiles(summary)),
        findings=[*_findings(summary), *summary["notes"]],
        notes=[*filter(_OWNED.match, summary["warnings"]), *warnings.notes],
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


def _best_sizes(appraisal: Appraisal) -> Iterator[str]:
    if not isinstance(appraisal, Sizing):
        return
    summary = appraisal.summary
    sizes = []
    for key, value in summary["best"].items():
        name = key_name(key, summary["currency"])
        sizes.append(
            f"{name.words} {brief(value, 4 if abs(value) < 10 else 1)} {name.unit}".strip()
        )
    yield f"The best of {counted(summary['trials'], 'design')} tried has {joined(sizes)}."


def _verdict(appraisal: Appraisal) -> str:
    summary = appraisal.summary
    currency = isolated(summary["currency"])
    npv = round(summary["npv"])
    terms = (
        f"over {counted(len(appraisal.table) - 1, 'year')}, with later money discounted at "
        f"{percent(summary['nominal_discount_rate'])} a year"
    )
    if not summary["capital"]:
        return f"Nothing is invested. The plant is worth {number(npv)} {currency} today, {terms}."
    invested = f"the {number(summary['capital'])} {currency} invested"
    if not npv:
        return f"It just breaks even: the plant earns back {invested}, {terms}."
    verdict = "It pays"
    if npv < 0:
        verdict = "It does not pay"
    elif any(map(_OWNED.match, summary["warnings"])):
        verdict = "The plant as a whole pays"
    gap = f"{number(abs(npv))} {currency} {'more' if npv > 0 else 'less'}"
    return f"{verdict}: it earns {gap} than {invested}, {terms}."


def _shortages(run_summary: dict[str, Any]) -> Iterator[str]:
    for good in GOODS:
        short = max(run_summary[SHORTFALL[good].key], run_summary[UNMET[good].key])
        if short > LEAST_SHORTFALL:
            yield f"In the run simulated, {good.name} ran {amount(short)} {good.symbol} short."


def _ownership_cautions(summary: dict[str, Any]) -> Iterator[str]:
    for warning in summary["warnings"]:
        if match := _OWNED.match(warning):
            owned = joined([key_name(table).words for table in match["tables"].split(", ")])
            yield (
                f"These figures include the earnings of what is already owned ({owned}), at no "
                "cost. They do not show whether the new equipment pays by itself."
            )


def _findings(summary: dict[str, Any]) -> Iterator[str]:
    if not summary["sensitivities"]:
        return
    swing = summary["sensitivities"][0]
    change = number(swing["higher"] - summary["npv"], signed=True)
    yield (
        f"The input that matters most is “{FINANCE_LABELS[swing['name']]}”: a tenth more changes "
        f"the net present value by {change} {isolated(summary['currency'])}."
    )
    overturning = [
        f"“{FINANCE_LABELS[swing['name']]}”"
        for swing in summary["sensitivities"]
        if swing["lower"] * swing["higher"] < 0
    ]
    if overturning:
        which = "any one of " if len(overturning) > 1 else ""
        yield f"A change of a tenth in {which}{joined(overturning)} would overturn the verdict."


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
        note=f"{SIGNS_NOTE} cash_flows.csv has each year.",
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
