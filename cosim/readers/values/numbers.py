"""A column's numbers, with its decimal mark settled by the whole table if need be."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from cosim.errors import InputError
from cosim.readers.notation.cells import as_cells, matches
from cosim.readers.notation.numbers import evident_decimal_mark, parse_numbers, strip_formatting
from cosim.readers.tables.delimited import csv_format
from cosim.readers.tables.layout import is_data, names_time
from cosim.readers.tables.table import EPW_FORMAT, UNCALCULATED, WORKBOOK_FORMAT, Table
from cosim.readers.tables.xlsx import uncalculated_error
from cosim.timebase import Floats

_MOST_TOTALS = 12


class ColumnNumbers(NamedTuple):
    """Each row's number, or NaN, and the units that the cells write beside them."""

    numbers: Floats
    cell_units: set[str]


def column_numbers(table: Table, name: str, decimal: str | None) -> ColumnNumbers:
    """Return a column's numbers. A row with more cells than the header has none.

    Parameters
    ----------
    table
        Any table.
    name
        The column.
    decimal
        The decimal mark, or None to go by the column and then by the other columns.

    Raises
    ------
    InputError
        If nothing shows whether a mark sets off decimals or thousands, or formulas lack results.
    """
    _check_calculated(table, name)
    bare = strip_formatting(table.columns[name])
    numbers = parse_numbers(bare, decimal, lambda cell: _mark_of_table(table, name, cell))
    if table.format == WORKBOOK_FORMAT and "%" in bare.units:
        numbers = _all_in_per_cent(table, name, numbers)
    return ColumnNumbers(np.where(table.has_extra_cells, np.nan, numbers), bare.units)


def _check_calculated(table: Table, name: str) -> None:
    """Refuse formulas without results among the values or the times. A total may be one."""
    if table.format != WORKBOOK_FORMAT:
        return
    for column, cells in table.columns.items():
        if column != name and not names_time([column]):
            continue
        rows = np.flatnonzero(np.asarray(pc.equal(cells, UNCALCULATED)))
        for row in rows[: _MOST_TOTALS + 1]:
            row_cells = [table.cell(each, row) for each in table.columns]
            if len(rows) > _MOST_TOTALS or is_data(row_cells):
                raise uncalculated_error(f"{table.title(column)}, from {table.place(row)},")


def _all_in_per_cent(table: Table, name: str, numbers: Floats) -> Floats:
    """A column in which only some cells are formatted as per cent."""
    is_plain = ~matches(table.columns[name], "%") & (np.abs(numbers) > 0)
    if not is_plain.any():
        return numbers
    are_fractions = numbers[is_plain].max() <= 1
    if are_fractions and "%" not in name:
        return np.where(is_plain, numbers * 100, numbers)
    if not are_fractions and "%" in name:
        return numbers
    raise InputError(
        f"{table.title(name)} mixes per-cent cells with plain numbers, as on "
        f"{table.place(int(is_plain.argmax()))}. Give all its cells the same format."
    )


def _mark_of_table(table: Table, name: str, ambiguous_cell: str) -> str:
    samples = []
    for column in table.columns:
        samples += table.sample(column)
    if mark := evident_decimal_mark(strip_formatting(as_cells(samples)).cells):
        return mark
    # Where commas part the cells, a point is a decimal point.
    if "," not in ambiguous_cell and table.format in (csv_format(","), EPW_FORMAT):
        return "."
    raise InputError(
        f"{table.title(name)}: the mark in numbers such as {ambiguous_cell} may set off decimals "
        'or thousands. Set decimal = "." or ",".'
    )
