"""What `cosim appraise` and `cosim size` print."""

from typing import TYPE_CHECKING

from cosim.cli.console import number, say, show_table, significant
from cosim.cli.show import heading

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
    irr = summary["irr"]
    rows = [[key, significant(value)] for key, value in summary.get("best", {}).items()]
    figures = [
        (f"Capital to invest, {currency}", summary["capital"], 0),
        (f"NPV, {currency}", summary["npv"], 0),
        ("IRR, %", None if irr is None else 100 * irr, 1),
        ("Payback, years", summary["payback_years"], 1),
        (f"Cost of water, {currency}/m³", summary["water_cost_per_m3"], 3),
        (f"Cost of hydrogen, {currency}/kg", summary["hydrogen_cost_per_kg"], 2),
    ]
    rows += [
        [label, number(value, digits)] for label, value, digits in figures if value is not None
    ]
    show_table(rows)
    for note in summary["notes"]:
        say(note)
