"""What happens during a run: episodes that change signals for a while, and trucks that call."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from cosim.timebase import Floats, Seconds, duration_text


class Episode(NamedTuple):
    """One occurrence of a shock, outage or spike. Its targets become ``value * scale + add``.

    Attributes
    ----------
    name
        The shock's or the outage's name; for a spike, its signal's key.
    targets
        The keys of the signals that it changes.
    start_s, fade_from_s, end_s
        In UTC seconds. It has full strength until `fade_from_s`, and then dies away in a straight
        line. It may reach outside the run.
    add
        In the unit of its targets.
    announced
        Whether plans know of it before it starts.
    mean_repair_s
        For an outage, how long a plan expects it to last, in seconds.
    baseline
        For a past event, its calm value. The event is already in its targets, so it is idle.
    """

    kind: Literal["shock", "outage", "spike"]
    name: str
    targets: tuple[str, ...]
    start_s: int
    fade_from_s: int
    end_s: int
    scale: float
    add: float
    announced: bool = False
    mean_repair_s: int = 0
    baseline: float | str | None = None

    @property
    def is_idle(self) -> bool:
        """Whether it leaves its targets as they are."""
        return self.scale == 1 and self.add == 0

    @property
    def is_past(self) -> bool:
        """Whether it only names a stretch of its targets' own values."""
        return self.baseline is not None

    @property
    def fade_s(self) -> int:
        """How long it takes to die away, in seconds."""
        return self.end_s - self.fade_from_s

    @property
    def description(self) -> str:
        """What it does, such as ``water.price times 2, fading over the last 3h``."""
        if isinstance(self.baseline, str):
            change = "as recorded, against a typical day"
        elif self.baseline is not None:
            change = f"as recorded, against a calm {self.baseline:g}"
        elif self.scale == 0:
            change = f"set to {self.add:g}"
        elif self.add:
            change = f"{self.add:+g}"
        else:
            change = f"times {self.scale:g}"
        text = f"{' and '.join(self.targets)} {change}"
        if self.fade_s > 0:
            text += f", fading over the last {duration_text(self.fade_s)}"
        return text


class Truck(NamedTuple):
    """One call of a truck at the hydrogen depot.

    Attributes
    ----------
    time_s
        When it comes, in UTC seconds.
    name
        The name of its entry in ``hydrogen.depot.pickups``.
    kg
        The load that it asks for.
    is_scheduled
        Whether plans know of it. Otherwise it comes at random.
    """

    time_s: int
    name: str
    kg: float
    is_scheduled: bool


class Effect(NamedTuple):
    """What episodes do to a signal in each span: it becomes ``value * scale + add``."""

    scale: Floats
    add: Floats

    def on(self, values: Floats) -> Floats:
        """Return a signal's values after the episodes.

        Parameters
        ----------
        values
            Its value in each span before them, in its own unit.
        """
        # An unlimited signal that is scaled by 0 must give 0, but inf * 0 is nan.
        values = np.where(self.scale == 0, 0.0, values)
        return values * self.scale + self.add


def effect_of(episodes: Iterable[Episode], key: str, edges_s: Seconds) -> Effect | None:
    """Return the joint effect of episodes on one signal, or None if none of them changes it.

    Parameters
    ----------
    episodes
        The episodes, in the order in which they apply.
    key
        The signal's dotted key.
    edges_s
        The edges of the spans, in UTC seconds. No episode may start, begin to fade or end inside
        a span.
    """
    acting = [episode for episode in episodes if key in episode.targets and not episode.is_idle]
    if not acting:
        return None
    starts_s = edges_s[:-1]
    effect = Effect(scale=np.ones(len(starts_s)), add=np.zeros(len(starts_s)))
    middles_s = (starts_s + edges_s[1:]) / 2
    for episode in acting:
        times_s = (episode.start_s, episode.fade_from_s, episode.end_s)
        first, first_fading, stop = starts_s.searchsorted(times_s).tolist()
        _apply(episode, effect, slice(first, first_fading), strength=1.0)
        if first_fading < stop:
            share_of_fade_left = (episode.end_s - middles_s[first_fading:stop]) / episode.fade_s
            _apply(episode, effect, slice(first_fading, stop), share_of_fade_left)
    return effect


def edges_of(episodes: Iterable[Episode]) -> Seconds:
    """Return when episodes start, begin to fade and end, in UTC seconds and in no order.

    Parameters
    ----------
    episodes
        Any episodes. Those that change nothing give no edges, so that they split no row.
    """
    times_s = []
    for episode in episodes:
        if not episode.is_idle:
            times_s += [episode.start_s, episode.fade_from_s, episode.end_s]
    return np.array(times_s, dtype=np.int64)


def times_of(trucks: Iterable[Truck]) -> Seconds:
    """Return when trucks come, in UTC seconds.

    Parameters
    ----------
    trucks
        The trucks, whose order is kept.
    """
    return np.array([truck.time_s for truck in trucks], dtype=np.int64)


def _apply(episode: Episode, effect: Effect, spans: slice, strength: Floats | float) -> None:
    """Add an episode to an effect, at its mean strength in each of some spans, from 0 to 1."""
    if episode.scale != 1:
        scale = 1 + strength * (episode.scale - 1)
        effect.scale[spans] *= scale
        # It scales what earlier episodes added, too.
        effect.add[spans] *= scale
    if episode.add:
        effect.add[spans] += strength * episode.add
