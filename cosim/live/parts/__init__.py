"""The page's parts as HTML. Each is a macro in ``assets/parts.html``, which escapes all text."""

from collections.abc import Callable
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from cosim.formatting import number
from cosim.live.log import MOST_ENTRIES
from cosim.live.parts.charts import charts_of
from cosim.live.parts.market import market_of
from cosim.live.parts.status import clock_of, shocks_of, tiles_of
from cosim.live.parts.thresholds import scale_of
from cosim.live.player import Player
from cosim.live.run import Snapshot
from cosim.report.words import moment

# What each macro is given.
PARTS: dict[str, Callable[[Snapshot], object]] = {
    "clock": clock_of,
    "totals": tiles_of,
    "market": market_of,
    "shocks": shocks_of,
    "thresholds": scale_of,
    "charts": charts_of,
    "log": lambda snapshot: snapshot.log,
}


def part_html(name: str, snapshot: Snapshot) -> str:
    """Return one part of the page.

    Parameters
    ----------
    name
        A key of `PARTS`.
    snapshot
        The run as it stands.
    """
    return str(getattr(_macros(), name)(PARTS[name](snapshot)))


def messages_html(player: Player) -> str:
    """Return what went wrong, what is being saved, and what was.

    Parameters
    ----------
    player
        The tab's run.
    """
    return str(_macros().messages(player, player.snapshot, player.saved)).strip()


@cache
def _macros() -> Any:
    environment = Environment(
        loader=PackageLoader("cosim.live", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(number=number, moment=moment, most_entries=MOST_ENTRIES)
    return environment.get_template("parts.html").module
