"""A scenario's dotted keys, and a shock study's cases, in a reader's words."""

from typing import Any, NamedTuple

import pandas as pd

from cosim.report.words import capitalized, isolated
from cosim.scenario.units import TRADE_KEYS, in_trade_units

# What a key's ending says of its unit; ¤ is the currency. Longer endings come first.
_UNITS = {
    "_m3_per_day": "m³ a day",
    "_m3_per_h": "m³/h",
    "_kg_per_h": "kg/h",
    "_mw_per_h": "MW an hour",
    "_mwh": "MWh",
    "_mw": "MW",
    "_m3": "m³",
    "_kg": "kg",
    "_m": "m",
}
# The words and the unit of a key's last part, where its ending alone would mislead.
_LAST_PARTS = {
    "capital": ("capital cost", "¤"),
    "capital_per_m3_per_h": ("capital cost", "¤ per m³/h"),
    "capital_per_m3_per_day": ("capital cost", "¤ per m³ a day"),
    "capital_per_mw": ("capital cost", "¤/MW"),
    "capital_per_mwh": ("capital cost", "¤/MWh"),
    "capital_per_m3": ("capital cost", "¤/m³"),
    "capital_per_kg": ("capital cost", "¤/kg"),
    "fixed_per_year": ("fixed cost", "¤ a year"),
    "running_cost_per_m3": ("running cost", "¤/m³"),
    "running_cost_per_kg": ("running cost", "¤/kg"),
    "start_cost": ("start cost", "¤"),
    "wear_cost": ("wear cost", "¤/MWh"),
    "capacity_payment_per_month": ("capacity payment", "¤ a month"),
    "count": ("number of trains", ""),
    "life_years": ("life", "years"),
    "kwh_per_m3": ("power use", "kWh/m³"),
    "kwh_per_kg": ("power use", "kWh/kg"),
    "m3_per_mwh": ("water yield", "m³/MWh"),
    "m3_per_mmbtu": ("water yield from fuel", "m³/MMBtu"),
    "kg_per_mwh": ("yield", "kg/MWh"),
    "water_m3_per_kg": ("water use", "m³/kg"),
    "grid_kg_per_mwh": ("in grid power", "kg/MWh"),
    "fuel_kg_per_mmbtu": ("in fuel", "kg/MMBtu"),
}
_WHOLE_KEY_UNITS = {
    "grid.import_price": "¤/MWh",
    "grid.export_price": "¤/MWh",
    "water.price": "¤/m³",
    "hydrogen.price": "¤/kg",
    "water.shortfall_penalty": "¤/m³",
    "hydrogen.shortfall_penalty": "¤/kg",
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
    "plant.renewables": "renewable plant",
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
    "costs": "",
    "commitment": "",
    "ro": "RO",
    "thermal": "thermal unit",
    "min": "minimum",
    "max": "maximum",
    "std": "size",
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
    table, _, last_part = key.rpartition(".")
    if last_part in _LAST_PARTS:
        words, unit = _LAST_PARTS[last_part]
        return KeyName(f"{_in_words(table) or 'site'} {words}", unit.replace("¤", currency))
    unit = _WHOLE_KEY_UNITS.get(key, "").replace("¤", currency)
    for ending, ending_unit in _UNITS.items():
        if key.endswith(ending):
            key = key.removesuffix(ending)
            unit = ending_unit
            break
    if key in _WHOLE_KEYS:
        return KeyName(_WHOLE_KEYS[key], unit)
    return KeyName(_in_words(key) or key, unit)


def _in_words(key: str) -> str:
    parts = [_PARTS.get(part, part) for part in key.replace("_", ".").split(".")]
    return isolated(" ".join(filter(None, parts)))


def value_at(tables: dict[str, Any], key: str) -> Any:
    """Return what a scenario's tables hold at a dotted key; None if they hold nothing there.

    Parameters
    ----------
    tables
        A scenario as TOML gives it.
    key
        An entry of a list is picked by its name, or by its number from 1.
    """
    table, _, last_part = key.rpartition(".")
    if last_part in TRADE_KEYS:
        own_key, _ = TRADE_KEYS[last_part]
        own_value = value_at(tables, f"{table}.{own_key}")
        return None if own_value is None else in_trade_units(last_part, own_value)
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
