"""When shocks, outages, spikes and truck pickups occur in a run."""

from datetime import datetime

import numpy as np

from cosim.errors import InputError
from cosim.scenario.episodes import Episode, Truck
from cosim.scenario.events import OUTAGE_TARGETS, Outage, Shock
from cosim.scenario.markets import Pickup
from cosim.scenario.random_streams import arrival_times_s, failure_times_s, stream
from cosim.scenario.run_time import instant_s
from cosim.scenario.signal import Spikes
from cosim.timebase import MINUTE_S, Seconds, Window, clock_text, repeated_s

_MAX_OCCURRENCES = 200_000


def first_span(shock: Shock, window: Window) -> Window:
    """Return when a shock first has its full strength. That may reach outside the run.

    Parameters
    ----------
    shock
        An entry of ``[[shocks]]``.
    window
        The run.
    """
    label = f'shocks "{shock.name}"'
    start_s = _time_s(f"{label}: start", shock.start, window)
    if shock.end is None:
        end_s = start_s + shock.duration if shock.duration else window.end_s
        return Window(start_s, end_s, window.zone)
    end_s = _time_s(f"{label}: end", shock.end, window)
    if end_s <= start_s:
        raise InputError(
            f"{label}: end ({clock_text(end_s, window.zone)}) must be after start "
            f"({clock_text(start_s, window.zone)}). A length of time as end counts from the "
            "run's start; for the shock's own length, use duration."
        )
    if shock.every and shock.every < end_s - start_s + shock.fade:
        raise InputError(f"{label}: every is shorter than the shock and its fade. Lengthen it.")
    return Window(start_s, end_s, window.zone)


def shock_episodes(shock: Shock, window: Window) -> list[Episode]:
    """Return the occurrences of a shock that touch the run, if only at its last instant.

    Parameters
    ----------
    shock
        An entry of ``[[shocks]]``.
    window
        The run.
    """
    label = f'shocks "{shock.name}"'
    if shock.calm:
        return []
    first = first_span(shock, window)
    starts_s = _scheduled_times_s(label, shock.start, shock.every, window, most=shock.times)

    # To set a signal is to scale it by 0 and add the new value.
    scale = 1.0
    if shock.set is not None:
        scale = 0.0
    elif shock.scale is not None:
        scale = shock.scale
    add = shock.set or shock.add or 0.0

    episodes = []
    for start_s in starts_s.tolist():
        fade_from_s = start_s + (first.end_s - first.start_s)
        episode = Episode(
            kind="shock",
            name=shock.name,
            targets=tuple(shock.target),
            start_s=start_s,
            fade_from_s=fade_from_s,
            end_s=fade_from_s + shock.fade,
            scale=scale,
            add=add,
            announced=shock.announced,
            baseline=shock.baseline,
        )
        if episode.end_s > window.start_s:
            episodes.append(episode)
    return episodes


def outage_episodes(outage: Outage, window: Window, seed: int) -> list[Episode]:
    """Return the random failures of one part of the plant, or of the grid.

    Parameters
    ----------
    outage
        An entry of ``[[outages]]``.
    window
        The run.
    seed
        The scenario's seed.
    """
    mean_cycle_s = outage.mean_time_to_failure + outage.mean_time_to_repair
    _require_few(f'outages "{outage.name}"', _length_s(window) / mean_cycle_s)
    failures_s = failure_times_s(
        stream(seed, f"outage {outage.name}"),
        window,
        mean_running_s=outage.mean_time_to_failure,
        mean_repair_s=outage.mean_time_to_repair,
    )
    if repair_s := _initial_repair_s(outage, seed):
        under_way_s = [window.start_s, window.start_s + repair_s]
        failures_s = np.vstack([under_way_s, failures_s + repair_s])
        failures_s = failures_s[failures_s[:, 0] <= window.end_s]
    return [
        Episode(
            kind="outage",
            name=outage.name,
            targets=OUTAGE_TARGETS[outage.target],
            start_s=start_s,
            fade_from_s=end_s,
            end_s=end_s,
            scale=0.0,
            add=0.0,
            mean_repair_s=outage.mean_time_to_repair,
        )
        for start_s, end_s in failures_s.tolist()
        if end_s > start_s
    ]


def spike_episodes(
    spikes: Spikes, window: Window, seed: int, key: str, stream_key: str
) -> list[Episode]:
    """Return the random spikes of a signal.

    Parameters
    ----------
    spikes
        The signal's ``noise.spikes`` table.
    window
        The run.
    seed
        The scenario's seed.
    key
        The signal's dotted key.
    stream_key
        The key that names the random streams. Signals that share one spike together.
    """
    _require_few(f"{stream_key}.noise.spikes", _length_s(window) / spikes.mean_time_between)
    time_rng = stream(seed, f"spike times {stream_key}")
    size_rng = stream(seed, f"spike sizes {stream_key}")
    starts_s = arrival_times_s(time_rng, window, spikes.mean_time_between)
    sizes = spikes.mean_size * size_rng.exponential(size=len(starts_s))
    return [
        Episode(
            kind="spike",
            name=key,
            targets=(key,),
            start_s=start_s,
            fade_from_s=start_s + spikes.duration,
            end_s=start_s + spikes.duration,
            scale=1.0,
            add=size,
        )
        for start_s, size in zip(starts_s.tolist(), sizes.tolist(), strict=True)
    ]


def pickup_trucks(pickup: Pickup, window: Window, seed: int) -> list[Truck]:
    """Return the trucks of one pickup that come during the run, in order of time.

    Parameters
    ----------
    pickup
        An entry of ``hydrogen.depot.pickups``.
    window
        The run.
    seed
        The scenario's seed.
    """
    label = f'hydrogen.depot.pickups "{pickup.name}"'
    if pickup.mean_time_between:
        first_s = _time_s(f"{label}: start", pickup.start, window)
        _require_few(label, _length_s(window) / pickup.mean_time_between)
        rng = stream(seed, f"pickup {pickup.name}")
        arrivals_s = arrival_times_s(rng, window, pickup.mean_time_between)
        times_s = arrivals_s[arrivals_s >= first_s]
    else:
        times_s = _scheduled_times_s(label, pickup.start, pickup.every, window)
    is_scheduled = not pickup.mean_time_between
    return [
        Truck(time_s=time_s, name=pickup.name, kg=pickup.kg, is_scheduled=is_scheduled)
        for time_s in times_s.tolist()
        if time_s >= window.start_s
    ]


def _initial_repair_s(outage: Outage, seed: int) -> int:
    """Return what is left of a repair that is under way as the run begins; 0 if none is."""
    if outage.initially == "working":
        return 0
    # A stream of its own leaves the lengths of the later failures as they are.
    rng = stream(seed, f"initial state of outage {outage.name}")
    mean_cycle_s = outage.mean_time_to_failure + outage.mean_time_to_repair
    if rng.random() >= outage.mean_time_to_repair / mean_cycle_s:
        return 0
    # An exponential time has no memory: what is left of it is distributed like the whole.
    return round(rng.exponential(outage.mean_time_to_repair) / MINUTE_S) * MINUTE_S


def _scheduled_times_s(
    label: str, start: int | datetime, every_s: int | None, window: Window, most: int | None = None
) -> Seconds:
    """Return a first time and its repeats, up to the run's last instant."""
    first_s = _time_s(f"{label}: start", start, window)
    times_s = np.array([first_s])
    if every_s:
        # The first, those that fit, and a spare that a clock change may bring into the run.
        count = 1 + max(window.end_s - first_s, 0) // every_s + 1
        count = min(count, most or count)
        _require_few(label, count)
        times_s = repeated_s(first_s, every_s, count, window.zone)
    return times_s[times_s <= window.end_s]


def _time_s(label: str, moment: int | datetime, window: Window) -> int:
    if isinstance(moment, int):
        return window.start_s + moment
    try:
        return instant_s(moment, window.zone)
    except ValueError as error:
        raise InputError(f"{label}: {error}.") from None


def _length_s(window: Window) -> int:
    return window.end_s - window.start_s


def _require_few(label: str, count: float) -> None:
    if count > _MAX_OCCURRENCES:
        raise InputError(
            f"{label} would occur more than {_MAX_OCCURRENCES:,} times. "
            "Make it rarer or the run shorter."
        )
