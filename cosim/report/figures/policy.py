"""Dispatch against renewable output, after the paper's second figure."""

from math import isclose
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cosim.dispatch.thresholds import Thresholds
from cosim.errors import InputError
from cosim.report import colours
from cosim.report.figures.style import legend_below, new_axes, number_axis, styled
from cosim.report.policy import has_units, policy_curve
from cosim.report.words import MODE_LABELS, joined, number
from cosim.simulation.columns import COLUMNS
from cosim.simulation.result import Result

_LINES = {
    "thermal_mw": (colours.THERMAL, "-"),
    "ro_mw": (colours.WATER, "-"),
    "electrolyzer_mw": (colours.HYDROGEN, "-"),
    "grid_mw": (colours.IMPORT, "--"),
    "curtailed_mw": (colours.RENEWABLES, ":"),
}
_MOST_DOTS = 60


@styled
def policy_diagram(result: Result) -> Figure:
    """The threshold policy at the run's most common prices, or else its median ones; dots are rows that lie on it."""
    if not has_units(result):
        raise InputError(f"{result.scenario.name} has no unit to dispatch, so it has no policy diagram.")
    found = policy_curve(result)
    curve, top_mw = found.curve, found.curve["renewable_mw"].iloc[-1]
    slots = (found.rows["renewable_mw"] / top_mw * _MOST_DOTS).round()
    dots = found.rows[~slots.duplicated()]
    figure, axes = new_axes(4.4)
    handles = []
    for name, (colour, dashes) in _LINES.items():
        if curve[name].abs().max() > 1e-6:
            label = "Net import" if name == "grid_mw" else COLUMNS[name].label
            handles += axes.plot(curve["renewable_mw"], curve[name], dashes, color=colour, label=label)
            axes.plot(dots["renewable_mw"], dots[name], "o", color=colour, markersize=3.2, clip_on=False)
    if len(dots):
        handles.append(Line2D([], [], color=colours.MUTED, marker="o", markersize=3.2, ls="", label="In this run"))
    low, high = axes.get_ylim()
    axes.set(xlim=(0, top_mw), ylim=(low, high + 0.16 * (high - low)), ylabel="Power, MW")
    axes.set_xlabel("Renewable output, MW")
    number_axis(axes.xaxis, 10)
    number_axis(axes.yaxis, 7)
    axes.xaxis.grid(False)
    _mark_regions(axes, found.thresholds, top_mw)
    title = fill(f"Threshold policy at {found.which_prices}: {found.prices}", 110)
    figure.suptitle(title, fontsize=8.5, color=colours.MUTED)
    legend_below(figure, handles)
    return figure


def _mark_regions(axes: Axes, thresholds: Thresholds, top_mw: float) -> None:
    on_top = {"transform": axes.get_xaxis_transform(), "ha": "center", "fontsize": 7.5}
    # A label that would touch the one before it goes a storey higher.
    free_from_mw = np.full(3, -np.inf)
    for span in thresholds.spans:
        from_mw, to_mw, mode = span.from_mw, min(span.to_mw, top_mw), span.first.mode
        axes.axvspan(from_mw, to_mw, color=colours.OF_MODE[mode], alpha=0.16, linewidth=0, zorder=0)
        share = (to_mw - from_mw) / top_mw
        if share > 0.015:
            region = f"Region {span.first.region}\n{MODE_LABELS[mode].lower()}"
            axes.text(
                (from_mw + to_mw) / 2, 0.98, region if share > 0.08 else str(span.first.region), va="top", **on_top
            )
        if from_mw:
            names = [name for name, mw in thresholds.thresholds_mw.items() if isclose(mw, from_mw, abs_tol=0.01)]
            name = joined([each.replace("threshold", "").strip() for each in names])
            storey = int(np.argmax(free_from_mw < from_mw))
            free_from_mw[storey] = from_mw + 0.17 * top_mw
            axes.axvline(from_mw, 0, 1.01 + 0.1 * storey, color=colours.MUTED, linewidth=0.6, clip_on=False, zorder=1)
            label = f"Threshold: {name}\n" if len(names) > 1 else f"{names[0].capitalize()}\n" if names else ""
            box = {"facecolor": "white", "linewidth": 0, "pad": 0.5}
            axes.text(from_mw, 1.02 + 0.1 * storey, f"{label}{number(from_mw, 1)} MW", va="bottom", bbox=box, **on_top)
