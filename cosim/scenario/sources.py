"""A signal's own values, from its number, daily shape, file or solar model."""

from dataclasses import replace
from functools import partial
from math import nan
from typing import NamedTuple

import numpy as np

from cosim.errors import InputError
from cosim.readers.files import Files
from cosim.readers.request import Reading
from cosim.scenario.random_streams import stream
from cosim.scenario.renewables import Solar, Wind
from cosim.scenario.signal import Measure, Signal
from cosim.timebase import DAY_S, Series, Window, clock_edges, wall_seconds


class SourceValues(NamedTuple):
    """What a source gives over a run.

    Attributes
    ----------
    series
        The values at the source's own step, in cosim's units.
    reading
        How its file was understood; None if it has no file.
    """

    series: Series
    reading: Reading | None


def read_signal(
    files: Files, signal: Signal, measure: Measure, window: Window, currency: str
) -> SourceValues:
    """Return a signal's values after its ``scale`` and ``add``, and before its noise.

    Parameters
    ----------
    files
        The files read so far.
    signal
        A number, a daily shape or a file.
    measure
        What it measures, which sets the unit that a file is read into.
    window
        The time to cover.
    currency
        The scenario's label for money, to hold against a file's.
    """
    reading = None
    if signal.file is not None:
        reading = _read_file(files, signal, measure, window, currency)
        series = reading.series
    elif signal.daily is not None:
        series = _daily_series(signal.daily, window)
    else:
        series = Series(edges_s=window.ends_s, values=np.array([signal.value]))
    return SourceValues(series=_scaled(series, signal.scale, signal.add), reading=reading)


def read_beyond_run(
    files: Files, signal: Signal, measure: Measure, window: Window, currency: str
) -> Series:
    """Return a file's values for as long as it goes on, with NaN in its gaps.

    Where the file cannot be read outside the run, the run's values are returned.

    Parameters
    ----------
    files
        The files read so far.
    signal
        A signal that has a file. Its ``scale`` and ``add`` are applied.
    measure
        What it measures.
    window
        The run.
    currency
        The scenario's label for money.
    """
    # Imported here, so that a scenario without files does not wait for it.
    from cosim.readers.series import read_own_span

    in_run = read_signal(files, signal, measure, window, currency).series
    request = replace(signal.request(), fill=nan)
    read = partial(read_own_span, files, request, measure.quantity, window.zone, currency)
    cache_key = ("whole reading", signal.request(), measure.quantity, window.zone, currency)
    try:
        whole = _scaled(files.once(cache_key, read).series, signal.scale, signal.add)
    except InputError:
        return in_run
    # A typical year's own dates are not the run's.
    if whole.edges_s[0] >= window.end_s or whole.edges_s[-1] <= window.start_s:
        return in_run
    before_s = whole.edges_s[whole.edges_s < window.start_s]
    after_s = whole.edges_s[whole.edges_s > window.end_s]
    after_starts_s = np.append(window.end_s, after_s)[:-1]
    return Series(
        edges_s=np.concatenate([before_s, in_run.edges_s, after_s]),
        values=np.concatenate([whole.at(before_s), in_run.values, whole.at(after_starts_s)]),
    )


def read_solar(files: Files, solar: Solar, window: Window, seed: int) -> SourceValues:
    """Return a PV array's output in MW, under a weather file's sky or under seeded clouds.

    Parameters
    ----------
    files
        The files read so far.
    solar
        The ``[plant.renewables.solar]`` table.
    window
        The time to cover.
    seed
        The scenario's seed.
    """
    # Imported here, so that a scenario without an array does not wait for it.
    from cosim.renewables.solar import Array, solar_from_site, solar_from_weather

    array = Array(
        capacity_mw=solar.capacity_mw,
        tilt=solar.tilt,
        azimuth=solar.azimuth,
        losses=solar.losses,
        dc_ac_ratio=solar.dc_ac_ratio,
        tracking=solar.tracking,
    )
    if solar.weather is not None:
        cache_key = ("solar", solar.weather, array, window, solar.typical_year)
        read = partial(
            solar_from_weather, files, solar.weather, array, window, typical_year=solar.typical_year
        )
        reading = files.once(cache_key, read)
        return SourceValues(series=reading.series, reading=reading)
    series = solar_from_site(
        files,
        latitude=solar.latitude or 0.0,
        longitude=solar.longitude or 0.0,
        array=array,
        window=window,
        clearness=solar.clearness,
        rng=stream(seed, "clouds"),
    )
    return SourceValues(series=series, reading=None)


def read_wind(files: Files, wind: Wind, window: Window) -> SourceValues:
    """Return a wind farm's output in MW, under a weather file's wind.

    Parameters
    ----------
    files
        The files read so far.
    wind
        The ``[plant.renewables.wind]`` table, which has `weather`.
    window
        The time to cover.
    """
    # Imported here, so that a scenario without weather does not wait for it.
    from cosim.renewables.weather import read_wind_speed

    assert wind.weather is not None
    cache_key = ("wind", wind.weather, window, wind.typical_year)
    read = partial(read_wind_speed, files, wind.weather, window, wind.typical_year)
    reading, is_at_2_m = files.once(cache_key, read)
    if is_at_2_m and wind.measured_at_m is None:
        raise InputError(
            f"{wind.weather} gives the wind at 2 m, not 10 m. Set measured_at_m = 2, or give a "
            "wind_speed from higher up."
        )
    output = replace(reading.series, values=wind.farm().output_mw(reading.series.values))
    return SourceValues(series=output, reading=reading)


def _read_file(
    files: Files, signal: Signal, measure: Measure, window: Window, currency: str
) -> Reading:
    # Imported here, so that a scenario without files does not wait for it.
    from cosim.readers.series import read_series

    request = signal.request()
    cache_key = ("reading", request, measure.quantity, window, currency)
    read = partial(read_series, files, request, measure.quantity, window, currency)
    return files.once(cache_key, read)


def _daily_series(values: list[float], window: Window) -> Series:
    """Return values that are spread evenly over each day of the site's clock."""
    slot_starts_s = np.arange(len(values)) * DAY_S // len(values)
    edges_s = clock_edges(window, slot_starts_s)
    after_midnight_s = wall_seconds(edges_s[:-1], window.zone) % DAY_S
    slots = np.searchsorted(slot_starts_s, after_midnight_s, side="right") - 1
    return Series(edges_s=edges_s, values=np.array(values, dtype=float)[slots])


def _scaled(series: Series, scale: float, add: float) -> Series:
    """Return a series scaled and shifted. Where it has no limit, it still has none."""
    is_unlimited = np.isinf(series.values)
    scaled = np.where(is_unlimited, 0.0, series.values) * scale + add
    return replace(series, values=np.where(is_unlimited, series.values, scaled))
