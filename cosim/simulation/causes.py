"""Why the plant changed mode, region or priority, found by asking the policy what else would have happened."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from cosim.agents.policy import Situation
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.quotes import Dispatch
from cosim.dispatch.thresholds import THRESHOLD_NAMES
from cosim.scenario.episodes import Episode
from cosim.scenario.inputs import RENEWABLES

ASPECTS = ("mode", "region", "priority")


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


def _buyer_factors(term: int, good: str, unit: str, stock: str) -> list[_Factor]:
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
    *_buyer_factors(2, "water", "m3", "reservoir"),
    *_buyer_factors(3, "hydrogen", "kg", "depot"),
    _Factor(
        "the thermal unit's limits or fuel price",
        0,
        ("thermal",),
        ("plant.thermal.availability", "plant.thermal.fuel_price_factor"),
    ),
    _Factor("RO's limits", 0, ("ro",), ("plant.ro.availability",)),
    _Factor("the electrolyzer's limits", 0, ("electrolyzer",), ("plant.electrolyzer.availability",)),
    _Factor("planned battery discharge", 4, ("battery_mw",)),
    _Factor("planned water tank outflow", 4, ("water_tank_m3_per_h",)),
    _Factor("planned hydrogen tank outflow", 4, ("hydrogen_tank_kg_per_h",)),
]


class Explainer:
    """Puts each turn into words. Unless the policy is the threshold one, it may have reasons of its own."""

    def __init__(self, *, is_threshold_policy: bool) -> None:
        self._is_threshold_policy = is_threshold_policy
        self._optima: dict[tuple[Any, ...], Optimum] = {}

    def transitions(self, turn: Turn) -> Iterator[tuple[str, str, str, str]]:
        """What changed, from what, to what, and why."""
        old, new = _terms(turn.before, turn.was), _terms(turn.after, turn.now)
        for what in ASPECTS:
            if (was := getattr(turn.was, what)) != (now := getattr(turn.now, what)):
                text, signals = self._reason(turn, what, old, new)
                if turn.episodes_before or turn.episodes_after:
                    text = _with_episodes(turn, text, signals)
                yield what, str(was), str(now), text

    def _reason(
        self, turn: Turn, what: str, old: tuple[Any, ...], new: tuple[Any, ...]
    ) -> tuple[str, Sequence[str]]:
        """The cause in words, and the signals behind it."""
        was, now, renewable_mw = getattr(turn.was, what), getattr(turn.now, what), turn.after.renewable_mw
        changed = (
            [] if old == new else [each for each in _FACTORS if _values(old, each) != _values(new, each)]
        )
        if not self._is_threshold_policy and (
            self._outcome(new, renewable_mw, what) != now
            or self._outcome(old, turn.before.renewable_mw, what) != was
        ):
            return "the policy's plan", [signal for factor in changed for signal in factor.signals]
        has_sun_moved = renewable_mw != turn.before.renewable_mw
        by_sun = now if not changed else self._outcome(old, renewable_mw, what) if has_sun_moved else was
        if by_sun == now:
            return _crossing(turn, what), [RENEWABLES]
        if len(changed) > 1:
            decisive = next(
                (each for each in changed if self._outcome(_with(old, new, each), renewable_mw, what) == now),
                None,
            )
            needed = (
                [decisive]
                if decisive
                else [
                    each
                    for each in changed
                    if self._outcome(_with(new, old, each), renewable_mw, what) != now
                ]
            )
            changed = needed or changed
        text = " and ".join(_move(factor, old, new) for factor in changed)
        if by_sun != was:
            text += f", as {_sun_move(turn)}"
        return text, [signal for factor in changed for signal in factor.signals]

    def _outcome(self, terms: tuple[Any, ...], renewable_mw: float, what: str) -> Any:
        if (optimum := self._optima.get(terms)) is None:
            if len(self._optima) > 100:
                self._optima.clear()
            optimum = self._optima[terms] = Optimum(*terms)
        return getattr(optimum.at(renewable_mw), what)


def _terms(situation: Situation, dispatch: Dispatch) -> tuple[Any, ...]:
    return situation.plant, situation.grid, situation.water, situation.hydrogen, dispatch.store_flows


def _values(terms: tuple[Any, ...], factor: _Factor) -> list[Any]:
    return [getattr(terms[factor.term], field) for field in factor.fields]


def _with(terms: tuple[Any, ...], donor: tuple[Any, ...], factor: _Factor) -> tuple[Any, ...]:
    """`terms`, with one factor as the donor has it."""
    swapped = terms[factor.term]._replace(**dict(zip(factor.fields, _values(donor, factor), strict=True)))
    return (*terms[: factor.term], swapped, *terms[factor.term + 1 :])


def _move(factor: _Factor, old: tuple[Any, ...], new: tuple[Any, ...]) -> str:
    before, after = _values(old, factor)[0], _values(new, factor)[0]
    if isinstance(before, tuple) or before == after:
        return f"{factor.label} changed"
    return f"{factor.label} {'rose' if after > before else 'fell'} from {_figure(before)} to {_figure(after)}"


def _figure(value: float) -> str:
    return (
        "no limit"
        if value == inf
        else f"{value:,.0f}"
        if abs(value) >= 1000
        else f"{round(value, 4) + 0.0:.4g}"
    )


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
