"""A signal's own values, from its number, daily shape, file or solar model, and doubts about them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cosim.errors import InputError
from cosim.readers.files import Files
from cosim.readers.request import Reading
from cosim.scenario.chance import stream
from cosim.scenario.plant import Solar
from cosim.scenario.signal import Measure, Signal
from cosim.timebase import DAY_S, HOUR_S, Series, Window, clock_edges, clock_text, wall_seconds

# A mean price outside these is more likely in another unit.
_USUAL_PRICES = {
    "power_price": (1.0, 20_000.0, "MWh"),
    "water_price": (0.005, 200.0, "m³"),
    "hydrogen_price": (0.05, 500.0, "kg"),
}
_STRONG_CURRENCIES = ("USD", "EUR", "GBP", "SAR", "AED", "AUD", "CAD", "CHF", "$", "€", "£")


def read_signal(
    files: Files, signal: Signal, measure: Measure, window: Window, currency: str
) -> tuple[Series, Reading | None]:
    """A signal after `scale` and `add`, and how its file was read if it has one."""
    reading = None
    if signal.file is not None:
        from cosim.readers.series import read_series

        asked = (signal.request(), measure.quantity, window, currency)
        reading = files.once(("reading", *asked), lambda: read_series(files, *asked))
        series = reading.series
    elif signal.daily is not None:
        series = _daily(signal.daily, window)
    else:
        series = Series(np.array(window[:2]), np.array([signal.value]))
    values = np.where(np.isinf(series.values), 0.0, series.values) * signal.scale + signal.add
    return replace(series, values=np.where(np.isinf(series.values), series.values, values)), reading


def _daily(values: list[float], window: Window) -> Series:
    starts_s = np.arange(len(values)) * DAY_S // len(values)
    edges_s = clock_edges(window, starts_s)
    slots = np.searchsorted(starts_s, wall_seconds(edges_s[:-1], window.zone) % DAY_S, side="right") - 1
    return Series(edges_s, np.array(values, dtype=float)[slots])


def read_solar(files: Files, solar: Solar, window: Window, seed: int) -> tuple[Series, Reading | None]:
    from cosim.readers.solar import Array, solar_from_site, solar_from_weather

    array = Array(solar.capacity_mw, solar.tilt, solar.azimuth, solar.losses, solar.dc_ac_ratio, solar.tracking)
    if (weather := solar.weather) is not None:
        reading = files.once(
            ("solar", weather, array, window, solar.typical_year),
            lambda: solar_from_weather(files, weather, array, window, typical_year=solar.typical_year),
        )
        return reading.series, reading
    site = (solar.latitude or 0.0, solar.longitude or 0.0)
    return solar_from_site(files, *site, array, window, solar.clearness, stream(seed, "clouds")), None


def within_range(key: str, series: Series, measure: Measure, window: Window, warnings: list[str]) -> Series:
    """The series, if its values make sense. An inverter's draw at night counts as no output."""
    values = series.values
    if measure.quantity == "solar_power" and -0.02 * values.max() <= values.min() < 0:
        warnings.append(f"{key}: small negative values, down to {values.min():.3g} MW, count as 0.")
        values = np.maximum(values, 0.0)
    if len(wrong := np.flatnonzero(~((values >= measure.low) & (values <= measure.high)))):
        when = clock_text(series.edges_s[wrong[0]], window.zone)
        raise InputError(
            f"is {values[wrong[0]]:g} at {when}, but must be {measure.range_text}. Check its values, unit and scale."
        )
    return replace(series, values=values)


def doubts(key: str, series: Series, measure: Measure, window: Window, currency: str) -> Iterator[str]:
    """What is allowed, but is probably a mistake."""
    hours = np.diff(series.edges_s) / HOUR_S
    if measure.quantity in _USUAL_PRICES:
        low, high, unit = _USUAL_PRICES[measure.quantity]
        mean = float(np.average(np.abs(series.values), weights=hours))
        if 0 < mean < low or (mean > high and currency in _STRONG_CURRENCIES):
            size = "small" if mean < low else "large"
            yield f"{key} averages {mean:.3g} per {unit}, which looks a thousand times too {size}. Check its unit."
    elif measure.quantity == "solar_power":
        if series.values.max() > 50_000:
            yield f"{key} reaches {series.values.max():,.0f} MW, which looks like kW or W. Check its unit."
        if (hour := _night_centre(series, window)) is not None:
            yield (
                f"{key} looks like solar output at night: it centres on {hour:02.0f}:00 on the site's clock. "
                "Check the file's timezone and time.timezone."
            )


def _night_centre(series: Series, window: Window) -> float | None:
    """The hour about which a strongly daily series centres, if that is far from noon."""
    spans_s = np.diff(series.edges_s)
    if spans_s.max() > 3 * HOUR_S or spans_s.sum() < DAY_S or series.values.max() <= 0:
        return None
    middles_s = wall_seconds(series.edges_s[:-1] + spans_s // 2, window.zone)
    centre = np.average(np.exp(2j * np.pi * (middles_s % DAY_S) / DAY_S), weights=series.values * spans_s)
    hour = float(np.angle(centre) / (2 * np.pi) * 24 % 24)
    # Wind has no strong daily rhythm, and so no centre worth a warning.
    return hour if abs(centre) > 0.5 and abs(hour - 12.5) > 2.5 else None
