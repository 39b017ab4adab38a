"""What one run works out, kept for the next: the runs of a study differ in few keys."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from cosim.readers.files import Files

# The key under which the files keep these values.
REUSED = "reused"
_T = TypeVar("_T")


class _Kept(NamedTuple):
    depends_on: object
    value: Any


def reused(files: Files, name: str, depends_on: object, make: Callable[[], _T]) -> _T:
    """Return what `make` gives, or what it gave last time if nothing has changed since.

    Only the latest value of each name is kept, so a long study needs no more memory.

    Parameters
    ----------
    files
        The files that the runs share. They keep the value.
    name
        What the value is.
    depends_on
        All that it depends on besides the files, to be compared with ``==``.
    make
        Works it out. Later runs get the very same object, so nobody may change it.
    """
    kept_by_name: dict[str, _Kept] = files.once(REUSED, dict)
    kept = kept_by_name.get(name)
    if kept is None or kept.depends_on != depends_on:
        kept = _Kept(depends_on, make())
        kept_by_name[name] = kept
    value: _T = kept.value
    return value
