"""Why trains started, stopped or went into standby."""

from collections.abc import Iterator
from dataclasses import replace

from cosim.dispatch.commitment import best_dispatch
from cosim.market.situation import Situation
from cosim.plant.trains import TrainOptions, Trains
from cosim.plant.units import UNITS
from cosim.results.factors import (
    RENEWABLE_SIGNALS,
    Cause,
    Explanation,
    Transition,
    changed_factors,
    signals_of,
    sun_move,
    terms_of,
)

# The parts of a situation that can be put back as they were, to see which one decided.
_PARTS = ("grid", "water", "hydrogen", "renewable_mw", "auxiliary_mw")


def explain_trains(
    transition: Transition, *, is_threshold_policy: bool, was_derated: bool
) -> Iterator[Explanation]:
    """Yield each unit's change of trains, with its cause.

    Parameters
    ----------
    transition
        A row, and the one before it. In the run's first row both are that row.
    is_threshold_policy
        Whether the plant followed the threshold policy. Any other may have reasons of its own.
    was_derated
        Whether a shock or an outage acted on a unit's availability in the row before.
    """
    after = transition.after
    for unit, options in enumerate(after.situation.trains or ()):
        now = after.dispatch.trains[unit]
        is_free = after is transition.before and options and options.commitment.initially_on is None
        if options is None or now is None or now == options.before or is_free:
            continue
        cause = _forced_cause(unit, options, now)
        if cause is None and after is transition.before:
            cause = Cause("the run began", [])
        if cause is None and is_threshold_policy:
            cause = _threshold_cause(transition, unit, options)
        if cause is None:
            has_risen = now.on > options.before.on
            cause = _planned_cause(transition, has_risen=has_risen, was_derated=was_derated)
        yield Explanation(
            time_s=after.situation.interval.start_s,
            what=f"{UNITS[unit].key}_trains",
            was=_in_words(options.before),
            now=_in_words(now),
            cause=cause.text,
            signals=cause.signals,
        )


def _in_words(trains: Trains) -> str:
    parts = [f"{count} {state}" for state, count in trains._asdict().items() if count]
    return ", ".join(parts) or "off"


def _forced_cause(unit: int, options: TrainOptions, now: Trains) -> Cause | None:
    before = options.before
    if options.held < before.total:
        text = f"only {options.held} of {options.commitment.count} are available"
        return Cause(text, [UNITS[unit].availability_key])
    if now.total == before.total and now.starting < before.starting:
        return Cause("the start ended", [])
    return None


def _threshold_cause(transition: Transition, unit: int, options: TrainOptions) -> Cause:
    """Put each part of the situation back, and name those without which the trains would differ."""
    before = transition.before.situation.at_order_pace()
    after = transition.after.situation.at_order_pace()
    now = transition.after.dispatch.trains[unit]
    changed = [part for part in _PARTS if getattr(before, part) != getattr(after, part)]

    def decides(*parts: str) -> bool:
        as_before: Situation = replace(after, **{part: getattr(before, part) for part in parts})
        return best_dispatch(as_before).trains[unit] != now

    if changed and decides(*changed):
        deciding = changed if len(changed) == 1 else [part for part in changed if decides(part)]
        return _moves(transition, deciding or changed)
    if before.plant != after.plant:
        moves = _moves(transition, ["plant"])
        return Cause(f"{moves.text}, by availability or a ramp", moves.signals)
    assert before.trains
    earlier = before.trains[unit]
    if earlier and (earlier.fewest, earlier.most) != (options.fewest, options.most):
        return Cause("a minimum time ended", [])
    return Cause("the other units' trains or the length of the row changed", [])


def _planned_cause(transition: Transition, *, has_risen: bool, was_derated: bool) -> Cause:
    """A plan has reasons that lie ahead. Name what has just moved the same way, if anything has."""
    before = transition.before.situation
    after = transition.after.situation
    sign = 1 if has_risen else -1
    parts = []
    if sign * (before.grid.import_price - after.grid.import_price) > 0:
        parts.append("grid")
    elif sign * (after.renewable_mw - before.renewable_mw) > 0:
        parts.append("renewable_mw")
    if before.grid.max_import_mw != after.grid.max_import_mw:
        parts = ["grid"]
    if before.plant != after.plant and was_derated:
        parts = ["plant"]
    if not parts:
        return Cause("the policy's plan", [])
    moves = _moves(transition, parts)
    return Cause(f"the policy's plan, as {moves.text}", moves.signals)


def _moves(transition: Transition, parts: list[str]) -> Cause:
    old = terms_of(transition.before, with_trains=False)
    new = terms_of(transition.after, with_trains=False)
    terms = [part.removesuffix("_mw") for part in parts]
    factors = [factor for factor in changed_factors(old, new) if factor.term in terms]
    texts = [factor.move_between(old, new) for factor in factors]
    signals = signals_of(factors)
    if "renewable_mw" in parts:
        before, after = transition
        texts.append(sun_move(before.situation.renewable_mw, after.situation.renewable_mw))
        signals += RENEWABLE_SIGNALS
    return Cause(" and ".join(dict.fromkeys(texts)), signals)
