"""Run a page's examples in order, and show what they print. CONTRIBUTING.md has the rules."""

import re
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from textwrap import fill
from typing import Any
from unittest.mock import patch

from rich.console import Console

import cosim
from cosim.cli import main
from cosim.cli.tables import table_lines

_EXAMPLE = re.compile(
    r"(?P<example>^```(?P<language>\w+)\n(?P<body>.*?)^```\n)"
    r"(?:\n(?P<marker><!-- output(?P<options>[^\n]*?) -->)\n```text\n.*?^```\n)?",
    re.DOTALL | re.MULTILINE,
)
_FILE_NAME = re.compile(r"# ([\w-]+\.\w+)\n")
_COMMAND = re.compile(r"^cosim (.*?)(?: +#.*)?$", re.MULTILINE)
_LARGE_NUMBER = re.compile(r"\d{1,3}(?:,\d{3})+")
_WIDTH = 80
_SMALL_SWEEP = " --set time.duration=1d --workers 1"


def with_fresh_output(text: str, folder: Path) -> str:
    """Run a page's examples in an empty folder, and return it with the output that they give."""
    # A report takes seconds to draw, and has its own tests.
    without_reports = patch.object(cosim, "write_report", autospec=True, side_effect=_report_path)
    with chdir(folder), without_reports:
        return _EXAMPLE.sub(_run_example, text)


def _report_path(result: Any, folder: str | Path, *arguments: Any, **options: Any) -> Path:
    return Path(folder) / "report.html"


def _run_example(example: re.Match[str]) -> str:
    printed = StringIO()
    console = Console(file=printed, width=_WIDTH, color_system=None, markup=False, emoji=False)
    with (
        redirect_stdout(printed),
        redirect_stderr(printed),
        patch("cosim.cli.console._console", console),
        patch("cosim.cli.tables.table_lines", _table_without_folder),
    ):
        failed = _carry_out(example["language"], example["body"], is_shown=bool(example["marker"]))
    if failed:
        raise RuntimeError(f"cosim {failed} failed:\n{printed.getvalue()}")
    if not example["marker"]:
        return example[0]
    shown = _as_shown(printed.getvalue(), example["options"])
    return f"{example['example']}\n{example['marker']}\n```text\n{shown}\n```\n"


def _table_without_folder(rows: list[list[str]], *arguments: Any, **options: Any) -> Any:
    """Drop the working folder before a cell is wrapped, as its length differs between machines."""
    short_rows = [[_without_folder(cell) for cell in row] for row in rows]
    return table_lines(short_rows, *arguments, **options)


def _without_folder(text: str) -> str:
    return text.replace("\\", "/").replace(f"{Path.cwd().as_posix()}/", "")


def _carry_out(language: str, body: str, *, is_shown: bool) -> str | None:
    """Write the file or run the code, and return the command that failed, if any."""
    if named := _FILE_NAME.match(body):
        Path(named[1]).write_text(body[named.end() :], encoding="utf-8")
    elif language == "python":
        exec(body, {})
    elif language == "sh":
        for line in _COMMAND.findall(body):
            # The sweeps' own tests start a scheduler.
            if "--scheduler" in line:
                continue
            is_shortened = line.startswith("sweep") and not is_shown
            if _exit_status(line + _SMALL_SWEEP if is_shortened else line):
                return line
    return None


def _exit_status(line: str) -> Any:
    with patch("sys.argv", ["cosim", *shlex.split(line)]):
        try:
            main()
        except SystemExit as stop:
            return stop.code
    return 0


def _as_shown(printed: str, options: str) -> str:
    text = _without_folder(printed)
    if "rounded" in options:
        text = _LARGE_NUMBER.sub(_three_digits, text)
    lines = [
        fill(line, _WIDTH) if line.startswith("Warning") else line.rstrip()
        for line in text.strip("\n").splitlines()
    ]
    if until := re.search(r'until "(.+)"', options):
        ends = [row for row, line in enumerate(lines) if until[1] in line]
        if not ends:
            raise RuntimeError(f"No line has {until[1]!r}:\n{text}")
        lines = [*lines[: ends[0] + 1], "..."]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines))


def _three_digits(number: re.Match[str]) -> str:
    digits = number[0].replace(",", "")
    return f"{round(int(digits), 3 - len(digits)):,}"
