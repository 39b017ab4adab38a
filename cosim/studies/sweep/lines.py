"""The lines of `sweep.csv`. Each run is one line, and the same run is always the same bytes."""

import csv
from collections.abc import Iterable, Mapping
from io import StringIO
from math import isnan, nan

from cosim.results.tables import csv_bytes, escape_formula, unescape_formula
from cosim.studies.rows import FIGURES
from cosim.studies.sweep.design import Run, SweepDesign, replica_seed
from cosim.studies.sweep.outcome import Outcome

WARNING_SEPARATOR = " | "
_FIGURES = (*FIGURES, "added_npv")


def header_line(design: SweepDesign) -> str:
    """Return the table's first line, with its line break.

    Parameters
    ----------
    design
        The sweep, each of whose varied keys has a column.
    """
    return _csv_line(escape_formula(name) for name in _columns(design))


def run_line(design: SweepDesign, run: Run, outcome: Outcome) -> str:
    """Return a run's line, with its line break.

    Parameters
    ----------
    design
        The sweep.
    run
        The grid point and the replica.
    outcome
        How the run ended.
    """
    cells: dict[str, object] = {
        "point": run.point,
        "replica": run.replica,
        "seed": replica_seed(design.base.seed, run.replica),
        "status": "failed" if outcome.error else "ok",
        "error": _text_cell(outcome.error),
        "warnings": _text_cell(WARNING_SEPARATOR.join(outcome.warnings)),
    }
    for key, label in design.labels(run.point).items():
        # A negative number would be escaped too, and then no longer read as a number.
        cells[key] = escape_formula(label) if key in design.text_keys else label
    for name in _FIGURES:
        cells[name] = _number_cell(outcome.figures.get(name, nan))
    return _csv_line(cells[name] for name in _columns(design))


def parse_line(design: SweepDesign, line: str) -> tuple[Run, Outcome]:
    """Return the run on a line, and how it ended. Its warnings stay joined as one.

    Parameters
    ----------
    design
        The sweep.
    line
        With its line break.

    Raises
    ------
    ValueError
        If `run_line` would not write this very line.
    """
    try:
        cells = dict(zip(_columns(design), next(csv.reader([line])), strict=True))
        run = Run(int(cells["point"]), int(cells["replica"]))
        outcome = Outcome(
            figures={name: float(cells[name]) for name in _FIGURES if cells[name]},
            warnings=[unescape_formula(cells["warnings"])],
            error=unescape_formula(cells["error"]),
        )
        if run.point < 1 or run.replica < 1 or run_line(design, run, outcome) != line:
            raise ValueError(line)
    except (IndexError, csv.Error):
        # The point is beyond the grid, or the line is no CSV.
        raise ValueError(line) from None
    return run, outcome


def table_bytes(design: SweepDesign, lines: Mapping[Run, str]) -> bytes:
    """Return the whole file, sorted by point and replica.

    Parameters
    ----------
    design
        The sweep.
    lines
        The line of each run that has ended.
    """
    sorted_lines = [lines[run] for run in sorted(lines)]
    return csv_bytes(header_line(design) + "".join(sorted_lines))


def _columns(design: SweepDesign) -> list[str]:
    return ["point", "replica", "seed", *design.keys, "status", *_FIGURES, "error", "warnings"]


def _text_cell(text: str) -> str:
    on_one_line = " ".join(text.split())
    return escape_formula(on_one_line)


def _number_cell(value: float) -> str:
    if isnan(value):
        return ""
    # Adding zero turns -0.0 into 0.0.
    return repr(float(value) + 0.0)


def _csv_line(cells: Iterable[object]) -> str:
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    # A user's error message may hold characters that UTF-8 cannot encode.
    return text.getvalue().encode(errors="replace").decode()
