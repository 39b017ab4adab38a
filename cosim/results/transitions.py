"""A run's transitions, from single rounds or from stretches, ready to be dispatched again."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from cosim.dispatch.optimum import Optimum
from cosim.dispatch.stretch import Offers, dispatch_stretch
from cosim.market.stretch import Bools, ByRow, Indices, differs, each_row, joined, picked
from cosim.plant.units import UNITS
from cosim.results.factors import FACTORS, Factor, Terms, Transition, changed_factors, terms_of
from cosim.timebase import Floats


class Outcomes(NamedTuple):
    """The region and the priority of each of some dispatches."""

    region: ByRow
    hydrogen_first: ByRow


class Transitions(Protocol):
    """Some transitions, in order of time.

    Attributes
    ----------
    changed
        For each factor, whether it differs across each transition. One that never does may be
        left out.
    """

    changed: dict[Factor, Bools]

    def column(self, path: str) -> NDArray[Any]:
        """Return a number for each transition.

        Parameters
        ----------
        path
            Its dotted path in a `Transition`.
        """

    def redispatch(
        self, which: Indices, factors: Sequence[Factor], renewable_mw: Floats
    ) -> Outcomes:
        """Return the optimum of the row before some transitions, had only some factors changed.

        Parameters
        ----------
        which, factors
            The transitions' numbers, and the factors to take from the row after.
        renewable_mw
            The renewable output for each of them, in MW.
        """

    def moves(self, which: Indices, factor: Factor) -> list[str]:
        """Say how a factor moved across some transitions.

        Parameters
        ----------
        which, factor
            The transitions' numbers, and a factor that changed in each.
        """


def of_rounds(transitions: list[Transition]) -> Transitions:
    """Gather transitions that were kept one by one.

    Parameters
    ----------
    transitions
        Each with its two rows.
    """
    return _RoundTransitions(transitions)


def of_stretches(messages: list[Transition]) -> Transitions:
    """Gather the transitions within stretches.

    Parameters
    ----------
    messages
        For each stretch, all its transitions as one message.
    """
    counts = [np.size(message.after.dispatch.region) for message in messages]
    return _StretchTransitions(joined(messages, counts))


class _RoundTransitions(Transitions):
    def __init__(self, transitions: list[Transition]) -> None:
        self._transitions = transitions
        self._old = [terms_of(each.before) for each in transitions]
        self._new = [terms_of(each.after) for each in transitions]
        self._optimum = lru_cache(64)(_optimum_of)
        self.changed = {factor: np.full(len(transitions), False) for factor in FACTORS}
        for number, factors in enumerate(map(changed_factors, self._old, self._new)):
            for factor in factors:
                self.changed[factor][number] = True

    def column(self, path: str) -> NDArray[Any]:
        return np.array(list(map(attrgetter(path), self._transitions)))

    def redispatch(
        self, which: Indices, factors: Sequence[Factor], renewable_mw: Floats
    ) -> Outcomes:
        found = Outcomes(region=[], hydrogen_first=[])
        for number, output_mw in zip(which.tolist(), renewable_mw.tolist(), strict=True):
            terms = self._old[number]
            for factor in factors:
                terms = factor.carried(self._new[number], terms)
            dispatch = self._optimum(terms).at(output_mw)
            found.region.append(dispatch.region)
            found.hydrogen_first.append(dispatch.hydrogen_first)
        return found

    def moves(self, which: Indices, factor: Factor) -> list[str]:
        return [self._move(number, factor) for number in which.tolist()]

    def _move(self, number: int, factor: Factor) -> str:
        before, after = self._transitions[number]
        if before.dispatch.trains != after.dispatch.trains:
            states = zip(UNITS, before.dispatch.trains, after.dispatch.trains, strict=True)
            for kind, was, now in states:
                if was != now and kind.availability_key in factor.signals:
                    return f"the trains of {kind.title} changed"
        return factor.move_between(self._old[number], self._new[number])


class _StretchTransitions(Transitions):
    def __init__(self, transitions: Transition) -> None:
        self._transitions = transitions
        self._count = np.size(transitions.after.dispatch.region)
        self._old = terms_of(transitions.before)
        self._new = terms_of(transitions.after)
        self.changed = {}
        for factor in FACTORS:
            has_changed = differs(factor.values_in(self._old), factor.values_in(self._new))
            self.changed[factor] = np.full(self._count, has_changed)

    def column(self, path: str) -> NDArray[Any]:
        return np.full(self._count, attrgetter(path)(self._transitions))

    def redispatch(
        self, which: Indices, factors: Sequence[Factor], renewable_mw: Floats
    ) -> Outcomes:
        terms = self._old
        for factor in factors:
            terms = factor.carried(self._new, terms)
        offers = Offers(terms.plant, terms.grid, terms.water, terms.hydrogen, terms.auxiliary.mw)
        dispatch = dispatch_stretch(picked(offers, which), renewable_mw)
        return Outcomes(dispatch.region, dispatch.hydrogen_first)

    def moves(self, which: Indices, factor: Factor) -> list[str]:
        before = each_row(picked(factor.leading_in(self._old), which))
        after = each_row(picked(factor.leading_in(self._new), which))
        return list(islice(map(factor.move_in_words, before, after), len(which)))


def _optimum_of(terms: Terms) -> Optimum:
    quotes = (terms.grid, terms.water, terms.hydrogen)
    return Optimum(terms.plant, *quotes, terms.stores, terms.auxiliary.mw)
