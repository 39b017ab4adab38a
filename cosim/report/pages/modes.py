"""A run's trade with the grid: the time in each mode, and the log of its changes."""

from collections.abc import Iterator
from typing import Any

from cosim.formatting import number
from cosim.report import figures
from cosim.report.labels import MODE_LABELS
from cosim.report.pages.blocks import Block, Picture, Table
from cosim.report.pages.log import log_table
from cosim.report.words import brief, percent
from cosim.results.result import Result
from cosim.timebase import HOUR_S

_FEWEST_HOURS_MAPPED = 7 * 24
_MEANINGS = {
    "import": "buying power",
    "net_zero": "neither buying nor selling",
    "export": "selling power",
}


def modes_section(result: Result) -> Iterator[Block]:
    """Yield the time in each mode and its map, if the mode ever changes; and the log.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    if summary["transitions"]["mode"]:
        yield _time_in_modes(summary)
        # With longer steps the map would show a solar plant selling at midnight.
        if summary["hours"] >= _FEWEST_HOURS_MAPPED and result.scenario.time.step <= HOUR_S:
            yield Picture(
                "mode-map",
                figures.mode_map(result),
                title="Trade with the grid, by hour and day",
                caption="Each hour has the colour of what the plant did longest in it.",
            )
    if log := log_table(result):
        yield log


def _time_in_modes(summary: dict[str, Any]) -> Table:
    rows = []
    for mode, hours in summary["hours_in_mode"].items():
        if hours:
            entries = sum(changes[mode] for changes in summary["mode_changes"].values())
            label = f"{MODE_LABELS[mode]}: {_MEANINGS[mode]}"
            rows.append(
                [label, brief(hours, 1), percent(hours / summary["hours"]), number(entries)]
            )
    return Table("Trade with the grid", ["", "Hours", "Share", "Changes to it"], rows)
