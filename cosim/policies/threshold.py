"""How the plant decides. The base class is the paper's threshold policy."""

from math import nan

import numpy as np

from cosim.dispatch.commitment import best_dispatch
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.stretch import Offers, dispatch_stretch
from cosim.market.dispatch import Dispatch
from cosim.market.quotes import GridQuote, Quote
from cosim.market.situation import Situation
from cosim.plant.stores import PerStore
from cosim.plant.units import Plant


class Policy:
    """The threshold policy. Subclass it and override `dispatch` to decide in your own way.

    Examples
    --------
    >>> import cosim
    >>> class NoImports(cosim.Policy):
    ...     def dispatch(self, situation):
    ...         grid = situation.grid._replace(max_import_mw=0)
    ...         quotes = grid, situation.water, situation.hydrogen
    ...         return cosim.optimal_dispatch(situation.plant, situation.renewable_mw, *quotes)
    >>> cosim.run("three-modes", policy=NoImports()).summary["import_mwh"]
    0.0
    """

    # The last answer, and what it rested on: most intervals repeat the quotes, and every night the
    # sun. These are class attributes so that a subclass need not call a constructor.
    _terms: tuple[Plant, GridQuote, Quote, Quote] | None = None
    _renewable_mw = nan

    # What a plan thought one more MWh, m³ or kg in each store was worth, in the last interval.
    planned_store_values = PerStore(nan, nan, nan)

    def dispatch(self, situation: Situation) -> Dispatch:
        """Return the set points and flows for one interval.

        Parameters
        ----------
        situation
            All that the plant knows in it.
        """
        if situation.water_order or situation.hydrogen_order:
            situation = situation.at_order_pace()
        if situation.trains or situation.auxiliary_mw:
            return best_dispatch(situation)
        terms = (situation.plant, situation.grid, situation.water, situation.hydrogen)
        if terms != self._terms:
            self._terms = terms
            self._optimum = Optimum(*terms)
            self._renewable_mw = nan
        if situation.renewable_mw != self._renewable_mw:
            self._renewable_mw = situation.renewable_mw
            self._answer = self._optimum.at(situation.renewable_mw)
        return self._answer


def threshold_dispatches(situation: Situation) -> Dispatch:
    """Return what the threshold policy does in each row of a stretch, as one message.

    Parameters
    ----------
    situation
        What a plant without trains or orders faces, by row.
    """
    quotes = (situation.grid, situation.water, situation.hydrogen)
    offers = Offers(situation.plant, *quotes, situation.auxiliary_mw)
    return dispatch_stretch(offers, np.asarray(situation.renewable_mw))
