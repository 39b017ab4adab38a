"""Looking at a scenario without running it through."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from cosim.dispatch.thresholds import (
    TRAINS_NOTE,
    Thresholds,
    find_thresholds,
    without_rising_segments,
)
from cosim.errors import InputError, listing
from cosim.formatting import significant
from cosim.scenario.fields import Moment
from cosim.scenario.given import as_written
from cosim.scenario.inputs import RENEWABLES, Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.scenario.renewable_parts import SOLAR_TABLE, WIND_TABLE
from cosim.scenario.run_time import instant_s
from cosim.scenario.schema import Scenario
from cosim.simulation.model import CoSimulation
from cosim.simulation.running import situation_at
from cosim.tariffs.model import Tariff
from cosim.tariffs.rates import DemandRate
from cosim.timebase import Series, Window, clock_text, duration_text

# The unit that cosim turns each quantity into.
_UNITS = {
    "solar_power": "MW",
    "power": "MW",
    "power_price": "per MWh",
    "water_flow": "m³/h",
    "water_price": "per m³",
    "hydrogen_flow": "kg/h",
    "hydrogen_price": "per kg",
    "carbon_intensity": "kg/MWh",
    "wind_speed": "m/s",
    "ratio": "",
}
# The signals whose keys start like this move no threshold.
_NOT_IN_THRESHOLDS = ("plant.renewables", "carbon")


@dataclass(frozen=True, eq=False)
class Inspection:
    """What `check` found in a scenario.

    Attributes
    ----------
    rows
        How many rows a run would have.
    files
        A row for each file read. Its figures cover the run, in cosim's units, after `scale` and
        `add`.
    tariff
        The tariff in a few words, if there is one.
    warnings
        Those that are known before a run.
    renewables
        A row for each source of renewable power, with its `key`, `origin`, `mean_mw` and
        `peak_mw` before any shock. A run adds them.
    """

    scenario: Scenario
    rows: int
    files: pd.DataFrame
    tariff: str | None
    warnings: list[str]
    renewables: pd.DataFrame


class _SourceRow(NamedTuple):
    """A row of `Inspection.renewables`."""

    key: str
    origin: str
    mean_mw: float
    peak_mw: float


class _FileRow(NamedTuple):
    """A row of `Inspection.files`.

    Attributes
    ----------
    key
        The scenario's key that names the file.
    unit
        The unit in the file.
    read_as
        The unit of the minimum, the mean and the maximum.
    time_column
        The columns that gave the times.
    """

    key: str
    file: str
    format: str
    column: str
    unit: str
    timezone: str
    step: str
    span: str
    minimum: float
    mean: float
    maximum: float
    read_as: str
    time_column: str


def check(scenario: Source) -> Inspection:
    """Validate a scenario and read all its files.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, a dict, or a `Scenario`.

    Raises
    ------
    InputError
        Where a run would.

    Examples
    --------
    >>> inspection = check("paper-full")
    >>> inspection.rows, inspection.warnings
    (24, [])
    """
    inputs = Inputs(load_scenario(scenario))
    # Making the model loads the user's own policy and agents, and refuses bad ones.
    CoSimulation(inputs)
    file_rows = [_file_row(inputs, key) for key in inputs.readings]
    return Inspection(
        scenario=inputs.scenario,
        rows=len(inputs.edges_s) - 1,
        files=pd.DataFrame(file_rows, columns=list(_FileRow._fields)),
        tariff=_tariff_text(inputs),
        warnings=list(dict.fromkeys(inputs.warnings)),
        renewables=pd.DataFrame(_source_rows(inputs), columns=list(_SourceRow._fields)),
    )


def thresholds(scenario: Source, at: str | datetime | timedelta = "0h") -> Thresholds:
    """Return the threshold policy under the quotes of one moment.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, a dict, or a `Scenario`.
    at
        A time after the start, such as `"18h"`, or a date and time.

    Raises
    ------
    InputError
        If the moment is outside the run, or the scenario is refused.

    Examples
    --------
    >>> found = thresholds("three-modes", at="36h")
    >>> found.moment, found.grid.import_price
    ('2019-06-02 12:00', 120.0)
    """
    inputs = Inputs(load_scenario(scenario))
    time_s = _time_in_run_s(as_written(at), inputs.window)
    situation = situation_at(inputs, time_s)
    plant = without_rising_segments(situation.plant)
    found = find_thresholds(plant, situation.grid, situation.water, situation.hydrogen)
    if situation.trains or situation.auxiliary_mw:
        found = replace(found, notes=[*found.notes, TRAINS_NOTE])
    if _thresholds_may_change(inputs):
        return replace(found, moment=clock_text(time_s, inputs.window.zone))
    return found


def _source_rows(inputs: Inputs) -> list[_SourceRow]:
    table = inputs.scenario.plant.renewables
    outputs_mw = {part.column: part.usual_mw for part in inputs.renewable_parts}
    rows = []
    if table.solar:
        origin = f"{significant(table.solar.capacity_mw)} MW of solar panels"
        rows.append(_source_row(SOLAR_TABLE, origin, outputs_mw["solar_mw"]))
    if table.wind:
        origin = f"{significant(table.wind.capacity_mw)} MW of wind turbines"
        rows.append(_source_row(WIND_TABLE, origin, outputs_mw["wind_mw"]))
    given_mw = inputs.resolved[RENEWABLES].source
    if given_mw.values.any():
        file = table.available_mw.file
        origin = f"output from {Path(file).name}" if file else "output given in the scenario"
        rows.append(_source_row(RENEWABLES, origin, given_mw))
    return rows


def _source_row(key: str, origin: str, output_mw: Series) -> _SourceRow:
    mean_mw = np.average(output_mw.values, weights=np.diff(output_mw.edges_s))
    return _SourceRow(key, origin, mean_mw=float(mean_mw), peak_mw=output_mw.values.max())


def _file_row(inputs: Inputs, key: str) -> _FileRow:
    reading = inputs.readings[key]
    values = reading.series.values
    # A weather file is no signal; its reading holds the power that is worked out from it.
    is_signal = key in inputs.resolved
    quantity = inputs.resolved[key].measure.quantity if is_signal else "solar_power"
    return _FileRow(
        key=key,
        file=reading.file,
        format=reading.format,
        column=reading.column,
        unit=reading.unit,
        timezone=reading.timezone,
        step=duration_text(reading.step_s),
        span=reading.span,
        minimum=values.min(),
        mean=np.average(values, weights=np.diff(reading.series.edges_s)),
        maximum=values.max(),
        read_as=_UNITS[quantity],
        time_column=reading.time_column,
    )


def _tariff_text(inputs: Inputs) -> str | None:
    if inputs.tariff_file is None:
        return None
    tariff = inputs.tariff_file.tariff
    energy_label = "energy per MWh"
    if inputs.tariff_file.real_time:
        energy_label += " on top of the real-time price"
    prices: dict[str, set[float]] = defaultdict(set)
    prices[energy_label] = {tier.price for period in tariff.energy for tier in period.tiers}
    for kind, rates in ("time-of-use", tariff.tou_rates), ("flat", tariff.flat_rates):
        for rate in rates:
            prices[f"{kind} demand {_per_unit(rate)}"].update(tier.price for tier in rate.tiers)

    parts = [tariff.name]
    for label, each in prices.items():
        price_texts = [f"{price:.10g}" for price in sorted(each)]
        parts.append(f"{label} {listing(price_texts)}")
    parts += _tariff_terms(tariff)
    return "; ".join(parts)


def _tariff_terms(tariff: Tariff) -> Iterator[str]:
    if capacity := tariff.contracted_capacity:
        excess_price = capacity.excess.tiers[-1].price
        yield (
            f"contracted capacity of {capacity.size:g} at {capacity.price:.10g} "
            f"{_per_unit(capacity.excess)}, and its excess at {excess_price:.10g}"
        )
    if tariff.demand_window_s:
        yield f"demand window {duration_text(tariff.demand_window_s)}"
    if tariff.billing_day != 1:
        yield f"billing day {tariff.billing_day}"
    yield f"export rule {tariff.export_rule}"
    if tariff.true_up_month:
        yield f"true-up month {tariff.true_up_month}"


def _per_unit(rate: DemandRate) -> str:
    unit = "MVA" if rate.in_mva else "MW"
    return f"per {unit} and day" if rate.per_day else f"per {unit}"


def _time_in_run_s(at: str | datetime, window: Window) -> int:
    try:
        moment: int | datetime = TypeAdapter(Moment).validate_python(at)
        if isinstance(moment, int):
            time_s = window.start_s + moment
        else:
            time_s = instant_s(moment, window.zone)
    except ValidationError as error:
        reason = error.errors()[0]["ctx"]["error"]
        raise InputError(f"at: {reason}.") from None
    except ValueError as error:
        raise InputError(f"at: {error}.") from None
    if not window.start_s <= time_s < window.end_s:
        end = clock_text(window.end_s, window.zone)
        raise InputError(
            f"at: {at} is outside the run. Choose a time before {end}, from its start."
        )
    return time_s


def _thresholds_may_change(inputs: Inputs) -> bool:
    if inputs.tariff_file:
        return True
    return any(
        values.min() != values.max()
        for key, values in inputs.signals.items()
        if not key.startswith(_NOT_IN_THRESHOLDS)
    )
