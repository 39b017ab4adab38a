"""Shocks that are already in the input, and the calm values that take their place."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from cosim.errors import InputError
from cosim.scenario.events import Shock
from cosim.scenario.occurrences import first_span
from cosim.scenario.schema import Scenario
from cosim.scenario.signal import Signal
from cosim.timebase import (
    DAY_S,
    HOUR_S,
    Floats,
    Seconds,
    Series,
    Window,
    clock_edges,
    inside,
    merged,
    wall_seconds,
)

_WEEKS_AROUND = 4
_HOURS_PER_DAY = 24
# A median of fewer days than these is refused, or comes with a warning.
_FEWEST_DAYS = 3
_ENOUGH_DAYS = 7
# Signals that are correlated more closely than this are taken to have one origin.
_AS_ONE = 0.99


class _PastEvent(NamedTuple):
    """A shock that has a `baseline`, and when it lasted. That may reach outside the run."""

    shock: Shock
    span: Window

    def touches(self, other: Window) -> bool:
        return self.span.start_s < other.end_s and other.start_s < self.span.end_s

    def covers(self, edges_s: Seconds) -> np.ndarray:
        """Whether any part of each span between these edges lies in the event."""
        return (edges_s[:-1] < self.span.end_s) & (edges_s[1:] > self.span.start_s)


class PastEvents:
    """A scenario's past events. Each is checked, and replaced if it says ``calm = true``.

    The calm values go into the signal's source, so that no forecast can see what they replace.

    Parameters
    ----------
    scenario
        Gives the shocks and the time.

    Attributes
    ----------
    warnings
        What looks wrong in the events of the signals so far.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._window = scenario.time.window
        self._events = [
            _PastEvent(shock, first_span(shock, self._window))
            for shock in scenario.shocks
            if shock.baseline is not None
        ]
        self.warnings: list[str] = []
        for first, second in combinations(self._events, 2):
            shared = [key for key in first.shock.target if key in second.shock.target]
            if shared and first.touches(second.span):
                raise InputError(
                    f'shocks "{first.shock.name}" and "{second.shock.name}" overlap, and both give '
                    f"{shared[0]} a baseline. Join them, or end one where the other starts."
                )

    def calmed(self, key: str, series: Series, read_all: Callable[[], Series]) -> Series:
        """Return a signal with its calm events replaced; the same object if it has none.

        Parameters
        ----------
        key
            The signal's dotted key.
        series
            Its real values over the run.
        read_all
            Gives its real values for as long as they are known, with NaN in any gap.
        """
        for event in self._events:
            if key not in event.shock.target or not event.touches(self._window):
                continue
            if isinstance(event.shock.baseline, float):
                calm_day = np.full(_HOURS_PER_DAY, event.shock.baseline)
            else:
                calm_day = self._typical_day(key, event, read_all())
            if event.shock.calm:
                series = self._replaced(series, event, calm_day)
        return series

    def require_none(self, key: str) -> None:
        """Refuse a past event in a signal that has no record of the past.

        Parameters
        ----------
        key
            The dotted key of a signal that comes from no file.
        """
        for event in self._events:
            if key in event.shock.target:
                raise InputError(
                    f'shocks "{event.shock.name}": baseline marks an event that is already in a '
                    f"file, but {key} comes from no file. Give it the file, or add the event "
                    "with scale, add or set. Under a tariff, only real-time prices have a past."
                )

    def target_warnings(
        self, signals: Mapping[str, Signal], values: Mapping[str, Floats]
    ) -> Iterator[str]:
        """Warn where the calm run is probably not the one that was meant.

        Parameters
        ----------
        signals
            Every signal's table, by its dotted key.
        values
            Every signal's value in each row.
        """
        for event in self._events:
            yield from self._left_out_warnings(event, signals, values)
            targets = {key: signals[key] for key in event.shock.target}
            has_add = any(signal.add for signal in targets.values())
            has_scales = len({signal.scale for signal in targets.values()}) > 1
            if isinstance(event.shock.baseline, float) and (has_add or has_scales):
                yield (
                    f'Shock "{event.shock.name}": {event.shock.baseline:g} is the whole calm value '
                    f"of {' and '.join(targets)}; a signal's own scale and add do not act on it. "
                    'Include them in it, or use baseline = "typical", which keeps them.'
                )

    def _left_out_warnings(
        self, event: _PastEvent, signals: Mapping[str, Signal], values: Mapping[str, Floats]
    ) -> Iterator[str]:
        columns = {_column_of(signals[key]): key for key in event.shock.target if signals[key].file}
        meanwhile = [other for other in self._events if other.touches(event.span)]
        named = {key for other in meanwhile for key in other.shock.target}
        for key, signal in signals.items():
            twin = columns.get(_column_of(signal))
            if twin is None and signal.file:
                # Such as an export price that was worked out from the import price.
                followed = (
                    each for each in columns.values() if _move_as_one(values[each], values[key])
                )
                twin = next(followed, None)
            if twin and key not in named:
                yield (
                    f'Shock "{event.shock.name}": {key} comes from the same data as {twin}, but '
                    "keeps the event's values in the calm run. Add it to target."
                )

    def _typical_day(self, key: str, event: _PastEvent, known: Series) -> Floats:
        """Return the median of each hour of the day around an event, outside every past event."""
        reach_s = _WEEKS_AROUND * 7 * DAY_S
        start_s = max(event.span.start_s - reach_s, int(known.edges_s[0]))
        end_s = min(event.span.end_s + reach_s, int(known.edges_s[-1]))
        edges_s = self._hour_edges_s(start_s, end_s)
        means = known.averaged(edges_s)
        is_usable = ~np.isnan(means)
        for each in self._events:
            is_usable &= ~each.covers(edges_s)
        hours = self._hours_of_day(edges_s)
        samples = [means[is_usable & (hours == hour)] for hour in range(_HOURS_PER_DAY)]

        days = min(map(len, samples))
        lack = (
            f'"typical" needs {key} for the {_WEEKS_AROUND} weeks on either side, outside past '
            f"events, and has only {days} of those {2 * 7 * _WEEKS_AROUND} days"
        )
        cure = "Give a longer file (for a weather file, a longer run), or a number as baseline."
        if days < _FEWEST_DAYS:
            raise InputError(f'shocks "{event.shock.name}": {lack}. {cure}')
        if days < _ENOUGH_DAYS:
            self.warnings.append(f'Shock "{event.shock.name}": {lack}. {cure}')
        return np.array([np.median(sample) for sample in samples])

    def _replaced(self, series: Series, event: _PastEvent, calm_day: Floats) -> Series:
        hourly_s = self._hour_edges_s(
            max(event.span.start_s, self._window.start_s), min(event.span.end_s, self._window.end_s)
        )
        edges_s = inside(self._window, merged(series.edges_s, hourly_s))
        calm = calm_day[self._hours_of_day(edges_s)]
        return Series(edges_s, np.where(event.covers(edges_s), calm, series.at(edges_s[:-1])))

    def _hour_edges_s(self, start_s: int, end_s: int) -> Seconds:
        return clock_edges(Window(start_s, end_s, self._window.zone), np.arange(0, DAY_S, HOUR_S))

    def _hours_of_day(self, edges_s: Seconds) -> Seconds:
        return wall_seconds(edges_s[:-1], self._window.zone) % DAY_S // HOUR_S


def _column_of(signal: Signal) -> tuple[object, ...]:
    return (signal.file, signal.sheet, signal.column, str(signal.where))


def _move_as_one(first: Floats, second: Floats) -> bool:
    if not all(np.isfinite(each).all() and np.ptp(each) > 0 for each in (first, second)):
        return False
    return bool(np.corrcoef(first, second)[0, 1] > _AS_ONE)
