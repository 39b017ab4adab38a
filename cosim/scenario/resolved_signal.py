"""One signal resolved to a value for each step: its source, then its noise and its spikes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from cosim.errors import InputError
from cosim.readers.files import Files
from cosim.readers.request import SERIES_FORMAT, Reading
from cosim.scenario.episodes import Effect, Episode
from cosim.scenario.noise_warnings import noise_warnings
from cosim.scenario.occurrences import spike_episodes
from cosim.scenario.past_events import PastEvents
from cosim.scenario.random_streams import mean_reverting, stream
from cosim.scenario.reuse import reused
from cosim.scenario.schema import Scenario
from cosim.scenario.signal import Measure, Noise, Signal
from cosim.scenario.sources import SourceValues, read_beyond_run, read_signal
from cosim.scenario.warnings import signal_warnings
from cosim.timebase import Floats, Seconds, Series, clock_text

# The most that an inverter draws at night, as a share of the array's peak output.
_NIGHT_DRAW_SHARE = 0.02


@dataclass(frozen=True)
class ResolvedSignal:
    """A signal over a whole run, before any episode acts on it.

    Attributes
    ----------
    baseline
        Its values with their noise: one for each step, or a single one if it is constant.
    source
        Its values as they were given, without noise, and not yet averaged over each step.
    measure
        What it measures, and the range that it is held to.
    is_certain
        Whether anyone could know the baseline in advance: it has no file, weather or noise.
    spikes
        Its own random spikes, which the baseline leaves out.
    """

    baseline: Series
    source: Series
    measure: Measure
    is_certain: bool
    spikes: list[Episode]
    has_noise: bool = False

    def with_effect(self, values: Floats, effect: Effect | None) -> Floats:
        """Return values of this signal after episodes, held to its range.

        Parameters
        ----------
        values
            Its value in each span before the episodes, in its own unit.
        effect
            What the episodes do in those spans; None if they do nothing.
        """
        if effect is None:
            return values
        return self.measure.clipped(effect.on(values))


class _CheckedSource(NamedTuple):
    """A source's values, how its file was understood, and what looks wrong in either."""

    series: Series
    reading: Reading | None
    warnings: list[str]


class SignalResolver:
    """Resolves a scenario's signals one by one, and keeps what it learns of their sources.

    Parameters
    ----------
    scenario
        Gives the time, the seed and the currency.
    files
        The files read so far.
    step_edges_s
        The edges of the run's steps, in UTC seconds.
    past_events
        The scenario's.

    Attributes
    ----------
    readings
        How each file was understood, by the key that names it.
    warnings
        What looks wrong in the signals resolved so far.
    """

    def __init__(
        self, scenario: Scenario, files: Files, step_edges_s: Seconds, past_events: PastEvents
    ) -> None:
        self._past_events = past_events
        self._scenario = scenario
        self._window = scenario.time.window
        self._files = files
        self._step_edges_s = step_edges_s
        self.readings: dict[str, Reading] = {}
        self.warnings: list[str] = []

    def resolve(
        self,
        key: str,
        signal: Signal,
        measure: Measure,
        stream_key: str,
        added: Sequence[Series] = (),
    ) -> ResolvedSignal:
        """Read a signal's source, average it over each step, and draw its noise and spikes.

        Parameters
        ----------
        key
            The signal's dotted key.
        signal
            Its table.
        measure
            What it measures.
        stream_key
            The key that names its random streams. Signals that share one get the same draws.
        added
            Values for each step that are added to it before the noise. They count as certain.
        """
        seed = self._scenario.seed
        depends_on = (signal, measure, self._window, self._scenario.currency)
        check = partial(self._checked_signal, key, signal, measure)
        source = self._noted(key, reused(self._files, f"source of {key}", depends_on, check))
        if signal.file is None and not added:
            self._past_events.require_none(key)
        if signal.constant is not None and not added:
            return ResolvedSignal(
                baseline=source, source=source, measure=measure, is_certain=True, spikes=[]
            )

        average = partial(source.averaged, self._step_edges_s)
        step_s = self._scenario.time.step
        values = reused(self._files, f"steps of {key}", (depends_on, step_s), average)
        for part in added:
            values = values + part.values
        if added:
            real = Series(self._step_edges_s, values)
            values = self._past_events.calmed(key, real, lambda: real).averaged(self._step_edges_s)
            if signal.file:
                # Or the solar and wind columns would be credited with all of its recovery.
                given = source
                source = self._past_events.calmed(key, given, lambda: given)
        else:
            currency = self._scenario.currency
            read = partial(read_beyond_run, self._files, signal, measure, self._window, currency)
            calmed = self._past_events.calmed(key, source, read)
            if calmed is not source:
                source = replace(calmed, values=measure.clipped(calmed.values))
                values = source.averaged(self._step_edges_s)

        noise = signal.noise
        if noise:
            if values.max() == inf:
                raise InputError(f"{key} has noise but no limit. Give it a finite value.")
            before_noise = Series(edges_s=self._step_edges_s, values=values)
            self.warnings += noise_warnings(key, before_noise, noise, measure)
            values = self._with_noise(values, noise, stream_key)
        if noise or added:
            values = measure.clipped(values)
        spikes = []
        if noise and noise.spikes:
            spikes = spike_episodes(noise.spikes, self._window, seed, key, stream_key)

        return ResolvedSignal(
            baseline=Series(edges_s=self._step_edges_s, values=values),
            source=source,
            measure=measure,
            is_certain=signal.file is None and noise is None,
            spikes=spikes,
            has_noise=noise is not None,
        )

    def power_from_weather(
        self, key: str, read: Callable[..., SourceValues], depends_on: object
    ) -> Series:
        """Return the output of a solar or wind table, in MW, and note how its file was read.

        Parameters
        ----------
        key
            The table's dotted key.
        read
            `read_solar` or `read_wind`, with all but its files and window given.
        depends_on
            What of that decides the output.
        """
        read = partial(read, files=self._files, window=self._window)
        check = partial(self._checked_source, key, Measure("solar_power"), read)
        source = reused(self._files, f"source of {key}", (depends_on, self._window), check)
        return self._noted(key, source)

    def _noted(self, key: str, source: _CheckedSource) -> Series:
        self.warnings += source.warnings
        if source.reading:
            self.readings[key] = source.reading
        return source.series

    def _checked_signal(self, key: str, signal: Signal, measure: Measure) -> _CheckedSource:
        currency = self._scenario.currency
        read = partial(read_signal, self._files, signal, measure, self._window, currency)
        return self._checked_source(key, measure, read)

    def _checked_source(
        self, key: str, measure: Measure, read: Callable[[], SourceValues]
    ) -> _CheckedSource:
        """Read a source, refuse values that make no sense, and warn of unlikely ones."""
        try:
            series, reading = read()
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        warnings = []
        if measure.quantity == "solar_power" and _has_night_draw(series):
            lowest_mw = series.values.min()
            warnings.append(
                f"{key}: small negative values, down to {lowest_mw:.3g} MW, count as 0."
            )
            series = replace(series, values=np.maximum(series.values, 0.0))
        self._require_in_range(key, series, measure)
        warnings += signal_warnings(key, series, measure, self._window, self._scenario.currency)
        if reading:
            reading = replace(reading, series=series)
            # A file's warnings name it, but a Series is known only by its key.
            prefix = f"{key}: " if reading.format == SERIES_FORMAT else ""
            warnings += [prefix + text for text in reading.warnings]
        return _CheckedSource(series, reading, warnings)

    def _require_in_range(self, key: str, series: Series, measure: Measure) -> None:
        is_in_range = (series.values >= measure.low) & (series.values <= measure.high)
        if is_in_range.all():
            return
        first_wrong = np.flatnonzero(~is_in_range)[0]
        when = clock_text(series.edges_s[first_wrong], self._window.zone)
        raise InputError(
            f"{key}: is {series.values[first_wrong]:g} at {when}, "
            f"but must be {measure.range_text}. Check its values, unit and scale."
        )

    def _with_noise(self, values: Floats, noise: Noise, stream_key: str) -> Floats:
        rng = stream(self._scenario.seed, f"noise {stream_key}")
        path = mean_reverting(rng, len(values), self._scenario.time.step, noise.reversion_time)
        std = noise.std + noise.relative_std * np.abs(values)
        return values + path * std


def _has_night_draw(power_mw: Series) -> bool:
    return bool(-_NIGHT_DRAW_SHARE * power_mw.values.max() <= power_mw.values.min() < 0)
