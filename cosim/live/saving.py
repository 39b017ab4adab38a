"""The output folder, in which each save gets a new folder of its own."""

import os
from itertools import count
from pathlib import Path
from threading import Lock
from typing import NamedTuple

from cosim.errors import InputError
from cosim.report.writer import write_report
from cosim.results.folders import remove_if_empty, write_error
from cosim.results.result import Result


class Saved(NamedTuple):
    """A run that was saved.

    Attributes
    ----------
    number
        Its place in `SaveFolder.reports`.
    """

    number: int
    folder: Path
    profit: float
    warnings: list[str]


class SaveFolder:
    """Saves the runs of every tab, and never replaces one.

    Parameters
    ----------
    path
        The folder. It is made by the first save.

    Attributes
    ----------
    reports
        The report page of each run that was saved through this object.

    Raises
    ------
    InputError
        If the folder could not be written.
    """

    def __init__(self, path: Path) -> None:
        whole = path.absolute()
        nearest = next(each for each in (whole, *whole.parents) if os.path.lexists(each))
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            raise InputError(
                f"Runs cannot be saved in {path}, since {nearest} is no folder that you may write "
                "in. Choose another folder (--out)."
            )
        self.path = path
        self.reports: list[Path] = []
        # matplotlib cannot draw in two threads at once.
        self._lock = Lock()

    def save(self, result: Result) -> Saved:
        """Write a result and its report into the first of ``run-1``, ``run-2``, ... that is free.

        Parameters
        ----------
        result
            A run.
        """
        with self._lock:
            folder = self._new_folder()
            try:
                result.save(folder)
            finally:
                remove_if_empty(folder)
            self.reports.append(write_report(result, folder))
            return Saved(
                number=len(self.reports) - 1,
                folder=folder,
                profit=result.summary["profit"],
                warnings=result.summary["warnings"],
            )

    def _new_folder(self) -> Path:
        folders = (self.path / f"run-{number}" for number in count(1))
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            return next(filter(_claim, folders))
        except OSError as error:
            raise write_error(self.path, error, "Earlier results are unchanged.") from None


def _claim(folder: Path) -> bool:
    """Make a folder, unless it is there. Another `cosim live` may be saving beside this one."""
    try:
        folder.mkdir()
    except FileExistsError:
        return False
    return True
