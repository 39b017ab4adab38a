"""The scenarios that are timed. Their data is generated, so that no solar model is timed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

BINDING_M3_PER_H = 7000
YEAR_FILE = "year.csv"

_DAYS = 365
_HOURS = 24 * _DAYS
_SUNRISE_H = 5.5
_SOLAR_PEAK_MW = 100
_BASE = """
extends = "paper-full"
time = { start = 2025-01-01T00:00:00, duration = "365d" }
plant.renewables.available_mw = { file = "year.csv", column = "solar_mw" }
"""
_VARYING = """
grid.import_price = { file = "year.csv", column = "import_price" }
grid.export_price = { file = "year.csv", column = "export_price" }
"""
_STORES = """
water = { min_m3_per_h = 5000, max_m3_per_h = 9000 }
hydrogen.max_kg_per_h = 300
plant.water_tank = { capacity_m3 = 40000, initial_m3 = 20000 }
plant.hydrogen_tank = { capacity_kg = 5000, initial_kg = 2500 }
plant.lookahead = { horizon = "48h", replan = "24h" }
plant.battery.capacity_mwh = 80
plant.battery.initial_mwh = 40
plant.battery.max_mw = 20
plant.battery.charge_efficiency = 0.95
plant.battery.discharge_efficiency = 0.95
plant.battery.wear_cost = 5
"""
_TRAINS = """
extends = "ro-trains"
time = { start = 2025-01-01T00:00:00, duration = "365d" }
plant.ro.commitment.count = 14
"""
# Water is nearly worthless, so the plant makes only what it owes.
_BINDING = f"water = {{ price = 0.05, min_m3_per_h = {BINDING_M3_PER_H} }}"
_RESERVOIR = "water.reservoir = { capacity_m3 = 1e5, initial_m3 = 5e4, demand_m3_per_h = 4000 }"
# The minimum binds in the dearest hours, which then go to the merit order.
_SWEPT = """
water.min_m3_per_h = 4000
sweep.vary = { "water.price" = "0.70:0.895:0.005", "hydrogen.price" = "3:7.9:0.1" }
"""
_NOISE = "\nplant.renewables.available_mw.noise = { relative_std = 0.1 }"
_JOBS = {
    "fixed": _BASE,
    "varying": _BASE + _VARYING,
    "binding": _BASE + _BINDING,
    "foresight": _BASE + _VARYING + _STORES + 'plant.policy = "foresight"',
    "lookahead": _BASE + _VARYING + _STORES + 'plant.policy = "lookahead"',
    "demand": _BASE + _STORES + 'grid.tariff = "summer-peak"',
    "trains": _TRAINS,
    "ramp": _BASE + _VARYING + "plant.ro.ramp_mw_per_h = 20",
    "reservoir": _BASE + _RESERVOIR,
    "swept": _BASE + _VARYING + _SWEPT,
    "noisy": 'extends = "fixed.toml"' + _NOISE,
    # A daily shape reaches over any span, and its noise makes every interval differ.
    "endless": 'extends = "paper-full"' + _NOISE,
}


@contextmanager
def job_files() -> Iterator[dict[str, Path]]:
    """Give each job's scenario file, in a folder that lasts for the block."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        _write_year(folder / YEAR_FILE)
        paths = {job: folder / f"{job}.toml" for job in _JOBS}
        for job, text in _JOBS.items():
            paths[job].write_text(text, encoding="utf-8")
        yield paths


def read_year(scenario: Path) -> pd.DataFrame:
    """Read the year's file as a peer would, with its times.

    Parameters
    ----------
    scenario
        A job's scenario file.
    """
    return pd.read_csv(scenario.with_name(YEAR_FILE), index_col="time", parse_dates=True)


def _write_year(path: Path) -> None:
    """Hourly solar power under random clouds, and noisy prices that peak in the evening."""
    rng = np.random.default_rng(1)
    hours = np.arange(_HOURS)
    hour_of_day = hours % 24
    times = np.datetime64("2025-01-01T00:00") + hours.astype("timedelta64[h]")

    daily_clearness = np.repeat(rng.uniform(0.6, 1.0, _DAYS), 24)
    clearness = daily_clearness * rng.uniform(0.9, 1.0, _HOURS)
    sun = np.maximum(np.sin((hour_of_day - _SUNRISE_H) / 12 * np.pi), 0)
    solar_mw = _SOLAR_PEAK_MW * clearness * sun

    usual_prices = 95 + 35 * np.sin((hour_of_day - 12) / 12 * np.pi)
    import_prices = np.maximum(usual_prices + rng.normal(0, 15, _HOURS), 10)

    lines = ["time,solar_mw,import_price,export_price\n"]
    for time, mw, import_price in zip(times, solar_mw, import_prices, strict=True):
        export_price = import_price / 3
        lines.append(f"{time}+03:00,{mw:.3f},{import_price:.2f},{export_price:.2f}\n")
    path.write_text("".join(lines), encoding="utf-8")
