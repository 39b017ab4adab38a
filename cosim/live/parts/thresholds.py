"""The plant's place among its thresholds, on a scale of renewable output."""

from collections.abc import Iterator
from typing import NamedTuple

from cosim.dispatch.thresholds import LIMITS_NOTE
from cosim.live.run import Snapshot
from cosim.report import colours
from cosim.report.labels import MODE_LABELS
from cosim.report.words import megawatts

# Two numbers that are closer than this share of the scale would overlap on a phone.
_TICK_GAP = 0.1


class Band(NamedTuple):
    """One region, as a share of the scale.

    Attributes
    ----------
    tick
        The MW at which it begins; empty where there is no room.
    """

    start: float
    width: float
    mode: str
    label: str
    colour: str
    tick: str
    description: str


class Scale(NamedTuple):
    """The regions at the last round's quotes.

    Attributes
    ----------
    place, reading
        The renewable output, as a share of the scale and in words.
    here
        What the thresholds ask for at that output.
    notes
        What else decides.
    """

    bands: list[Band]
    place: float
    reading: str
    here: str
    notes: list[str]


def scale_of(snapshot: Snapshot) -> Scale:
    """Return the regions under the last round's quotes, and where the plant is among them.

    Parameters
    ----------
    snapshot
        The run as it stands.
    """
    spans = snapshot.thresholds.spans
    renewable_mw = snapshot.row.situation.renewable_mw
    top_mw = max(1.25 * spans[-1].from_mw, 1.05 * snapshot.highest_renewable_mw) or 1.0
    bands = []
    last_tick = -1.0
    for span in spans:
        start = span.from_mw / top_mw
        tick = ""
        if start - last_tick >= _TICK_GAP:
            tick = megawatts(span.from_mw) if start else "0 MW"
            last_tick = start
        mode = span.first.mode
        band = Band(
            start=start,
            width=min(span.to_mw, top_mw) / top_mw - start,
            mode=mode,
            label=f"{span.first.region} · {MODE_LABELS[mode]}",
            colour=colours.OF_MODE[mode],
            tick=tick,
            description=f"From {megawatts(span.from_mw)} MW: {span.description}",
        )
        bands.append(band)
    here = next(span for span in spans if renewable_mw < span.to_mw)
    return Scale(
        bands=bands,
        place=renewable_mw / top_mw,
        reading=f"Renewables now: {megawatts(renewable_mw)} MW",
        here=f"By the thresholds alone, in region {here.first.region}: {here.description}.",
        notes=list(_notes(snapshot, here.first.mode)),
    )


def _notes(snapshot: Snapshot, mode_here: str) -> Iterator[str]:
    situation = snapshot.row.situation
    plant = snapshot.scenario.plant
    if plant.policy_name == "lookahead":
        yield "A plan decides here: it also weighs stores, orders and later hours."
    elif not snapshot.follows_thresholds:
        yield "Your own code decides here, and need not follow the thresholds."
    elif any(store.capacity for store in situation.stores):
        yield "The thresholds leave out the stores."
    if situation.trains or situation.auxiliary_mw:
        yield "The thresholds leave out whole trains and other load."
    # The other notes are on prices, which the bands show.
    if LIMITS_NOTE in snapshot.thresholds.notes:
        yield "Limits, blocks or efficiency also shape the regions."
    mode = snapshot.row.dispatch.mode
    if mode != mode_here:
        yield f"The plant is in fact at “{MODE_LABELS[mode]}”."
