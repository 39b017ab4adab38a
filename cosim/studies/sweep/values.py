"""The values that a key takes: read from a list or range, and written as a table's cell."""

import json
import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any

import pandas as pd

from cosim.errors import InputError
from cosim.scenario.given import has_times, varied_value
from cosim.scenario.loading import parse_value

MAX_POINTS = 10_000

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
# START:STOP:STEP, all with the same unit or none.
_RANGE = re.compile(
    rf"\s*(?P<start>{_NUMBER})\s*(?P<unit>[a-z]*):"
    rf"\s*(?P<stop>{_NUMBER})\s*(?P=unit):"
    rf"\s*(?P<step>{_NUMBER})\s*(?P=unit)"
)
# Numbers with colons between them are meant as a range, even if they make none.
_AMOUNT = rf"\s*{_NUMBER}\s*[a-z]*"
_RANGE_LIKE = re.compile(rf"(?:{_AMOUNT}:)+{_AMOUNT}")
_DOUBLE_QUOTED = r'"(?:\\.|[^"\\])*"'
_SINGLE_QUOTED = r"'[^']*'"
_QUOTED_OR_CHARACTER = re.compile(f"{_DOUBLE_QUOTED}|{_SINGLE_QUOTED}|.", re.DOTALL)
_BARE_TOML_KEY = re.compile(r"[\w-]+", re.ASCII)


def values_of(key: str, given: Iterable[Any]) -> list[Any]:
    """Return the values that a key takes, as plain Python objects.

    Parameters
    ----------
    key
        The dotted key, for messages.
    given
        A sequence, or text with commas between values and ranges.

    Raises
    ------
    InputError
        If a value is missing, a range is wrong, or there are too many.

    Examples
    --------
    >>> values_of("water.price", "0.1:0.3:0.1, 2")
    [0.1, 0.2, 0.3, 2]
    >>> values_of("time.duration", "6h:18h:6h")
    ['6h', '12h', '18h']
    """
    if isinstance(given, str):
        given = _values_in_text(key, given)
    elif isinstance(given, dict | set) or not isinstance(given, Iterable):
        raise InputError(
            f"{key} must vary over a list, not {given!r}. Put its values in square brackets."
        )
    elif has_times(given) or isinstance(given, pd.DataFrame):
        raise InputError(
            f"{key} must vary over a list. To use a Series as one value, put it in square brackets."
        )
    # A range may be vast, so no more is taken from it than it takes to refuse it.
    values = [varied_value(value, key) for value in islice(given, MAX_POINTS + 1)]
    if not values or any(value is None for value in values):
        raise InputError(
            f"{key} lacks a value. Give it a list such as 1,2,3 or a range such as 1:3:0.5."
        )
    if len(values) > MAX_POINTS:
        raise InputError(
            f"{key} has more values than the limit of {MAX_POINTS:,} points. Give fewer."
        )
    return values


def is_number(value: Any) -> bool:
    """Say whether a value can stand in a column of numbers. True and False cannot.

    Parameters
    ----------
    value
        One that `values_of` gave.
    """
    return type(value) in (int, float)


def label(value: Any) -> str:
    """Return a value on one line, as `--set` would take it.

    Parameters
    ----------
    value
        One that `values_of` gave.

    Examples
    --------
    >>> label("6h"), label({"daily": [3, 4]})
    ('6h', '{ daily = [3, 4] }')
    """
    if isinstance(value, str) and value.isprintable():
        return str(value)
    return _toml(value)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = [f"{_toml_key(str(key))} = {_toml(inner)}" for key, inner in value.items()]
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, date):
        return value.isoformat()
    return repr(value)


def _toml_key(key: str) -> str:
    return key if _BARE_TOML_KEY.fullmatch(key) else _toml(key)


def _values_in_text(key: str, text: str) -> Iterator[Any]:
    """None stands for a value that is left out between commas."""
    for part in _split_at_commas(text):
        if not part:
            yield None
        elif _RANGE_LIKE.fullmatch(part):
            yield from _values_in_range(key, part)
        else:
            yield parse_value(part)


def _split_at_commas(text: str) -> list[str]:
    """The parts between commas that are outside brackets and quotes."""
    parts = [""]
    depth = 0
    for token in _QUOTED_OR_CHARACTER.findall(text):
        if token in ("[", "{"):
            depth += 1
        elif token in ("]", "}"):
            depth -= 1
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts]


def _values_in_range(key: str, text: str) -> Iterator[Any]:
    match = _RANGE.fullmatch(text)
    if not match:
        raise InputError(
            f"{key}: {text} is no range. Write START:STOP:STEP, like 0.4:0.8:0.1 or 6h:24h:6h."
        )
    # Decimals add without rounding, so 0.1:0.3:0.1 ends on 0.3.
    start = Decimal(match["start"])
    stop = Decimal(match["stop"])
    step = Decimal(match["step"])
    unit = match["unit"]
    if step == 0 or (stop - start) / step < 0:
        raise InputError(f"{key}: the range {text} never reaches its stop. Correct its step.")

    is_whole = start == int(start) and step == int(step)
    steps = int((stop - start) / step)
    for index in range(steps + 1):
        exact = start + index * step
        value = int(exact) if is_whole else float(exact)
        yield f"{value}{unit}" if unit else value
