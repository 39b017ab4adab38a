"""The solar and wind tables, as parts of the plant's renewable output."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cosim.scenario.renewables import Solar, Wind
from cosim.scenario.resolved_signal import ResolvedSignal, SignalResolver
from cosim.scenario.schema import Scenario
from cosim.scenario.sources import read_solar, read_wind
from cosim.timebase import Floats, Seconds, Series

SOLAR_TABLE = "plant.renewables.solar"
WIND_TABLE = "plant.renewables.wind"
SOLAR_FACTOR = f"{SOLAR_TABLE}.capacity_factor"
WIND_FACTOR = f"{WIND_TABLE}.capacity_factor"
WIND_SPEED = f"{WIND_TABLE}.wind_speed"
PART_SIGNALS = (SOLAR_FACTOR, WIND_FACTOR, WIND_SPEED)


class Driver(NamedTuple):
    """The signal that a part follows, by its key, and what turns its values into MW."""

    key: str
    output_mw: Callable[[Floats], Floats]


class RenewablePart(NamedTuple):
    """One source of renewable power.

    Attributes
    ----------
    column
        Its column in the time series.
    usual_mw
        Its output in each step, before any episode.
    is_certain
        Whether anyone could know that in advance.
    driver
        None if it comes from weather, which no shock can target.
    """

    column: str
    usual_mw: Series
    is_certain: bool
    driver: Driver | None


def renewable_parts(
    scenario: Scenario,
    resolver: SignalResolver,
    resolved: Mapping[str, ResolvedSignal],
    step_edges_s: Seconds,
) -> list[RenewablePart]:
    """Return a part for each of the solar and wind tables that is given.

    Parameters
    ----------
    scenario
        Gives the tables and the seed.
    resolver, resolved
        What reads the weather, and the signals that are resolved so far.
    step_edges_s
        The edges of the run's steps, in UTC seconds.
    """
    table = scenario.plant.renewables
    seed = scenario.seed

    def part(column: str, key: str, source: Solar | Wind, driver: Driver | None) -> RenewablePart:
        if driver is None:
            if isinstance(source, Solar):
                read = partial(read_solar, solar=source, seed=seed)
                cloud_seed = seed if source.weather is None else None
                output = resolver.power_from_weather(key, read, depends_on=(source, cloud_seed))
            else:
                read = partial(read_wind, wind=source)
                output = resolver.power_from_weather(key, read, depends_on=source)
            return RenewablePart(column, _by_step(output, step_edges_s), False, None)
        signal = resolved[driver.key]
        # A power curve bends, so the wind goes through it before it is averaged.
        values = signal.baseline if signal.has_noise else signal.source
        output = replace(values, values=driver.output_mw(values.values))
        return RenewablePart(column, _by_step(output, step_edges_s), signal.is_certain, driver)

    parts = []
    if table.solar:
        parts.append(part("solar_mw", SOLAR_TABLE, table.solar, _solar_driver(table.solar)))
    if table.wind:
        parts.append(part("wind_mw", WIND_TABLE, table.wind, _wind_driver(table.wind)))
    return parts


def _solar_driver(solar: Solar) -> Driver | None:
    if solar.capacity_factor is None:
        return None
    return Driver(SOLAR_FACTOR, partial(np.multiply, solar.capacity_mw))


def _wind_driver(wind: Wind) -> Driver | None:
    farm = wind.farm()
    if wind.capacity_factor is not None:
        return Driver(WIND_FACTOR, partial(np.multiply, farm.net_capacity_mw))
    return None if wind.wind_speed is None else Driver(WIND_SPEED, farm.output_mw)


def _by_step(series: Series, step_edges_s: Seconds) -> Series:
    return Series(step_edges_s, series.averaged(step_edges_s))
