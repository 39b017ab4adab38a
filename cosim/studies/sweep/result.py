"""A finished sweep, and its files."""

from collections.abc import Collection
from dataclasses import dataclass
from math import isclose
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from cosim.errors import InputError
from cosim.results.folders import SUMMARY, staged
from cosim.results.result import check_formats, read_summary
from cosim.results.saving import SavedTable, write_tables
from cosim.results.shown import Shown
from cosim.results.tables import read_csv, write_json
from cosim.studies.sweep.design import Run, SweepDesign
from cosim.studies.sweep.journal import TABLE, Journal
from cosim.studies.sweep.lock import locked
from cosim.studies.sweep.statistics import point_table

# The files that each format adds to a sweep's folder.
FORMAT_FILES = {"parquet": ("sweep.parquet", "points.parquet"), "xlsx": ("sweep.xlsx",)}

_WHOLE_NUMBER_COLUMNS = ("point", "replica", "seed")


class Record(NamedTuple):
    """The design and each run's line, from which a sweep's folder is written."""

    design: SweepDesign
    lines: dict[Run, str]


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Shown):
    """A grid of scenarios, each run with the same seeds. Points and replicas count from 1.

    Attributes
    ----------
    table
        A row a run, sorted: `point`, `replica`, `seed`, a column for each varied key, `status`
        (`ok` or `failed`), the run's figures (NaN if it failed), `error` and `warnings`.
    points
        A row a grid point, the last key varying fastest. Failed runs are left out of its figures.
        `_low` and `_high` bound a 95 % confidence interval, and are NaN with fewer than two runs.

        - `point`, a column for each varied key, `runs` (all of them) and `failed`;
        - `profit_mean`, with `_low` and `_high`; `profit_p5`, `profit_p50`, `profit_p95`;
        - `profit_expected_shortfall`: the mean profit of the worst 5 % of runs;
        - `profit_change`, with `_low` and `_high`: the mean difference from the first point,
          replica by replica;
        - `water_shortfall_chance`, with `_low` and `_high`: the share of runs, 0 to 1, that missed
          the minimum;
        - `water_shortfall_mean_m3`;
        - `water_unmet_chance`: the share of runs in which a reservoir's customers went short;
        - `hydrogen_priority_share`: the share of hours, 0 to 1, in which hydrogen had priority
          over RO;
        - with `[finance]`, `npv_mean`; and where equipment is added to an owned plant,
          `added_npv_mean`, which is what that adds.
    summary
        `kind` (`sweep`), `name`, `currency`, `seed`, `keys` (the varied keys, perhaps none),
        `text_keys` (those whose columns hold text; the others hold floats), `replicas`, `points`,
        `runs`, `failed`, `profit_mean` (over all runs), `best_point` (by mean profit), `random`
        (the inputs that differ between replicas), `scenario` (as TOML, before any key is varied),
        `files` and `warnings`.
    """

    table: pd.DataFrame
    points: pd.DataFrame
    summary: dict[str, Any]
    _record: Record | None = None

    def __repr__(self) -> str:
        name = self.summary["name"]
        return f"<Sweep {name!r}: {len(self.points)} points, {len(self.table)} runs>"

    def save(self, folder: str | Path, formats: Collection[str] = ()) -> Path:
        """Write what `sweep` would have in a folder, whole or not at all, and return the folder.

        Parameters
        ----------
        folder
            Where to write. One that holds another sweep, or another kind of result, is refused.
        formats
            May add `parquet` and `xlsx` to the CSV files.
        """
        check_formats(formats)
        if self._record is None:
            raise InputError("This sweep was opened from a folder. Copy that folder instead.")
        folder = Path(folder)
        extra_names = [name for kind in formats for name in FORMAT_FILES[kind]]
        with locked(folder):
            journal = Journal(folder, self._record.design, extra_names)
            journal.lines = self._record.lines
            with staged(folder) as stage:
                journal.write_files(stage)
                self.write_files(stage, formats)
        return folder

    def write_files(self, folder: Path, formats: Collection[str] = ()) -> None:
        """Write the files that the journal does not. `sweep` calls this when the runs are done.

        Parameters
        ----------
        folder
            A folder that is being staged.
        formats
            May add `parquet` and `xlsx` to the CSV files.
        """
        tables = [
            SavedTable(self.points, name="points", title="Points"),
            # The journal writes this table's CSV file, in the very bytes that it can resume from.
            SavedTable(self.table, name="sweep", title="Runs", formats=["parquet", "xlsx"]),
        ]
        write_tables(folder, tables, self.summary, formats, workbook_name="sweep")
        write_json(self.summary, folder / SUMMARY)

    @classmethod
    def read_folder(cls, folder: Path) -> Self:
        """Open a finished sweep. `load_result` opens a result of any kind.

        Parameters
        ----------
        folder
            Where `sweep` wrote it.
        """
        summary = read_summary(folder)
        table = read_run_table(folder, summary["text_keys"])
        adds_up = len(table) == summary["runs"] and isclose(
            table["profit"].mean(), summary["profit_mean"], rel_tol=1e-12, abs_tol=1e-6
        )
        if not adds_up:
            raise InputError(
                f"{folder / TABLE} no longer adds up to {SUMMARY}. Run the sweep again."
            )
        return cls(table, point_table(table, summary["keys"]), summary)


def read_run_table(folder: Path, text_keys: list[str]) -> pd.DataFrame:
    """Return the rows of ``sweep.csv``, sorted by point and replica.

    Parameters
    ----------
    folder
        Where the journal wrote it.
    text_keys
        The varied keys whose columns hold text.
    """
    path = folder / TABLE
    # Whole numbers are read as text first: as a float, a long seed would lose digits.
    table = read_csv(path, (*_WHOLE_NUMBER_COLUMNS, *text_keys, "status", "error", "warnings"))
    try:
        table = table.astype(dict.fromkeys(_WHOLE_NUMBER_COLUMNS, np.int64))
    except ValueError as error:
        raise InputError(f"{path} was changed ({error}). Run the sweep again.") from None
    return table.sort_values(["point", "replica"], ignore_index=True)
