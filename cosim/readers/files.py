"""Input files, each read from disk once."""

import re
from collections.abc import Callable, Hashable
from hashlib import sha256
from pathlib import Path
from typing import Any, Self, TypeVar

from cosim.errors import InputError

MAX_FILE_BYTES = 2 * 1024**3
# How a file begins that holds a Series or an array from Python.
SERIES_MARK = b"# cosim series "

_HELD_NAME = re.compile(r"series-[0-9a-f]{16}\.csv")
_T = TypeVar("_T")


class HeldFile(str):
    """The name of a file that is in memory, with its bytes. The name follows from them."""

    content: bytes

    def __new__(cls, content: bytes) -> Self:
        """Name some bytes."""
        held = super().__new__(cls, f"series-{sha256(content).hexdigest()[:16]}.csv")
        held.content = content
        return held

    def __reduce__(self) -> tuple[Any, ...]:
        return HeldFile, (self.content,)

    def __deepcopy__(self, _memo: object) -> Self:
        return self


def held_if_saved(path: str) -> str:
    """Return a Series that a result saved as a file in memory again, and any other path as it is.

    What is made from it then no longer needs that result's folder, which may be replaced.

    Parameters
    ----------
    path
        An absolute path. A file that cannot be read is left for the run to report.
    """
    if not _HELD_NAME.fullmatch(Path(path).name):
        return path
    try:
        content = _read(path)
    except InputError:
        return path
    return HeldFile(content) if content.startswith(SERIES_MARK) else path


class Files:
    """A cache of the input files' bytes, and of what was made of them.

    It pickles, so a worker needs no disk.
    """

    def __init__(self) -> None:
        self._contents: dict[str, bytes] = {}
        self._made: dict[Hashable, Any] = {}

    def content(self, path: str) -> bytes:
        """Return a file's bytes as they were when it was first asked for.

        Parameters
        ----------
        path
            The file.

        Raises
        ------
        InputError
            If it is missing, unreadable or too large.
        """
        if path not in self._contents:
            self._contents[str(path)] = path.content if isinstance(path, HeldFile) else _read(path)
        return self._contents[path]

    def sha256(self, path: str) -> str:
        """Return the hash of a file's bytes, in hexadecimal.

        Parameters
        ----------
        path
            The file.
        """
        return self.once(("sha256", path), lambda: sha256(self.content(path)).hexdigest())

    def once(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """Return a result that is worked out only the first time that it is asked for.

        Parameters
        ----------
        key
            Everything that the result depends on.
        make
            Works it out.
        """
        if key not in self._made:
            self._made[key] = make()
        made: _T = self._made[key]
        return made


def _read(path: str) -> bytes:
    file = Path(path)
    try:
        if file.exists() and not file.is_file():
            raise InputError(f"{path} is not a file. Name a file, not a folder or a device.")
        if file.stat().st_size > MAX_FILE_BYTES:
            raise InputError(
                f"{path} is larger than 2 GB. Cut it down to the columns and years of the run."
            )
        return file.read_bytes()
    except FileNotFoundError:
        raise InputError(
            f"{path} does not exist. Paths are relative to the file that names them."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check its name and permissions."
        ) from None
