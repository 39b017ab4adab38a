"""The time chart's lanes: when shocks, outages and spikes were in force, and trucks left short."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from cosim.report.booked import pickups
from cosim.report.chart.parts import Lane
from cosim.report.words import shortened
from cosim.results.result import Result
from cosim.timebase import HOUR_S, seconds_of, wall_seconds

_MOST_LANES = 6
_SCENARIO_KEY = r"(plant|grid|water|hydrogen|carbon)\.[\w.]+( outage)?"
_TABLE_OR_SEPARATOR = r"^(plant|grid)\.|[._]"


def event_lanes(result: Result) -> list[Lane]:
    """Return a lane for each name of an event, or for each kind if the names are too many.

    Parameters
    ----------
    result
        A run.
    """
    events = result.events[result.events["what"].isin(("shock", "outage", "spike"))]
    labels = _labels(events)
    if labels.nunique() > _MOST_LANES:
        labels = events["what"] + "s"
    lanes = []
    for (what, label), group in events.assign(label=labels).groupby(["what", "label"], sort=False):
        starts_s = seconds_of(group["time"])
        lengths_s = np.rint(group["hours"].to_numpy() * HOUR_S).astype(np.int64)
        lane = Lane(
            label=shortened(str(label)),
            starts_s=starts_s,
            ends_s=starts_s + lengths_s,
            is_shaded=what == "shock",
        )
        lanes.append(lane)
    trucks = pickups(result)
    short_at_s = seconds_of(trucks["time"][trucks["short_kg"] > 0])
    if len(short_at_s):
        lanes.append(Lane("Trucks that left short", short_at_s, short_at_s, is_shaded=False))
    return lanes


def _labels(events: pd.DataFrame) -> "pd.Series[str]":
    """Spikes and unnamed outages go by a scenario's key, which reads better as plain words."""
    names = events["name"]
    is_key = names.str.fullmatch(_SCENARIO_KEY) & (events["what"] != "shock")
    as_words = names.str.replace(_TABLE_OR_SEPARATOR, " ", regex=True).str.strip()
    labels = as_words.where(is_key, names)
    return labels.mask(events["what"] == "spike", labels + " spikes")


def lane_spans_s(lane: Lane, zone: tzinfo) -> list[tuple[int, int]]:
    """Return each event's start and end, in seconds on the clock's face.

    Parameters
    ----------
    lane
        The events.
    zone
        The site's clock.
    """
    starts_s = wall_seconds(lane.starts_s, zone)
    # When the clock goes back, an event may seem to end before it starts.
    ends_s = np.maximum(starts_s, wall_seconds(lane.ends_s, zone))
    return list(zip(starts_s.tolist(), ends_s.tolist(), strict=True))
