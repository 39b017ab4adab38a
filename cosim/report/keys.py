"""A scenario's dotted keys, and a shock study's cases, in a reader's words."""

from typing import Any, NamedTuple

import pandas as pd

from cosim.report.words import capitalized, isolated

# What a key's ending says of its unit; ¤ is the currency. Longer endings come first.
_UNITS = {
    "_m3_per_day": "m³ a day",
    "_m3_per_h": "m³/h",
    "_kg_per_h": "kg/h",
    "_per_mwh": "per MWh",
    "_per_mw": "per MW",
    "_per_m3": "per m³",
    "_per_kg": "per kg",
    "_mwh": "MWh",
    "_mw": "MW",
    "_m3": "m³",
    "_kg": "kg",
}
_WHOLE_KEY_UNITS = {
    "grid.import_price": "¤/MWh",
    "grid.export_price": "¤/MWh",
    "water.price": "¤/m³",
    "hydrogen.price": "¤/kg",
    "plant.thermal.fuel_price_factor": "times the usual",
}
_WHOLE_KEYS = {
    "grid.import_price": "grid power price",
    "grid.export_price": "export price",
    "grid.max_import": "import limit",
    "grid.max_export": "export limit",
    "water.min": "water owed",
    "hydrogen.min": "hydrogen owed",
    "plant.auxiliary": "auxiliary load",
    "plant.renewables.available": "renewable output",
    "plant.thermal.fuel_price_factor": "fuel price",
    "plant.ro.availability": "available RO capacity",
    "plant.thermal.availability": "available thermal capacity",
    "plant.electrolyzer.availability": "available electrolyzer capacity",
    "water.reservoir.demand": "water demand",
    "hydrogen.depot.demand": "hydrogen demand",
    "plant.ro.max": "RO capacity",
    "plant.thermal.max": "thermal unit capacity",
    "plant.electrolyzer.max": "electrolyzer capacity",
}
_PARTS = {
    "plant": "",
    "renewables": "",
    "finance": "",
    "ro": "RO",
    "thermal": "thermal unit",
    "min": "minimum",
    "max": "maximum",
    "std": "size",
    "kwh": "kWh",
    "m3": "m³",
}
# What a signal's keys are where it is written as a plain number.
_PLAIN_SIGNAL = {"scale": 1.0, "add": 0.0}


class KeyName(NamedTuple):
    """A key in words, and its unit, which may be empty."""

    words: str
    unit: str

    @property
    def heading(self) -> str:
        """Both, as an axis or a column has them."""
        words = capitalized(self.words)
        return f"{words}, {self.unit}" if self.unit else words


def key_name(key: str, currency: str = "") -> KeyName:
    """Return what to call a key.

    Parameters
    ----------
    key
        A dotted key of a scenario.
    currency
        The label for money, for the unit of a price.

    Examples
    --------
    >>> key_name("plant.renewables.solar.capacity_mw")
    KeyName(words='solar capacity', unit='MW')
    >>> key_name("water.price.scale").words
    'water price multiplier'
    """
    signal, _, last_part = key.rpartition(".")
    if last_part == "scale":
        return KeyName(f"{key_name(signal).words} multiplier", "")
    if last_part == "add":
        name = key_name(signal, currency)
        return KeyName(f"{name.words} increase", name.unit)
    key = key.removesuffix(".value")
    unit = _WHOLE_KEY_UNITS.get(key, "").replace("¤", currency)
    for ending, ending_unit in _UNITS.items():
        if key.endswith(ending):
            key = key.removesuffix(ending)
            unit = ending_unit
            break
    if key in _WHOLE_KEYS:
        return KeyName(_WHOLE_KEYS[key], unit)
    parts = [_PARTS.get(part, part) for part in key.replace("_", ".").split(".")]
    return KeyName(isolated(" ".join(filter(None, parts)) or key), unit)


def value_at(tables: dict[str, Any], key: str) -> Any:
    """Return what a scenario's tables hold at a dotted key; None if they hold nothing there.

    Parameters
    ----------
    tables
        A scenario as TOML gives it.
    key
        An entry of a list is picked by its name, or by its number from 1.
    """
    found: Any = tables
    for part in key.split("."):
        if isinstance(found, list):
            entries = {str(place): entry for place, entry in enumerate(found, start=1)}
            named = {entry.get("name"): entry for entry in found if isinstance(entry, dict)}
            found = entries | named
        elif isinstance(found, int | float):
            found = _PLAIN_SIGNAL | {"value": found}
        if not isinstance(found, dict):
            return None
        found = found.get(part)
    return found


def case_names(table: pd.DataFrame) -> list[str]:
    """Return a name for each case of a shock study.

    Parameters
    ----------
    table
        The study's table, or some of its rows.
    """
    names = {"baseline": "No event", "held": "Without adapting"}
    has_several = (table["kind"] == "alone").any()
    if has_several:
        names["shocked"] = "All together"
    return [
        names.get(kind, f"{case} alone" if has_several else case)
        for kind, case in zip(table["kind"], table["case"], strict=True)
    ]
