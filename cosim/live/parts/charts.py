"""The latest steps of the disturbed run, drawn over those of the undisturbed one."""

from typing import NamedTuple

import numpy as np

from cosim.live.parts.status import time_at
from cosim.live.run import Snapshot, Trace
from cosim.report import colours
from cosim.report.resources import LEVEL_GROUPS
from cosim.report.words import amount
from cosim.results.columns import COLUMNS, LEVELS
from cosim.timebase import Floats

_LEAST_STEPS_SHOWN = 24
# The charts' coordinates run from 0 to this, across and down.
_SIZE = 1000


class Chart(NamedTuple):
    """One quantity over time.

    Attributes
    ----------
    disturbed, undisturbed
        The points of each line, as SVG writes them. The second is empty before any shock.
    top, bottom, zero
        The values at the two edges, and how far down 0 lies.
    """

    title: str
    colour: str
    disturbed: str
    undisturbed: str
    top: str
    bottom: str
    zero: float


class Charts(NamedTuple):
    """Charts that share a span of time.

    Attributes
    ----------
    shaded
        The left edge and the width of each of the user's shocks.
    """

    charts: list[Chart]
    start: str
    end: str
    shaded: list[tuple[float, float]]
    is_disturbed: bool


class _Line(NamedTuple):
    column: str
    title: str
    colour: str


def charts_of(snapshot: Snapshot) -> Charts:
    """Return the charts of power, goods, stores and profit.

    Parameters
    ----------
    snapshot
        The run as it stands.
    """
    start_s = int(snapshot.disturbed.edges_s[0])
    least_end_s = start_s + _LEAST_STEPS_SHOWN * snapshot.scenario.time.step
    span_s = (start_s, max(snapshot.now_s, min(least_end_s, snapshot.window.end_s)))
    shaded = []
    for shock in snapshot.shocks:
        left, right = np.interp([shock.start_s, shock.end_s], span_s, (0, _SIZE)).round(1).tolist()
        shaded.append((left, right - left))
    start, end = (time_at(snapshot, time_s) for time_s in span_s)
    return Charts(
        charts=[_chart(snapshot, line, span_s) for line in _lines(snapshot)],
        start=f"{start.day} {start:%b %H:%M}",
        end=f"{end.day} {end:%b %H:%M}",
        shaded=shaded,
        is_disturbed=snapshot.undisturbed is not None,
    )


def _lines(snapshot: Snapshot) -> list[_Line]:
    scenario = snapshot.scenario
    lines = [
        _Line("grid_mw", "Import + or export −, MW", colours.IMPORT),
        _Line("water_m3_per_h", "Water delivered, m³/h", colours.WATER),
    ]
    if scenario.hydrogen:
        lines.append(_Line("hydrogen_kg_per_h", "Hydrogen delivered, kg/h", colours.HYDROGEN))
    for group in LEVEL_GROUPS:
        for name in group.columns:
            if name in snapshot.disturbed.columns:
                column = COLUMNS[name]
                # The battery's own grey is that of the undisturbed lines.
                colour = colours.INK if group.colour == colours.BATTERY else group.colour
                lines.append(_Line(name, f"{column.label}, {column.unit}", colour))
    return [*lines, _Line("profit", f"Profit so far, {scenario.currency}", colours.INK)]


def _chart(snapshot: Snapshot, line: _Line, span_s: tuple[int, int]) -> Chart:
    traces = [each for each in (snapshot.disturbed, snapshot.undisturbed) if each]
    values = np.concatenate([trace.columns[line.column] for trace in traces])
    low = float(values.min())
    high = float(values.max())
    # Late in a run, a profit axis from 0 would hide the gap between the two lines.
    is_late = snapshot.disturbed.edges_s[0] > snapshot.window.start_s
    if not (line.column == "profit" and is_late and low < high):
        low = min(low, 0.0)
        high = max(high, 0.0)
    if low == high:
        high = 1.0

    def points(trace: Trace | None) -> str:
        if trace is None:
            return ""
        times_s, heights = _corners(trace, line.column)
        across = np.interp(times_s, span_s, (0, _SIZE))
        down = np.interp(heights, (low, high), (_SIZE, 0))
        return " ".join(map("{:.0f},{:.0f}".format, across.tolist(), down.tolist()))

    return Chart(
        title=line.title,
        colour=line.colour,
        disturbed=points(snapshot.disturbed),
        undisturbed=points(snapshot.undisturbed),
        top=amount(high),
        bottom=amount(low),
        zero=float(np.interp(0, (low, high), (_SIZE, 0))),
    )


def _corners(trace: Trace, column: str) -> tuple[Floats, Floats]:
    """A level or a total holds at a row's end, and a flow throughout the row."""
    edges_s = trace.edges_s.astype(float)
    values = trace.columns[column]
    if column == "profit" or column in LEVELS:
        return edges_s[1:], values
    return np.repeat(edges_s, 2)[1:-1], np.repeat(values, 2)
