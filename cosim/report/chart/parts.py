"""What a time chart is made of: panels of traces, under lanes of events."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal

from cosim.timebase import Floats, Seconds

# More stripes than this in one view would bury the lines.
MOST_SHADED = 20

Shape = Literal["step", "level", "above", "below"]


@dataclass(frozen=True)
class Trace:
    """One line or area.

    Attributes
    ----------
    edges_s
        The edges of the run's rows, in UTC seconds.
    values
        In its panel's unit.
    shape
        A ``step`` holds a value over each row, and a ``level`` has one at each edge. ``above``
        and ``below`` are steps that are stacked on that side of zero.
    """

    label: str
    colour: str
    edges_s: Seconds
    values: Floats
    shape: Shape = "step"
    is_dashed: bool = False

    @property
    def is_stacked(self) -> bool:
        """Whether it is an area in a stack, and not a line."""
        return self.shape in ("above", "below")


@dataclass(frozen=True)
class Panel:
    """Traces that share a vertical axis.

    Attributes
    ----------
    height
        Relative to the other panels.
    is_band
        Whether it is a strip without an axis, whose traces are shares of the time.
    is_price
        Whether its axis may leave out rare spikes, which are then marked.
    """

    title: str
    unit: str
    traces: list[Trace]
    height: float = 1.0
    is_band: bool = False
    is_price: bool = False

    @property
    def heading(self) -> str:
        """Its title, with its unit."""
        return f"{self.title}, {self.unit}" if self.unit else self.title

    @property
    def is_stacked(self) -> bool:
        """Whether it holds stacks. No panel mixes them with lines."""
        return any(trace.is_stacked for trace in self.traces)

    @property
    def legend(self) -> list[Trace]:
        """A trace for each label, and none where the title says it all."""
        by_label = {trace.label: trace for trace in self.traces}
        if list(by_label) == [self.title]:
            return []
        return list(by_label.values())


@dataclass(frozen=True)
class Lane:
    """When the events of one name were in force.

    Attributes
    ----------
    starts_s, ends_s
        Of each event, in UTC seconds.
    is_shaded
        Whether its events are also shaded across the panels, as shocks are.
    """

    label: str
    starts_s: Seconds
    ends_s: Seconds
    is_shaded: bool


@dataclass(frozen=True)
class Chart:
    """Panels and lanes on one time axis.

    Attributes
    ----------
    zone, zone_name
        The site's clock, and what the scenario calls it.
    """

    panels: list[Panel]
    lanes: list[Lane]
    zone: tzinfo
    zone_name: str

    @property
    def shaded_lanes(self) -> list[Lane]:
        """The lanes that are shaded in a view of the whole run."""
        lanes = [lane for lane in self.lanes if lane.is_shaded]
        stripes = sum(len(lane.starts_s) for lane in lanes)
        return lanes if stripes <= MOST_SHADED else []
