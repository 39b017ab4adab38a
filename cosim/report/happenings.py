"""What happened to a plant from outside, without the scenario's keys."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cosim.report.keys import key_name
from cosim.report.words import brief, isolated, joined, percent, price, quoted
from cosim.results.result import Result
from cosim.timebase import HOUR_S, Seconds, seconds_of

# The kinds of event that come from outside and last.
EPISODES = ("shock", "outage", "spike")

_KEY = r"\b(?:plant|grid|water|hydrogen|carbon)(?:\.[a-z]\w*)+"
_KEYS = rf"{_KEY}(?: and {_KEY})*"
_NUMBER = r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
# The signals whose values are in the time series, with their columns.
SIGNAL_COLUMNS = {
    "grid.import_price": "import_price",
    "grid.export_price": "export_price",
    "water.price": "water_price",
    "hydrogen.price": "hydrogen_price",
}


def without_keys(text: str) -> str:
    """Return a text with plain words in place of each scenario key in it.

    Parameters
    ----------
    text
        An event's name or detail, or a transition's cause.
    """
    return re.sub(_KEY, lambda key: key_name(key[0]).words, text)


def effect_in_words(detail: str, currency: str) -> str:
    """Return what an event did, such as ``water demand up 75%``.

    Parameters
    ----------
    detail
        As in the table of events.
    currency
        The scenario's.
    """

    def reworded(match: re.Match[str]) -> str:
        targets, verb, figure = match.groups()
        keys = targets.split(" and ")
        value = float(figure)
        name = joined([key_name(key).words for key in keys])
        units = {key_name(key, currency).unit for key in keys}
        unit = units.pop() if len(units) == 1 else ""
        direction = "up" if value > (1 if verb == "times" else 0) else "down"
        if verb == "times":
            if not 0 <= value < 2:
                return f"{name} at {brief(value)} times the usual"
            return f"{name} {direction} {percent(abs(value - 1))}"
        if verb == "set to" and all(key.endswith(".availability") for key in keys):
            return f"{name} at {percent(value)}"
        size = f"{brief(value if verb == 'set to' else abs(value), 4)} {unit}".strip()
        return f"{name} at {size}" if verb == "set to" else f"{name} {direction} by {size}"

    effect = rf"({_KEYS}) (?:(times|set to) )?{_NUMBER}(?=$|, fading)"
    return without_keys(re.sub(effect, reworded, detail))


def shock_in_words(result: Result, events: pd.DataFrame) -> str:
    """Return what a shock did to each of its targets, as every page words it.

    Parameters
    ----------
    result
        A run.
    events
        The shock's rows of `episodes`.
    """
    currency = isolated(result.summary["currency"])
    effects = []
    for event in events.drop_duplicates("detail").to_dict("records"):
        if recorded := re.match(rf"({_KEYS}) as recorded", event["detail"]):
            for key in recorded[1].split(" and "):
                effects.append(recorded_range(result, key, event["time"], event["end"]))
        else:
            effect = effect_in_words(event["detail"], currency)
            effects.append(effect.replace(", fading over the last ", ", then fading over "))
    return joined(list(dict.fromkeys(effects)))


def recorded_range(result: Result, key: str, start: pd.Timestamp, end: pd.Timestamp) -> str:
    """Return what a signal was for a while, such as ``water price between 0.4 and 0.9 USD/m³``.

    Parameters
    ----------
    result
        A run.
    key
        The signal's dotted key. Only those in `SIGNAL_COLUMNS` get figures.
    start, end
        On the site's clock.
    """
    name, unit = key_name(key, isolated(result.summary["currency"]))
    rows = result.timeseries
    rows = rows[(rows["time"] >= start) & (rows["time"] < end)]
    if key not in SIGNAL_COLUMNS or rows.empty:
        return f"{name} as in the data"
    low = price(rows[SIGNAL_COLUMNS[key]].min())
    high = price(rows[SIGNAL_COLUMNS[key]].max())
    level = f"at {high}" if low == high else f"between {low} and {high}"
    return f"{name} {level} {unit}"


def row_edges_s(result: Result) -> Seconds:
    """Return each row's start and the last row's end, in UTC seconds.

    Parameters
    ----------
    result
        A run.
    """
    starts_s = seconds_of(result.timeseries["time"])
    last_length_s = round(result.timeseries["hours"].iloc[-1] * HOUR_S)
    return np.append(starts_s, starts_s[-1] + last_length_s)


def episodes(result: Result) -> pd.DataFrame:
    """Return a run's shocks, outages and spikes, with the ``end`` and a plain ``label`` of each.

    Parameters
    ----------
    result
        A run.
    """
    events = result.events[result.events["what"].isin(EPISODES)]
    ends = events["time"] + pd.to_timedelta(events["hours"], unit="h").dt.round("s")
    labels = list(map(_label, events["what"], events["name"]))
    return events.assign(end=ends, label=labels)


def is_limited(result: Result) -> NDArray[np.bool_]:
    """Return whether a shock or an outage acts on a unit's availability or on a limit, by row.

    Parameters
    ----------
    result
        A run.
    """
    events = episodes(result)
    events = events[events["detail"].str.contains(r"\.availability|\.max_")]
    starts_s = seconds_of(result.timeseries["time"])
    begun = np.searchsorted(np.sort(seconds_of(events["time"])), starts_s, side="right")
    ended = np.searchsorted(np.sort(seconds_of(events["end"])), starts_s, side="right")
    return begun > ended


def _label(what: str, name: str) -> str:
    if not re.match(_KEY, name):
        return quoted(name)
    plain = without_keys(name)
    return f"{plain} spike" if what == "spike" else plain
