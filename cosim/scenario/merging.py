"""Laying a file over the one that it extends, and overrides over both, before any is checked."""

from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.scenario.paths import with_full_paths
from cosim.scenario.signal import FILE_KEYS, Signal, is_number
from cosim.scenario.units import OTHER_SPELLINGS

# Giving a key removes these inherited ones, which would contradict it.
_CONFLICTING_KEYS = {
    "value": ("daily", *FILE_KEYS),
    "daily": ("value", *FILE_KEYS),
    "file": ("value", "daily"),
    "duration": ("end",),
    "end": ("duration",),
    "capital_per_m3_per_h": ("capital_per_m3_per_day",),
    "capital_per_m3_per_day": ("capital_per_m3_per_h",),
    "tariff": ("import_price",),
    "import_price": ("tariff",),
    "weather": ("latitude", "longitude", "wind_speed", "capacity_factor"),
    "latitude": ("weather", "typical_year", "capacity_factor"),
    "longitude": ("weather", "typical_year", "capacity_factor"),
    "wind_speed": ("weather", "typical_year", "capacity_factor"),
    "capacity_factor": ("weather", "typical_year", "latitude", "longitude", "wind_speed"),
    **{key: (other,) for key, other in OTHER_SPELLINGS.items()},
}
# A shock has only one of these. A signal may have both `scale` and `add`.
_SHOCK_EFFECTS = ("scale", "add", "set", "baseline")


def overlaid(base: Any, over: Any) -> Any:
    """Return one value laid over another: tables merge key by key, and anything else replaces.

    Parameters
    ----------
    base
        The inherited value, as TOML gives it; None if there is none.
    over
        The value that the extending file gives.

    Examples
    --------
    >>> overlaid({"price": 0.5, "min_m3_per_h": 100}, {"price": {"scale": 2}})
    {'price': {'value': 0.5, 'scale': 2}, 'min_m3_per_h': 100}
    """
    if not isinstance(over, dict):
        return deepcopy(over)
    is_signal = all(key in Signal.model_fields for key in over)
    if is_signal and is_number(base):
        table = {"value": base}
    elif isinstance(base, dict):
        table = dict(base)
    else:
        table = {}

    for key in over:
        for conflicting in _CONFLICTING_KEYS.get(key, ()):
            table.pop(conflicting, None)
    for key, value in over.items():
        table[key] = overlaid(table.get(key), value)
    return table


def apply_override(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Replace the value at a dotted key, making the tables that lead to it.

    Parameters
    ----------
    data
        A scenario as TOML gives it. It is changed in place.
    dotted
        The key. An entry of a list is picked by its name, or by its number from 1.
    value
        The new value. Paths in it are relative to the working folder.
    """
    *parents, key = dotted.split(".")
    value = _as_toml_value(value)
    parent = _descend(data, parents, dotted)
    if isinstance(parent, list):
        parent[_index_of(parent, key, dotted)] = value
    elif isinstance(parent, dict):
        conflicting_keys = _CONFLICTING_KEYS.get(key, ())
        if dotted.startswith("shocks.") and key in _SHOCK_EFFECTS:
            conflicting_keys = _SHOCK_EFFECTS
        for conflicting in conflicting_keys:
            parent.pop(conflicting, None)
        parent[key] = with_full_paths(deepcopy(value), Path.cwd(), key)
    else:
        raise InputError(
            f"{dotted} cannot be set: {'.'.join(parents)} is not a table. Check the key."
        )


def _as_toml_value(value: Any) -> Any:
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, np.generic):
        return value.item()
    return value


def _descend(data: dict[str, Any], keys: list[str], dotted: str) -> Any:
    """Return what some keys lead to, or else the plain value that blocks the way."""
    found: Any = data
    for key in keys:
        if isinstance(found, list):
            found = found[_index_of(found, key, dotted)]
        elif isinstance(found, dict):
            # A number is short for a constant signal, which has keys of its own.
            if is_number(found.get(key)):
                found[key] = {"value": found[key]}
            found = found.setdefault(key, {})
    return found


def _index_of(entries: list[Any], name_or_number: str, dotted: str) -> int:
    names = [str(entry.get("name")) if isinstance(entry, dict) else "" for entry in entries]
    if name_or_number in names:
        return names.index(name_or_number)
    if name_or_number.isdecimal() and 1 <= int(name_or_number) <= len(entries):
        return int(name_or_number) - 1
    raise InputError(
        f"{dotted} cannot be set. "
        f"Pick an entry by its name, or its number from 1 to {len(entries)}."
    )
