"""Naming input files without the user's folders, in what may be sent to someone else."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from pathlib import PureWindowsPath
from typing import Any

from cosim.scenario.paths import paths_in
from cosim.scenario.schema import Scenario

# A result may have been saved on another system, so both separators count.
_SEPARATOR = re.compile(r"[\\/]")
_ABSOLUTE = re.compile(r"[\\/]|[A-Za-z]:[\\/]")
# A path in a sentence does not begin within a word, another path or a web address.
_PATH_BEGINS = r"(?<![\w.:/\\-])"


class FileNames:
    """A short name for each file: its own, with folders only where two files share it.

    Parameters
    ----------
    paths
        The input files. A path that is not absolute stays as it is.
    scenarios
        Their own files, and those that they name, are known too.

    Examples
    --------
    >>> names = FileNames(["/home/ana/pv.csv", "/home/ana/a/p.csv", "/home/ana/b/p.csv"])
    >>> names.in_text("/home/ana/pv.csv and /home/ana/b/p.csv have gaps.")
    'pv.csv and b/p.csv have gaps.'
    """

    def __init__(self, paths: Iterable[str], scenarios: Iterable[Scenario] = ()) -> None:
        inputs = set(paths)
        sources = set()
        for scenario in scenarios:
            inputs.update(paths_in(scenario.model_dump(exclude_none=True)))
            sources.add(scenario.source)
        self._names = _short_names(filter(_ABSOLUTE.match, inputs))

        # A message may name other files in the same folders, such as one that a scenario extends.
        folders = _folders_above(filter(_ABSOLUTE.match, inputs | sources))
        self._replacements = dict.fromkeys(folders, "") | self._names
        longest_first = sorted(self._replacements, key=len, reverse=True)
        self._pattern = re.compile(f"{_PATH_BEGINS}({'|'.join(map(re.escape, longest_first))})")

    def of(self, path: str) -> str:
        """Return a file's short name.

        Parameters
        ----------
        path
            One of the files. Any other text is returned as it is.
        """
        return self._names.get(path, path)

    def in_text(self, text: str) -> str:
        """Return a text with short names in place of the files' paths.

        Parameters
        ----------
        text
            A warning or an error, for example.
        """
        if not self._replacements:
            return text
        return self._pattern.sub(lambda match: self._replacements[match[0]], text)

    def in_keys(self, hashes: dict[str, str]) -> dict[str, str]:
        """Return the files' hashes by short name.

        Parameters
        ----------
        hashes
            Each file's hash, by its path.
        """
        return {self.of(path): digest for path, digest in hashes.items()}

    def in_summary(self, summary: dict[str, Any]) -> dict[str, Any]:
        """Return a copy of a summary with short names in its files, policy and warnings.

        Parameters
        ----------
        summary
            That of any kind of result.
        """
        short = summary | {"warnings": [self.in_text(text) for text in summary["warnings"]]}
        if "files" in summary:
            short["files"] = self.in_keys(summary["files"])
        if "policy" in summary:
            short["policy"] = self.in_text(summary["policy"])
        return short


def _short_names(paths: Iterable[str]) -> dict[str, str]:
    namesakes: dict[str, list[str]] = defaultdict(list)
    for path in paths:
        namesakes[PureWindowsPath(path).name].append(path)

    names = {}
    for group in namesakes.values():
        folders = [_SEPARATOR.split(path)[:-1] for path in group]
        levels = zip(*folders, strict=False)
        shared_folders = list(takewhile(lambda level: len(set(level)) == 1, levels))
        for path in group:
            own_parts = _SEPARATOR.split(path)[len(shared_folders) :]
            names[path] = "/".join(own_parts)
    return names


def _folders_above(paths: Iterable[str]) -> set[str]:
    """Each folder on the way to the files, with its closing separator, but for a bare root."""
    folders = set()
    for path in paths:
        for separator in _SEPARATOR.finditer(path):
            folders.add(path[: separator.end()])
    return {folder for folder in folders if folder.strip("\\/")}
