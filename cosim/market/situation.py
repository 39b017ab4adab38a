"""When a round is traded, and all that the plant knows in it."""

from dataclasses import dataclass, replace
from datetime import datetime, tzinfo

from cosim.market.orders import OpenOrder, asking_for
from cosim.market.quotes import GridQuote, Quote
from cosim.plant.stores import PerStore, Store
from cosim.plant.trains import Running, UnitOptions, UnitTrains, running
from cosim.plant.units import PerUnit, Plant


@dataclass(slots=True)
class Interval:
    """One row of the run: a step, or the part of one between events.

    Parameters
    ----------
    row
        Its number, from 0.
    start_s
        Its start, in UTC seconds since 1970.
    hours
        Its length.
    hours_left_in_step
        The time from its start to the end of its step.
    zone
        The site's clock.
    """

    row: int
    start_s: int
    hours: float
    hours_left_in_step: float
    zone: tzinfo

    @property
    def time(self) -> datetime:
        """The start, on the site's clock."""
        return datetime.fromtimestamp(self.start_s, self.zone)


@dataclass(slots=True)
class Situation:
    """All that the plant knows in one interval.

    Parameters
    ----------
    interval
        When it is.
    plant
        The units as they can run now, after outages and ramp limits.
    renewable_mw
        The renewable power that is available, in MW.
    grid, water, hydrogen
        The quotes.
    stores
        The ``battery``, ``water_tank`` and ``hydrogen_tank``. One that is left out holds nothing.
    levels
        What each of those holds, in MWh, m³ and kg.
    auxiliary_mw
        The load that always runs, in MW. Standby and starts add to it.
    trains
        What the trains of ``thermal``, ``ro`` and ``electrolyzer`` may do; None for a unit that has
        none, and as a whole if no unit has any.
    water_order, hydrogen_order
        What is left of each buyer's order; None without one.
    """

    interval: Interval
    plant: Plant
    renewable_mw: float
    grid: GridQuote
    water: Quote
    hydrogen: Quote
    stores: PerStore[Store]
    levels: PerStore[float]
    auxiliary_mw: float = 0.0
    trains: UnitOptions | None = None
    water_order: OpenOrder | None = None
    hydrogen_order: OpenOrder | None = None

    def running(self, trains: UnitTrains) -> Running:
        """Return the plant with its trains in one state.

        Parameters
        ----------
        trains
            An allowed state for each unit that has trains.
        """
        if self.trains is None:
            thermal, ro, electrolyzer = self.plant
            return Running(self.plant, PerUnit(thermal.min_mw, ro.min_mw, electrolyzer.min_mw))
        return running(self.plant, self.trains, trains)

    def at_order_pace(self) -> "Situation":
        """Return the same, with each buyer's quote asking for the pace that fills its order."""
        if self.water_order is None and self.hydrogen_order is None:
            return self
        return replace(
            self,
            water=_at_pace(self.water, self.water_order),
            hydrogen=_at_pace(self.hydrogen, self.hydrogen_order),
        )


def _at_pace(quote: Quote, order: OpenOrder | None) -> Quote:
    return asking_for(quote, order.pace, order.shortfall_penalty) if order else quote
