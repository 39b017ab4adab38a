"""A signal: a value that may change with time."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cache
from math import inf, isfinite
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)
from pydantic.fields import FieldInfo

from cosim.readers.files import HeldFile
from cosim.readers.request import FileRequest, Quantity
from cosim.scenario.fields import (
    LARGEST,
    Amount,
    Duration,
    Name,
    Number,
    Reference,
    Table,
    ZoneName,
    require_one,
)
from cosim.timebase import Floats

# The keys of a signal that name a file or say how to read it.
FILE_KEYS = tuple(field.name for field in fields(FileRequest))


def default(value: Any) -> Any:
    """Mark a default that is written as in a file. Validation turns it into the key's type.

    It only hides the written form from the type checker.

    Parameters
    ----------
    value
        The default, such as ``"1h"`` for a length of time or ``0`` for a signal.
    """
    return value


def is_number(value: Any) -> bool:
    """Return whether a value is a TOML number, which true and false are not.

    Parameters
    ----------
    value
        Anything that a file may give for a key.
    """
    return type(value) in (int, float)


class Spikes(Table):
    """Short jumps at random times."""

    mean_time_between: Duration
    """Mean time from one spike's start to the next."""
    duration: Duration = default("1h")
    """How long each lasts."""
    mean_size: Number
    """Mean amount added, in the signal's unit; sizes are exponentially distributed."""


class Noise(Table):
    """Random, mean-reverting deviations."""

    std: Amount = 0.0
    """Standard deviation, in the signal's unit."""
    relative_std: Amount = 0.0
    """Standard deviation as a share of the signal's value, so that a zero stays zero."""
    reversion_time: Duration = default("6h")
    """Time in which a deviation decays to 37 %."""
    spikes: Spikes | None = None
    """Short jumps at random times."""


def _known_fill(value: Any) -> Any:
    if value not in ("previous", "linear") and not (is_number(value) and isfinite(value)):
        raise ValueError('must be "previous", "linear" or a finite number')
    return value


_Fill = Annotated[Literal["previous", "linear"] | float, BeforeValidator(_known_fill)]


class Signal(Table):
    """A number, or a table with one of `value`, `daily` and `file`."""

    value: Annotated[float, Field(allow_inf_nan=True)] | None = None
    """A constant."""
    daily: Annotated[list[Number], Field(min_length=1, max_length=1440)] | None = None
    """Values spread evenly over the site's day."""
    file: Reference | None = None
    """A table in [one of many kinds of file](input-files.md#which-files-are-read)."""
    column: str | None = None
    """The column's name, or a part of it that fits only one."""
    time_column: str | None = None
    """The column of times, where the file has several."""
    cumulative: bool | None = None
    """Whether the values are a meter's running total, whose differences are wanted."""
    where: dict[str, Annotated[str, BeforeValidator(str)]] | None = None
    """Keep only rows with these cells, such as `{ Node = "X" }`."""
    sheet: str | None = None
    """The workbook's sheet."""
    unit: str | None = None
    """The column's unit, such as `kW` or `ct/kWh`."""
    timezone: ZoneName | None = None
    """The clock of the file's times; the site's unless the file says."""
    stamp: Literal["start", "end"] | None = None
    """Whether a time starts or ends its interval."""
    fill: _Fill | None = None
    """Fill gaps with the previous value, a straight line or this number."""
    date_order: Literal["day_first", "month_first"] | None = None
    """How to read a date such as 01/02/2024."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark."""
    typical_year: bool | None = None
    """Lay the file's one year on the years of the run."""
    capacity_mw: Amount | None = None
    """Rescale a PV output file from the capacity that it states to this one."""
    scale: Number = 1.0
    """Multiplies the values."""
    add: Number = 0.0
    """Added after `scale`."""
    noise: Noise | None = None
    """Random deviations, added last."""

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, given: Any) -> Any:
        if isinstance(given, dict | Signal):
            return given
        if isinstance(given, HeldFile):
            return {"file": given}
        if not is_number(given):
            raise ValueError(
                f'{given!r} is no signal. Give a number, {{ daily = [...] }} or {{ file = "..." }}'
            )
        return {"value": given}

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        require_one(self, "value", "daily", "file")
        if self.file is None:
            for key in FILE_KEYS:
                if getattr(self, key) is not None:
                    raise ValueError(f"{key} applies only to a file. Remove it")
        return self

    @model_serializer(mode="wrap")
    def _as_number(self, as_table: SerializerFunctionWrapHandler) -> Any:
        if self.constant is not None and self.scale == 1 and self.add == 0:
            return self.value
        return as_table(self)

    @property
    def constant(self) -> float | None:
        """The value after `scale` and `add`; None if it changes with time."""
        if self.value is None or self.noise:
            return None
        if self.value == inf:
            return inf
        return self.value * self.scale + self.add

    def request(self) -> FileRequest:
        """Return what to ask of the file readers. The signal must have a `file`."""
        assert self.file is not None
        where = self.where or {}
        return FileRequest(
            file=self.file,
            column=self.column,
            where=tuple(where.items()),
            sheet=self.sheet,
            unit=self.unit,
            timezone=self.timezone,
            stamp=self.stamp,
            fill=self.fill,
            date_order=self.date_order,
            decimal=self.decimal,
            typical_year=self.typical_year,
            capacity_mw=self.capacity_mw,
            time_column=self.time_column,
            cumulative=self.cumulative,
        )


@dataclass(frozen=True)
class Measure:
    """What a signal measures, and the values that make sense for it.

    Attributes
    ----------
    quantity
        Sets the unit that a file is read into.
    low, high
        The lowest and the highest value, in that unit.
    """

    quantity: Quantity
    low: float = 0.0
    high: float = LARGEST

    @property
    def range_text(self) -> str:
        """Its range as a message writes it, such as ``a number from 0 to 1``."""
        if self.high == inf:
            return f"a number from {self.low:g} up"
        return f"a number from {self.low:g} to {self.high:g}"

    def allows(self, value: float) -> bool:
        """Return whether a value lies in the range.

        Parameters
        ----------
        value
            In the quantity's unit.
        """
        return self.low <= value <= self.high

    def clipped(self, values: Floats) -> Floats:
        """Return values with those outside the range moved to its nearest end.

        Parameters
        ----------
        values
            In the quantity's unit.
        """
        return np.clip(values, self.low, self.high)

    def __call__(self, signal: Signal | None) -> Signal | None:
        """Validate a key: refuse a signal that can be seen not to fit, before any file is read."""
        if signal is None:
            return None
        if signal.constant is not None and not self.allows(signal.constant):
            raise ValueError(f"is {signal.constant:g}, but must be {self.range_text}")
        if signal.capacity_mw is not None and self.quantity != "solar_power":
            raise ValueError("capacity_mw applies only to renewable output. Use scale")
        return signal


POWER_PRICE = Measure("power_price", low=-LARGEST)

# A key is a signal by having one of these types: `signals_of` finds it by its measure.
OptionalPowerPrice = Annotated[Signal | None, AfterValidator(POWER_PRICE)]
PowerPrice = Annotated[Signal, AfterValidator(POWER_PRICE)]
SignedPower = Annotated[Signal, AfterValidator(Measure("power", low=-LARGEST))]
PowerLimit = Annotated[Signal, AfterValidator(Measure("power", high=inf))]
OptionalPower = Annotated[Signal | None, AfterValidator(Measure("power"))]
SolarPower = Annotated[Signal, AfterValidator(Measure("solar_power"))]
WaterPrice = Annotated[Signal, AfterValidator(Measure("water_price", low=-LARGEST))]
WaterFlow = Annotated[Signal, AfterValidator(Measure("water_flow"))]
WaterLimit = Annotated[Signal, AfterValidator(Measure("water_flow", high=inf))]
HydrogenPrice = Annotated[Signal, AfterValidator(Measure("hydrogen_price", low=-LARGEST))]
HydrogenFlow = Annotated[Signal, AfterValidator(Measure("hydrogen_flow"))]
HydrogenLimit = Annotated[Signal, AfterValidator(Measure("hydrogen_flow", high=inf))]
CarbonIntensity = Annotated[Signal, AfterValidator(Measure("carbon_intensity"))]
Availability = Annotated[Signal, AfterValidator(Measure("ratio", high=1.0))]
OptionalShare = Annotated[Signal | None, AfterValidator(Measure("ratio", high=1.0))]
OptionalWindSpeed = Annotated[Signal | None, AfterValidator(Measure("wind_speed", high=120.0))]
Ratio = Annotated[Signal, AfterValidator(Measure("ratio"))]


class NamedSignals(Table):
    """An entry of a list that holds signals. Its name is a part of their dotted keys."""

    name: Name
    """Names its signals, for overrides and shocks."""


class SignalEntry(NamedTuple):
    """A key of a scenario that holds a signal.

    Attributes
    ----------
    key
        Its dotted name, such as ``water.price``.
    signal
        Its value; None for a price that is left out.
    """

    key: str
    signal: Signal | None
    measure: Measure


def signals_of(table: Table, prefix: str = "") -> Iterator[SignalEntry]:
    """Yield each signal key of a table and of the tables in it, in the schema's order.

    Parameters
    ----------
    table
        A scenario, or one of its tables.
    prefix
        The table's own dotted key, with a dot after it.
    """
    for key, measure in _measures_by_key(type(table)).items():
        value = getattr(table, key)
        if measure:
            # A grid price that is left out can still be shocked.
            if value is not None or measure is POWER_PRICE:
                yield SignalEntry(key=prefix + key, signal=value, measure=measure)
        elif isinstance(value, Table):
            yield from signals_of(value, f"{prefix}{key}.")
        elif isinstance(value, list):
            for named in filter(lambda entry: isinstance(entry, NamedSignals), value):
                entries = signals_of(named, f"{prefix}{key}.{named.name}.")
                yield from (entry for entry in entries if entry.signal is not None)


@cache
def _measures_by_key(kind: type[Table]) -> dict[str, Measure | None]:
    return {key: _measure_of(field) for key, field in kind.model_fields.items()}


def _measure_of(field: FieldInfo) -> Measure | None:
    for annotation in field.metadata:
        if isinstance(annotation, AfterValidator) and isinstance(annotation.func, Measure):
            return annotation.func
    return None
