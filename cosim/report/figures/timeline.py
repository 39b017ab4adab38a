"""The time chart on paper."""

import re
from datetime import UTC, datetime
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import SECONDLY, AutoDateLocator, ConciseDateFormatter, date2num, num2date
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from cosim.report import colours
from cosim.report.chart.bins import Bins, resolutions
from cosim.report.chart.lanes import lane_spans_s
from cosim.report.chart.panels import chart_of
from cosim.report.chart.parts import Chart, Lane, Panel, Trace
from cosim.report.chart.spikes import MARK_SPACING, Spike, axis_limits, marked_spikes
from cosim.report.figures.style import HAIRLINE_PT, WIDTH_IN, number_axis, styled
from cosim.report.words import price
from cosim.results.result import Result
from cosim.studies.shock import ShockStudy
from cosim.timebase import Floats

_LEFT_IN = 0.75
_RIGHT_IN = 0.32
_BOTTOM_IN = 0.3
_DATES_IN = 0.16
_PANEL_IN = 0.95
_LANE_IN = 0.22
_HEADING_IN = 0.3
_LEGEND_ROW_IN = 0.17
# To keep a figure within this height, its panels shrink to no less than this share of theirs.
_TALLEST_IN = 10.4
_SMALLEST_SCALE = 0.7

_MOST_IN_LEGEND_ROW = 4
_DASHES = (0, (3, 1.5))
_EXTREMES_ALPHA = 0.18
# The width of a character in a lane's label, as a share of the axes' width.
_CHARACTER_WIDTH = 0.0105
_ROUNDING_ERROR_DAYS = 1e-8


class _Bar(NamedTuple):
    """An event on matplotlib's time axis, in days."""

    start: float
    length: float


@styled
def time_chart(result: Result | ShockStudy) -> Figure:
    """Draw modes, prices, power, water, hydrogen and stores over time.

    Parameters
    ----------
    result
        A run; or a shock study, for what differs with and without its shocks.

    Examples
    --------
    >>> import cosim
    >>> figure = cosim.figures.time_chart(cosim.run("paper-pv"))
    >>> [axes.get_title("left") for axes in figure.axes[:2]]
    ['Trade with the grid', 'Power prices, USD/MWh']
    """
    chart = chart_of(result)
    bins = resolutions(chart)[-1]
    days = _days(bins.edges_s)
    figure = _empty_figure(chart)
    panel_axes = figure.axes
    if chart.lanes:
        lane_axes, *panel_axes = figure.axes
        _draw_lanes(lane_axes, chart, days)
    for axes, panel in zip(panel_axes, chart.panels, strict=True):
        _draw_panel(axes, panel, bins, days)
        if not panel.is_band:
            _shade_shocks(axes, chart)
    _draw_clock(figure, days)

    start = datetime.fromtimestamp(bins.edges_s[0], UTC)
    label = f"Time from {start.day} {start:%b %Y} ({chart.zone_name}). {bins.note}"
    figure.axes[-1].set_xlabel(label.rstrip(". "), fontsize=8, labelpad=18)
    return figure


def _days(wall_s: Any) -> Floats:
    """Turn seconds on the clock's face into matplotlib's dates."""
    times = np.asarray(wall_s).astype("datetime64[s]")
    return np.asarray(date2num(times))  # type: ignore[no-untyped-call]


def _bars(chart: Chart, lane: Lane) -> list[_Bar]:
    spans = _days(lane_spans_s(lane, chart.zone)).tolist()
    return [_Bar(start, length=end - start) for start, end in spans]


def _empty_figure(chart: Chart) -> Figure:
    """Stack axes for the lanes and the panels. A layout engine would take longer than drawing."""
    headings_in = [_heading_in(panel) for panel in chart.panels]
    lanes_in = _LANE_IN * len(chart.lanes)
    if chart.lanes:
        headings_in.insert(0, _HEADING_IN)
    fixed_in = sum(headings_in) + _DATES_IN * len(headings_in) + lanes_in + _BOTTOM_IN

    panels_in = [_PANEL_IN * panel.height for panel in chart.panels]
    scale = float(np.clip((_TALLEST_IN - fixed_in) / sum(panels_in), _SMALLEST_SCALE, 1))
    heights_in = [scale * panel_in for panel_in in panels_in]
    if chart.lanes:
        heights_in.insert(0, lanes_in)
    total_in = fixed_in + scale * sum(panels_in)

    figure = Figure((WIDTH_IN, total_in))
    left = _LEFT_IN / WIDTH_IN
    width = 1 - (_LEFT_IN + _RIGHT_IN) / WIDTH_IN
    bottom_in = total_in
    for heading_in, height_in in zip(headings_in, heights_in, strict=True):
        bottom_in -= heading_in + height_in
        figure.add_axes((left, bottom_in / total_in, width, height_in / total_in))
        bottom_in -= _DATES_IN
    return figure


def _heading_in(panel: Panel) -> float:
    if len(panel.legend) > _MOST_IN_LEGEND_ROW:
        return _HEADING_IN + _LEGEND_ROW_IN
    return _HEADING_IN


def _draw_lanes(axes: Axes, chart: Chart, days: Floats) -> None:
    for row, lane in enumerate(chart.lanes):
        bars = _bars(chart, lane)
        axes.broken_barh(bars, (row + 0.15, 0.3), color=colours.SHOCK, linewidth=0.8)
        # The name stands over the first event, unless that would run it off the right edge.
        first_event = (bars[0].start - days[0]) / (days[-1] - days[0])
        left = min(first_event, 1 - _CHARACTER_WIDTH * len(lane.label))
        axes.text(left, row + 0.02, lane.label, transform=axes.get_yaxis_transform(), fontsize=7.5)
    axes.set(ylim=(len(chart.lanes) - 0.5, -0.5), yticks=[])
    axes.set_title("Events", y=1, pad=4)
    axes.spines[:].set_visible(False)


def _shade_shocks(axes: Axes, chart: Chart) -> None:
    for lane in chart.shaded_lanes:
        axes.broken_barh(
            _bars(chart, lane),
            (0, 1),
            transform=axes.get_xaxis_transform(),
            color=colours.SHOCK,
            alpha=0.16,
            linewidth=0,
            zorder=0.1,
        )


def _draw_panel(axes: Axes, panel: Panel, bins: Bins, days: Floats) -> None:
    if panel.is_stacked:
        _draw_stacks(axes, panel, bins, days)
    else:
        for trace in panel.traces:
            _draw_line(axes, trace, bins, days)
    axes.set_title(panel.heading, y=1, pad=5)
    if panel.is_band:
        axes.set(ylim=(0, 1), yticks=[])
        axes.spines[:].set_visible(False)
    else:
        _draw_value_axis(axes, panel)
    if limits := axis_limits(panel):
        axes.set_ylim(limits)
        _mark_spikes(axes, marked_spikes(panel, bins, limits), days)
    if panel.legend:
        _draw_legend(axes, panel.legend)


def _mark_spikes(axes: Axes, spikes: list[Spike], days: Floats) -> None:
    # A label stands beside its spike, and does not hide it.
    gap = 0.004 * (days[-1] - days[0])
    for spike in spikes:
        is_peak = spike.value > axes.get_ylim()[1]
        middle = (days[spike.bin] + days[spike.bin + 1]) / 2
        is_at_right = middle > days[-1] - MARK_SPACING * (days[-1] - days[0])
        triangle = "▲" if is_peak else "▼"
        value = price(spike.value)
        axes.text(
            middle + (-gap if is_at_right else gap),
            0.99 if is_peak else 0.01,
            f"{value} {triangle}" if is_at_right else f"{triangle} {value}",
            transform=axes.get_xaxis_transform(),
            ha="right" if is_at_right else "left",
            va="top" if is_peak else "bottom",
            fontsize=7.5,
            fontweight="bold",
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.5, "alpha": 0.85},
        )


def _draw_stacks(axes: Axes, panel: Panel, bins: Bins, days: Floats) -> None:
    extremes = bins.stack_extremes(panel)
    if extremes:
        _fill(axes, days, extremes.low, extremes.high, colours.MUTED, alpha=_EXTREMES_ALPHA)
    stack_ends = {"above": np.zeros(len(bins)), "below": np.zeros(len(bins))}
    for trace in panel.traces:
        values = bins.binned(trace).values
        base = stack_ends[trace.shape]
        end = base + values if trace.shape == "above" else base - values
        _fill(axes, days, base, end, trace.colour)
        stack_ends[trace.shape] = end


def _draw_line(axes: Axes, trace: Trace, bins: Bins, days: Floats) -> None:
    binned = bins.binned(trace)
    extremes = binned.extremes
    if extremes:
        _fill(axes, days, extremes.low, extremes.high, trace.colour, alpha=_EXTREMES_ALPHA)
    if len(binned.values) == len(days):
        axes.plot(days, binned.values, **_line_style(trace))
    else:
        axes.plot(days, _to_last_edge(binned.values), drawstyle="steps-post", **_line_style(trace))


def _fill(
    axes: Axes, days: Floats, low: Floats, high: Floats, colour: str, alpha: float = 1.0
) -> None:
    low = _to_last_edge(low)
    high = _to_last_edge(high)
    axes.fill_between(days, low, high, step="post", color=colour, alpha=alpha, linewidth=0)


def _to_last_edge(values: Floats) -> Floats:
    """Repeat the last bin's value, so that its step is drawn to the end."""
    return np.append(values, values[-1])


def _line_style(trace: Trace) -> dict[str, Any]:
    if trace.is_dashed:
        return {"color": trace.colour, "linewidth": 0.8, "linestyle": _DASHES}
    return {"color": trace.colour, "linewidth": 1.2, "linestyle": "-"}


def _draw_value_axis(axes: Axes, panel: Panel) -> None:
    axes.use_sticky_edges = False
    low = min(axes.dataLim.y0, 0)
    high = max(axes.dataLim.y1, 0)
    margin = 0.06 * (high - low or 1)
    axes.set_ylim(low - margin, high + margin)
    zero_colour = "white" if panel.is_stacked else colours.RULE
    axes.axhline(0, color=zero_colour, linewidth=HAIRLINE_PT, zorder=1.5)
    number_axis(axes.yaxis, most_steps=round(1.5 + 2.5 * panel.height))


def _draw_legend(axes: Axes, traces: list[Trace]) -> None:
    rows = 1 if len(traces) <= _MOST_IN_LEGEND_ROW else 2
    axes.legend(
        handles=[_legend_handle(trace) for trace in traces],
        ncols=ceil(len(traces) / rows),
        fontsize=7.5,
        columnspacing=0.9,
        labelspacing=0.3,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderaxespad=0.1,
    )


def _legend_handle(trace: Trace) -> Patch | Line2D:
    if trace.is_stacked:
        return Patch(color=trace.colour, label=trace.label)
    return Line2D([], [], label=trace.label, **_line_style(trace))


def _draw_clock(figure: Figure, days: Floats) -> None:
    """The times are already on the site's clock, so matplotlib must not shift them."""
    start = days[0]
    end = days[-1]
    lowest_axes = figure.axes[-1]
    locator: Any = AutoDateLocator(UTC, minticks=4, maxticks=9)  # type: ignore[no-untyped-call]
    locator.maxticks[SECONDLY] = 6
    lowest_axes.set_xlim(start, end)
    lowest_axes.xaxis.set_major_locator(locator)
    earliest = start - _ROUNDING_ERROR_DAYS
    latest = end + _ROUNDING_ERROR_DAYS
    ticks = [tick for tick in locator() if earliest <= tick <= latest]
    labels = _clock_labels(locator, ticks)
    for axes in figure.axes:
        # Plain lines and texts, because ticks on every panel take as long to draw as all the rest.
        axes.set(xlim=(start, end), xticks=[])
        axes.vlines(ticks, *axes.get_ylim(), color=colours.RULE, linewidth=HAIRLINE_PT, zorder=0.5)
        below = offset_copy(axes.get_xaxis_transform(), figure, y=-9.5, units="points")
        for tick, label in zip(ticks, labels, strict=True):
            axes.text(tick, 0, label, transform=below, ha="center", fontsize=7.5)


def _clock_labels(locator: AutoDateLocator, ticks: list[float]) -> list[str]:
    formatter: Any = ConciseDateFormatter(  # type: ignore[no-untyped-call]
        locator,
        UTC,
        formats=["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S"],
        zero_formats=["", "%b %Y", "%d %b", "%d %b", "%H:%M", "%H:%M"],
    )
    labels = formatter.format_ticks(ticks)
    if ticks and all(":" in label for label in labels):
        # No midnight lies among them to carry the date.
        labels[0] = f"{num2date(ticks[0], UTC):%d %b} {labels[0]}"  # type: ignore[no-untyped-call]
    # No format drops a day's leading zero on every platform.
    return [re.sub(r"^0(?=\d )", "", label) for label in labels]


def panel_cuts(figure: Figure) -> list[float]:
    """Return where a printed time chart may be cut, as shares of its height from the top.

    Parameters
    ----------
    figure
        From `time_chart`. The cuts are its two ends, and under each panel's dates.
    """
    dates = _DATES_IN / figure.get_figheight()
    return [0.0, *(1 - axes.get_position().y0 + dates for axes in figure.axes[:-1]), 1.0]
