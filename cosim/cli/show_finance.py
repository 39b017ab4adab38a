"""What `cosim appraise` and `cosim size` print."""

from typing import TYPE_CHECKING, Any

from cosim.cli.console import number, say, show_table, significant
from cosim.cli.show import heading, volume_rows
from cosim.report.labels import NOT_DELIVERED
from cosim.studies.appraisal import cost_notes, unit_costs

if TYPE_CHECKING:
    from cosim import Appraisal


def appraisal(study: "Appraisal") -> None:
    """Print any best sizes, the figures that judge the investment, and why any is missing.

    Parameters
    ----------
    study
        From `appraise` or `size`.
    """
    summary = study.summary
    currency = summary["currency"]
    (first_year,) = study.runs.values()
    heading(first_year.scenario)
    if missed := volume_rows(first_year.summary, NOT_DELIVERED):
        say("Not delivered in the run simulated", "bold")
        show_table(missed)
    if best := summary.get("best"):
        show_table([[key, significant(value)] for key, value in best.items()])
    capital = [f"Capital to invest, {currency}", number(summary["capital"])]
    added = summary.get("added")
    if added:
        say(f"What is new, against the plant without it: {', '.join(added['new'])}", "bold")
        show_table([capital, *_return_rows(added, currency)])
        for note in added["notes"]:
            say(note)
        say(f"The whole plant, with what is already owned: {', '.join(added['owned'])}", "bold")
        rows = [
            [f"NPV with what is new, {currency}", number(summary["npv"])],
            [f"NPV without it, {currency}", number(added["npv_without"])],
        ]
    else:
        rows = [capital, *_return_rows(summary, currency)]
    for good in unit_costs(study):
        unit = f"{currency}/{good.symbol}"
        rows.append([f"Cost of {good.name}, {unit}", number(good.cost, good.digits)])
        if good.price is not None:
            rows.append(["  it sells for", number(good.price, good.digits)])
    show_table(rows)
    for note in cost_notes(study) if added else summary["notes"]:
        say(note)


def _return_rows(figures: dict[str, Any], currency: str) -> list[list[str]]:
    rows = [[f"NPV, {currency}", number(figures["npv"])]]
    if figures["irr"] is not None:
        rows.append(["IRR, %", number(100 * figures["irr"], 1)])
    if figures["payback_years"] is not None:
        rows.append(["Payback, not discounted, years", number(figures["payback_years"], 1)])
    return rows
