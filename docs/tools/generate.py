"""Write the manual's reference and shown output again: python -m docs.tools.generate."""

import re
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from cosim.scenario.rate_sheet import RateSheet
from cosim.scenario.schema import Scenario
from cosim.scenario.signal import Signal
from docs.tools.commands import command_lines
from docs.tools.examples import with_fresh_output
from docs.tools.keys import column_lines, key_lines
from docs.tools.manual import PAGES
from docs.tools.python import python_lines

_BLOCK = re.compile(
    r"(?P<opening><!-- generated: (?P<name>\w+) -->\n).*?(?P<closing><!-- end -->)", re.DOTALL
)
_WRITERS = {
    "scenario": partial(key_lines, Scenario),
    "signal": partial(key_lines, Signal),
    "tariff": partial(key_lines, RateSheet),
    "columns": column_lines,
    "commands": command_lines,
    "python": python_lines,
}


def with_fresh_reference(text: str) -> str:
    """Return a page with each generated block written again."""
    return _BLOCK.sub(_fresh_block, text)


def _fresh_block(block: re.Match[str]) -> str:
    body = "\n".join(_WRITERS[block["name"]]())
    body = re.sub(r"\n{3,}", "\n\n", body).strip()
    return f"{block['opening']}\n{body}\n\n{block['closing']}"


if __name__ == "__main__":
    for page in PAGES:
        text = with_fresh_reference(page.read_text(encoding="utf-8"))
        with TemporaryDirectory() as folder:
            text = with_fresh_output(text, Path(folder))
        page.write_text(text, encoding="utf-8")
