"""Where profit comes from."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cosim.formatting import number
from cosim.report import colours
from cosim.report.figures.style import (
    HAIRLINE_PT,
    ROW_IN,
    legend_below,
    named_rows,
    new_axes,
    number_axis,
    period_ticks,
    styled,
)
from cosim.report.labels import ACCOUNT_LABELS, ACCOUNT_SIGNS
from cosim.report.words import SMALLEST_SHOWN, money_digits
from cosim.results.result import Result
from cosim.studies.shock import ShockStudy
from cosim.timebase import Floats

_MOST_DAYS_BY_DAY = 62
_MOST_DAYS_BY_MONTH = 1100
# Thicknesses of bars, as shares of a row.
BAR = 0.62
_STACKED_BAR = 0.66
# The mark of a net figure, on bars of any colour.
DIAMOND: dict[str, Any] = {
    "marker": "D",
    "linestyle": "",
    "color": "white",
    "markeredgecolor": colours.INK,
    "markersize": 4.5,
}


def usual_period(result: Result) -> str:
    """Return ``day``, ``month`` or ``year``: whichever suits a run's length.

    Parameters
    ----------
    result
        A run.
    """
    days = result.summary["hours"] / 24
    if days <= _MOST_DAYS_BY_DAY:
        return "day"
    if days <= _MOST_DAYS_BY_MONTH:
        return "month"
    return "year"


@styled
def profit_waterfall(result: Result | ShockStudy) -> Figure:
    """Draw the accounts that lead from revenue to profit.

    Parameters
    ----------
    result
        A run; or a shock study, for the accounts that make up the change in profit.

    Examples
    --------
    >>> import cosim
    >>> figure = cosim.figures.profit_waterfall(cosim.run("paper-ro-pv"))
    >>> [label.get_text() for label in figure.axes[0].get_yticklabels()]
    ['Water revenue', 'Electricity, net', 'Profit']
    """
    summary = result.summary
    is_change = isinstance(result, ShockStudy)
    if is_change:
        suffix = "_change"
        total_label = "Change in profit"
        axis_label = "Effect of the shocks on profit"
    else:
        suffix = ""
        total_label = "Profit"
        axis_label = "Money"

    steps = {}
    for account, sign in ACCOUNT_SIGNS.items():
        step = sign * summary[account + suffix]
        if abs(step) >= SMALLEST_SHOWN:
            steps[account] = step
    total = summary["profit" + suffix]

    figure, axes = new_axes(height_in=0.65 + ROW_IN * (len(steps) + 1))
    right_ends = _draw_waterfall(axes, steps, total)
    digits = money_digits(*steps.values())
    texts = [number(step, digits, signed=True) for step in steps.values()]
    texts.append(number(total, digits, signed=is_change))
    label_ends(axes, right_ends, texts)
    named_rows(axes, [*(ACCOUNT_LABELS[account] for account in steps), total_label])
    axes.set_xlabel(f"{axis_label}, {summary['currency']}")
    return figure


def _draw_waterfall(axes: Axes, steps: dict[str, float], total: float) -> Floats:
    """Start each step where the last ended, and the total at zero. Return the bars' right ends."""
    step_sizes = np.array(list(steps.values()))
    step_ends = np.cumsum(step_sizes)
    sizes = np.append(step_sizes, total)
    starts = np.append(step_ends - step_sizes, 0)
    bar_colours = [*(colours.OF_ACCOUNT[account] for account in steps), colours.INK]
    axes.barh(range(len(sizes)), sizes, height=BAR, left=starts, color=bar_colours)
    rows = np.arange(len(steps))
    axes.vlines(step_ends, rows, rows + 1, color=colours.MUTED, linewidth=HAIRLINE_PT, zorder=0.9)
    right_ends: Floats = np.maximum(starts, starts + sizes)
    return right_ends


@styled
def profit_by_period(result: Result, by: str | None = None) -> Figure:
    """Draw income, costs and profit for each day, month or year.

    Parameters
    ----------
    result
        A run.
    by
        ``day``, ``month`` or ``year``; by default whichever suits the run's length.

    Raises
    ------
    InputError
        If `by` is none of these.
    """
    by = by or usual_period(result)
    totals = result.totals(by)
    figure, axes = new_axes(height_in=3.2)
    stack_accounts(axes, axes.bar, totals)
    axes.plot(totals["profit"], label="Profit", **DIAMOND)
    axes.axhline(0, color=colours.MUTED, linewidth=HAIRLINE_PT)
    axes.set_ylabel(f"Money each {by}, {result.summary['currency']}")
    number_axis(axes.yaxis, most_steps=7)
    period_ticks(axes, totals[by].tolist())
    legend_below(figure)
    return figure


def stack_accounts(
    axes: Axes, draw_bars: Callable[..., object], table: pd.DataFrame, suffix: str = ""
) -> Floats:
    """Pile gains on one side of zero and losses on the other. Return how far the gains reach.

    Parameters
    ----------
    axes, draw_bars
        The axes, and their ``bar`` or ``barh``.
    table
        A row for each pile, and a column for each account.
    suffix
        What follows an account's name in its column's.
    """
    gains = np.zeros(len(table))
    losses = np.zeros(len(table))
    for account, sign in ACCOUNT_SIGNS.items():
        sizes = sign * table[account + suffix].to_numpy()
        if np.abs(sizes).max() >= SMALLEST_SHOWN:
            bases = np.where(sizes > 0, gains, losses)
            colour = colours.OF_ACCOUNT[account]
            label = ACCOUNT_LABELS[account]
            draw_bars(range(len(table)), sizes, _STACKED_BAR, bases, color=colour, label=label)
            gains += np.maximum(sizes, 0)
            losses += np.minimum(sizes, 0)
    axes.use_sticky_edges = False
    return gains


def label_ends(axes: Axes, right_ends: Floats, texts: list[str]) -> None:
    """Write a text to the right of each row's bars, and widen the axis to hold the longest.

    Parameters
    ----------
    axes
        Axes whose rows are drawn at y = 0, 1 and so on.
    right_ends, texts
        Where each row's bars end, and its text.
    """
    for row, (end, text) in enumerate(zip(right_ends, texts, strict=True)):
        axes.annotate(text, xy=(end, row), xytext=(6, 0), textcoords="offset points", va="center")
    low = min(axes.dataLim.x0, 0)
    high = max(axes.dataLim.x1, 0)
    span = high - low or 1
    if low < 0:
        low -= 0.02 * span
    longest_text = max(map(len, texts))
    high += (0.04 + 0.016 * longest_text) * span
    axes.set_xlim(low, high)
