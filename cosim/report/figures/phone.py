"""A figure laid out again for a phone, so that its text keeps its size.

No figure needs to know of this. One that has a layout engine, as those from `new_axes` do, is made
narrow: its legends go below it, its long texts wrap, and it keeps fewer ticks. Any other, or one
whose texts would then collide, keeps its width, and a phone scrolls it sideways within its frame.
"""

import re
from itertools import combinations
from math import ceil
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text
from matplotlib.ticker import FixedLocator, MaxNLocator

from cosim.report.figures.style import DPI, file_bytes, styled

# On a screen 390 pixels wide, 8.5 points then come to 11 pixels.
PHONE_WIDTH_IN = 3.8

_LINE_IN = 0.15
_LEGEND_ROW_IN = 0.19
# Widths in characters.
_FIGURE_WIDTH = 48
_AXES_WIDTH = 38
_AXES_BESIDE_NAMES_WIDTH = 30
_NAME_WIDTH = 17
_LEGEND_KEY_WIDTH = 5
# As a share of the axis.
_MOST_FOR_LABELS = 0.6
_YEAR_BELOW = re.compile(r"\n\d{4}$")


@styled
def phone_png(figure: Figure) -> bytes | None:
    """Return a narrow picture of a figure; None if it cannot be read so. The figure is changed.

    Parameters
    ----------
    figure
        One whose own files have been written.
    """
    if figure.get_layout_engine() is None:
        return None
    height_in = figure.get_figheight() + _move_legends(figure)
    for axes in figure.axes:
        height_in += _narrow(axes)
    figure.set_size_inches(PHONE_WIDTH_IN, height_in)
    # So that its texts can be measured as they were drawn.
    figure.set_dpi(DPI)
    picture = file_bytes(figure, "png")
    return picture if _is_legible(figure) else None


def _move_legends(figure: Figure) -> float:
    """Gather all legends into one below the figure. Return the height that it needs, in inches."""
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    handles = {}
    for legend in legends:
        for handle, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
            if handle:
                handles[fill(text.get_text(), _FIGURE_WIDTH)] = handle
        legend.remove()
    if not handles:
        return 0.0
    columns = max(_FIGURE_WIDTH // (max(map(len, handles)) + _LEGEND_KEY_WIDTH), 1)
    figure.legend(list(handles.values()), list(handles), loc="outside lower center", ncols=columns)
    return _LEGEND_ROW_IN * (ceil(len(handles) / columns) - 1)


def _narrow(axes: Axes) -> float:
    """Wrap the texts and thin the ticks of some axes. Return the height that adds, in inches."""
    added_in = 0.0
    width = _AXES_WIDTH
    if isinstance(axes.yaxis.get_major_locator(), FixedLocator):
        names = [label.get_text() for label in axes.get_yticklabels()]
        if max(map(len, names), default=0) > _NAME_WIDTH / 2:
            width = _AXES_BESIDE_NAMES_WIDTH
            added_in += _wrap_names(axes, names)
    _make_room_for_labels(axes, width)
    _thin_ticks(axes, width)
    label = fill(axes.get_xlabel(), width)
    title = fill(axes.get_title("left"), width)
    axes.set_xlabel(label)
    axes.set_title(title, loc="left")
    return added_in + _LINE_IN * (label + title).count("\n")


def _wrap_names(axes: Axes, names: list[str]) -> float:
    wrapped = [fill(name, _NAME_WIDTH) for name in names]
    axes.set_yticks(axes.get_yticks(), wrapped)
    lines = max(name.count("\n") for name in wrapped) + 1
    # A row has room for two lines.
    return _LINE_IN * max(lines - 2, 0) * len(names)


def _make_room_for_labels(axes: Axes, width: int) -> None:
    """Lengthen the axis to hold the labels that stand to the right of a value, as a bar's do."""
    if axes.get_xscale() != "linear":
        return
    low, high = axes.get_xlim()
    for text in axes.texts:
        if not isinstance(text, Annotation):
            continue
        if text.xycoords == "data" and text.get_horizontalalignment() == "left":
            longest = max(map(len, text.get_text().split("\n")))
            share = min((longest + 2) / width, _MOST_FOR_LABELS)
            high = max(high, low + (text.xy[0] - low) / (1 - share))
    axes.set_xlim(low, high)


def _thin_ticks(axes: Axes, width: int) -> None:
    locator = axes.xaxis.get_major_locator()
    labels = [label.get_text() for label in axes.get_xticklabels()]
    if not labels:
        return
    longest = max(len(line) for label in labels for line in label.split("\n"))
    most_ticks = max(width // (longest + 3), 2)
    if isinstance(locator, MaxNLocator):
        locator.set_params(nbins=max(most_ticks, 2))
    elif isinstance(locator, FixedLocator):
        stride = ceil(len(labels) / most_ticks)
        axes.set_xticks(axes.get_xticks()[::stride], _every(stride, labels))


def _every(stride: int, labels: list[str]) -> list[str]:
    """Keep some labels. A year under one that is dropped moves on to the next that is kept."""
    kept = []
    year = ""
    for index, label in enumerate(labels):
        if found := _YEAR_BELOW.search(label):
            year = found[0]
        if index % stride == 0:
            kept.append(_YEAR_BELOW.sub("", label) + year)
            year = ""
    return kept


def _is_legible(figure: Figure) -> bool:
    """Whether all texts within the axes and along their bases lie apart, and inside the figure."""
    for axes in figure.axes:
        low, high = sorted(axes.get_xlim())
        ticks = [tick for tick in axes.get_xticklabels() if low <= tick.get_position()[0] <= high]
        texts = [text for text in [*axes.texts, *ticks] if text.get_text() and text.get_visible()]
        for text in axes.texts:
            text.get_window_extent()  # Puts an annotation in its place.
        # Without an annotation's arrow.
        boxes = [Text.get_window_extent(text).padded(-1) for text in texts]
        if any(box.x0 < 0 or box.x1 > figure.bbox.x1 for box in boxes):
            return False
        if any(one.overlaps(other) for one, other in combinations(boxes, 2)):
            return False
    return True
