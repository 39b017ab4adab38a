"""Numbers with either decimal mark, thousands marks, and a sign or unit beside them.

A *bare* number has only digits, marks, a leading sign and an exponent.
"""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from math import nan
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cosim.readers.notation.cells import (
    DistinctCells,
    Flags,
    any_holds,
    as_cells,
    matches,
    shapes_of,
)
from cosim.readers.notation.units import parse_unit
from cosim.timebase import Floats

_THOUSANDS_MARK = {".": ",", ",": "."}
_BARE = r"^[+-]?[.,]?[0-9][0-9.,]*(?:[eE][+-]?[0-9]{1,3})?$"
_SCIENTIFIC = r"^[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)[eE][+-]?[0-9]{1,3}$"
# Such as ($1'234.50), 12- or 12 kW.
_FORMATTED = re.compile(
    r"(?P<sign>[-+(]?)"
    r"(?P<prefix>[^-+()0-9.,]*)"
    r"(?P<inner_sign>[-(]?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}\b))*)"
    r"(?P<exponent>(?:[eE][+-]?[0-9]{1,3})?)"
    r"(?P<trailing_sign>[-)]?)"
    r"(?P<suffix>[^()]*)\)?"
)
_MOST_CHARACTERS = 60
_LARGEST = 1e30


class BareCells(NamedTuple):
    """A column as bare numbers, empty where it has none, and the units that stood beside them."""

    cells: pa.Array
    units: set[str]
    shapes: DistinctCells


class _BareNumber(NamedTuple):
    number: str
    unit: str


_NO_NUMBER = _BareNumber("", "")


def is_number(text: str) -> bool:
    """Return whether a cell holds a number, in any format.

    Parameters
    ----------
    text
        The cell.

    Examples
    --------
    >>> is_number("(1.234,50 €)"), is_number("Zone 5")
    (True, False)
    """
    return bool(re.match(_BARE, text) or re.match(_BARE, _bare_number(text).number))


def strip_formatting(cells: pa.Array) -> BareCells:
    """Return a column's numbers without brackets, spaces, trailing signs or units.

    Parameters
    ----------
    cells
        The column.
    """
    shapes = shapes_of(cells)
    is_formatted = shapes.spread(~matches(shapes.cells, _BARE), bool)
    if not is_formatted.any():
        return BareCells(cells, set(), shapes)
    encoded = cells.filter(is_formatted).dictionary_encode()
    stripped = [_bare_number(text) for text in encoded.dictionary.to_pylist()]
    numbers = as_cells([each.number for each in stripped]).take(encoded.indices)
    bare = pc.replace_with_mask(cells, is_formatted, numbers)
    return BareCells(
        cells=bare,
        units={each.unit for each in stripped if each.unit},
        shapes=shapes_of(bare),
    )


def evident_decimal_mark(cells: pa.Array) -> str | None:
    """Return the decimal mark under which more cells are numbers; None if both do as well.

    Parameters
    ----------
    cells
        Bare numbers.
    """
    return _commoner_mark(_fits_by_mark(shapes_of(cells)))


def parse_numbers(
    bare: BareCells, decimal: str | None, resolve_mark: Callable[[str], str]
) -> Floats:
    """Return a column's numbers, with NaN for a cell that is none.

    Parameters
    ----------
    bare
        The column.
    decimal
        The decimal mark, or None to go by the cells.
    resolve_mark
        Gives the decimal mark if the cells leave it open. It is passed one of them, such as 1.234.
    """
    cells = bare.cells
    fits_by_mark = _fits_by_mark(bare.shapes)
    decimal = decimal or _commoner_mark(fits_by_mark) or _resolved_mark(cells, resolve_mark)
    numbers = np.full(len(cells), nan)

    fits = fits_by_mark[decimal]
    fitting = cells if fits.all() else cells.filter(fits)
    numbers[fits] = _floats(_replaced(fitting, _THOUSANDS_MARK[decimal], ""))

    others = np.flatnonzero(~fits)
    if len(others):
        scientific = others[matches(cells.take(others), _SCIENTIFIC)]
        numbers[scientific] = _floats(cells.take(scientific))
    return np.where(np.abs(numbers) < _LARGEST, numbers, nan)


def plain_numbers(cells: pa.Array) -> Floats:
    """Return numbers that have no thousands, such as hours and spreadsheet dates.

    Parameters
    ----------
    cells
        A column. A cell that is no bare number gives NaN.
    """
    bare = BareCells(cells, set(), shapes_of(cells))
    return parse_numbers(bare, None, lambda cell: "," if "," in cell else ".")


def number_text(number: float) -> str:
    """Return a number as a cell that reads back the same under either decimal mark.

    Parameters
    ----------
    number
        From a file that stores numbers as such.
    """
    if number.is_integer():
        return f"{number:.0f}"
    text = repr(number)
    # The exponent keeps a true number such as 1.234 from being taken for thousands.
    return text if "e" in text else f"{text}e0"


def least(numbers: Floats) -> float:
    """Return the smallest of a column's numbers; NaN, without a warning, if it has none.

    Parameters
    ----------
    numbers
        With NaN for a cell that is no number.
    """
    return float(np.fmin.reduce(numbers))


def greatest(numbers: Floats) -> float:
    """Return the largest of a column's numbers; NaN, without a warning, if it has none.

    Parameters
    ----------
    numbers
        With NaN for a cell that is no number.
    """
    return float(np.fmax.reduce(numbers))


def _number_pattern(decimal: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{_THOUSANDS_MARK[decimal]}][0-9]{{3}})+"
    return rf"^[+-]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)$"


def _fits_by_mark(shapes: DistinctCells) -> dict[str, Flags]:
    """For each decimal mark, whether each cell is a number under it."""
    return {
        mark: shapes.spread(matches(shapes.cells, _number_pattern(mark)), bool) for mark in ".,"
    }


def _commoner_mark(fits_by_mark: dict[str, Flags]) -> str | None:
    with_point = np.count_nonzero(fits_by_mark["."])
    with_comma = np.count_nonzero(fits_by_mark[","])
    if with_point == with_comma:
        return None
    return "." if with_point > with_comma else ","


def _resolved_mark(cells: pa.Array, resolve_mark: Callable[[str], str]) -> str:
    has_mark = matches(cells, _number_pattern(".")) & matches(cells, "[.,]")
    if not has_mark.any():
        return "."
    return resolve_mark(cells[has_mark.argmax()].as_py())


def _floats(cells: pa.Array) -> Floats:
    return np.asarray(_replaced(cells, ",", ".").cast(pa.float64()))


def _replaced(cells: pa.Array, mark: str, replacement: str) -> pa.Array:
    # Looking costs far less than replacing.
    if not any_holds(cells, mark):
        return cells
    return pc.replace_substring(cells, mark, replacement)


def _bare_number(written: str) -> _BareNumber:
    text = unicodedata.normalize("NFKC", written[:_MOST_CHARACTERS])
    text = text.replace("−", "-").replace("–", "-").strip(" '\x00")
    match = _FORMATTED.fullmatch(text)
    if not match or text.count("(") != text.count(")"):
        return _NO_NUMBER
    # The digit of W/m2 is a power.
    if re.search("/[a-z]+$", match["prefix"]):
        return _NO_NUMBER
    unit = match["prefix"].strip() + match["suffix"].strip()
    if unit and not _is_unit_of_values(unit):
        return _NO_NUMBER
    number = re.sub("[ '’]", "", match["digits"]) + match["exponent"]
    if match["sign"] in ("-", "(") or match["inner_sign"] or match["trailing_sign"]:
        number = f"-{number}"
    return _BareNumber(number, unit)


@lru_cache(maxsize=256)
def _is_unit_of_values(label: str) -> bool:
    unit = parse_unit(label)
    if unit is None or label == "1":
        return False
    return not unit.kind.startswith(("time", "other"))
