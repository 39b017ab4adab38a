"""Why the plant changed mode, region or priority, found by asking the policy what else would have happened."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from math import inf
from operator import attrgetter
from typing import Any, NamedTuple

from cosim.agents.policy import Situation
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.quotes import Dispatch, StoreFlows
from cosim.dispatch.thresholds import THRESHOLD_NAMES
from cosim.scenario.episodes import Episode
from cosim.scenario.inputs import RENEWABLES
from cosim.scenario.markets import HYDROGEN, WATER, Good


class Turn(NamedTuple):
    """Two neighbouring rows that differ in region or priority, and the episodes in force in each."""

    before: Situation
    was: Dispatch
    after: Situation
    now: Dispatch
    episodes_before: Sequence[Episode]
    episodes_after: Sequence[Episode]


class _Factor(NamedTuple):
    """A part of the plant's terms: which of (plant, grid, water, hydrogen, stores) it is in, and its fields."""

    label: str
    term: int
    fields: tuple[str, ...]
    signals: tuple[str, ...] = ()


def _buyer_factors(term: int, words: Good) -> list[_Factor]:
    good, unit, stock, _ = words
    limits = (f"{good}.min_{unit}_per_h", f"{good}.max_{unit}_per_h", f"{good}.{stock}.demand_{unit}_per_h")
    return [
        _Factor(f"{good} price", term, ("price", "blocks", "shortfall_penalty"), (f"{good}.price",)),
        _Factor(f"{good} minimum", term, ("minimum",), limits),
        _Factor(f"{good} maximum", term, ("maximum",), limits),
    ]


_FACTORS = [
    _Factor("import price", 1, ("import_price", "import_blocks"), ("grid.import_price",)),
    _Factor("export price", 1, ("export_price", "export_blocks"), ("grid.export_price",)),
    _Factor("import limit", 1, ("max_import_mw",), ("grid.max_import_mw",)),
    _Factor("export limit", 1, ("max_export_mw",), ("grid.max_export_mw",)),
    *_buyer_factors(2, WATER),
    *_buyer_factors(3, HYDROGEN),
    _Factor(
        "the thermal unit's limits or fuel price",
        0,
        ("thermal",),
        ("plant.thermal.availability", "plant.thermal.fuel_price_factor"),
    ),
    _Factor("RO's limits", 0, ("ro",), ("plant.ro.availability",)),
    _Factor("the electrolyzer's limits", 0, ("electrolyzer",), ("plant.electrolyzer.availability",)),
    _Factor("the planned store flows", 4, StoreFlows._fields),
]


_FACTORS_OF = [[(each, attrgetter(*each.fields)) for each in _FACTORS if each.term == term] for term in range(5)]


class _Inquiry:
    """One turn, dispatched again with some of its factors as they were before."""

    def __init__(self, turn: Turn, optimum: Callable[..., Optimum]) -> None:
        self._turn, self._optimum = turn, optimum
        self.old, self.new = old, new = _terms(turn.before, turn.was), _terms(turn.after, turn.now)
        moved = [term for term in range(len(old)) if old[term] != new[term]]
        self._changed = [each for term in moved for each, get in _FACTORS_OF[term] if get(old[term]) != get(new[term])]
        self._tried: dict[tuple[_Factor, ...], Dispatch] = {}

    def reason(self, what: str, *, is_threshold_policy: bool) -> tuple[str, Sequence[str]]:
        """The cause in words, and the signals behind it."""
        turn, changed = self._turn, self._changed
        was, now = getattr(turn.was, what), getattr(turn.now, what)

        def outcome(*factors: _Factor) -> Any:
            if is_threshold_policy and len(factors) == len(changed):
                return now
            return getattr(self._dispatch_with(factors), what)

        has_sun_moved = turn.after.renewable_mw != turn.before.renewable_mw
        by_sun = outcome() if has_sun_moved else was
        if by_sun == now and (is_threshold_policy or self._is_optimal_before(what)):
            return _crossing(turn, what), [RENEWABLES]
        causes = list(islice((each for each in changed if by_sun != now and outcome(each) == now), 1))
        if not causes and (by_sun == now or outcome(*changed) != now or not changed):
            return "the policy's plan", [signal for factor in changed for signal in factor.signals]
        causes = (
            causes
            or [each for each in changed if outcome(*(other for other in changed if other != each)) != now]
            or changed
        )
        text = " and ".join(_move(factor, self.old, self.new) for factor in causes)
        return text + (f", as {_sun_move(turn)}" if by_sun != was else ""), [
            key for each in causes for key in each.signals
        ]

    def _is_optimal_before(self, what: str) -> bool:
        found = self._optimum(*self.old).at(self._turn.before.renewable_mw)
        return bool(getattr(found, what) == getattr(self._turn.was, what))

    def _dispatch_with(self, factors: tuple[_Factor, ...]) -> Dispatch:
        """The optimum at the new renewable output, had only these factors changed."""
        if factors not in self._tried:
            terms = list(self.old)
            for factor in factors:
                terms[factor.term] = terms[factor.term]._replace(
                    **dict(zip(factor.fields, _values(self.new, factor), strict=True))
                )
            self._tried[factors] = self._optimum(*terms).at(self._turn.after.renewable_mw)
        return self._tried[factors]


def transitions(turns: Iterable[Turn], *, is_threshold_policy: bool) -> Iterator[tuple[int, str, str, str, str]]:
    """When, what changed, from what, to what, and why. Any other policy may have reasons of its own."""
    optimum = lru_cache(64)(Optimum)
    for turn in turns:
        inquiry = _Inquiry(turn, optimum)
        for what in ("mode", "region", "priority"):
            if (was := getattr(turn.was, what)) != (now := getattr(turn.now, what)):
                text, signals = inquiry.reason(what, is_threshold_policy=is_threshold_policy)
                if turn.episodes_before or turn.episodes_after:
                    text = _with_episodes(turn, text, signals)
                yield turn.after.interval.start_s, what, str(was), str(now), text


def _terms(situation: Situation, dispatch: Dispatch) -> tuple[Any, ...]:
    return situation.plant, situation.grid, situation.water, situation.hydrogen, dispatch.store_flows


def _values(terms: tuple[Any, ...], factor: _Factor) -> list[Any]:
    return [getattr(terms[factor.term], field) for field in factor.fields]


def _move(factor: _Factor, old: tuple[Any, ...], new: tuple[Any, ...]) -> str:
    before, after = _values(old, factor)[0], _values(new, factor)[0]
    if not factor.signals or isinstance(before, tuple) or before == after:
        return f"{factor.label} changed"
    return f"{factor.label} {'rose' if after > before else 'fell'} from {_figure(before)} to {_figure(after)}"


def _figure(value: float) -> str:
    return "no limit" if value == inf else f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 4) + 0.0:.4g}"


def _sun_move(turn: Turn) -> str:
    before_mw, after_mw = turn.before.renewable_mw, turn.after.renewable_mw
    return f"renewable output {'rose' if after_mw > before_mw else 'fell'} from {before_mw:.1f} to {after_mw:.1f} MW"


def _crossing(turn: Turn, what: str) -> str:
    if what == "priority":
        return f"{_sun_move(turn)}, which changed the limit that binds{_binding(turn)}"
    first, last = turn.was.region, turn.now.region
    crossed = range(first - 1, last - 1) if last > first else range(first - 2, last - 2, -1)
    names = [THRESHOLD_NAMES[index] for index in crossed if what == "region" or index in (0, 5)]
    names = [name if name[-1].isdigit() else f"the {name}" for name in names]
    passed = " and ".join(names) if len(names) < 3 else f"{names[0]} through {names[-1]}"
    return f"{_sun_move(turn)}, crossing {passed}{_binding(turn)}"


def _binding(turn: Turn) -> str:
    """The limits that the plant is up against after the turn."""
    situation, dispatch = turn.after, turn.now
    limits = (
        ("water minimum", dispatch.water_m3_per_h, situation.water.minimum),
        ("water maximum", dispatch.water_m3_per_h, situation.water.maximum),
        ("hydrogen minimum", dispatch.hydrogen_kg_per_h, situation.hydrogen.minimum),
        ("hydrogen maximum", dispatch.hydrogen_kg_per_h, situation.hydrogen.maximum),
        ("import limit", dispatch.grid_mw, situation.grid.max_import_mw),
        ("export limit", -dispatch.grid_mw, situation.grid.max_export_mw),
    )
    names = [name for name, flow, limit in limits if limit > 0 and abs(flow - limit) < 1e-4]
    return f" (at the {' and '.join(names)})" if names else ""


def _with_episodes(turn: Turn, text: str, signals: Sequence[str]) -> str:
    """Lead with episodes that just moved the cause, and end with the others in force."""
    began = [each for each in turn.episodes_after if each not in turn.episodes_before]
    ended = [each for each in turn.episodes_before if each not in turn.episodes_after]
    news = {
        _title(episode): verb
        for episodes, verb in ((ended, "ended"), (began, "began"))
        for episode in episodes
        if any(target in signals for target in episode.targets)
    }
    if news:
        text = f"{' and '.join(f'{title} {verb}' for title, verb in news.items())}: {text}"
    if others := dict.fromkeys(title for title in map(_title, turn.episodes_after) if title not in news):
        text += f" (during {' and '.join(others)})"
    return text


def _title(episode: Episode) -> str:
    return f"a spike in {episode.name}" if episode.kind == "spike" else f"{episode.kind} '{episode.name}'"
