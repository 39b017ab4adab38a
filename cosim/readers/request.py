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
    "wind_speed",  # m/s
    "ratio",
]
# The `format` of a reading whose values were given from Python.
SERIES_FORMAT = "Series"
Edge = Literal["start", "end"]
DateOrder = Literal["day_first", "month_first"]
Fill = Literal["previous", "linear"] | float


@dataclass(frozen=True)
class FileRequest:
    """The keys of a ``{ file = ... }`` signal that say how to read it.

    None leaves the choice to the file.

    Attributes
    ----------
    file
        Its path.
    column
        The name of the column of values, or a part that fits only one.
    where
        Pairs of a column and a value. Only the rows that have them all are kept.
    sheet
        One sheet of a workbook.
    unit
        The values' unit, such as ``kW``.
    timezone
        The zone of times that state no offset.
    stamp
        Which edge of its interval a row's time names.
    fill
        How to fill missing values: a method, or a number in the file's unit.
    date_order
        How to read a date such as 01/02/2024.
    decimal
        The decimal mark.
    typical_year
        Whether to lay the file's year on every year of the run.
    capacity_mw
        The size to rescale PV output to, in MW, from the size that the file states.
    time_column
        The name of the column of times, where there are several.
    cumulative
        Whether the values are a meter's running total.
    """

    file: str
    column: str | None = None
    where: tuple[tuple[str, str], ...] = ()
    sheet: str | None = None
    unit: str | None = None
    timezone: str | None = None
    stamp: Edge | None = None
    fill: Fill | None = None
    date_order: DateOrder | None = None
    decimal: Literal[".", ","] | None = None
    typical_year: bool | None = None
    capacity_mw: float | None = None
    time_column: str | None = None
    cumulative: bool | None = None


@dataclass(frozen=True)
class Reading:
    """A series that covers the run exactly, in cosim's units, and how its file was understood.

    Attributes
    ----------
    format
        The provider, if known, and the kind of file, such as ``SMARD, CSV with semicolons``.
    column, unit, timezone
        What the file was found or taken to have, in words for the user.
    step_s
        The file's usual step, in seconds.
    span
        All the time that the file covers, on the site's clock, in words for the user.
    clock
        The zone that the file is written in; None if its offsets change.
    time_column
        The columns that gave the times, in words for the user.
    """

    series: Series
    file: str
    format: str
    column: str
    unit: str
    timezone: str
    step_s: int
    span: str
    warnings: tuple[str, ...] = ()
    clock: tzinfo | None = None
    time_column: str = ""
