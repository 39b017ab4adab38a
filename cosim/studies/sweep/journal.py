"""A sweep's folder: the table that grows as runs end, and what it takes to resume it."""

import json
from pathlib import Path
from typing import Any

from cosim.errors import InputError, listing
from cosim.results.folders import (
    MANIFEST,
    SCENARIO,
    SUMMARY,
    file_sha256,
    foreign_file_error,
    forget_hash,
    owned_files,
    staged,
)
from cosim.results.result import write_scenario
from cosim.results.tables import write_json
from cosim.studies.sweep.design import Run, SweepDesign
from cosim.studies.sweep.lines import header_line, parse_line, run_line, table_bytes
from cosim.studies.sweep.outcome import Outcome

TABLE = "sweep.csv"
_POINTS = "points.csv"
_FINGERPRINT = "sweep.json"


class Journal:
    """The runs of a sweep that have ended, kept on disk one by one.

    Making one checks that the folder is free for this sweep, and reads the runs that ended well.

    Parameters
    ----------
    folder
        The sweep's folder, which the caller has locked.
    design
        The sweep.
    extra_names
        The Parquet and Excel files that the sweep will write as well.

    Attributes
    ----------
    lines
        The table's line for each run that has ended.
    """

    def __init__(self, folder: Path, design: SweepDesign, extra_names: list[str]) -> None:
        self._folder = folder
        self._design = design
        self._file_names = design.file_names()
        self._fingerprint = design.fingerprint()
        self.lines: dict[Run, str] = {}

        owned = owned_files(folder)
        for name in TABLE, _POINTS, _FINGERPRINT, SCENARIO, SUMMARY, MANIFEST, *extra_names:
            if (folder / name).exists() and name not in owned:
                raise foreign_file_error(folder / name)

        # A table without one good run holds nothing to protect.
        table = folder / TABLE
        if table.exists() and b",ok," in table.read_bytes():
            self._check_fingerprint()
            self.lines = self._read_good_lines(owned[TABLE])
            self._check_replicas()
        elif (folder / SUMMARY).exists() and _FINGERPRINT not in owned:
            raise InputError(f"{folder} holds a result that is no sweep. Choose another folder.")

    def begin(self) -> None:
        """Clear away a torn line, failed runs, and the summary and report of fewer replicas."""
        with staged(self._folder) as stage:
            self.write_files(stage)
        forget_hash(self._folder, TABLE)

    def add(self, run: Run, outcome: Outcome) -> None:
        """Append a run to the table on disk. Call `begin` before the first.

        Parameters
        ----------
        run
            The grid point and the replica.
        outcome
            How the run ended.
        """
        outcome = outcome._replace(
            warnings=[self._file_names.in_text(text) for text in outcome.warnings],
            error=self._file_names.in_text(outcome.error),
        )
        line = run_line(self._design, run, outcome)
        self.lines[run] = line
        with (self._folder / TABLE).open("ab") as table:
            table.write(line.encode())

    def write_files(self, stage: Path) -> None:
        """Write the sorted table, and the scenario and fingerprint that it was made from.

        Parameters
        ----------
        stage
            A folder from `staged`.
        """
        (stage / TABLE).write_bytes(table_bytes(self._design, self.lines))
        write_scenario(self._design.saved_base, stage, self._folder)
        for file in self._design.varied_files:
            (stage / file).write_bytes(file.content)
        write_json(self._fingerprint, stage / _FINGERPRINT)

    def _check_fingerprint(self) -> None:
        try:
            saved = json.loads((self._folder / _FINGERPRINT).read_text(encoding="utf-8"))
            difference = _difference(saved, self._fingerprint)
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
            difference = f"{_FINGERPRINT} is missing or was changed"
        if difference:
            raise self._refusal(difference)

    def _read_good_lines(self, listed_hash: str) -> dict[Run, str]:
        """The lines of the runs that ended well. Only a finished table has a listed hash."""
        path = self._folder / TABLE
        edited = self._refusal(f"{TABLE} was edited")
        if listed_hash and listed_hash != file_sha256(path):
            raise edited
        lines = _whole_lines(path)
        if not lines or lines.pop(0) != header_line(self._design):
            raise edited

        good_lines = {}
        for line in lines:
            try:
                run, outcome = parse_line(self._design, line)
            except ValueError:
                raise edited from None
            if not outcome.error:
                good_lines[run] = line
        return good_lines

    def _check_replicas(self) -> None:
        replicas = max((run.replica for run in self.lines), default=0)
        if replicas > self._design.replicas:
            raise self._refusal(f"it already has {replicas:,} replicas, which can only be raised")

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"The sweep in {self._folder} cannot be resumed: {reason}. "
            "To start afresh, choose another folder (--out) or delete this one."
        )


def _difference(saved: dict[str, Any], current: dict[str, Any]) -> str | None:
    """How a saved fingerprint differs from the current one, if it does."""
    saved_version = saved["cosim_version"]
    saved_grid = saved["grid"]
    changed_files = [
        path
        for path, digest in saved["files"].items()
        if path in current["files"] and current["files"][path] != digest
    ]
    if saved_version != current["cosim_version"]:
        return f"it ran on cosim {saved_version}"
    if saved_grid != current["grid"]:
        return "it varies other keys or values"
    if changed_files:
        return f"{listing(changed_files)} changed since"
    if saved != current:
        return "the scenario or its seed changed since"
    return None


def _whole_lines(path: Path) -> list[str]:
    """A file's lines with their breaks. What follows the last break was torn by a kill."""
    text = path.read_bytes().decode("utf-8-sig", "replace")
    *lines, _torn = text.split("\n")
    return [f"{line}\n" for line in lines]
