"""The time chart's data, packed for the page's script, ``assets/chart.js``."""

from base64 import b64encode
from datetime import tzinfo
from typing import Any

import numpy as np

from cosim.report import colours
from cosim.report.chart.bins import BinnedTrace, Bins, Extremes, resolutions
from cosim.report.chart.lanes import lane_spans_s
from cosim.report.chart.parts import MOST_SHADED, Chart, Lane, Panel, Trace
from cosim.report.chart.spikes import MARK_SPACING, axis_limits
from cosim.timebase import Floats


def chart_data(chart: Chart) -> dict[str, Any]:
    """Return all that the script needs to draw a chart at any zoom, ready for JSON.

    Parameters
    ----------
    chart
        The chart to draw.
    """
    return {
        "colours": {
            "muted": colours.MUTED,
            "rule": colours.RULE,
            "shock": colours.SHOCK,
            "ink": colours.INK,
        },
        "mostShaded": MOST_SHADED,
        "markSpacing": MARK_SPACING,
        "lanes": [_lane(lane, chart.zone) for lane in chart.lanes],
        "panels": [_panel_style(panel) for panel in chart.panels],
        "resolutions": [_resolution(chart, bins) for bins in resolutions(chart)],
    }


def _lane(lane: Lane, zone: tzinfo) -> dict[str, Any]:
    return {"label": lane.label, "isShaded": lane.is_shaded, "spans": lane_spans_s(lane, zone)}


def _panel_style(panel: Panel) -> dict[str, Any]:
    return {
        "unit": panel.unit,
        "height": panel.height,
        "isBand": panel.is_band,
        "limits": axis_limits(panel),
        "traces": [_trace_style(trace) for trace in panel.traces],
    }


def _trace_style(trace: Trace) -> dict[str, Any]:
    return {
        "label": trace.label,
        "colour": trace.colour,
        "shape": trace.shape,
        "isDashed": trace.is_dashed,
    }


def _resolution(chart: Chart, bins: Bins) -> dict[str, Any]:
    return {
        "note": bins.note,
        "widestView": bins.widest_view_s,
        "edges": bins.edges_s.tolist(),
        "panels": [_panel_values(panel, bins) for panel in chart.panels],
    }


def _panel_values(panel: Panel, bins: Bins) -> dict[str, Any]:
    return {
        "reach": _packed_extremes(bins.stack_extremes(panel)),
        "traces": [_packed_trace(bins.binned(trace)) for trace in panel.traces],
    }


def _packed_trace(trace: BinnedTrace) -> list[str]:
    return [_packed(trace.values), *_packed_extremes(trace.extremes)]


def _packed_extremes(extremes: Extremes | None) -> list[str]:
    if extremes is None:
        return []
    return [_packed(extremes.low), _packed(extremes.high)]


def _packed(values: Floats) -> str:
    """Single precision holds more digits than the chart shows, in a third of the bytes of text."""
    return b64encode(np.asarray(values, "<f4").tobytes()).decode()
