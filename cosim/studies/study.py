"""What most studies share: a table over some runs, saved beside them."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import pandas as pd

from cosim.results.folders import SUMMARY, folder_name, staged
from cosim.results.kinds import refuse_other_kind
from cosim.results.result import Result, check_formats, file_names, read_summary
from cosim.results.saving import SavedTable, write_tables
from cosim.results.shown import Shown
from cosim.results.tables import read_csv, write_json
from cosim.simulation.model import Progress


@dataclass(frozen=True, eq=False)
class Study(Shown):
    """Several runs side by side.

    Attributes
    ----------
    table
        A row of figures for each run.
    runs
        The runs that are kept whole, by name.
    summary
        The headline figures and the warnings.
    """

    table: pd.DataFrame
    runs: dict[str, Result]
    summary: dict[str, Any]

    _TEXT_COLUMNS: ClassVar[tuple[str, ...]]
    _TABLE_NAME: ClassVar[str]

    def save(self, folder: str | Path, formats: Collection[str] = ()) -> Path:
        """Write the table and a folder for each run, whole or not at all, and return the folder.

        Parameters
        ----------
        folder
            Where to write. An earlier study of this kind there is replaced, and other files are
            left alone. A result of another kind is refused.
        formats
            May add `parquet` and `xlsx` to the CSV files.
        """
        check_formats(formats)
        kind = self.summary["kind"]
        refuse_other_kind(Path(folder), kind)
        summary = file_names(self.runs.values()).in_summary(self.summary)
        title = self._TABLE_NAME.replace("_", " ").capitalize()
        table = SavedTable(self.table, name=self._TABLE_NAME, title=title)
        run_folders = {
            name: f"{number}-{folder_name(name)}" for number, name in enumerate(self.runs, 1)
        }
        with staged(folder) as stage:
            for name, result in self.runs.items():
                inner = run_folders[name]
                result.write_files(stage / inner, formats, destination=Path(folder, inner))
            write_tables(stage, [table], summary, formats, workbook_name=kind)
            self._write_further_files(stage, Path(folder))
            write_json(summary | {"runs": run_folders}, stage / SUMMARY)
        return Path(folder)

    @classmethod
    def read_folder(cls, folder: Path) -> Self:
        """Open a saved study with its runs. `load_result` opens a result of any kind.

        Parameters
        ----------
        folder
            Where `save` wrote it.
        """
        summary = read_summary(folder)
        run_folders = summary.pop("runs")
        runs = {name: Result.read_folder(folder / inner) for name, inner in run_folders.items()}
        table = read_csv(folder / f"{cls._TABLE_NAME}.csv", cls._TEXT_COLUMNS)
        return cls(table, runs, summary)

    def _write_further_files(self, stage: Path, folder: Path) -> None:
        """Add what a kind of study saves beside its table, to the stage of a folder."""


class RunProgress:
    """Tells the user how many of a study's runs are done.

    Parameters
    ----------
    progress
        Called after each run with the runs done and their total; None to tell no one.
    total
        How many runs the study takes.
    """

    def __init__(self, progress: Progress | None, total: int) -> None:
        self._progress = progress
        self._total = total
        self._done = 0

    def advance(self) -> None:
        """Report that one more run is done."""
        self._done += 1
        if self._progress:
            self._progress(self._done, self._total)


def run_warnings(runs: dict[str, Result]) -> list[str]:
    """Return each warning once, under the names of the runs that gave it unless all did.

    Parameters
    ----------
    runs
        The runs, by name.
    """
    names_by_warning: dict[str, list[str]] = {}
    for name, result in runs.items():
        for warning in result.summary["warnings"]:
            names_by_warning.setdefault(warning, []).append(name)

    warnings = []
    for warning, names in names_by_warning.items():
        if len(names) == len(runs):
            warnings.append(warning)
        else:
            warnings.append(f"{', '.join(names)}: {warning}")
    return warnings
