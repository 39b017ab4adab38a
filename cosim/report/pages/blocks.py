"""The parts of a page. All their text is plain; the template escapes it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from cosim.report.chart.parts import Chart

# A longer table is cut short, and points to its file.
MOST_ROWS = 100


@dataclass(frozen=True)
class Tile:
    """A headline figure, in red if it `is_bad`."""

    label: str
    value: str
    unit: str = ""
    is_bad: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of text under a title.

    Attributes
    ----------
    header
        The columns' headings; it may be empty.
    text_columns
        The columns that are set left, counted from 0. The others hold numbers, and are set right.
    has_total
        Whether the last row is the sum of the others.
    is_folded
        Whether it opens only on a click.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: Sequence[int] = (0,)
    has_total: bool = False
    is_folded: bool = False


@dataclass(frozen=True)
class Picture:
    """A figure on the page.

    Attributes
    ----------
    name
        Its files' name in ``figures/``, without a suffix.
    chart
        The zoomable chart that takes its place on a screen.
    is_folded
        Whether it opens only on a click on its title.
    """

    name: str
    figure: Figure
    title: str = ""
    caption: str = ""
    chart: Chart | None = None
    is_folded: bool = False


@dataclass(frozen=True)
class Listing:
    """A file's text, folded."""

    title: str
    text: str


# Plain text is a paragraph.
Block = str | Table | Picture | Listing


@dataclass(frozen=True, kw_only=True)
class Page:
    """All that a report says. All but the `notes` and `sections` should fit on the first screen.

    Attributes
    ----------
    kind
        What it reports on, such as ``Run`` or ``Sweep``.
    title
        In words, not a file's name.
    subtitle
        The scenario's name, its dates, and how the plant was run.
    description
        The scenario's own.
    plant
        The plant's sizes, a short phrase each.
    answer
        The sentences that answer the page's question, which are set large.
    cautions
        The warnings that change the answer, which stand beside it.
    findings
        Further results, in a sentence or two each.
    table
        A small one that belongs to the answer.
    notes
        All other warnings, which are folded.
    sections
        The blocks under each heading.
    """

    kind: str
    title: str
    subtitle: str
    description: str = ""
    plant: Sequence[str] = ()
    answer: Sequence[str] = ()
    cautions: Sequence[str] = ()
    tiles: Sequence[Tile]
    findings: Sequence[str]
    table: Table | None = None
    notes: Sequence[str] = ()
    sections: dict[str, list[Block]]

    @property
    def pictures(self) -> list[Picture]:
        """The pictures of all sections, in order."""
        pictures = []
        for blocks in self.sections.values():
            pictures += [block for block in blocks if isinstance(block, Picture)]
        return pictures

    @property
    def chart(self) -> Chart | None:
        """The zoomable chart, of which a page has one at most."""
        return next((picture.chart for picture in self.pictures if picture.chart), None)


def without_empty(sections: dict[str, Iterable[Block]]) -> dict[str, list[Block]]:
    """Return the sections that have something to show.

    Parameters
    ----------
    sections
        The blocks under each heading.
    """
    listed = {title: list(blocks) for title, blocks in sections.items()}
    return {title: blocks for title, blocks in listed.items() if blocks}


def truncation_note(row_count: int, file: str) -> str:
    """Return the note under a table that is cut short; empty if it is whole.

    Parameters
    ----------
    row_count
        How many rows there are in all.
    file
        The name of the file that holds them.
    """
    if row_count <= MOST_ROWS:
        return ""
    return f"The first {MOST_ROWS} of {row_count:,} rows; {file} has them all."
