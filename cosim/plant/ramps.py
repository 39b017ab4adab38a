"""How fast the units' set points may move."""

from math import inf
from typing import NamedTuple

from cosim.plant.limits import with_ranges
from cosim.plant.units import PerUnit, Plant, Range


def binding_ramps(
    plant: Plant, ramps_mw_per_h: PerUnit[float], step_hours: float
) -> PerUnit[float]:
    """Return the ramp limits, less those that span a unit's whole range in one step.

    Parameters
    ----------
    plant
        The units at full capacity.
    ramps_mw_per_h
        Each unit's ramp limit, in MW an hour; infinite where it has none.
    step_hours
        The length of a market step.
    """
    ramps = []
    for unit, ramp_mw_per_h in zip(plant.units, ramps_mw_per_h, strict=True):
        binds = ramp_mw_per_h * step_hours < unit.max_mw
        ramps.append(ramp_mw_per_h if binds else inf)
    return PerUnit(*ramps)


class RampState(NamedTuple):
    """Each unit's last set point, and how far it may now move from that, in MW."""

    last_mw: PerUnit[float]
    headroom_mw: PerUnit[float]


class RampHeadroom:
    """How far each set point may move from its last one.

    Ramp headroom falls by each change of set point, and recovers at the ramp rate up to one
    step's worth. So an event that splits a step gives no further headroom, and takes none away.

    Parameters
    ----------
    ramps_mw_per_h
        Each unit's ramp limit, in MW an hour; infinite where it has none.
    step_hours
        The length of a market step.
    """

    def __init__(self, ramps_mw_per_h: PerUnit[float], step_hours: float) -> None:
        self._ramps_mw_per_h = ramps_mw_per_h
        self._step_hours = step_hours
        self._headroom_mw = [0.0 if ramp < inf else inf for ramp in ramps_mw_per_h]
        self._last_mw: PerUnit[float] | None = None

    @property
    def state(self) -> RampState | None:
        """Where the set points stand; None before the first row."""
        return RampState(self._last_mw, PerUnit(*self._headroom_mw)) if self._last_mw else None

    def applied_to(self, plant: Plant) -> Plant:
        """Return the plant, held to the set points that it can reach. The first row is free.

        A unit may fall faster than its ramp when it fails. It never rises faster, even to reach
        its minimum.

        Parameters
        ----------
        plant
            The units as they can run now.
        """
        if self._last_mw is None:
            return plant
        ranges = []
        for unit, last_mw, headroom_mw in zip(
            plant.units, self._last_mw, self._headroom_mw, strict=True
        ):
            if headroom_mw == inf:
                ranges.append(Range(unit.min_mw, unit.max_mw))
                continue
            allowed = Range(min(unit.min_mw, last_mw + headroom_mw), unit.max_mw)
            ranges.append(allowed.narrowed(last_mw - headroom_mw, last_mw + headroom_mw))
        return with_ranges(plant, PerUnit(*ranges))

    def record(self, set_points_mw: PerUnit[float], hours: float) -> None:
        """Take note of the set points of a row.

        Parameters
        ----------
        set_points_mw
            Each unit's power, in MW.
        hours
            The row's length.
        """
        before_mw = self._last_mw or set_points_mw
        for unit, ramp_mw_per_h in enumerate(self._ramps_mw_per_h):
            if ramp_mw_per_h == inf:
                continue
            moved_mw = abs(set_points_mw[unit] - before_mw[unit])
            left_mw = max(self._headroom_mw[unit] - moved_mw, 0.0)
            recovered_mw = left_mw + ramp_mw_per_h * hours
            self._headroom_mw[unit] = min(recovered_mw, ramp_mw_per_h * self._step_hours)
        self._last_mw = set_points_mw
