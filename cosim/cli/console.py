"""Printing: tables, warnings and progress. Users' text is never read as markup."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from cosim import formatting
from cosim.cli import tables

number = partial(formatting.number, ascii_only=True)
significant = partial(formatting.significant, ascii_only=True)

_console = Console(markup=False, highlight=False, emoji=False)


def say(text: str = "", style: str = "") -> None:
    """Print a text, wrapped between words.

    Parameters
    ----------
    text
        Plain text.
    style
        A Rich style, such as ``bold``.
    """
    lines = tables.wrapped(text, _console.width)
    _console.print("\n".join(lines), style=style, soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    """Print warnings on standard error.

    Parameters
    ----------
    warnings
        Their texts.
    """
    for text in warnings:
        print(f"Warning: {text}", file=sys.stderr)


def show_table(
    rows: Sequence[Sequence[str]], header: Sequence[str] = (), *, numeric: bool = True
) -> None:
    """Print a table whose first column holds labels.

    Figures are never cut: columns that do not fit the screen go on in another table.

    Parameters
    ----------
    rows
        The cells, row by row.
    header
        The columns' headings, if it has any.
    numeric
        Whether the other columns hold figures, which are set right; or text, which may wrap.
    """
    text = "\n".join(tables.table_lines(rows, header, _console.width, numeric=numeric))
    if not _console.encoding.startswith("utf"):
        text = text.replace("─", "-")
    _console.print(f"{text}\n", soft_wrap=True)


def fits(rows: Sequence[Sequence[str]], header: Sequence[str]) -> bool:
    """Return whether a table of figures fits the screen in one piece.

    Parameters
    ----------
    rows, header
        As for `show_table`.
    """
    return tables.fits(rows, header, _console.width)


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    """Keep a bar on standard error, which appears only when work is reported unfinished.

    Parameters
    ----------
    unit
        What is counted, such as ``runs``.

    Yields
    ------
    callable
        To be called with how many are done, and how many there are in all.
    """
    bar = Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn(unit),
        TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
    )
    task = bar.add_task("")

    def report(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if done < total:
            bar.start()

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
