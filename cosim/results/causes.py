"""Why the plant changed mode, region or priority: found by dispatching the row again.

Every question is put to all the transitions at once. A table here has a line for each of mode,
region and priority, and a column for each transition.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cosim.dispatch.thresholds import THRESHOLD_NAMES
from cosim.market.dispatch import MODES, PRIORITIES, mode_numbers
from cosim.market.stretch import Bools, Indices
from cosim.results.factors import RENEWABLE_SIGNALS, Explanation, Factor, sun_move
from cosim.results.transitions import Outcomes, Transitions
from cosim.timebase import Floats

# What can change, with the name of each of its values.
_VALUE_NAMES = {"mode": MODES, "region": tuple("01234567"), "priority": PRIORITIES}
# Each limit, with the dotted paths of a flow and of the limit, and the flow's sign.
_LIMITS = {
    "water minimum": ("water_m3_per_h", "water.minimum", 1),
    "water maximum": ("water_m3_per_h", "water.maximum", 1),
    "hydrogen minimum": ("hydrogen_kg_per_h", "hydrogen.minimum", 1),
    "hydrogen maximum": ("hydrogen_kg_per_h", "hydrogen.maximum", 1),
    "import limit": ("grid_mw", "grid.max_import_mw", 1),
    "export limit": ("grid_mw", "grid.max_export_mw", -1),
}
_Table = NDArray[np.int64]
_Objects = NDArray[np.object_]


def explain(transitions: Transitions, *, is_threshold_policy: bool) -> Iterator[Explanation]:
    """Yield each change of mode with its cause, then each of region, and then each of priority.

    Parameters
    ----------
    transitions
        The pairs of rows between which something changed.
    is_threshold_policy
        Whether the plant followed the threshold policy. Any other may have reasons of its own.
    """
    inquiry = _Inquiry(transitions, is_threshold_policy=is_threshold_policy)
    texts = _texts(transitions, inquiry)
    signals = _signals(inquiry)
    times_s = transitions.column("after.situation.interval.start_s")
    for line, (what, value_names) in enumerate(_VALUE_NAMES.items()):
        which = np.flatnonzero(inquiry.is_change[line])
        names = np.array(value_names, dtype=object)
        rows = zip(
            times_s[which].tolist(),
            repeat(what),
            names[inquiry.was[line, which]],
            names[inquiry.now[line, which]],
            texts[line, which],
            signals[line, which],
        )
        yield from map(Explanation._make, rows)


class _Inquiry:
    """The transitions, dispatched again with some of their factors as they were before.

    Attributes
    ----------
    is_by_sun
        Where renewable output alone gives the change.
    has_sun_helped
        Where it alone would have given some other change.
    deciding
        For each factor, where it is among those that give the change.
    """

    def __init__(self, transitions: Transitions, *, is_threshold_policy: bool) -> None:
        self._transitions = transitions
        self._is_threshold_policy = is_threshold_policy
        self.changed = {factor: has for factor, has in transitions.changed.items() if has.any()}
        self.was = self._recorded("before")
        self.now = self._recorded("after")
        self.is_change: Bools = self.was != self.now
        self.before_mw: Floats = transitions.column("before.situation.renewable_mw")
        self.after_mw: Floats = transitions.column("after.situation.renewable_mw")

        has_sun_moved = self.before_mw != self.after_mw
        by_sun_alone = self._outcome(self.is_change & has_sun_moved, factors=[])
        by_sun_alone = np.where(has_sun_moved, by_sun_alone, self.was)
        self.has_sun_helped: Bools = by_sun_alone != self.was
        self.is_by_sun: Bools = self.is_change & (by_sun_alone == self.now)
        self.deciding = self._deciding_factors(self.is_change & ~self.is_by_sun)
        if not is_threshold_policy:
            optimal = self._redispatch(self.is_by_sun.any(axis=0), [], self.before_mw)
            self.is_by_sun &= optimal == self.was

    def _deciding_factors(self, is_open: Bools) -> dict[Factor, Bools]:
        """Find the first factor that gives the change alone, or else those that it needs."""
        deciding = {}
        for factor, has_changed in self.changed.items():
            deciding[factor] = self._gives_change(is_open & has_changed, [factor])
            is_open = is_open & ~deciding[factor]

        factors = list(self.changed)
        factor_count = sum(self.changed.values())
        is_joint = self._gives_change(is_open & (factor_count > 1), factors)
        needed = {}
        for factor, has_changed in self.changed.items():
            others = [other for other in factors if other is not factor]
            # Of two factors, each has already failed alone.
            is_spare = self._gives_change(is_joint & has_changed & (factor_count > 2), others)
            needed[factor] = is_joint & has_changed & ~is_spare
        needs_none = is_joint & (sum(needed.values()) == 0)
        for factor, has_changed in self.changed.items():
            deciding[factor] |= needed[factor] | (needs_none & has_changed)
        return deciding

    def _gives_change(self, is_asked: Bools, factors: Sequence[Factor]) -> Bools:
        gives_it: Bools = is_asked & (self._outcome(is_asked, factors) == self.now)
        return gives_it

    def _outcome(self, is_asked: Bools, factors: Sequence[Factor]) -> _Table:
        """Find the outcome at the new renewable output, had only these factors changed."""
        is_unknown = np.asarray(is_asked.any(axis=0))
        if self._is_threshold_policy:
            # With every change made, the outcome is the one that was recorded.
            is_unknown &= sum(has for each, has in self.changed.items() if each not in factors) > 0
        return self._redispatch(is_unknown, factors, self.after_mw)

    def _redispatch(self, is_asked: Any, factors: Sequence[Factor], renewable_mw: Floats) -> _Table:
        table = self.now.copy()
        which = np.flatnonzero(is_asked)
        if len(which):
            outcomes = self._transitions.redispatch(which, factors, renewable_mw[which])
            table[:, which] = _table_of(outcomes)
        return table

    def _recorded(self, side: str) -> _Table:
        columns = [self._transitions.column(f"{side}.dispatch.{name}") for name in Outcomes._fields]
        return _table_of(Outcomes(*columns))


def _table_of(outcomes: Outcomes) -> _Table:
    lines = [mode_numbers(outcomes.region), outcomes.region, outcomes.hydrogen_first]
    return np.array(lines, dtype=np.int64)


def _texts(transitions: Transitions, inquiry: _Inquiry) -> _Objects:
    texts = np.full(inquiry.was.shape, "", dtype=object)
    last_moves = texts.copy()
    for factor, decides in inquiry.deciding.items():
        which = np.flatnonzero(decides.any(axis=0))
        moves = np.full(texts.shape, "", dtype=object)
        moves[:, which] = np.array(transitions.moves(which, factor), dtype=object)
        # The two limits of an order have the same words.
        is_new = decides & (moves != last_moves)
        texts[is_new & (texts != "")] += " and "
        texts[is_new] += moves[is_new]
        last_moves[is_new] = moves[is_new]
    has_factors = texts != ""
    texts[~has_factors] = "the policy's plan"

    is_helped = has_factors & inquiry.has_sun_helped
    which = np.flatnonzero((is_helped | inquiry.is_by_sun).any(axis=0))
    sun_moves = np.full(texts.shape, "", dtype=object)
    outputs_mw = (inquiry.before_mw[which].tolist(), inquiry.after_mw[which].tolist())
    sun_moves[:, which] = np.array(list(map(sun_move, *outputs_mw)), dtype=object)
    texts[is_helped] += ", as " + sun_moves[is_helped]

    limits = _binding_limits(transitions, len(inquiry.after_mw))
    for line, what in enumerate(_VALUE_NAMES):
        which = np.flatnonzero(inquiry.is_by_sun[line])
        crossings = _crossings(inquiry, what, which)
        texts[line, which] = sun_moves[line, which] + crossings + limits[which]
    return texts


def _signals(inquiry: _Inquiry) -> _Objects:
    """List the signals behind each cause. Behind a plan stand those of all that changed."""
    signals = np.empty(inquiry.was.shape, dtype=object)
    signals.fill(())
    is_planned = sum(inquiry.deciding.values()) == 0
    for factor, has_changed in inquiry.changed.items():
        signals[inquiry.deciding[factor] | (is_planned & has_changed)] += _one(factor.signals)
    signals[inquiry.is_by_sun] = _one(RENEWABLE_SIGNALS)
    return signals


def _one(signals: Sequence[str]) -> _Objects:
    """Keep NumPy from spreading a tuple over the entries that it is added to."""
    box = np.empty(1, dtype=object)
    box[0] = tuple(signals)
    return box


def _crossings(inquiry: _Inquiry, what: str, which: Indices) -> _Objects:
    region_line = list(_VALUE_NAMES).index("region")
    regions = (inquiry.was[region_line, which].tolist(), inquiry.now[region_line, which].tolist())
    return np.array(list(map(_crossing, repeat(what), *regions)), dtype=object)


@cache
def _crossing(what: str, was: int, now: int) -> str:
    if what == "priority":
        return ", which changed the limit that binds"
    names = []
    for name in THRESHOLD_NAMES[min(was, now) - 1 : max(was, now) - 1]:
        divides_modes = name.endswith("threshold")
        if divides_modes:
            names.append(f"the {name}")
        elif what == "region":
            names.append(name)
    if now < was:
        names.reverse()
    crossed = " and ".join(names) if len(names) < 3 else f"{names[0]} through {names[-1]}"
    return f", crossing {crossed}"


def _binding_limits(transitions: Transitions, count: int) -> _Objects:
    names = np.full(count, "", dtype=object)
    for name, (flow_path, limit_path, sign) in _LIMITS.items():
        flow = sign * transitions.column(f"after.dispatch.{flow_path}")
        limit = transitions.column(f"after.situation.{limit_path}")
        binds = (limit > 0) & (np.abs(flow - limit) < 1e-4)
        names[binds] = [f"{earlier} and {name}" if earlier else name for earlier in names[binds]]
    has_any = names != ""
    names[has_any] = " (at the " + names[has_any] + ")"
    return names
