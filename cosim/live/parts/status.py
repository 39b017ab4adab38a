"""Where a run stands: its time, its totals, and the user's shocks."""

from typing import NamedTuple

import pandas as pd

from cosim.formatting import number
from cosim.live.run import Snapshot, Trace
from cosim.market.goods import GOODS, HYDROGEN, WATER
from cosim.plant.stores import STORES
from cosim.report.labels import DELIVERED, SHORTFALL, UNMET, Metric
from cosim.report.words import SMALLEST_SHOWN, amount, duration, moment
from cosim.timebase import HOUR_S


class Clock(NamedTuple):
    """The time of the last row, and how far the run has come."""

    text: str
    share_done: float


class Tile(NamedTuple):
    """One total so far.

    Attributes
    ----------
    change, verdict
        How it differs from the undisturbed run's, and whether that is ``better`` or ``worse``.
    """

    label: str
    value: str
    is_alarming: bool
    change: str
    verdict: str


def time_at(snapshot: Snapshot, time_s: int) -> pd.Timestamp:
    """Return an instant on the site's clock.

    Parameters
    ----------
    snapshot
        The run.
    time_s
        The instant, in UTC seconds.
    """
    return pd.Timestamp(time_s, unit="s", tz="UTC").tz_convert(snapshot.window.zone)


def clock_of(snapshot: Snapshot) -> Clock:
    """Return the interval that the page shows.

    Parameters
    ----------
    snapshot
        The run as it stands.
    """
    window = snapshot.window
    interval = snapshot.row.situation.interval
    start = time_at(snapshot, interval.start_s)
    text = f"{moment(start)} to {time_at(snapshot, snapshot.now_s):%H:%M}"
    if interval.hours >= 24:
        text = f"{moment(start)}, for {duration(interval.hours)}"
    if snapshot.is_over:
        text += " · the run is over"
    return Clock(text, (snapshot.now_s - window.start_s) / (window.end_s - window.start_s))


def tiles_of(snapshot: Snapshot) -> list[Tile]:
    """Return the totals so far: first what was not delivered, and last the profit.

    Parameters
    ----------
    snapshot
        The run as it stands.
    """
    scenario = snapshot.scenario
    # A shortfall and unmet demand can be the same water, so they are never added.
    missed = [SHORTFALL[WATER]]
    if scenario.water.reservoir:
        missed.append(UNMET[WATER])
    traces = [each for each in (snapshot.disturbed, snapshot.undisturbed) if each]
    for metric in SHORTFALL[HYDROGEN], UNMET[HYDROGEN]:
        if any(trace.totals[metric.key] >= SMALLEST_SHOWN for trace in traces):
            missed.append(metric)

    label = "Profit so far"
    buyers = [scenario.buyer_terms(good) for good in GOODS]
    has_dues = scenario.grid.tariff or any(terms.contract or terms.order for terms in buyers)
    if has_dues and snapshot.now_s < snapshot.window.end_s:
        label += ", without what is not yet due"
    gains = [DELIVERED[WATER], Metric("profit", label, scenario.currency)]
    tiles = [_tile(snapshot, metric, is_loss=True) for metric in missed]
    return tiles + [_tile(snapshot, metric, is_loss=False) for metric in gains]


def shocks_of(snapshot: Snapshot) -> list[str]:
    """Return the user's shocks that have not ended, in words.

    Parameters
    ----------
    snapshot
        The run as it stands.
    """
    texts = []
    for shock in snapshot.shocks:
        if shock.start_s >= snapshot.now_s:
            texts.append(f"{shock.name}: begins with the next step")
        elif shock.end_s > snapshot.now_s:
            texts.append(f"{shock.name}: {duration((shock.end_s - snapshot.now_s) / HOUR_S)} left")
        elif shock.end_s == snapshot.now_s:
            texts.append(f"{shock.name}: ends with this step")
    return texts


def _tile(snapshot: Snapshot, metric: Metric, *, is_loss: bool) -> Tile:
    total = snapshot.disturbed.totals[metric.key]
    undisturbed = snapshot.undisturbed
    change = ""
    verdict = ""
    # After an agent has ended one of the runs, they cover different times.
    if undisturbed and undisturbed.edges_s[-1] == snapshot.now_s:
        difference = total - undisturbed.totals[metric.key]
        change = "same as undisturbed"
        if abs(difference) >= SMALLEST_SHOWN:
            digits = 2 if abs(difference) < 10 else 0
            change = f"{number(difference, digits, signed=True)} from your shocks"
            verdict = "worse" if (difference > 0) == is_loss else "better"
            if metric.key == "profit" and (
                caveat := _store_caveat(snapshot.disturbed, undisturbed)
            ):
                change += caveat
                verdict = ""
    return Tile(
        label=metric.label,
        value=f"{amount(total)} {metric.unit}",
        is_alarming=is_loss and total >= SMALLEST_SHOWN,
        change=change,
        verdict=verdict,
    )


def _store_caveat(disturbed: Trace, undisturbed: Trace) -> str:
    """Profit counts nothing for what is stored, so emptying a store would look like a gain."""
    levels = [kind.level_column for kind in STORES if kind.level_column in disturbed.columns]
    gaps = [disturbed.columns[name][-1] - undisturbed.columns[name][-1] for name in levels]
    has_less = any(gap <= -SMALLEST_SHOWN for gap in gaps)
    has_more = any(gap >= SMALLEST_SHOWN for gap in gaps)
    if has_less and has_more:
        return "; the stores differ too"
    if has_less or has_more:
        return f", with {'less' if has_less else 'more'} in store"
    return ""
