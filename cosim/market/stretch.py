"""Many rows in one message.

A stretch of rows is traded with the messages of a single round. Each number that changes within
the stretch is an array with a value for each row, and each that does not stays as it is.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from itertools import repeat
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from cosim.market.situation import Interval
from cosim.timebase import Floats

# A field of such a message: one value for every row, or an array with a value for each.
ByRow: TypeAlias = Any
Bools = NDArray[np.bool_]
Indices = NDArray[np.intp]
_Message = TypeVar("_Message")


class Stretch(NamedTuple):
    """Neighbouring rows that are traded at once.

    Attributes
    ----------
    rows
        Their numbers.
    hours
        The length of each.
    interval
        When they are, as one message.
    """

    rows: slice
    hours: Floats
    interval: Interval


def picked(message: _Message, rows: Indices) -> _Message:
    """Return a stretch's message for some of its rows.

    Parameters
    ----------
    message, rows
        Any message or field of a stretch, and the rows to keep, counted from its first.
    """
    return _with_arrays_changed(message, lambda values: values[rows])


def one_row(message: _Message, row: int) -> _Message:
    """Return a stretch's message as a single round would have sent it.

    Parameters
    ----------
    message, row
        Any message or field of a stretch, and the row, counted from its first.
    """
    return _with_arrays_changed(message, lambda values: values[row].item())


def each_row(message: _Message) -> Iterator[_Message]:
    """Yield a stretch's message row by row; without end if nothing in it changes.

    Parameters
    ----------
    message
        Any message or field of a stretch.
    """
    if isinstance(message, np.ndarray):
        return cast(Iterator[_Message], iter(message.tolist()))
    by_field = [each_row(field) for field in _fields_of(message)]
    if all(isinstance(rows, repeat) for rows in by_field):
        return repeat(message)
    return map(type(message), *by_field)


def joined(messages: Sequence[_Message], lengths: Sequence[int]) -> _Message:
    """Return one message for the rows of several, end to end.

    Parameters
    ----------
    messages, lengths
        Messages of one kind, and how many rows each stands for.
    """
    first = messages[0]
    if all(message is first for message in messages[1:]) and not _has_arrays(first):
        return first
    if _fields_of(first):
        by_field = zip(*map(_fields_of, messages), strict=True)
        return type(first)(*(joined(values, lengths) for values in by_field))
    values: Sequence[ByRow] = messages
    if any(isinstance(each, np.ndarray) for each in values):
        return cast(_Message, np.concatenate(list(map(np.broadcast_to, values, lengths))))
    if all(each == first for each in values):
        return first
    return cast(_Message, np.repeat(values, lengths))


def differs(first: ByRow, second: ByRow) -> ByRow:
    """Tell for each row whether two messages differ in it.

    Parameters
    ----------
    first, second
        Messages or fields of one kind, or tuples of them, for as many rows.
    """
    if not (isinstance(first, tuple) and len(first) == len(second)):
        return first != second
    has_difference = False
    for pair in zip(first, second, strict=True):
        has_difference = has_difference | differs(*pair)
    return has_difference


def _with_arrays_changed(message: _Message, change: Callable[[Any], Any]) -> _Message:
    if isinstance(message, np.ndarray):
        return cast(_Message, change(message))
    if values := _fields_of(message):
        return type(message)(*[_with_arrays_changed(value, change) for value in values])
    return message


def _has_arrays(message: object) -> bool:
    return isinstance(message, np.ndarray) or any(map(_has_arrays, _fields_of(message)))


def _fields_of(message: object) -> list[Any]:
    """Return the fields of a named tuple or a dataclass. Anything else has none."""
    return [getattr(message, name) for name in _field_names(cast(Any, type(message)))]


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    if is_dataclass(kind):
        return tuple(field.name for field in fields(kind))
    return getattr(kind, "_fields", ())
