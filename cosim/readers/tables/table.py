"""The record that the later stages read: named columns of text."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from cosim.readers.notation.cells import Flags, Ints, is_filled, texts_of
from cosim.readers.notation.names import without_brackets, words

WORKBOOK_FORMAT = "workbook"
EPW_FORMAT = "EPW"
# Stands in a cell whose formula has no result.
UNCALCULATED = "=(never calculated)"

_SAMPLE_ROWS = 30
_MOST_QUOTED_CHARACTERS = 60


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of text, with the rows above them and each row's place in the file.

    A table equals only itself, so it can be part of a key of `Files.once`.

    Attributes
    ----------
    format
        The kind of file, such as ``CSV with commas``.
    preamble
        The rows above the header.
    columns
        Each column's trimmed cells, by its name.
    lines
        Each row's line in the file, or its row in its sheet, from 1.
    has_extra_cells
        Whether each row has more cells than the header.
    sheet_of_row
        Each row's index into `sheet_names`.
    sheet_names
        The sheets that were joined; none for a text file.
    header_across
        The file's own header, if that has the hours across its columns and was unfolded.
    """

    path: str
    format: str
    preamble: list[list[str]]
    columns: dict[str, pa.Array]
    lines: Ints
    has_extra_cells: Flags
    sheet_of_row: Ints
    sheet_names: tuple[str, ...] = ()
    header_across: tuple[str, ...] = ()

    @property
    def preamble_text(self) -> str:
        """The rows above the header, as lines of text."""
        return "\n".join(" ".join(filter(None, row)) for row in self.preamble)

    def title(self, name: str) -> str:
        """Return the file and a column, as a message starts with them.

        Parameters
        ----------
        name
            The column.
        """
        return f'{self.path}, column "{name}"'

    def place(self, row: int) -> str:
        """Return where a user finds a row, such as ``line 7``.

        Parameters
        ----------
        row
            The row of this table, from 0.
        """
        if self.sheet_names:
            sheet = self.sheet_names[self.sheet_of_row[row]]
            return f"row {self.lines[row]} of sheet {sheet}"
        return f"line {self.lines[row]}"

    def cell(self, name: str, row: int) -> str:
        """Return a cell's text, cut short enough to quote.

        Parameters
        ----------
        name
            The column.
        row
            The row of this table, from 0.
        """
        return str(self.columns[name][row].as_py())[:_MOST_QUOTED_CHARACTERS]

    def sample(self, name: str) -> list[str]:
        """Return some of a column's filled cells, from its start and from all along it.

        Parameters
        ----------
        name
            The column.
        """
        cells = self.columns[name]
        # A stride that shares no factor with 24, so that hourly rows are sampled at every hour.
        stride = len(cells) // _SAMPLE_ROWS // 6 * 6 + 1
        rows = np.array(sorted({*range(_SAMPLE_ROWS), *range(0, _SAMPLE_ROWS * stride, stride)}))
        sampled = texts_of(cells.take(rows[rows < len(cells)]))
        if any(sampled):
            return [text for text in sampled if text]
        return list(cells.filter(is_filled(cells))[:_SAMPLE_ROWS].to_pylist())

    def columns_named(self, pattern: str) -> list[str]:
        """Return the columns whose name, apart from any brackets, fits a pattern.

        Parameters
        ----------
        pattern
            A regular expression for the whole name, as folded words.
        """
        return [
            name for name in self.columns if re.fullmatch(pattern, words(without_brackets(name)))
        ]

    def first_cells(self, pattern: str) -> list[str]:
        """Return a filled cell from the top of each column whose name fits a pattern.

        Parameters
        ----------
        pattern
            As for `columns_named`.
        """
        samples = [self.sample(name) for name in self.columns_named(pattern)]
        return [sample[0] for sample in samples if sample]

    def filtered(self, keep: Flags) -> "Table":
        """Return the table with only some of its rows.

        Parameters
        ----------
        keep
            Whether to keep each row.
        """
        return replace(
            self,
            columns={name: cells.filter(keep) for name, cells in self.columns.items()},
            lines=self.lines[keep],
            has_extra_cells=self.has_extra_cells[keep],
            sheet_of_row=self.sheet_of_row[keep],
        )


def table_of(path: str, file_format: str, columns: dict[str, pa.Array]) -> Table:
    """Return a table that has nothing but its columns, with its rows numbered from 1.

    Parameters
    ----------
    path
        The file's name.
    file_format
        The kind of file.
    columns
        At least one column's cells, by its name.
    """
    row_count = len(next(iter(columns.values())))
    return Table(
        path=path,
        format=file_format,
        preamble=[],
        columns=columns,
        lines=np.arange(1, row_count + 1),
        has_extra_cells=np.zeros(row_count, bool),
        sheet_of_row=np.zeros(row_count, np.int64),
    )
