"""The shocks, outages and spikes that stand behind a cause."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from itertools import islice

from cosim.results.factors import Explanation
from cosim.scenario.episodes import Episode

# Past this many, the episodes in force are only counted, so that a cause stays one readable line.
_MOST_NAMED = 10


def with_episodes(
    explanations: Iterable[Explanation], episodes: Iterable[Episode], run_start_s: int
) -> Iterator[Explanation]:
    """Lead each cause with the episodes that just moved it, and end it with the others in force.

    Parameters
    ----------
    explanations
        In order of time.
    episodes
        Every shock, outage and spike of the run.
    run_start_s
        In UTC seconds. What is in force then has not just begun.
    """
    in_force = _InForce(episodes, run_start_s)
    for explanation in explanations:
        in_force.advance_to(explanation.time_s)
        verbs = {
            _title(episode): verb
            for episode, verb in in_force.news.get(explanation.time_s, ())
            if any(target in explanation.signals for target in episode.targets)
        }
        text = explanation.cause
        if verbs:
            news = " and ".join(f"{title} {verb}" for title, verb in verbs.items())
            text = f"{news}: {text}"
        if others := in_force.in_words(without=verbs):
            text += f" (during {others})"
        yield explanation if text is explanation.cause else explanation._replace(cause=text)


class _InForce:
    """Walks through time, and counts the episodes in force under each title."""

    def __init__(self, episodes: Iterable[Episode], run_start_s: int) -> None:
        acting = [
            episode
            for episode in _until_replaced(episodes)
            if (episode.is_past or not episode.is_idle)
            and episode.end_s > max(episode.start_s, run_start_s)
        ]
        acting.sort(key=lambda episode: max(episode.start_s, run_start_s))
        self.news: dict[int, list[tuple[Episode, str]]] = defaultdict(list)
        for episode in acting:
            self.news[episode.end_s].append((episode, "ended"))
        for episode in acting:
            self.news[max(episode.start_s, run_start_s)].append((episode, "began"))
        self._ahead = deque(sorted(self.news.items(), key=lambda item: item[0]))
        self.news.pop(run_start_s, None)
        self._counts: Counter[str] = Counter()

    def advance_to(self, time_s: int) -> None:
        while self._ahead and self._ahead[0][0] <= time_s:
            _, news = self._ahead.popleft()
            for episode, verb in news:
                title = _title(episode)
                self._counts[title] += 1 if verb == "began" else -1
                if not self._counts[title]:
                    del self._counts[title]

    def in_words(self, without: dict[str, str]) -> str:
        if not self._counts:
            return ""
        titles = (title for title in self._counts if title not in without)
        named = list(islice(titles, _MOST_NAMED))
        unnamed = len(self._counts) - len(named) - sum(title in self._counts for title in without)
        if unnamed:
            named.append(f"{unnamed:,} more")
        return " and ".join(named)


def _until_replaced(episodes: Iterable[Episode]) -> list[Episode]:
    """End each shock that sets a value where a later one sets another for all the time left."""
    listed = list(episodes)
    last_places: dict[tuple[str, ...], int] = {}
    for place, episode in enumerate(listed):
        if episode.kind != "shock" or episode.scale != 0:
            continue
        if episode.targets in last_places:
            last_place = last_places[episode.targets]
            last = listed[last_place]
            if last.start_s <= episode.start_s < last.end_s <= episode.fade_from_s:
                listed[last_place] = last._replace(end_s=episode.start_s)
        last_places[episode.targets] = place
    return listed


def _title(episode: Episode) -> str:
    if episode.kind == "spike":
        return f"a spike in {episode.name}"
    return f"{episode.kind} '{episode.name}'"
