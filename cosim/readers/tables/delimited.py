"""The table in a text file, whatever its delimiter."""

import csv
import re
from collections.abc import Iterator
from io import StringIO

import numpy as np
import pyarrow.compute as pc

from cosim.errors import InputError
from cosim.readers.notation.cells import as_cells
from cosim.readers.notation.names import with_plain_spaces
from cosim.readers.tables.across import unfolded_table
from cosim.readers.tables.grid import Grid, grid_of
from cosim.readers.tables.layout import HEAD_ROWS, find_table, is_data, no_table_error
from cosim.readers.tables.table import Table

# In order of preference. Commas come last, as they may be decimal marks.
_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
# Excel's way to state the delimiter, on the first line.
_DECLARATION = re.compile(r'"?sep=(?P<delimiter>[^"\n])"?\W*?\n', re.IGNORECASE)
_HEAD_CHARACTERS = 300_000
_TRIAL_ROWS = 100


def text_table(text: str, path: str, *, unfold: bool = True) -> Table:
    """Return the table in delimited text.

    Parameters
    ----------
    text
        The whole file, with plain line ends.
    path
        Its name, for messages.
    unfold
        Whether hours across the columns become rows.

    Raises
    ------
    InputError
        If it holds no table.
    """
    if not text.strip():
        raise InputError(f"{path} is empty. Export or download it again.")
    text = with_plain_spaces(text)
    delimiter = _delimiter(text)
    if '"' in text:
        grid = grid_of(_quoted_rows(text, delimiter, path))
    else:
        grid = _unquoted_grid(text, delimiter)
    file_format = csv_format(delimiter)
    table = unfolded_table(grid, path, file_format) if unfold else None
    table = table or find_table(grid, path, file_format)
    if table is None:
        raise no_table_error(path)
    return table


def csv_format(delimiter: str) -> str:
    """Return the `Table.format` of a text file, such as ``CSV with commas``.

    Parameters
    ----------
    delimiter
        The character between its cells.
    """
    return f"CSV with {_DELIMITER_NAMES.get(delimiter, delimiter)}"


def _delimiter(text: str) -> str:
    """The declared one, or the first that gives over half as many rows of data as the best."""
    if declaration := _DECLARATION.match(text):
        return declaration["delimiter"]
    lines = text[:_HEAD_CHARACTERS].split("\n", HEAD_ROWS)[:HEAD_ROWS]
    head = "\n".join(lines).replace('"', "")
    marks = [mark for mark in _DELIMITER_NAMES if mark in head]
    if marks == [","]:
        return ","
    counts = {mark: _count_data_rows(head, mark) for mark in marks}
    for mark, count in counts.items():
        if count > max(counts.values()) / 2:
            return mark
    return ","


def _count_data_rows(head: str, delimiter: str) -> int:
    rows = _unquoted_grid(head, delimiter).head(_TRIAL_ROWS)
    return sum(1 for row in rows if len(row) > 1 and is_data(row))


def _unquoted_grid(text: str, delimiter: str) -> Grid:
    """Text without quotation marks is cut within Arrow, which is far faster than `csv`."""
    lines = pc.split_pattern(as_cells([text]), "\n").flatten()
    rows = pc.split_pattern(lines, delimiter)
    return Grid(
        cells=rows.flatten(),
        bounds=np.asarray(rows.offsets, np.int64),
        lines=np.arange(1, len(rows) + 1),
    )


def _quoted_rows(text: str, delimiter: str, path: str) -> Iterator[tuple[int, list[str]]]:
    lines = StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for row in reader:
            line = reader.line_num
            yield line, row
    except csv.Error:
        raise InputError(
            f"{path}, line {line + 1}: a quotation mark is never closed. Remove it."
        ) from None
