"""Rows of cells, before anything is known of a header."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa

from cosim.readers.notation.cells import Flags, Ints, as_cells, matches, texts_of, trimmed

# Rows go into Arrow in batches, since Python's own strings take far more memory.
_BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Grid:
    """Rows of any width.

    Attributes
    ----------
    cells
        All the cells, row after row.
    bounds
        Row ``i`` is ``cells[bounds[i]:bounds[i + 1]]``.
    lines
        The line of the file on which each row ends, from 1.
    """

    cells: pa.Array
    bounds: Ints
    lines: Ints

    def head(self, count: int) -> list[list[str]]:
        """Return the first rows, with each cell trimmed.

        Parameters
        ----------
        count
            The most rows to return.
        """
        bounds = self.bounds[: count + 1].tolist()
        cells = [cell.strip() for cell in texts_of(self.cells[: bounds[-1]])]
        return [cells[start:end] for start, end in pairwise(bounds)]

    def column(self, position: int, first_row: int) -> pa.Array:
        """Return one trimmed cell of each row; an empty one where the row is too short.

        Parameters
        ----------
        position
            The column, from 0.
        first_row
            The row to start at, from 0.
        """
        starts = self.bounds[first_row:-1]
        ends = self.bounds[first_row + 1 :]
        indices = starts + position
        taken = self.cells.take(pa.array(indices, mask=indices >= ends))
        return trimmed(taken.fill_null(""))

    def wider_than(self, width: int, first_row: int) -> Flags:
        """Return whether each row holds anything past its first cells.

        Parameters
        ----------
        width
            How many cells a row should have.
        first_row
            The row to start at, from 0.
        """
        starts = self.bounds[first_row:-1]
        ends = self.bounds[first_row + 1 :]
        if not (ends - starts > width).any():
            return np.zeros(len(starts), bool)
        filled_before = np.cumsum(np.append(False, matches(self.cells, r"\S")))
        expected_ends = np.minimum(starts + width, ends)
        return np.asarray(filled_before[ends] > filled_before[expected_ends])


def grid_of(rows: Iterator[tuple[int, list[str]]]) -> Grid:
    """Return rows gathered into a grid.

    Parameters
    ----------
    rows
        Each row's line number and its cells.
    """
    batches = []
    widths = [0]
    lines = []
    while True:
        cells: list[str] = []
        rows_before = len(widths)
        for line, row in islice(rows, _BATCH_ROWS):
            cells += row
            widths.append(len(row))
            lines.append(line)
        batches.append(as_cells(cells))
        if len(widths) == rows_before:
            return Grid(pa.concat_arrays(batches), np.cumsum(widths), np.array(lines, np.int64))
