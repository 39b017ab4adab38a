"""Prices so far from the usual that an axis which held them would flatten all the others."""

from typing import NamedTuple

import numpy as np

from cosim.report.chart.bins import Bins, Extremes
from cosim.report.chart.parts import Panel

# Marks lie at least this share of the view apart, so that their values can be read.
MARK_SPACING = 0.12

# A price is usual if no more than this share of the time lies beyond it.
_RARE_SHARE = 0.05
# In spans of the usual prices: how far past them the axis reaches, and a spike must.
_AXIS_REACH = 1.5
_SPIKE_REACH = 3.0


class Spike(NamedTuple):
    """The furthest value in some stretch that lies off the axis, and the bin that holds it."""

    bin: int
    value: float


def axis_limits(panel: Panel) -> tuple[float, float] | None:
    """Return the ends of an axis that leaves out a panel's spikes; None if it has none.

    Parameters
    ----------
    panel
        Only one of prices is ever cut.
    """
    if not panel.is_price:
        return None
    usual = [0.0]
    for trace in panel.traces:
        shares = [_RARE_SHARE, 1 - _RARE_SHARE]
        lengths_s = np.diff(trace.edges_s)
        usual += list(np.quantile(trace.values, shares, weights=lengths_s, method="inverted_cdf"))
    span = max(usual) - min(usual)
    lowest = min(0.0, *(trace.values.min() for trace in panel.traces))
    highest = max(0.0, *(trace.values.max() for trace in panel.traces))
    dips = lowest < min(usual) - _SPIKE_REACH * span
    peaks = highest > max(usual) + _SPIKE_REACH * span
    if not (span > 0 and (dips or peaks)):
        return None
    margin = 0.15 * span
    low = min(usual) - _AXIS_REACH * span if dips else lowest - margin
    high = max(usual) + _AXIS_REACH * span if peaks else highest + margin
    return float(low), float(high)


def marked_spikes(panel: Panel, bins: Bins, limits: tuple[float, float]) -> list[Spike]:
    """Return the furthest spikes on either side, as many as can be labelled.

    Parameters
    ----------
    panel, bins
        The prices, and how they are drawn.
    limits
        The ends of their axis.
    """
    binned = [bins.binned(trace) for trace in panel.traces]
    extremes = [each.extremes or Extremes(each.values, each.values) for each in binned]
    lows = np.min([each.low for each in extremes], axis=0)
    highs = np.max([each.high for each in extremes], axis=0)
    starts_s = bins.edges_s[:-1]
    spacing_s = MARK_SPACING * (bins.edges_s[-1] - bins.edges_s[0])
    low, high = limits
    spikes = []
    for values, beyond in (highs, highs - high), (lows, low - lows):
        while beyond.max() > 0:
            furthest = int(beyond.argmax())
            spikes.append(Spike(furthest, float(values[furthest])))
            beyond[np.abs(starts_s - starts_s[furthest]) < spacing_s] = 0
    return spikes
