"""The bills of a metered load under a tariff."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd

from cosim.errors import InputError
from cosim.readers.files import Files, HeldFile
from cosim.readers.request import SERIES_FORMAT, Reading
from cosim.readers.series import read_own_span
from cosim.results.file_names import FileNames
from cosim.results.folders import SUMMARY, staged
from cosim.results.kinds import refuse_other_kind
from cosim.results.result import bill_table, bill_totals, header, read_summary
from cosim.results.tables import read_csv, write_csv, write_json
from cosim.scenario.given import as_written
from cosim.scenario.given_series import is_array
from cosim.scenario.paths import with_full_paths
from cosim.scenario.signal import POWER_PRICE, Signal
from cosim.scenario.sources import read_signal
from cosim.scenario.tariff_file import TariffFile, load_tariff
from cosim.scenario.toml_file import validated
from cosim.scenario.warnings import tariff_warnings
from cosim.tariffs.billing import Billing
from cosim.tariffs.charges import Adjustment
from cosim.tariffs.model import Tariff
from cosim.tariffs.timeline import Timeline
from cosim.tariffs.warnings import billing_warnings
from cosim.timebase import HOUR_S, Floats, Seconds, Series, Window, clock_text, merged, parse_zone

_GivenLoad: TypeAlias = "str | Path | pd.Series[float] | dict[str, Any]"

_BILL_FILE = "bill.csv"
# The clock of a file whose times have no zone, unless the caller names one.
_AS_WRITTEN = datetime.timezone(datetime.timedelta(0), "the file, without summer time")


@dataclass(frozen=True, eq=False)
class Statement:
    """The bills of a metered load, as `bill` returns them.

    Attributes
    ----------
    bills
        A row for each month, and a column of money for each charge.
    summary
        The charges' totals under ``bill``, how the load was read, and any ``warnings``.
    """

    bills: pd.DataFrame
    summary: dict[str, Any]

    def save(self, folder: str | Path) -> Path:
        """Write `bill.csv` and `summary.json`, whole or not at all, and return their folder.

        Parameters
        ----------
        folder
            Where to write them. An earlier bill there is replaced, and any other result refused.
        """
        refuse_other_kind(Path(folder), "bill")
        summary = FileNames(self.summary["files"]).in_summary(self.summary)
        with staged(folder) as stage:
            write_csv(self.bills, stage / _BILL_FILE)
            write_json(summary, stage / SUMMARY)
        return Path(folder)

    @classmethod
    def read_folder(cls, folder: Path) -> Self:
        """Return a statement that was saved. `load_result` opens a result of any kind.

        Parameters
        ----------
        folder
            Where `save` wrote it.
        """
        return cls(read_csv(folder / _BILL_FILE, ("month",)), read_summary(folder))


class _Load(NamedTuple):
    """A metered load, in rows that are split wherever the tariff changes.

    Attributes
    ----------
    window
        The file's span, with the clock that the tariff follows.
    edges_s, grid_mw
        The rows' edges, and each row's net import.
    step_edges_s
        The edges of the file's steps, split likewise.
    """

    reading: Reading
    window: Window
    edges_s: Seconds
    grid_mw: Floats
    step_edges_s: Seconds


def bill(
    tariff: str | Path, load: _GivenLoad, *, timezone: str | datetime.tzinfo | None = None
) -> Statement:
    """Bill a file or Series of net imports, in which exports are negative.

    Parameters
    ----------
    tariff
        A TOML file, a URDB record in JSON, or the name of a bundled tariff.
    load
        A path; a Series in MW with an index of times; or the keys of such a signal, such as
        ``{"file": "meter.csv", "unit": "kW"}`` or ``{"series": load, "unit": "kW"}``.
    timezone
        The clock that the tariff's hours and months follow; by default, the one that the file is
        written in.

    Examples
    --------
    A day at 2 MW:

    >>> from tempfile import TemporaryDirectory
    >>> times = pd.date_range("2024-03-01", periods=24, freq="h")
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "meter.csv")
    ...     pd.DataFrame({"time": times, "import_mw": 2.0}).to_csv(path, index=False)
    ...     statement = bill("saudi-industrial", path)
    >>> statement.bills[["month", "energy"]]
         month  energy
    0  2024-03  2400.0
    """
    files = Files()
    tariff_file = load_tariff(files, with_full_paths(str(tariff), Path.cwd(), "tariff"))
    currency = tariff_file.currency or "USD"
    zone_name = as_written(timezone)
    signal = _load_signal(load)
    metered = _read_load(files, signal, tariff_file.tariff, zone_name, currency)
    real_time, real_time_reading = read_signal(
        files, tariff_file.real_time or Signal(value=0.0), POWER_PRICE, metered.window, currency
    )
    billing = _bill_every_month(tariff_file.tariff, metered, real_time)

    warnings = [
        *_load_warnings(metered, zone_name),
        *_real_time_warnings(tariff_file, real_time_reading),
        *_billing_warnings(tariff_file, metered, billing, currency),
    ]
    paths = [tariff_file.path, *tariff_file.extended_paths, metered.reading.file]
    if real_time_reading:
        paths.append(real_time_reading.file)
    summary = {
        **header("bill", f"{Path(tariff_file.path).stem} bill", currency),
        "tariff": tariff_file.tariff.name,
        **_load_summary(metered),
        "peak_import_mw": max(state.metered_peak_mw for state in billing.closed_months),
        "bill": bill_totals(billing.bills),
        "files": {path: files.sha256(path) for path in paths},
        "warnings": warnings,
    }
    return Statement(bill_table(billing.bills), summary)


def _load_signal(load: _GivenLoad) -> Signal:
    keys = as_written(load if isinstance(load, dict) else {"file": load}, root=Signal)
    signal = validated(Signal, with_full_paths(keys, Path.cwd()), lambda _key: "the load")
    if signal.file is None or signal.noise:
        raise InputError("The load must be a file, without noise. Name its file.")
    if isinstance(signal.file, HeldFile) and is_array(signal.file):
        raise InputError("The load has no times. Give a Series with an index of times.")
    return signal


def _read_load(
    files: Files, signal: Signal, tariff: Tariff, timezone: str | None, currency: str
) -> _Load:
    try:
        site_zone = parse_zone(timezone) if timezone else None
    except ValueError as error:
        raise InputError(f"timezone: {error}.") from None
    reading = read_own_span(files, signal.request(), "power", site_zone or _AS_WRITTEN, currency)
    zone = site_zone or reading.clock
    if zone is None:
        raise InputError(
            f"{_load_name(reading)}: its times have changing offsets. "
            "Name the clock that the tariff follows, such as --timezone America/Chicago."
        )

    series = reading.series
    if np.isinf(series.values).any():
        when = clock_text(series.edges_s[np.isinf(series.values).argmax()], zone)
        raise InputError(f"{_load_name(reading)} is infinite at {when}. Correct that value.")
    window = Window(int(series.edges_s[0]), int(series.edges_s[-1]), zone)
    changes_s = tariff.changes_s(window)
    edges_s = merged(series.edges_s, changes_s)
    grid_mw = series.at(edges_s[:-1]) * signal.scale + signal.add

    # Where rows subdivide the file's usual step, as in a run's time series, that step is the
    # demand window of a tariff that has none.
    steps_s = np.arange(window.start_s, window.end_s, reading.step_s)
    rows_subdivide_steps = np.isin(steps_s, series.edges_s).all()
    step_edges_s = merged(steps_s, changes_s) if rows_subdivide_steps else edges_s
    return _Load(reading, window, edges_s, grid_mw, step_edges_s)


def _load_name(reading: Reading) -> str:
    return "the Series" if reading.format == SERIES_FORMAT else reading.file


def _bill_every_month(tariff: Tariff, load: _Load, real_time: Series) -> Billing:
    unscaled = np.ones(len(load.grid_mw))
    buy_add = real_time.averaged(load.edges_s)
    sell_add = buy_add if tariff.sells_at_real_time else np.zeros_like(buy_add)
    timeline = Timeline(tariff, load.window, load.edges_s, load.step_edges_s)
    billing = Billing(
        tariff, timeline, buy=Adjustment(unscaled, buy_add), sell=Adjustment(unscaled, sell_add)
    )
    for month in timeline.months:
        billing.close_month(billing.month_so_far(load.grid_mw[month.rows]))
    return billing


def _load_summary(load: _Load) -> dict[str, Any]:
    window = load.window
    start = clock_text(window.start_s, window.zone)
    end = clock_text(window.end_s, window.zone)
    lengths_s = np.diff(load.edges_s)
    return {
        "load": {
            "column": load.reading.column,
            "unit": load.reading.unit,
            "timezone": str(window.zone),
            "span": f"{start} to {end}",
        },
        "import_mwh": float(np.dot(np.maximum(load.grid_mw, 0), lengths_s) / HOUR_S),
        "export_mwh": float(np.dot(np.maximum(-load.grid_mw, 0), lengths_s) / HOUR_S),
    }


def _load_warnings(load: _Load, timezone: str | None) -> Iterator[str]:
    yield from load.reading.warnings
    if timezone is None and str(load.window.zone) == "UTC":
        yield (
            f"{_load_name(load.reading)} is in UTC, so the tariff's hours and months are too. "
            "If not, give --timezone."
        )


def _real_time_warnings(tariff_file: TariffFile, reading: Reading | None) -> Iterator[str]:
    if reading:
        yield from reading.warnings
    if tariff_file.real_time and tariff_file.real_time.noise:
        yield f"{tariff_file.path}: the noise on its real-time price is left out of this bill."


def _billing_warnings(
    tariff_file: TariffFile, load: _Load, billing: Billing, currency: str
) -> Iterator[str]:
    has_exports = load.grid_mw.min() < 0
    # A load that never exports misses no price for exports.
    yield from tariff_warnings(
        tariff_file,
        currency,
        needs_no_sell_rate=not has_exports,
        window=load.window,
        step_s=load.reading.step_s,
    )
    yield from billing_warnings(billing)
    if has_exports and tariff_file.tariff.export_rule == "none":
        yield f"{tariff_file.path} allows no exports, but the load has some. They earn nothing."
    partial_months = [month.label for month in billing.timeline.months if month.share < 1]
    if partial_months:
        yield (
            f"The load covers only part of {' and '.join(partial_months)}, "
            "so monthly charges are prorated there."
        )
