"""The input files that all the runs of a sweep share."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from cosim.readers.files import Files
from cosim.scenario.reuse import REUSED

_MOST_CACHED = 50

_T = TypeVar("_T")


class SharedFiles(Files):
    """Files that forget the oldest of what was made of them, so a large grid needs no more memory.

    The files' own bytes are never forgotten.
    """

    def once(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """Return what `make` gives, worked out again only if it has been forgotten.

        Parameters
        ----------
        key
            All that the value depends on.
        make
            Works the value out.
        """
        made = super().once(key, make)
        if len(self._made) > _MOST_CACHED:
            # Another thread may add keys meanwhile, so they are copied first.
            oldest_first = [each for each in list(self._made) if not _must_stay(each)]
            for old_key in oldest_first[:-_MOST_CACHED]:
                self._made.pop(old_key, None)
        return made

    def hashes(self) -> dict[str, str]:
        """Return the SHA-256 of each file that was read, by its path."""
        return {path: self.sha256(path) for path in sorted(self._contents)}

    def __getstate__(self) -> dict[str, Any]:
        # One thread of a worker may send these while another adds to them.
        state = {name: dict(table) for name, table in vars(self).items()}
        # It is large, quick to make again, and changes with every run.
        state["_made"].pop(REUSED, None)
        return state


def _must_stay(key: Hashable) -> bool:
    """A bundled tariff stays, since a worker would look for it again on its own disk."""
    match key:
        case ("tariff", *_):
            return True
    return False
