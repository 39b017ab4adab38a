"""The two figures of results in Zhao and Alahmed, drawn from cosim's own runs."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cosim.report import colours
from cosim.report.figures.style import HAIRLINE_PT, WIDTH_IN, file_bytes, number_axis, styled
from cosim.report.policy import policy_curve
from cosim.results.folders import staged
from cosim.results.result import Result
from cosim.studies.paper import Reproduction

_LINES = {
    "ro_mw": ("RO load", colours.WATER, "-"),
    "electrolyzer_mw": ("Electrolyzer load", colours.HYDROGEN, "-"),
    # At night it lies on the line of the load that it feeds.
    "thermal_mw": ("Thermal generation", colours.THERMAL, "-."),
    "grid_mw": ("Net import (export is negative)", colours.IMPORT, "--"),
}
_THRESHOLD_SYMBOLS = ("Γᴵᴹ", "Γ₁", "Γ₂", "Γ₃", "Γ₄", "Γᴱˣ")
# A label nearer than this to the last one, as a share of the axis, goes a line higher.
_LABEL_WIDTH = 0.08
_TITLES = {"hydrogen": "Hydrogen first", "ro": "RO first"}
_HOURS_PER_DAY = 24


def write_paper(paper: Reproduction, folder: Path, formats: list[str]) -> None:
    """Write the figures and the table, whole or not at all.

    Parameters
    ----------
    paper
        The runs and the table.
    folder
        Where the files go.
    formats
        Further formats for the figures, besides ``png``.
    """
    figures = {
        "figure-2-dispatch-by-renewable-output": dispatch_by_output(paper.priority_runs),
        "figure-3-dispatch-over-the-day": dispatch_over_day(paper.priority_runs),
    }
    with staged(folder) as stage:
        paper.table.to_csv(stage / "paper.csv", index=False)
        for name, figure in figures.items():
            for kind in dict.fromkeys(["png", *formats]):
                (stage / f"{name}.{kind}").write_bytes(file_bytes(figure, kind))


@styled
def dispatch_by_output(runs: list[Result]) -> Figure:
    """Draw the best dispatch against renewable output, with the thresholds: the paper's Figure 2.

    Parameters
    ----------
    runs
        A run for each panel.
    """
    figure = Figure((WIDTH_IN, 3.8), layout="constrained")
    for axes, run in zip(figure.subplots(1, len(runs), sharey=True), runs, strict=True):
        policy = policy_curve(run)
        output_mw = policy.curve["renewable_mw"]
        for column, (label, colour, dashes) in _LINES.items():
            axes.plot(output_mw, policy.curve[column], dashes, color=colour, label=label)
        axes.set(xlim=(0, output_mw.max()), xlabel="Renewable output, MW")
        _mark_thresholds(axes, list(policy.thresholds.thresholds_mw.values()))
        _finish_panel(axes, run)
    _finish(figure)
    return figure


@styled
def dispatch_over_day(runs: list[Result]) -> Figure:
    """Draw one day's dispatch, hour by hour: the paper's Figure 3.

    Parameters
    ----------
    runs
        A run of one day from midnight, for each panel.
    """
    figure = Figure((WIDTH_IN, 3.6), layout="constrained")
    for axes, run in zip(figure.subplots(1, len(runs), sharey=True), runs, strict=True):
        rows = run.timeseries
        edges_h = np.append(0, rows["hours"].cumsum())
        sun_mw = rows["renewable_mw"]
        axes.stairs(sun_mw, edges_h, fill=True, color=colours.CURTAILED, label="Solar output")
        for column, (label, colour, dashes) in _LINES.items():
            style = {"color": colour, "linestyle": dashes, "linewidth": 1.5}
            axes.stairs(rows[column], edges_h, baseline=None, label=label, **style)
        axes.set(xlim=(0, _HOURS_PER_DAY), xticks=range(0, 25, 6), xlabel="Hour of the day")
        _finish_panel(axes, run)
    _finish(figure)
    return figure


def _mark_thresholds(axes: Axes, thresholds_mw: list[float]) -> None:
    """Renewable output is never negative, so a negative threshold is left out."""
    _, top_mw = axes.get_xlim()
    last_mw = -top_mw
    is_raised = False
    for symbol, mw in zip(_THRESHOLD_SYMBOLS, thresholds_mw, strict=True):
        if mw < 0:
            continue
        is_raised = not is_raised and mw - last_mw < _LABEL_WIDTH * top_mw
        last_mw = mw
        axes.axvline(mw, color=colours.MUTED, linewidth=HAIRLINE_PT, linestyle=":")
        height = 1.06 if is_raised else 1.01
        axes.text(mw, height, symbol, transform=axes.get_xaxis_transform(), ha="center")


def _finish_panel(axes: Axes, run: Result) -> None:
    first = run.timeseries.iloc[0]
    prices = f"water {first['water_price']:.2f} $/m³, hydrogen {first['hydrogen_price']:.2f} $/kg"
    title = _TITLES[policy_curve(run).thresholds.priority]
    axes.set_title(f"{title}\n{prices}", pad=26 if axes.texts else 6, fontsize=8.5)
    axes.axhline(0, color=colours.MUTED, linewidth=HAIRLINE_PT)
    number_axis(axes.yaxis)


def _finish(figure: Figure) -> None:
    first = figure.axes[0]
    first.set_ylabel("Power, MW")
    handles, _ = first.get_legend_handles_labels()
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
