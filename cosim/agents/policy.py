"""How the plant decides. The base class is the paper's threshold policy."""

from dataclasses import dataclass

from cosim.agents.trader import Interval
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.quotes import Dispatch, GridQuote, Quote
from cosim.dispatch.stores import Store
from cosim.dispatch.units import Plant


@dataclass(slots=True)
class Situation:
    """All that the plant knows in one interval.

    `plant` holds the units as they can run now, after outages and ramp limits. `stores` and `levels` are in
    the order battery, water tank, hydrogen tank.
    """

    interval: Interval
    plant: Plant
    renewable_mw: float
    grid: GridQuote
    water: Quote
    hydrogen: Quote
    stores: tuple[Store, ...]
    levels: tuple[float, ...]


class Policy:
    """The threshold policy. Subclass it and override `dispatch` to decide in your own way."""

    _optimum: Optimum | None = None

    def dispatch(self, situation: Situation) -> Dispatch:
        """The set points and flows for this interval."""
        plant, grid, water, hydrogen = situation.plant, situation.grid, situation.water, situation.hydrogen
        optimum = self._optimum
        if optimum is None or (optimum.grid, optimum.water, optimum.hydrogen, optimum.plant) != (
            grid,
            water,
            hydrogen,
            plant,
        ):
            optimum = self._optimum = Optimum(plant, grid, water, hydrogen)
        return optimum.at(situation.renewable_mw)
