"""Where the runs of a study differ in profit."""

import numpy as np
from matplotlib.figure import Figure

from cosim.formatting import number
from cosim.report import colours
from cosim.report.figures.money import BAR, DIAMOND, label_ends, stack_accounts
from cosim.report.figures.style import ROW_IN, legend_below, named_rows, new_axes, styled
from cosim.report.keys import case_names
from cosim.report.words import money_digits, shortened
from cosim.studies.compare import Comparison
from cosim.studies.shock import ShockStudy


@styled
def profit_ranking(study: Comparison) -> Figure:
    """Draw each option's profit, or its NPV where that ranks them, and any figure of the paper's.

    Parameters
    ----------
    study
        A comparison.
    """
    table = study.table
    ranked_by = study.summary.get("ranked_by", "profit")
    has_published = "published_profit" in table
    legend_in = 0.3 if has_published else 0
    figure, axes = new_axes(height_in=0.65 + ROW_IN * len(table) + legend_in)
    shades = np.where(table["rank"] == 1, colours.INK, colours.BATTERY)
    axes.barh(table.index, table[ranked_by], height=BAR, color=shades.tolist())
    right_ends = table.filter([ranked_by, "published_profit"]).max(axis=1).clip(lower=0)
    digits = money_digits(*table[ranked_by])
    texts = [number(amount, digits) for amount in table[ranked_by]]
    label_ends(axes, right_ends.to_numpy(), texts)
    if has_published:
        axes.plot(table["published_profit"], table.index, label="Published", **DIAMOND)
        legend_below(figure)
    named_rows(axes, table["option"].tolist())
    measure = "Net present value" if ranked_by == "npv" else "Profit"
    axes.set_xlabel(f"{measure}, {study.summary['currency']}")
    return figure


@styled
def profit_changes(study: Comparison | ShockStudy) -> Figure:
    """Draw what each account adds to or takes from profit, against a reference run.

    Parameters
    ----------
    study
        A comparison, whose reference is its first option; or a shock study, whose reference is
        the run without shocks.
    """
    if isinstance(study, Comparison):
        reference = study.summary["reference"]
        table = study.table[study.table["option"] != reference]
        names = table["option"].tolist()
        against = f"“{shortened(reference, width=30)}”"
    else:
        table = study.table[study.table["kind"] != "baseline"]
        names = case_names(table)
        against = "no event"

    changes = table["profit_change"]
    figure, axes = new_axes(height_in=1.1 + ROW_IN * len(table))
    right_ends = stack_accounts(axes, axes.barh, table, suffix="_change")
    axes.plot(changes, range(len(table)), label="Net change", **DIAMOND)
    digits = money_digits(*changes)
    texts = [f"net {number(change, digits, signed=True)}" for change in changes]
    label_ends(axes, right_ends, texts)
    named_rows(axes, names)
    axes.set_xlabel(f"Effect on profit against {against}, {study.summary['currency']}")
    legend_below(figure)
    return figure
