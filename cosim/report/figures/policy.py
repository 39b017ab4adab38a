"""Dispatch against renewable output, after the paper's second figure."""

from math import inf, isclose
from textwrap import fill
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cosim.dispatch.spans import Span
from cosim.dispatch.thresholds import Thresholds
from cosim.errors import InputError
from cosim.report import colours
from cosim.report.figures.style import HAIRLINE_PT, WIDTH_IN, number_axis, styled
from cosim.report.labels import MODE_LABELS, column_label
from cosim.report.policy import PolicyCurve, has_units, policy_curve
from cosim.report.resources import UNIT_STYLES
from cosim.report.words import joined, megawatts
from cosim.results.result import Result


class _Line(NamedTuple):
    column: str
    colour: str
    dashes: str


_LINES = [
    *(_Line(unit.column, unit.colour, dashes="-") for unit in UNIT_STYLES),
    _Line("grid_mw", colours.IMPORT, dashes="--"),
    _Line("curtailed_mw", colours.RENEWABLES, dashes=":"),
]
_ROUNDING_ERROR_MW = 1e-6
_MOST_DOTS = 60
_DOT_PT = 3.2
_LABEL_STYLE: dict[str, Any] = {"ha": "center", "fontsize": 7.5}

# The room that labels need, as shares of the axes' width or height.
_REGION_NUMBER_WIDTH = 0.015
_REGION_NAME_WIDTH = 0.08
_REGION_NAME_HEIGHT = 0.16
_THRESHOLD_LABEL_WIDTH = 0.14
_THRESHOLD_LABEL_HEIGHT = 0.11


@styled
def policy_diagram(result: Result) -> Figure:
    """Draw the threshold policy at a run's most common prices, or else at its median ones.

    Parameters
    ----------
    result
        A run. Its rows that lie on the lines are marked with dots.

    Raises
    ------
    InputError
        If the plant has no unit to dispatch.

    Examples
    --------
    >>> import cosim
    >>> figure = cosim.figures.policy_diagram(cosim.run("paper-full"))
    >>> figure.axes[0].get_xlabel()
    'Renewable output, MW'
    """
    if not has_units(result):
        raise InputError(
            f"{result.scenario.name} has no unit to dispatch, so it has no policy diagram."
        )
    policy = policy_curve(result)
    top_mw = policy.curve["renewable_mw"].iloc[-1]
    figure = Figure((WIDTH_IN, 4.6))
    axes = figure.add_axes((0.11, 0.17, 0.86, 0.59))
    handles = _draw_lines(axes, policy, top_mw)

    low_mw, high_mw = axes.get_ylim()
    axes.set_xlim(0, top_mw)
    axes.set_ylim(low_mw, high_mw + _REGION_NAME_HEIGHT * (high_mw - low_mw))
    axes.set(xlabel="Renewable output, MW", ylabel="Power, MW")
    number_axis(axes.xaxis, most_steps=10)
    number_axis(axes.yaxis, most_steps=7)
    axes.xaxis.grid(False)
    _mark_regions(axes, policy.thresholds, top_mw)

    title = f"The threshold policy at {policy.which_prices}:\n{fill(policy.prices, width=115)}"
    figure.text(0.005, 0.99, title, va="top", fontsize=8, color=colours.MUTED, linespacing=1.4)
    figure.legend(handles=handles, loc="lower center", ncols=len(handles))
    return figure


def _draw_lines(axes: Axes, policy: PolicyCurve, top_mw: float) -> list[Line2D]:
    """Draw each line that is not zero throughout, with its dots. Return the legend's handles."""
    curve = policy.curve
    # One dot for each slot of the axis keeps them apart.
    slots = (policy.rows["renewable_mw"] / top_mw * _MOST_DOTS).round()
    dots = policy.rows[~slots.duplicated()]
    dot_style: dict[str, Any] = {"marker": "o", "markersize": _DOT_PT, "linestyle": ""}
    handles = []
    for line in _LINES:
        if curve[line.column].abs().max() <= _ROUNDING_ERROR_MW:
            continue
        handles += axes.plot(
            curve["renewable_mw"],
            curve[line.column],
            linestyle=line.dashes,
            color=line.colour,
            label=column_label(line.column),
        )
        axes.plot(
            dots["renewable_mw"], dots[line.column], color=line.colour, clip_on=False, **dot_style
        )
    if len(dots):
        handles.append(Line2D([], [], color=colours.MUTED, label="In this run", **dot_style))
    return handles


def _mark_regions(axes: Axes, thresholds: Thresholds, top_mw: float) -> None:
    # The thresholds' labels stand in two rows. One that would touch its neighbour in the lower
    # row goes into whichever has more room.
    taken_to_mw = [-inf, -inf]
    for span in thresholds.spans:
        _shade_region(axes, span, top_mw)
        if not span.from_mw:
            continue
        row = 0
        if taken_to_mw[row] >= span.from_mw:
            row = taken_to_mw.index(min(taken_to_mw))
        taken_to_mw[row] = span.from_mw + _THRESHOLD_LABEL_WIDTH * top_mw
        _mark_threshold(axes, thresholds, span.from_mw, row)


def _shade_region(axes: Axes, span: Span, top_mw: float) -> None:
    to_mw = min(span.to_mw, top_mw)
    mode = span.first.mode
    axes.axvspan(
        span.from_mw, to_mw, color=colours.OF_MODE[mode], alpha=0.12, linewidth=0, zorder=0
    )
    width = (to_mw - span.from_mw) / top_mw
    if width > _REGION_NAME_WIDTH:
        label = f"Region {span.first.region}\n{MODE_LABELS[mode].lower()}"
    elif width > _REGION_NUMBER_WIDTH:
        label = str(span.first.region)
    else:
        return
    middle_mw = (span.from_mw + to_mw) / 2
    axes.text(
        middle_mw, 0.98, label, va="top", transform=axes.get_xaxis_transform(), **_LABEL_STYLE
    )


def _mark_threshold(axes: Axes, thresholds: Thresholds, at_mw: float, row: int) -> None:
    lift = _THRESHOLD_LABEL_HEIGHT * row
    axes.axvline(
        at_mw, ymax=1.01 + lift, color=colours.MUTED, linewidth=HAIRLINE_PT, clip_on=False, zorder=1
    )
    label = f"{megawatts(at_mw)} MW"
    name = _threshold_name(thresholds, at_mw)
    if name:
        label = f"{name}\n{label}"
    axes.text(
        at_mw,
        1.02 + lift,
        label,
        va="bottom",
        bbox={"facecolor": "white", "linewidth": 0, "pad": 0.5},
        transform=axes.get_xaxis_transform(),
        **_LABEL_STYLE,
    )


def _threshold_name(thresholds: Thresholds, at_mw: float) -> str:
    """Name the paper's thresholds at a boundary; none where a limit has moved it from them."""
    modes = []
    numbers = []
    for name, threshold_mw in thresholds.thresholds_mw.items():
        if not isclose(threshold_mw, at_mw, abs_tol=min(0.01, at_mw / 100)):
            continue
        if name.endswith(" threshold"):
            modes.append(name.removesuffix(" threshold"))
        else:
            numbers.append(name.removeprefix("threshold "))
    # Where several coincide, a change of mode is what the reader looks for.
    if modes:
        return f"{joined(modes).capitalize()} threshold"
    if numbers:
        return f"Threshold {', '.join(numbers)}"
    return ""
