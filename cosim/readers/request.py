"""What is asked of a file, and what comes back."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

from cosim.timebase import Series

# What a signal measures; each is read into the unit beside it.
Quantity = Literal[
    "solar_power",  # MW
    "power",  # MW
    "power_price",  # per MWh
    "water_flow",  # m³/h
    "water_price",  # per m³
    "hydrogen_flow",  # kg/h
    "hydrogen_price",  # per kg
    "carbon_intensity",  # kg/MWh
    "ratio",
]


@dataclass(frozen=True)
class FileRequest:
    """The keys of a `{ file = ... }` signal that say how to read it. None leaves the choice to the file."""

    file: str
    column: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    sheet: str | None = None
    unit: str | None = None
    timezone: str | None = None
    stamp: Literal["start", "end"] | None = None
    fill: Literal["previous", "linear"] | float | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    decimal: Literal[".", ","] | None = None
    typical_year: bool | None = None
    capacity_mw: float | None = None


@dataclass(frozen=True)
class Reading:
    """A series that covers the run exactly, in cosim's units, and how its file was understood."""

    series: Series
    file: str
    format: str
    column: str
    unit: str
    timezone: str
    step_s: int
    span: str
    warnings: tuple[str, ...] = ()
    # The zone that the file is written in; None if its offsets change.
    clock: tzinfo | None = None
