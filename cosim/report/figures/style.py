"""The look that all figures share, and their files."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache, wraps
from io import BytesIO
from math import ceil
from textwrap import fill
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.ticker import Formatter, MaxNLocator

from cosim.formatting import number
from cosim.report import colours
from cosim.report.words import shortened

WIDTH_IN = 7.5
# The height of one row of a horizontal bar chart.
ROW_IN = 0.36
HAIRLINE_PT = 0.6

DPI = 200
# Without dates, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
FORMATS = tuple(_METADATA)

_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Nirmala UI",
    "Arial Unicode MS",
)
_MOST_IN_LEGEND_ROW = 5
_MOST_TICK_DIGITS = 6
_MOST_DAY_TICKS = 11
_MOST_MONTH_TICKS = 14

_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


@cache
def _settings() -> Any:
    installed = {font.name for font in fontManager.ttflist}
    fallback_fonts = [name for name in _FALLBACK_FONTS if name in installed]
    defaults = {
        key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")
    }
    return defaults | {
        "font.family": ["DejaVu Sans", *fallback_fonts],
        "font.size": 8.5,
        "text.parse_math": False,
        "text.color": colours.INK,
        "axes.titlesize": 9,
        "axes.titleweight": "bold",
        "axes.titlelocation": "left",
        "axes.labelcolor": colours.INK,
        "axes.edgecolor": colours.MUTED,
        "axes.linewidth": HAIRLINE_PT,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": colours.RULE,
        "grid.linewidth": HAIRLINE_PT,
        "xtick.color": colours.MUTED,
        "ytick.color": colours.MUTED,
        "xtick.labelcolor": colours.INK,
        "ytick.labelcolor": colours.INK,
        "legend.frameon": False,
        "legend.fontsize": 8,
        "legend.handlelength": 1.4,
        "legend.handletextpad": 0.5,
        "legend.columnspacing": 1.2,
        "pdf.fonttype": 42,
        "svg.hashsalt": "cosim",
    }


def styled(draw: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """Make a function run under cosim's matplotlib settings, whatever the user's are.

    Parameters
    ----------
    draw
        A function that makes or saves a figure.
    """

    @wraps(draw)
    def with_style(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Returned:
        with mpl.rc_context(_settings()), warnings.catch_warnings():
            # A script that no font here covers is still right in the page's text.
            warnings.filterwarnings(
                "ignore", "Glyph .* missing|Matplotlib currently does not support"
            )
            return draw(*arguments, **options)

    return with_style


@styled
def file_bytes(figure: Figure, kind: str) -> bytes:
    """Return the content of a figure's file, which is the same each time.

    Parameters
    ----------
    figure
        The figure.
    kind
        One of `FORMATS`.
    """
    file = BytesIO()
    figure.savefig(file, format=kind, dpi=DPI, metadata=_METADATA[kind])
    return file.getvalue()


def new_axes(height_in: float) -> tuple[Figure, Axes]:
    """Return a figure of the page's width, and its one set of axes.

    A page lays such a figure out again for phones, so place its parts by data or by the layout
    engine, and never in inches. `cosim.report.figures.phone` says what is changed.

    Parameters
    ----------
    height_in
        The figure's height, in inches.
    """
    figure = Figure((WIDTH_IN, height_in), layout="constrained")
    return figure, figure.add_subplot()


def legend_below(figure: Figure, handles: Sequence[Any] | None = None) -> None:
    """Put a legend under the axes, in one row if it fits.

    Parameters
    ----------
    figure
        A figure from `new_axes`.
    handles
        The artists to explain; by default every one that has a label.
    """
    if not handles:
        handles = []
        for axes in figure.axes:
            labelled, _ = axes.get_legend_handles_labels()
            handles += labelled
    columns = len(handles) if len(handles) <= _MOST_IN_LEGEND_ROW else 4
    figure.legend(handles=handles, loc="outside lower center", ncols=columns)


class _FullNumbers(Formatter):
    """Thousands are separated, and never factored out into a corner where a reader misses them."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x, 2)

    def format_ticks(self, values: list[float]) -> list[str]:
        digits = _exact_digits(values)
        return [number(value, digits) for value in values]


def _exact_digits(values: list[float]) -> int:
    """Return the fewest decimals that show all the values exactly."""
    for digits in range(_MOST_TICK_DIGITS):
        if all(abs(round(value, digits) - value) < 1e-9 for value in values):
            return digits
    return _MOST_TICK_DIGITS


def number_axis(axis: Axis, most_steps: int = 6) -> None:
    """Give an axis round ticks, numbers written in full, and grid lines.

    Parameters
    ----------
    axis
        The x or the y axis.
    most_steps
        The most intervals between ticks.
    """
    axis.set_major_locator(MaxNLocator(most_steps, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(_FullNumbers())
    axis.grid(True)


def named_rows(axes: Axes, names: Sequence[str]) -> None:
    """Lay out axes as rows with names, the first on top, against numbers.

    Parameters
    ----------
    axes
        Axes whose rows are drawn at y = 0, 1 and so on.
    names
        A name for each row.
    """
    labels = [fill(shortened(name, width=56), width=30) for name in names]
    axes.set_yticks(range(len(names)), labels)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=colours.MUTED, linewidth=HAIRLINE_PT)
    number_axis(axes.xaxis)


def period_ticks(axes: Axes, periods: Sequence[str], places: Sequence[int] = ()) -> None:
    """Label as many of a row of days, months or years as fit.

    Parameters
    ----------
    axes
        Axes with time along x.
    periods
        All days, all months or all years, as in ISO 8601.
    places
        Where each period lies on the axis; by default at 0, 1 and so on.
    """
    are_days = len(periods[0]) == len("YYYY-MM-DD")
    are_years = len(periods[0]) == len("YYYY")
    most_ticks = _MOST_DAY_TICKS if are_days else _MOST_MONTH_TICKS
    stride = ceil(len(periods) / most_ticks)
    starts = [pd.Timestamp(period) for period in periods[::stride]]
    if are_years:
        labels = [str(start.year) for start in starts]
    else:
        labels = _date_labels(starts, with_day=are_days)
    places = places or range(len(periods))
    axes.set_xticks(places[::stride], labels)


def _date_labels(dates: list[pd.Timestamp], *, with_day: bool) -> list[str]:
    """Say each year once, under its first date."""
    labels = []
    last_year = None
    for date in dates:
        label = f"{date.day} {date:%b}" if with_day else f"{date:%b}"
        if date.year != last_year:
            label += f"\n{date:%Y}"
        labels.append(label)
        last_year = date.year
    return labels
