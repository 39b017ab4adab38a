"""How the plant decides. The base class is the paper's threshold policy."""

from dataclasses import dataclass
from math import nan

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

    # The last answer, and what it rested on: most intervals repeat the quotes, and every night the sun.
    _terms: tuple[Plant, GridQuote, Quote, Quote] | None = None
    _renewable_mw = nan

    def dispatch(self, situation: Situation) -> Dispatch:
        """The set points and flows for this interval."""
        terms = (situation.plant, situation.grid, situation.water, situation.hydrogen)
        if terms != self._terms:
            self._terms, self._optimum, self._renewable_mw = terms, Optimum(*terms), nan
        if situation.renewable_mw != self._renewable_mw:
            self._renewable_mw, self._answer = situation.renewable_mw, self._optimum.at(situation.renewable_mw)
        return self._answer
