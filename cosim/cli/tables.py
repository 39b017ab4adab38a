"""Laying out a table in lines of text that fit a screen. No figure is ever cut."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from math import ceil

from rich.cells import cell_len, chop_cells

Row = Sequence[str]

# Widths are in characters.
_GAP = "   "
# Text is not wrapped more narrowly than this.
_LEAST_TEXT_WIDTH = 22
# A longer word is a path or a key, which may break after a separator.
_LONGEST_WORD = 48


def wrapped(text: str, width: int) -> list[str]:
    """Return a text as lines, broken only between words. Each keeps the text's indent.

    Parameters
    ----------
    text
        Plain text, which may hold line breaks of its own.
    width
        The most characters in a line. A longer word has a line to itself.

    Examples
    --------
    >>> wrapped("  from time-of-use demand", 12)
    ['  from', '  time-of-use', '  demand']
    """
    lines = []
    for paragraph in text.split("\n"):
        indent = " " * (len(paragraph) - len(paragraph.lstrip(" ")))
        if cell_len(paragraph) <= width:
            lines.append(paragraph)
            continue
        line = ""
        for word in paragraph.split():
            if line and cell_len(f"{line} {word}") > width:
                lines.append(line)
                line = ""
            line = f"{line} {word}" if line else indent + word
        lines.append(line)
    return lines


def table_lines(rows: Sequence[Row], header: Row, width: int, *, numeric: bool) -> list[str]:
    """Return a table as lines. Columns that do not fit go on in another table, after an empty line.

    Parameters
    ----------
    rows, header
        The cells, row by row, with labels in the first column; and the headings, if it has any.
    width
        The screen's, in characters.
    numeric
        Whether the other columns hold figures, which are set right; or text, which may wrap.
    """
    rows = [[_with_long_words_broken(cell) for cell in row] for row in rows]
    header = [_with_long_words_broken(cell) for cell in header]
    column_count = len(header or rows[0])
    if numeric and column_count > 2 and not fits(rows, header, width):
        middle = ceil(column_count / 2)
        left = table_lines([row[:middle] for row in rows], header[:middle], width, numeric=True)
        right_rows = [[row[0], *row[middle:]] for row in rows]
        right = table_lines(right_rows, [*header[:1], *header[middle:]], width, numeric=True)
        return [*left, "", *right]

    widths = _widths(rows, header, width, numeric=numeric)
    lines = []
    if header:
        lines += _row_lines(header, widths, numeric=numeric, is_header=True)
        lines.append("─" * _total(widths))
    for row in rows:
        lines += _row_lines(row, widths, numeric=numeric, is_header=False)
    return lines


def fits(rows: Sequence[Row], header: Row, width: int) -> bool:
    """Return whether a table of figures fits a screen in one piece.

    Parameters
    ----------
    rows, header
        The cells and the headings, as for `table_lines`.
    width
        The screen's, in characters.
    """
    return _total(_least_widths(rows, header, numeric=True)) <= width


def _with_long_words_broken(text: str) -> str:
    return re.sub(r"\S+", lambda word: _broken(word[0]), text)


def _broken(word: str) -> str:
    lines = [""]
    for part in re.split(r"(?<=[-_./\\])", word):
        for piece in chop_cells(part, _LONGEST_WORD):
            if cell_len(lines[-1] + piece) > _LONGEST_WORD:
                lines.append("")
            lines[-1] += piece
    return "\n".join(lines)


def _least_widths(rows: Sequence[Row], header: Row, *, numeric: bool) -> list[int]:
    widths = []
    for column, cells in enumerate(zip(*rows, strict=True)):
        lines = [line for cell in cells for line in cell.split("\n")]
        if column == 0 or not numeric:
            lines = [part for line in lines for part in wrapped(line, _LEAST_TEXT_WIDTH)]
        if header:
            lines += header[column].split()
        widths.append(max(map(cell_len, lines)))
    return widths


def _widths(rows: Sequence[Row], header: Row, width: int, *, numeric: bool) -> list[int]:
    """Share the spare room among the columns that would wrap: labels, or short texts, first."""
    widths = _least_widths(rows, header, numeric=numeric)
    columns = zip(*([header] if header else []), *rows, strict=True)
    wanted = [max(map(cell_len, "\n".join(cells).split("\n"))) for cells in columns]
    order = range(len(widths))
    for column in order if numeric else sorted(order, key=lambda column: wanted[column]):
        room = max(width - _total(widths), 0)
        widths[column] = min(wanted[column], widths[column] + room)
    return widths


def _total(widths: list[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _row_lines(row: Row, widths: list[int], *, numeric: bool, is_header: bool) -> list[str]:
    cells = [wrapped(cell, width) for cell, width in zip(row, widths, strict=True)]
    if is_header:
        height = max(map(len, cells))
        cells = [[""] * (height - len(cell)) + cell for cell in cells]
    lines = []
    for parts in zip_longest(*cells, fillvalue=""):
        padded = []
        for column, part in enumerate(parts):
            padding = " " * (widths[column] - cell_len(part))
            padded.append(padding + part if numeric and column else part + padding)
        lines.append(_GAP.join(padded).rstrip())
    return lines
