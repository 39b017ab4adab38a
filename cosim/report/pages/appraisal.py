"""The page of an appraisal, and of the best sizes."""

import re
from collections.abc import Iterator
from typing import Any

from cosim.finance.cash_flows import LINES
from cosim.formatting import DASH, number
from cosim.market.goods import GOODS
from cosim.report import colours, figures
from cosim.report.figures.finance import SWING_LABELS, cost_parts
from cosim.report.keys import key_name
from cosim.report.labels import FINANCE_LABELS, SHORTFALL, UNMET
from cosim.report.pages.blocks import Block, Page, Picture, Table, Tile, without_empty
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import inputs_section, period_and_policy
from cosim.report.pages.opening import plant_in_words, plant_sizes
from cosim.report.pages.studies import SIGNS_NOTE
from cosim.report.words import amount, brief, counted, isolated, joined, percent, quoted
from cosim.results.totals import LEAST_SHORTFALL
from cosim.studies.appraisal import (
    FIRST_YEAR,
    Appraisal,
    cost_notes,
    deciding_cost_parts,
    unit_costs,
)
from cosim.studies.sizing import Sizing

# The warning that what is owned could not be told apart, which qualifies the verdict itself.
_OWNED = re.compile(r"Without costs, and so already owned: (?P<tables>.+?)\. ")
_CASH_HEADER = ("Line", "Sum", "Present value")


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
            "Break-even prices (levelised costs)": _cost_section(appraisal),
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
    notes = summary["notes"]
    if added := summary.get("added"):
        notes = [*added["notes"], *cost_notes(appraisal)]
        question = question if is_sizing else "does the new equipment pay?"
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
        tiles=list(_tiles(appraisal)),
        findings=[*_whole_plant(summary), *_break_even(appraisal), *_findings(appraisal), *notes],
        notes=[*filter(_OWNED.match, summary["warnings"]), *warnings.notes],
        sections=sections,
    )


def _tiles(appraisal: Appraisal) -> Iterator[Tile]:
    currency = appraisal.summary["currency"]
    deciding = appraisal.deciding_figures
    npv = deciding["npv"]
    label = "Net present value added" if appraisal.summary.get("added") else "Net present value"
    yield Tile(label, number(npv), currency, is_bad=npv < 0)
    if not appraisal.summary["capital"]:
        return
    yield Tile("Invested", number(appraisal.summary["capital"]), currency)
    yield Tile("Rate of return", DASH if deciding["irr"] is None else percent(deciding["irr"]))
    if deciding["payback_years"] is None:
        yield Tile("Payback", "Never")
    else:
        yield Tile("Payback, not discounted", number(deciding["payback_years"], 1), "years")


def _equipment(tables: list[str]) -> str:
    labels = FINANCE_LABELS | {"available_mw": "the renewable power"}
    costs = [labels[table.rpartition(".")[2]] for table in tables]
    return joined([cost.removeprefix("Cost of ") for cost in costs])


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
    npv = round(appraisal.deciding_figures["npv"])
    terms = (
        f"over {counted(len(appraisal.table) - 1, 'year')}, with later money discounted at "
        f"{percent(summary['nominal_discount_rate'])} a year"
    )
    if not summary["capital"]:
        return f"Nothing is invested. The plant is worth {number(npv)} {currency} today, {terms}."
    invested = f"the {number(summary['capital'])} {currency} invested"
    subject = "It"
    against = ""
    if added := summary.get("added"):
        subject = f"Adding {_equipment(added['new'])}"
        against = " than without them" if len(added["new"]) > 1 else " than without it"
    elif npv > 0 and any(map(_OWNED.match, summary["warnings"])):
        subject = "The plant as a whole"
    gap = f"{number(abs(npv))} {currency}"
    if npv > 0:
        return (
            f"{subject} pays: after earning back {invested}, the owner is {gap} better "
            f"off{against}, {terms}."
        )
    if npv < 0:
        return f"{subject} does not pay: it falls {gap} short of earning back {invested}, {terms}."
    return f"{subject} just breaks even: it earns back {invested}, {terms}."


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


def _whole_plant(summary: dict[str, Any]) -> Iterator[str]:
    if added := summary.get("added"):
        currency = isolated(summary["currency"])
        yield (
            f"The figures above leave out the earnings of what is already owned: "
            f"{_equipment(added['owned'])}. The whole plant is worth "
            f"{number(added['npv_without'])} {currency} today if nothing is added, and "
            f"{number(summary['npv'])} {currency} with the new equipment."
        )


def _break_even(appraisal: Appraisal) -> Iterator[str]:
    currency = isolated(appraisal.summary["currency"])
    added = appraisal.summary.get("added")
    for good in unit_costs(appraisal):
        text = (
            f"{good.name.capitalize()} breaks even at {number(good.cost, good.digits)} "
            f"{currency}/{good.symbol}"
        )
        if good.price is not None:
            text += f", and sells for {number(good.price, good.digits)} on average"
        if added and good.name == "water" and added.get("water_cost_parts"):
            text += ". That counts any power sales that are given up"
        elif added and (good.name == "water" or "plant.electrolyzer" in added["owned"]):
            text += ". That counts no capital for what is already owned"
        yield f"{text}."


def _findings(appraisal: Appraisal) -> Iterator[str]:
    deciding = appraisal.deciding_figures
    if not deciding["sensitivities"]:
        return
    swing = deciding["sensitivities"][0]
    change = number(swing["higher"] - deciding["npv"], signed=True)
    yield (
        f"The input that matters most is “{SWING_LABELS[swing['name']]}”: if it is a tenth higher, "
        f"the net present value changes by {change} {isolated(appraisal.summary['currency'])}."
    )
    overturning = [
        f"“{SWING_LABELS[swing['name']]}”"
        for swing in deciding["sensitivities"]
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
    currency = appraisal.summary["currency"]
    added = appraisal.summary.get("added")
    if added:
        yield Table(
            title=f"What the new equipment changes over the project's life, {currency}",
            header=_CASH_HEADER,
            rows=_cash_rows(added["sums"], added["present_values"]),
            note=SIGNS_NOTE,
            has_total=True,
        )
    lines = table[[*LINES, "cash_flow"]]
    present_values = lines.mul(table["discount_factor"], axis=0)
    yield Table(
        title=f"The whole plant over the project's life, {currency}",
        header=_CASH_HEADER,
        rows=_cash_rows(lines.sum().to_dict(), present_values.sum().to_dict()),
        note=f"{SIGNS_NOTE} cash_flows.csv has each year.",
        has_total=True,
        is_folded=bool(added),
    )


def _cash_rows(sums: dict[Any, float], present_values: dict[Any, float]) -> list[list[str]]:
    return [
        [FINANCE_LABELS[line], number(sums[line]), number(present_values[line])]
        for line in (*LINES, "cash_flow")
        if line == "cash_flow" or round(sums[line]) or round(present_values[line])
    ]


def _cost_section(appraisal: Appraisal) -> Iterator[Block]:
    currency = appraisal.summary["currency"]
    if parts := deciding_cost_parts(appraisal, "water"):
        what = "the plant without hydrogen"
        if parts is not appraisal.summary["water_cost_parts"]:
            what = "making water on this site"
        yield Picture(
            "water-cost",
            cost_parts(parts, f"{currency}/m³", colours.WATER),
            title="Water",
            caption=f"The price at which {what} just pays, before tax.",
        )
    if parts := deciding_cost_parts(appraisal, "hydrogen"):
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
    if appraisal.deciding_figures["sensitivities"]:
        caption = "Prices move, and volumes do not: the plant does not adapt."
        yield Picture("npv-swings", figures.npv_swings(appraisal), caption=caption)
