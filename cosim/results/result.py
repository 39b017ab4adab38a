"""The result of a run, and what the files of every kind of result have in common."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from importlib.metadata import version
from math import isclose
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from cosim.errors import InputError, suggestion
from cosim.market.dispatch import MODES, PRIORITIES
from cosim.readers.files import Files
from cosim.results.columns import COLUMNS, MONEY, VOLUMES
from cosim.results.file_names import FileNames
from cosim.results.folders import SCENARIO, SUMMARY, staged
from cosim.results.kinds import refuse_other_kind
from cosim.results.periods import period_totals
from cosim.results.saving import SavedTable, write_tables
from cosim.results.shown import Shown
from cosim.results.tables import read_csv, write_json
from cosim.scenario.given import held_files
from cosim.scenario.loading import scenario_text
from cosim.scenario.paths import absolute_path, relative_path, with_changed_paths, with_saved_series
from cosim.scenario.schema import Scenario
from cosim.scenario.toml_file import read_toml, validated
from cosim.tariffs.billing import Bill

COSIM_VERSION = version("cosim")
FORMAT_VERSION = 1
# Tables are always written as CSV; these formats are added on request.
FORMATS = ("parquet", "xlsx")
# The amounts of money on a bill, with its total.
BILL_AMOUNTS = tuple(name for name in Bill._fields if name != "month")

_BILL_DECIMALS = 6
# How far a saved time series may add up from its summary, in hours and in money.
_SUM_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Result(Shown):
    """A run. When it is saved, each table is a CSV file.

    Attributes
    ----------
    scenario
        What was run.
    timeseries
        A row for each step, or for each part of one between events.
    transitions
        Each change of mode, region or priority, with its cause.
    events
        The shocks, outages, trucks and other things that happened.
    bills
        A row for each month; None without a tariff.
    summary
        The headline figures and the warnings.

    Examples
    --------
    >>> import cosim
    >>> cosim.run("paper-full")
    <Result 'paper-full': 24 rows, profit 75,964.68>
    """

    scenario: Scenario
    timeseries: pd.DataFrame
    transitions: pd.DataFrame
    events: pd.DataFrame
    bills: pd.DataFrame | None
    summary: dict[str, Any]

    def __repr__(self) -> str:
        profit = self.summary["profit"]
        return f"<Result {self.scenario.name!r}: {len(self.timeseries)} rows, profit {profit:,.2f}>"

    @property
    def by_time(self) -> pd.DataFrame:
        """The time series, indexed by when each row starts on the site's clock."""
        return self.timeseries.set_index("time")

    def totals(self, by: str = "day") -> pd.DataFrame:
        """Return the hours, money and volumes of each period.

        A row counts where it starts; but among hours, it is shared by the time that it has in each.

        Parameters
        ----------
        by
            `hour`, `day`, `week`, `month` or `year`, on the site's clock. An hour's label has its
            offset, so the hour that autumn repeats is two. A week is named by its first day,
            Monday.

        Examples
        --------
        >>> import cosim
        >>> cosim.run("three-modes").totals("month")[["month", "hours"]]
             month  hours
        0  2019-06  120.0
        """
        amounts = _amounts_by_row(self.timeseries)
        return period_totals(self.timeseries["time"], amounts, by, self.scenario.time.window.zone)

    def save(self, folder: str | Path, formats: Collection[str] = ()) -> Path:
        """Write the files, whole or not at all, and return the folder.

        Parameters
        ----------
        folder
            Where to write. An earlier run there is replaced, and other files are left alone. A
            result of another kind is refused.
        formats
            May add `parquet` and `xlsx` to the CSV files.

        Examples
        --------
        >>> import tempfile, cosim
        >>> with tempfile.TemporaryDirectory() as scratch:
        ...     folder = cosim.run("paper-full").save(scratch)
        ...     sorted(path.name for path in folder.glob("*.csv"))
        ['events.csv', 'timeseries.csv', 'transitions.csv']
        """
        check_formats(formats)
        refuse_other_kind(Path(folder), "run")
        with staged(folder) as stage:
            self.write_files(stage, formats, destination=Path(folder))
        return Path(folder)

    def write_files(
        self, folder: Path, formats: Collection[str] = (), destination: Path | None = None
    ) -> None:
        """Write the files straight into a folder, without the safeguards of `save`.

        Parameters
        ----------
        folder
            A folder that is being staged, or a new one inside it.
        formats
            May add `parquet` and `xlsx` to the CSV files.
        destination
            Where the files will end up, if not in `folder`. The scenario's paths start from it.
        """
        tables = [
            SavedTable(self.timeseries, name="timeseries", title="Time series"),
            SavedTable(self.transitions, name="transitions", title="Transitions"),
            SavedTable(self.events, name="events", title="Events"),
        ]
        if self.bills is not None:
            tables.append(SavedTable(self.bills, name="bill", title="Bills"))
        if "xlsx" in formats:
            days = SavedTable(self.totals(), name="days", title="Daily totals", formats=["xlsx"])
            tables.insert(0, days)

        folder.mkdir(parents=True, exist_ok=True)
        summary = file_names([self]).in_summary(self.summary)
        write_tables(folder, tables, summary, formats, workbook_name="result")
        write_scenario(self.scenario, folder, destination or folder)
        write_json(summary, folder / SUMMARY)

    @classmethod
    def read_folder(cls, folder: Path) -> Self:
        """Open a saved run. `load_result` opens a result of any kind.

        Parameters
        ----------
        folder
            Where `save` wrote it.
        """
        summary = read_summary(folder)
        scenario = _read_scenario(folder)
        zone = scenario.time.window.zone
        timeseries = _read_timeseries(folder / "timeseries.csv", zone, summary)
        if not timeseries["time"].is_monotonic_increasing:
            timeseries = timeseries.sort_values("time", kind="stable", ignore_index=True)
            summary["warnings"].append(
                "The rows of timeseries.csv were re-sorted. They are read in order of time."
            )
        return cls(
            scenario=scenario,
            timeseries=timeseries,
            transitions=read_csv(folder / "transitions.csv", ("what", "from", "to", "cause"), zone),
            events=read_csv(folder / "events.csv", ("what", "name", "detail"), zone),
            bills=read_csv(folder / "bill.csv", ("month",)) if summary["bill"] else None,
            summary=summary,
        )


def file_names(runs: Collection[Result]) -> FileNames:
    """Return the short names of the files that some runs read.

    Parameters
    ----------
    runs
        One run, or those of a study.
    """
    paths = [path for run in runs for path in run.summary["files"]]
    return FileNames(paths, [run.scenario for run in runs])


def write_scenario(scenario: Scenario, stage: Path, destination: Path) -> None:
    """Write ``scenario.toml`` with relative paths, so that it runs after its project has moved.

    Each Series that it was given is written beside it.

    Parameters
    ----------
    scenario
        The scenario as run.
    stage
        The folder to write in.
    destination
        The folder where the file will end up.
    """
    text = scenario_text(scenario, partial(relative_path, destination))
    (stage / SCENARIO).write_text(text, encoding="utf-8")
    for file in held_files(scenario.model_dump(exclude_none=True)):
        (stage / file).write_bytes(file.content)


def header(kind: str, name: str, currency: str) -> dict[str, Any]:
    """Return what every ``summary.json`` begins with.

    Parameters
    ----------
    kind
        `run`, `shock`, `comparison`, `bill` or `sweep`: it tells `load_result` what to open.
    name
        The result's name, for its report.
    currency
        The label for its money.
    """
    return {
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "cosim_version": COSIM_VERSION,
        "name": name,
        "currency": currency,
    }


def read_summary(folder: Path) -> dict[str, Any]:
    """Return the summary of a saved result of any kind.

    Parameters
    ----------
    folder
        Where the result was saved.

    Raises
    ------
    InputError
        If the folder holds no finished result, or one that a later cosim wrote.
    """
    path = folder / SUMMARY
    no_result = f"{folder} holds no finished cosim result. Name a folder with cosim's {SUMMARY}."
    try:
        summary: dict[str, Any] = json.loads(path.read_text(encoding="utf-8-sig"))
        is_newer = summary["format_version"] > FORMAT_VERSION
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(no_result) from None
    if "kind" not in summary:
        raise InputError(no_result)
    if is_newer:
        raise InputError(
            f"{path} has format version {summary['format_version']}. Upgrade cosim to open it."
        )
    return summary


def bill_table(bills: Sequence[Bill]) -> pd.DataFrame:
    """Return the rows of ``bill.csv``.

    Parameters
    ----------
    bills
        One for each month that has closed; perhaps none.
    """
    table = pd.DataFrame(bills, columns=list(Bill._fields))
    return table.astype({"month": str}).round(_BILL_DECIMALS)


def bill_totals(bills: Sequence[Bill]) -> dict[str, float]:
    """Return each charge and credit summed over the months, for a summary.

    Parameters
    ----------
    bills
        One for each month that has closed; perhaps none.
    """
    return {name: sum(getattr(bill, name) for bill in bills) for name in BILL_AMOUNTS}


def check_formats(formats: Collection[str], choices: Collection[str] = FORMATS) -> None:
    """Raise `InputError` for a format that is not one of the choices.

    Parameters
    ----------
    formats
        The formats that the user asked for.
    choices
        Those that can be written; by default the formats of tables.
    """
    for name in formats:
        if name not in choices:
            raise InputError(
                f"{name} is no format that cosim writes here. {suggestion(name, choices)}"
            )


def _amounts_by_row(rows: pd.DataFrame) -> "dict[str, pd.Series[float]]":
    """What each row adds to each total."""
    hours = rows["hours"]
    amounts = {"hours": hours}
    for name in MONEY:
        amounts[name] = rows[name]
    for total, column in VOLUMES.items():
        if column in rows:
            amounts[total] = rows[column] * hours
    amounts["import_mwh"] = rows["grid_mw"].clip(lower=0) * hours
    amounts["export_mwh"] = (-rows["grid_mw"]).clip(lower=0) * hours
    return amounts


def _read_scenario(folder: Path) -> Scenario:
    path = str(folder / SCENARIO)
    tables = with_changed_paths(read_toml(Files(), path), partial(absolute_path, folder))
    if "sweep" in tables:
        tables["sweep"] = with_saved_series(tables["sweep"], folder)
    scenario = validated(Scenario, tables, lambda _: path)
    scenario.set_origin(path)
    return scenario


def _read_timeseries(path: Path, zone: tzinfo, summary: dict[str, Any]) -> pd.DataFrame:
    rows = read_csv(path, ("mode", "priority"), zone)
    adds_up = "profit" in rows and all(
        isclose(rows[name].sum(), summary[name], abs_tol=_SUM_TOLERANCE)
        for name in ("hours", "profit")
    )
    if not adds_up:
        raise InputError(f"{path} no longer adds up to {SUMMARY}. Run the scenario again.")
    column_types: dict[str, Any] = {
        "mode": pd.CategoricalDtype(list(MODES)),
        "priority": pd.CategoricalDtype(list(PRIORITIES)),
        "region": np.int64,
    }
    counts = [name for name, column in COLUMNS.items() if column.role == "count" and name in rows]
    return rows.astype(column_types | dict.fromkeys(counts, np.int64))
