"""Work on a whole column of cells at once, in Arrow arrays, so that a million rows are cheap."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, DTypeLike, NDArray

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_TEXT = pa.large_string()
_DIGITS_AS_ONES = bytes.maketrans(b"23456789", b"11111111")


class DistinctCells:
    """A column's distinct `cells` and their `texts`, so that each has to be parsed only once.

    Parameters
    ----------
    cells
        The column.
    """

    def __init__(self, cells: pa.Array) -> None:
        encoded = cells.dictionary_encode()
        self.cells: pa.Array = encoded.dictionary
        self._text_of_cell = np.asarray(encoded.indices)

    @property
    def texts(self) -> list[str]:
        """The distinct cells, as Python's strings."""
        return texts_of(self.cells)

    def spread(self, values: ArrayLike, dtype: DTypeLike = float) -> NDArray[Any]:
        """Return for each cell of the column the value that belongs to its text.

        Parameters
        ----------
        values
            One for each of `texts`.
        dtype
            The type of the result.
        """
        return np.asarray(values, dtype).take(self._text_of_cell)


def as_cells(texts: Iterable[str]) -> pa.Array:
    """Return texts as the kind of Arrow array that holds every column.

    Parameters
    ----------
    texts
        One for each cell.
    """
    return pa.array(texts, _TEXT)


def texts_of(cells: pa.Array) -> list[str]:
    """Return cells as Python's strings.

    Parameters
    ----------
    cells
        A column.
    """
    # Several times faster than `to_pylist`.
    texts: list[str] = cells.to_numpy(zero_copy_only=False).tolist()
    return texts


def shapes_of(cells: pa.Array) -> DistinctCells:
    """Return a column's distinct cells, once every digit but 0 is written as 1.

    Numbers and times have few such shapes, so a pattern that does not tell 1 from 9 is far
    sooner tried on them than on every cell.

    Parameters
    ----------
    cells
        A column.

    Examples
    --------
    >>> shapes_of(as_cells(["20.5", "70.3", "-4"])).texts
    ['10.1', '-1']
    """
    bounds, _data = _bounds_and_bytes(cells)
    shapes = _codes(cells).tobytes().translate(_DIGITS_AS_ONES)
    return DistinctCells(_cells_between(bounds - bounds[0], pa.py_buffer(shapes)))


def matches(cells: pa.Array, pattern: str) -> Flags:
    """Return whether a pattern is found in each cell.

    Parameters
    ----------
    cells
        A column.
    pattern
        A regular expression in Arrow's dialect, RE2, which cannot look ahead or behind.
    """
    return np.asarray(pc.match_substring_regex(cells, pattern))


def any_holds(cells: pa.Array, character: str) -> bool:
    """Return whether any cell holds a character.

    Parameters
    ----------
    cells
        A column.
    character
        One of ASCII.
    """
    return bool((_codes(cells) == ord(character)).any())


def trimmed(cells: pa.Array) -> pa.Array:
    """Return cells without the white space around them.

    Parameters
    ----------
    cells
        A column.
    """
    # Looking costs far less than trimming.
    codes = _codes(cells)
    if codes.min(initial=ord("!")) >= ord("!") and codes.max(initial=0) <= ord("~"):
        return cells
    return pc.utf8_trim_whitespace(cells)


def is_filled(cells: pa.Array) -> Flags:
    """Return whether each cell holds anything.

    Parameters
    ----------
    cells
        A column.
    """
    return matches(cells, ".")


def map_cells(cells: pa.Array, convert: Callable[[str], object], dtype: DTypeLike) -> NDArray[Any]:
    """Return a function's result for every cell, calling it once for each distinct text.

    Parameters
    ----------
    cells
        A column.
    convert
        The function.
    dtype
        The type of the result.
    """
    distinct = DistinctCells(cells)
    converted: list[Any] = [convert(text) for text in distinct.texts]
    return distinct.spread(converted, dtype)


def cut(cells: pa.Array, pattern: str) -> tuple[pa.Array, pa.Array]:
    """Return each cell's text before a pattern's first match, and its text from there on.

    Parameters
    ----------
    cells
        A column.
    pattern
        A regular expression in Arrow's dialect, which does not tell 1 from 9. Where it is not
        found, the second part is empty.

    Examples
    --------
    >>> before, after = cut(as_cells(["31.1. 13:00", "1.2."]), " ")
    >>> before.to_pylist(), after.to_pylist()
    (['31.1.', '1.2.'], [' 13:00', ''])
    """
    shapes = shapes_of(cells)
    found_at = shapes.spread(pc.find_substring_regex(shapes.cells, pattern), np.int64)
    bounds, data = _bounds_and_bytes(cells)
    cuts = np.where(found_at < 0, bounds[1:], bounds[:-1] + found_at)

    # Twice the offsets over the same bytes: far faster than a regular expression with groups.
    part_bounds = np.empty(2 * len(cells) + 1, np.int64)
    part_bounds[::2] = bounds
    part_bounds[1::2] = cuts
    parts = _cells_between(part_bounds, data)
    firsts = np.arange(0, len(parts), 2)
    return parts.take(firsts), parts.take(firsts + 1)


def _bounds_and_bytes(cells: pa.Array) -> tuple[Ints, pa.Buffer]:
    """Cell ``i`` is the bytes from bound ``i`` to the next. A slice shares its source's bytes."""
    _validity, offsets, data = cells.buffers()
    bounds = np.frombuffer(offsets, np.int64)
    return bounds[cells.offset : cells.offset + len(cells) + 1], data


def _codes(cells: pa.Array) -> NDArray[np.uint8]:
    """The bytes of all the cells in turn."""
    bounds, data = _bounds_and_bytes(cells)
    return np.frombuffer(data, np.uint8)[bounds[0] : bounds[-1]]


def _cells_between(bounds: Ints, data: pa.Buffer) -> pa.Array:
    return pa.Array.from_buffers(_TEXT, len(bounds) - 1, [None, pa.py_buffer(bounds), data])
