"""One signal from a user's file: the stages, run in turn."""

from dataclasses import replace
from datetime import tzinfo
from functools import partial
from typing import NamedTuple

import numpy as np

from cosim.errors import InputError
from cosim.readers.coverage.column import TimedColumn
from cosim.readers.coverage.cover import cover
from cosim.readers.coverage.net import net_import
from cosim.readers.coverage.register import is_running_total, without_running_total
from cosim.readers.files import SERIES_MARK, Files
from cosim.readers.given import given_column, of_a_series
from cosim.readers.notation.currencies import same_currency
from cosim.readers.notation.units import Unit
from cosim.readers.request import FileRequest, Quantity, Reading
from cosim.readers.tables.loading import load_table
from cosim.readers.tables.metadata import provider_of, stated_number
from cosim.readers.tables.providers import Provider
from cosim.readers.tables.selection import select_rows
from cosim.readers.tables.table import Table
from cosim.readers.timeline.placing import place_rows
from cosim.readers.times.written import names_whole_intervals, read_times
from cosim.readers.values.column import MeterColumns, meter_columns, value_column
from cosim.readers.values.numbers import column_numbers
from cosim.readers.values.unit import column_unit
from cosim.timebase import HOUR_S, Floats, Window

# Numbers that loggers write in place of a missing value.
_PLACEHOLDERS = (-999, -999.9, -9999, -99999)
_KW_PER_MW = 1000
# A file's times are kept for its other columns, unless they would take much memory.
_MOST_ROWS_OF_KEPT_TIMES = 40_000


class _Written(NamedTuple):
    """A column's numbers as they are written, placed in time."""

    column: TimedColumn
    provider: Provider
    unit: Unit
    unit_warnings: list[str]
    ranged: bool


def read_series(
    files: Files, request: FileRequest, quantity: Quantity, window: Window, currency: str
) -> Reading:
    """Return a file's values over exactly a run, at its own resolution and in cosim's unit.

    Parameters
    ----------
    files
        The cache to read through.
    request
        The file, and how to read it.
    quantity
        What the values measure.
    window
        The run, with the site's clock.
    currency
        The scenario's. A price in another gives a warning.

    Raises
    ------
    InputError
        If the file can be read in two ways or in none, or lacks values within the run.
    """
    read = _read_given if _is_given(files, request) else _read
    return read(files, request, quantity, window.zone, window, currency)


def read_own_span(
    files: Files, request: FileRequest, quantity: Quantity, zone: tzinfo, currency: str
) -> Reading:
    """Return a file's values over all the time that it covers, in cosim's unit.

    The power of a meter with columns of imports and exports is their difference.

    Parameters
    ----------
    files
        The cache to read through.
    request
        The file, and how to read it.
    quantity
        What the values measure.
    zone
        The site's clock.
    currency
        The scenario's. A price in another gives a warning.

    Raises
    ------
    InputError
        If the file can be read in two ways or in none, or lacks values anywhere.
    """
    if _is_given(files, request):
        return _read_given(files, request, quantity, zone, None, currency)
    table = load_table(files, request)
    if quantity == "power" and (meter := meter_columns(table, provider_of(table), request)):
        return _read_net(files, request, meter, zone, currency)
    return _read(files, request, quantity, zone, None, currency)


def _is_given(files: Files, request: FileRequest) -> bool:
    return files.content(request.file).startswith(SERIES_MARK)


def _read_given(
    files: Files,
    request: FileRequest,
    quantity: Quantity,
    site_zone: tzinfo,
    run: Window | None,
    currency: str,
) -> Reading:
    try:
        # A limit may be infinite, which no file's is.
        with np.errstate(invalid="ignore"):
            reading = _read(files, request, quantity, site_zone, run, currency)
    except InputError as error:
        raise InputError(of_a_series(str(error))) from None
    warnings = tuple(map(of_a_series, reading.warnings))
    return replace(reading, file=str(request.file), warnings=warnings)


def _read_net(
    files: Files, request: FileRequest, meter: MeterColumns, zone: tzinfo, currency: str
) -> Reading:
    warnings = []
    if request.cumulative is None:
        columns = [
            _written(files, replace(request, column=name), "power", zone, None) for name in meter
        ]
        # A total of exports may stand still for weeks, and then shows nothing by itself.
        if any(is_running_total(written.column, written.unit) for written in columns):
            request = replace(request, cumulative=True)
            warnings.append(
                f'{request.file}: "{meter.imports}" and "{meter.exports}" are read as a meter\'s '
                "running totals, since one only ever rises. Set cumulative = true to confirm, or "
                "false if each value is its own interval's amount."
            )
    imports = _read(files, replace(request, column=meter.imports), "power", zone, None, currency)
    exports = _read(files, replace(request, column=meter.exports), "power", zone, None, currency)
    net = net_import(imports, exports)
    return replace(net, warnings=(*net.warnings, *warnings))


def _written(
    files: Files, request: FileRequest, quantity: Quantity, site_zone: tzinfo, run: Window | None
) -> _Written:
    if _is_given(files, request):
        given = given_column(files.content(request.file), request, quantity, site_zone, run)
        return _Written(provider=provider_of(given.column.table), **given._asdict())
    whole_table = load_table(files, request)
    table = select_rows(whole_table, request.where)
    provider = provider_of(table)

    name = value_column(table, provider, request, quantity)
    numbers, cell_units = column_numbers(table, name, request.decimal)
    unit, unit_warnings = column_unit(table, name, cell_units, provider, request, quantity)

    read = partial(read_times, table, provider, request)
    is_kept = len(whole_table.lines) <= _MOST_ROWS_OF_KEPT_TIMES
    times_key = (whole_table, replace(request, column=None, unit=None))
    times = files.once(("times", times_key), read) if is_kept else read()

    has_value = ~np.isnan(numbers)
    place = partial(
        place_rows,
        table,
        times,
        provider,
        request,
        has_value,
        site_zone,
        run,
        numbers,
        are_amounts=unit.per_interval,
    )
    timeline = None
    if is_kept:
        key = ("timeline", times_key, has_value.tobytes(), site_zone, run, unit.per_interval)
        timeline = files.once(key, place)
    if timeline is None or timeline.depends_on_numbers:
        timeline = place()
    return _Written(
        column=TimedColumn(table, name, timeline, numbers[timeline.rows]),
        provider=provider,
        unit=unit,
        unit_warnings=unit_warnings,
        ranged=names_whole_intervals(table, times),
    )


def _read(
    files: Files,
    request: FileRequest,
    quantity: Quantity,
    site_zone: tzinfo,
    run: Window | None,
    currency: str,
) -> Reading:
    found = _written(files, request, quantity, site_zone, run)
    table = found.column.table
    name = found.column.name
    provider = found.provider
    unit = found.unit
    as_written, register_warnings = without_running_total(
        found.column, unit, request.cumulative, site_zone, run, ranged=found.ranged
    )
    timeline = as_written.timeline
    window = run or Window(int(timeline.starts_s[0]), int(timeline.ends_s[-1]), site_zone)

    scale = unit.size * _capacity_ratio(table, provider, request.capacity_mw)
    written = as_written.values
    values = written * scale
    if unit.per_interval:
        values /= (timeline.ends_s - timeline.starts_s) / HOUR_S
    fill = request.fill
    if isinstance(fill, int | float):
        fill = _fill_in_own_unit(fill, scale, unit, timeline.step_s)

    column = TimedColumn(table, name, timeline, values)
    series, coverage_warnings = cover(column, window, fill)
    return Reading(
        series=series,
        file=request.file,
        format=f"{provider.name}, {table.format}" if provider.name else table.format,
        column=name,
        unit=f"{unit.label} per interval" if unit.per_interval else unit.label,
        timezone=timeline.timezone,
        step_s=timeline.step_s,
        span=timeline.span,
        warnings=(
            *found.unit_warnings,
            *register_warnings,
            *_placeholder_warnings(column, written, window),
            *_currency_warnings(column, unit, quantity, currency),
            *timeline.warnings,
            *coverage_warnings,
        ),
        clock=timeline.clock,
        time_column=timeline.time_column,
    )


def _capacity_ratio(table: Table, provider: Provider, capacity_mw: float | None) -> float:
    """The PV capacity that is asked for, over the one that the file states."""
    if capacity_mw is None:
        return 1
    stated_kw = None
    if provider.capacity_kw_pattern:
        stated_kw = stated_number(table, provider.capacity_kw_pattern)
    if stated_kw is None or stated_kw <= 0:
        raise InputError(
            f"{table.path} does not state the size of its PV system, so capacity_mw cannot "
            "rescale it. Set scale to your capacity divided by the file's."
        )
    return capacity_mw * _KW_PER_MW / stated_kw


def _fill_in_own_unit(fill: float, scale: float, unit: Unit, step_s: int) -> float:
    if unit.per_interval:
        scale *= HOUR_S / step_s
    return fill * scale


def _placeholder_warnings(column: TimedColumn, written: Floats, window: Window) -> list[str]:
    suspect = np.isin(written, _PLACEHOLDERS) & column.timeline.overlaps(window)
    if not suspect.any():
        return []
    first = int(suspect.argmax())
    return [
        f"{column.title}: {written[first]:g}, on {column.place(first)}, is read as a value. "
        "If it marks a missing one, empty such cells and set fill."
    ]


def _currency_warnings(
    column: TimedColumn, unit: Unit, quantity: Quantity, currency: str
) -> list[str]:
    if not quantity.endswith("price") or not unit.currency:
        return []
    if same_currency(unit.currency, currency):
        return []
    return [
        f"{column.title} is in {unit.currency}, but the scenario's currency is {currency}. "
        "Nothing is converted: set scale to the exchange rate, or change currency."
    ]
