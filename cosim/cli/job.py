"""What the commands that simulate share: load, choose a folder, work, show and save."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import cosim
from cosim.cli import console
from cosim.cli.options import load, out_folder, parse_formats
from cosim.results.folders import refuse_foreign
from cosim.results.kinds import refuse_other_kind
from cosim.results.result import Result
from cosim.scenario.schema import Scenario
from cosim.studies.study import Study

if TYPE_CHECKING:
    from cosim import Sweep

_Outcome = TypeVar("_Outcome", bound=Result | Study)
_Shown = TypeVar("_Shown", bound="Result | Study | Sweep")


class _Kind(NamedTuple):
    """A kind of result: the word after its folder's name, and what its progress counts."""

    suffix: str
    counts: str
    files: tuple[str, ...] = ()


_KINDS = {
    "run": _Kind("", "steps", files=("scenario.toml", "summary.json", "timeseries.csv")),
    "shock": _Kind("shocks", "runs"),
    "appraisal": _Kind("appraisal", "stages"),
    "sizing": _Kind("sizing", "trials"),
}


class Job:
    """The options that these commands have in common, and the steps that depend on them.

    Parameters
    ----------
    out, settings, seed, formats, no_report
        As the command line gives them.
    """

    def __init__(
        self,
        out: Path | None,
        settings: list[str] | None,
        seed: int | None,
        formats: list[str] | None,
        *,
        no_report: bool,
    ) -> None:
        self.formats = parse_formats(formats)
        self._out = out
        self._settings = settings
        self._seed = seed
        self._has_report = not no_report

    def load(self, name: str) -> Scenario:
        """Return a scenario with the command line's changes.

        Parameters
        ----------
        name
            A scenario file, or a bundled example's name.
        """
        return load(name, self._settings, self._seed)

    def carry_out(
        self, kind: str, name: str, work: Callable[..., _Outcome], show: Callable[[_Outcome], None]
    ) -> None:
        """Work on one scenario, and print and save the result.

        Parameters
        ----------
        kind
            The result's kind, as its summary has it.
        name
            A scenario file, or a bundled example's name.
        work
            Is given the scenario and ``progress``, and returns the result.
        show
            Prints the result.
        """
        scenario = self.load(name)
        folder = out_folder(self._out, scenario.name, _KINDS[kind].suffix)
        # Better to learn of a clash now than after a long run.
        refuse_other_kind(folder, kind)
        refuse_foreign(folder, _KINDS[kind].files)
        with console.progress_bar(_KINDS[kind].counts) as progress:
            result = work(scenario, progress=progress)
        self.finish(result, folder, show)

    def finish(self, result: _Shown, folder: Path, show: Callable[[_Shown], None]) -> None:
        """Print a result and its warnings, write its files and its report, and say where they are.

        Parameters
        ----------
        result
            A sweep has saved itself as it ran.
        folder
            Where its files go.
        show
            Prints the result.
        """
        try:
            show(result)
            console.warn(result.summary["warnings"])
        finally:
            # Printing fails once a reader such as `head` has left, which must cost no result.
            if isinstance(result, Result | Study):
                result.save(folder, self.formats.tables)
            page = (
                cosim.write_report(result, folder, self.formats.figures)
                if self._has_report
                else None
            )
        print(f"\nFiles: {folder}")
        if page:
            print(f"Report: {page}")
