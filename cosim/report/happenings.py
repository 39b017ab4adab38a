"""What happened to a plant from outside, without the scenario's keys."""

import re

import pandas as pd

from cosim.report.words import brief, percent, quoted
from cosim.results.result import Result

# The kinds of event that come from outside and last.
EPISODES = ("shock", "outage", "spike")

_KEY = r"\b(?:plant|grid|water|hydrogen|carbon)(?:\.[a-z]\w*)+"
_NUMBER = r"([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)"
# Each signal's name, and its unit with ¤ for the currency.
_SIGNALS = {
    "grid.import_price": ("import price", "¤/MWh"),
    "grid.export_price": ("export price", "¤/MWh"),
    "grid.max_import_mw": ("import limit", "MW"),
    "grid.max_export_mw": ("export limit", "MW"),
    "water.price": ("water price", "¤/m³"),
    "water.min_m3_per_h": ("water owed", "m³/h"),
    "water.max_m3_per_h": ("most water taken", "m³/h"),
    "water.reservoir.demand_m3_per_h": ("water demand", "m³/h"),
    "hydrogen.price": ("hydrogen price", "¤/kg"),
    "hydrogen.min_kg_per_h": ("hydrogen owed", "kg/h"),
    "hydrogen.max_kg_per_h": ("most hydrogen taken", "kg/h"),
    "hydrogen.depot.demand_kg_per_h": ("hydrogen demand", "kg/h"),
    "plant.auxiliary_mw": ("auxiliary load", "MW"),
    "plant.renewables.available_mw": ("renewable output", "MW"),
    "plant.thermal.fuel_price_factor": ("fuel price", "times the usual"),
    "plant.thermal.availability": ("thermal capacity", ""),
    "plant.ro.availability": ("RO capacity", ""),
    "plant.electrolyzer.availability": ("electrolyzer capacity", ""),
    "plant.ro": ("RO", ""),
}


def without_keys(text: str) -> str:
    """Return a text with plain words in place of each scenario key in it.

    Parameters
    ----------
    text
        An event's name or detail, or a transition's cause.
    """
    return re.sub(_KEY, lambda key: _signal_name(key[0]), text)


def _signal_name(key: str) -> str:
    if key in _SIGNALS:
        name, _unit = _SIGNALS[key]
        return name
    return re.sub(r"^(plant\.renewables|plant|grid)\.|[._]", " ", key).strip()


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
        key, verb, figure = match.groups()
        value = float(figure)
        name, unit = _SIGNALS.get(key, (_signal_name(key), ""))
        direction = "up" if value > (1 if verb == "times" else 0) else "down"
        if verb == "times":
            if not 0 <= value < 2:
                return f"{name} at {brief(value)} times the usual"
            return f"{name} {direction} {percent(abs(value - 1))}"
        if verb == "set to" and key.endswith(".availability"):
            return f"{name} at {percent(value)}"
        size = f"{brief(value if verb == 'set to' else abs(value), 4)} {unit}".strip()
        size = size.replace("¤", currency)
        return f"{name} at {size}" if verb == "set to" else f"{name} {direction} by {size}"

    effect = rf"({_KEY}) (?:(times|set to) )?{_NUMBER}(?=$|, fading)"
    return without_keys(re.sub(effect, reworded, detail))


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


def _label(what: str, name: str) -> str:
    if not re.match(_KEY, name):
        return quoted(name)
    plain = without_keys(name)
    return f"{plain} spike" if what == "spike" else plain
