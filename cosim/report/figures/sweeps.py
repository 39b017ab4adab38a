"""Profit over a sweep's replicas and grid."""

from math import ceil
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from cosim.errors import InputError
from cosim.formatting import number
from cosim.report import colours
from cosim.report.figures.style import (
    HAIRLINE_PT,
    ROW_IN,
    named_rows,
    new_axes,
    number_axis,
    styled,
)
from cosim.report.grid import (
    cross_section,
    key_label,
    own_values,
    point_text,
    value_text,
    varied_keys,
)
from cosim.report.risk import risk_at
from cosim.report.switches import MAJORITY
from cosim.report.words import counted, money_digits, shortened
from cosim.studies.sweep.result import Sweep
from cosim.timebase import Floats

_MOST_IN_LEGEND_ROW = 4


class _Mark(NamedTuple):
    """A statistic that is marked on the histogram."""

    column: str
    label: str
    colour: str
    dashes: str


_MARKS = (
    _Mark("profit_expected_shortfall", "Mean of the worst 5%", colours.MISSING, "-"),
    _Mark("profit_p5", "5th percentile", colours.INK, "--"),
    _Mark("profit_p90", "P90, exceeded 9 times in 10", colours.WATER, "-."),
    _Mark("profit_p50", "Median", colours.INK, "-"),
    _Mark("profit_p95", "95th percentile", colours.INK, ":"),
)
_CHARACTERS_ALONG_X = 80
_MOST_TICKS_ALONG_Y = 16


@styled
def profit_distribution(sweep: Sweep, point: int | None = None) -> Figure:
    """Draw a histogram of the profits of one point's replicas.

    Parameters
    ----------
    sweep
        A finished sweep.
    point
        The point's number, counted from 1; by default the best point's.

    Raises
    ------
    InputError
        If no run finished at that point.
    """
    if point is None:
        point = sweep.summary["best_point"]
    profits = sweep.table["profit"][sweep.table["point"] == point].dropna()
    if profits.empty:
        raise InputError(
            f"The sweep has no finished run at point {point}. Its points count from 1."
        )
    statistics = sweep.points.iloc[point - 1].to_dict()
    statistics["profit_p90"] = risk_at(sweep, point).p90
    digits = money_digits(*profits)

    figure, axes = new_axes(height_in=3.6)
    bar_count = int(np.clip(2 * np.sqrt(len(profits)), 5, 50))
    axes.hist(profits, bar_count, color=colours.NET_ZERO, edgecolor="white", linewidth=HAIRLINE_PT)
    for mark in _MARKS:
        profit = statistics[mark.column]
        label = f"{mark.label}: {number(profit, digits)}"
        axes.axvline(profit, color=mark.colour, linestyle=mark.dashes, linewidth=1.2, label=label)
    axes.set(xlabel=f"Profit, {sweep.summary['currency']}", ylabel="Runs")
    number_axis(axes.xaxis)
    axes.xaxis.grid(False)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.grid(True)
    keys = varied_keys(sweep)
    if keys:
        _subtitle(axes, f"At {point_text(sweep, statistics, keys)}")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


@styled
def profit_curve(sweep: Sweep, key: str | None = None) -> Figure:
    """Draw profit against one key. Other keys are held at the most profitable point.

    Parameters
    ----------
    sweep
        A finished sweep.
    key
        A dotted key that it varies; by default the first.

    Raises
    ------
    InputError
        If the sweep does not vary that key.
    """
    key = key or _required_keys(sweep, count=1)[0]
    section = cross_section(sweep, [key])
    is_text = key in sweep.summary["text_keys"]
    points = section.points if is_text else section.points.sort_values(key)
    has_spread = sweep.summary["replicas"] > 1

    figure, axes = new_axes(height_in=3.4)
    if is_text or np.isinf(points[key]).any():
        _draw_by_category(axes, points, key, has_spread=has_spread)
    else:
        _draw_to_scale(axes, points, key, has_spread=has_spread)
        own = own_values(sweep).get(key)
        if own is not None and points[key].min() <= own <= points[key].max():
            axes.axvline(own, color=colours.WATER, linestyle="--", label="This plant's value")
    axes.set(xlabel=key_label(sweep, key), ylabel=f"Profit, {sweep.summary['currency']}")
    number_axis(axes.yaxis)
    _subtitle(axes, section.caption)
    handles, labels = axes.get_legend_handles_labels()
    if len(labels) > 1:
        _legend_above(figure, handles)
    return figure


def _draw_by_category(axes: Axes, points: pd.DataFrame, key: str, *, has_spread: bool) -> None:
    """Draw profit at evenly spaced places, for values that lie on no scale."""
    places = np.arange(len(points), dtype=float)
    _value_ticks(axes.xaxis, points[key].tolist())
    axes.set_xlim(-0.5, len(points) - 0.5)
    if has_spread:
        axes.vlines(
            places,
            points["profit_p5"],
            points["profit_p95"],
            color=colours.NET_ZERO,
            linewidth=9,
            label="5th to 95th percentile",
        )
    label = "Mean" if has_spread else "Profit"
    axes.plot(places, points["profit_mean"], "o", color=colours.INK, markersize=4, label=label)


def _draw_to_scale(axes: Axes, points: pd.DataFrame, key: str, *, has_spread: bool) -> None:
    places = points[key].to_numpy()
    number_axis(axes.xaxis, most_steps=8)
    if has_spread:
        axes.fill_between(
            places,
            points["profit_p5"],
            points["profit_p95"],
            color=colours.NET_ZERO,
            alpha=0.7,
            linewidth=0,
            label="5th to 95th percentile",
        )
    label = "Mean" if has_spread else "Profit"
    axes.plot(places, points["profit_mean"], "o-", color=colours.INK, markersize=4, label=label)


@styled
def profit_map(sweep: Sweep, x: str | None = None, y: str | None = None) -> Figure:
    """Draw mean profit over two keys, and the line at which priority changes.

    Other keys are held at the most profitable point.

    Parameters
    ----------
    sweep
        A finished sweep.
    x, y
        Two dotted keys that it varies; by default the first two.

    Raises
    ------
    InputError
        If the sweep does not vary both keys, or they are the same.
    """
    unused_keys = [key for key in _required_keys(sweep, count=2) if key not in (x, y)]
    x = x or unused_keys.pop(0)
    y = y or unused_keys.pop(0)
    if x == y:
        raise InputError(f"x and y are both {x}. Name two keys.")
    section = cross_section(sweep, [x, y])
    x_values = _axis_values(sweep, section.points, x)
    y_values = _axis_values(sweep, section.points, y)

    def over_grid(column: str) -> pd.DataFrame:
        return section.points.pivot(index=y, columns=x, values=column).loc[y_values, x_values]

    figure, axes = new_axes(height_in=float(np.clip(1.4 + 0.4 * len(y_values), 2.6, 4.8)))
    quantity = "Mean profit" if sweep.summary["replicas"] > 1 else "Profit"
    _draw_cells(figure, axes, over_grid("profit_mean"), f"{quantity}, {sweep.summary['currency']}")
    _value_ticks(axes.xaxis, x_values)
    _value_ticks(axes.yaxis, y_values)
    axes.set(xlabel=key_label(sweep, x), ylabel=key_label(sweep, y))
    _subtitle(axes, section.caption)
    if has_priority_boundary(section.points):
        _draw_priority_boundary(axes, over_grid("hydrogen_priority_share").to_numpy())
    own = own_values(sweep)
    x_place = _place_among(x_values, own.get(x))
    y_place = _place_among(y_values, own.get(y))
    if x_place is not None and y_place is not None:
        label = "This plant's values"
        axes.plot(x_place, y_place, "o", color="white", markeredgecolor=colours.INK, label=label)
        _legend_above(figure, axes.get_legend_handles_labels()[0])
    return figure


def _place_among(values: list[Any], value: Any) -> float | None:
    """Return where a value lies on an axis whose values stand at 0, 1 and so on, if it does."""
    if value in values:
        return values.index(value)
    if value is None or np.isinf(values).any() or not values[0] < value < values[-1]:
        return None
    return float(np.interp(value, values, range(len(values))))


def _axis_values(sweep: Sweep, points: pd.DataFrame, key: str) -> list[Any]:
    """Return a key's values: numbers in rising order, and texts as the user gave them."""
    values = list(points[key].unique())
    return values if key in sweep.summary["text_keys"] else sorted(values)


def _draw_cells(figure: Figure, axes: Axes, profits: pd.DataFrame, label: str) -> None:
    scale: dict[str, Any] = {"cmap": "viridis"}
    if np.nanmin(profits) < 0 < np.nanmax(profits):
        # Where there are losses, the colours part at zero.
        scale = {"cmap": "RdBu", "norm": CenteredNorm()}
    image = axes.imshow(profits, origin="lower", aspect="auto", interpolation="none", **scale)
    colour_bar = figure.colorbar(image, pad=0.02, aspect=28)
    colour_bar.set_label(label)
    number_axis(colour_bar.ax.yaxis)
    colour_bar.ax.yaxis.grid(False)


def has_priority_boundary(points: pd.DataFrame) -> bool:
    """Return whether hydrogen has priority at some grid points, and RO at others.

    Parameters
    ----------
    points
        Some of a sweep's points.
    """
    shares = points["hydrogen_priority_share"].to_numpy()
    return bool((shares > MAJORITY).any() and (shares <= MAJORITY).any())


def _draw_priority_boundary(axes: Axes, hydrogen_shares: Floats) -> None:
    """Follow the cells' edges: the grid does not tell where between two points it lies."""
    # 1 where hydrogen has priority, 0 where RO has, and NaN where every run failed.
    sides = np.where(np.isnan(hydrogen_shares), np.nan, hydrogen_shares > MAJORITY)
    edges = []
    for y, x in np.argwhere(abs(np.diff(sides, axis=1)) == 1):
        edges.append([(x + 0.5, y - 0.5), (x + 0.5, y + 0.5)])
    for y, x in np.argwhere(abs(np.diff(sides, axis=0)) == 1):
        edges.append([(x - 0.5, y + 0.5), (x + 0.5, y + 0.5)])
    # A white line on a dark one shows against any colour.
    for colour, width_pt in (colours.INK, 3.2), ("white", 1.6):
        line = LineCollection(edges, colors=colour, linewidths=width_pt, capstyle="projecting")
        axes.add_collection(line, autolim=False)
    _label_area(axes, np.argwhere(sides == 1), "Hydrogen\ncomes first")
    _label_area(axes, np.argwhere(sides == 0), "Water\ncomes first")


def _label_area(axes: Axes, cells: np.ndarray, label: str) -> None:
    """Write a label in the cell that is nearest to the middle of them all."""
    squared_distances = np.square(cells - cells.mean(axis=0)).sum(axis=1)
    y, x = cells[squared_distances.argmin()]
    halo = [withStroke(linewidth=2.5, foreground=colours.INK)]
    axes.text(
        x, y, label, ha="center", va="center", color="white", weight="bold", path_effects=halo
    )


@styled
def paired_differences(sweep: Sweep) -> Figure:
    """Draw each point's profit less the first point's: the mean, and its 95 % confidence interval.

    Runs are compared replica by replica.

    Parameters
    ----------
    sweep
        A finished sweep.

    Raises
    ------
    InputError
        If the sweep varies no key.
    """
    keys = _required_keys(sweep, count=1)
    points = sweep.points
    figure, axes = new_axes(height_in=1.1 + 0.7 * ROW_IN * len(points))
    axes.hlines(
        points.index, points["profit_change_low"], points["profit_change_high"], color=colours.INK
    )
    axes.plot(points["profit_change"], points.index, "o", color=colours.INK, markersize=3.5)
    named_rows(axes, ["; ".join(map(value_text, values)) for values in points[keys].to_numpy()])
    _subtitle(axes, "Rows: " + "; ".join(key_label(sweep, key) for key in keys))
    axes.set_xlabel(f"Profit less that of the top row, {sweep.summary['currency']}")
    return figure


def _required_keys(sweep: Sweep, count: int) -> list[str]:
    """Return the varied keys, of which a figure needs at least `count`."""
    keys = varied_keys(sweep)
    if len(keys) < count:
        raise InputError(
            f"This figure needs {counted(count, 'varied key')}, and the sweep has {len(keys)}."
        )
    return keys


def _value_ticks(axis: Axis, values: list[Any]) -> None:
    """Label places 0, 1 and so on with as many of a key's values as fit."""
    labels = [fill(shortened(value_text(value), width=32), width=16) for value in values]
    most_ticks = _MOST_TICKS_ALONG_Y
    if axis is axis.axes.xaxis:
        longest_line = max(map(len, "\n".join(labels).split("\n")))
        most_ticks = _CHARACTERS_ALONG_X // (longest_line + 2)
    stride = ceil(len(values) / most_ticks)
    axis.set_ticks(range(0, len(values), stride), labels[::stride])


def _subtitle(axes: Axes, text: str) -> None:
    axes.set_title(fill(text, width=90), fontsize=8, fontweight="normal", color=colours.MUTED)


def _legend_above(figure: Figure, handles: list[Artist]) -> None:
    """Put the key where it is in sight when only the top of the figure is on the screen."""
    columns = min(len(handles), _MOST_IN_LEGEND_ROW)
    figure.legend(handles=handles, loc="outside upper center", ncols=columns)
