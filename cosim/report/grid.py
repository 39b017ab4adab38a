"""A sweep's grid in words, and cross-sections of it."""

import tomllib
from collections.abc import Sequence
from math import isinf
from typing import Any, NamedTuple

import pandas as pd

from cosim.errors import InputError, suggestion
from cosim.report.keys import key_name, value_at
from cosim.report.words import capitalized, isolated, joined, quoted
from cosim.scenario.schema import Scenario
from cosim.studies.sweep.result import Sweep

# A row of a sweep's points or runs, read by column: a pandas Series or a dict.
Point = Any


class CrossSection(NamedTuple):
    """The grid points along some keys, with the other keys held fixed.

    Attributes
    ----------
    caption
        The values at which the other keys are held, in words; empty if there are none.
    """

    points: pd.DataFrame
    caption: str


def varied_keys(sweep: Sweep) -> list[str]:
    """Return the grid's axes. A key with one value is none.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    return [key for key in sweep.summary["keys"] if sweep.points[key].nunique() > 1]


def best_point(sweep: Sweep) -> Point:
    """Return the grid point with the highest mean profit.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    return sweep.points.iloc[int(sweep.points["profit_mean"].argmax())]


def key_label(sweep: Sweep, key: str) -> str:
    """Return a key as an axis names it: in words, with its unit.

    Parameters
    ----------
    sweep
        A finished sweep.
    key
        One of its dotted keys.
    """
    name = key_name(key, sweep.summary["currency"])
    return capitalized(name.words) if key in sweep.summary["text_keys"] else name.heading


def value_text(value: str | float) -> str:
    """Return a key's value with all its digits.

    Parameters
    ----------
    value
        What a key is at some grid point.
    """
    if isinstance(value, str):
        return value
    return f"{value:,.12g}".replace("inf", "no limit")


def value_with_unit(sweep: Sweep, key: str, value: str | float) -> str:
    """Return a key's value as a sentence has it, such as ``0.4 USD/m³``.

    Parameters
    ----------
    sweep
        A finished sweep.
    key, value
        One of its dotted keys, and a value of it.
    """
    if isinstance(value, str):
        return quoted(value)
    unit = "" if isinf(value) else key_name(key, sweep.summary["currency"]).unit
    return f"{value_text(value)} {isolated(unit)}".strip()


def point_text(sweep: Sweep, point: Point, keys: Sequence[str]) -> str:
    """Return where a point lies, such as ``water price 0.4 USD/m³ and policy “lookahead”``.

    Parameters
    ----------
    sweep
        A finished sweep.
    point
        A grid point.
    keys
        The keys to name.
    """
    parts = [f"{key_name(key).words} {value_with_unit(sweep, key, point[key])}" for key in keys]
    return joined(parts)


def base_scenario(sweep: Sweep) -> Scenario | None:
    """Return the scenario before any key is varied; None if the sweep was saved without it.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    if "scenario" not in sweep.summary:
        return None
    return Scenario.model_validate(tomllib.loads(sweep.summary["scenario"]))


def own_values(sweep: Sweep) -> dict[str, Any]:
    """Return the scenario's own value of each varied key that has one like those tried.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    tables = tomllib.loads(sweep.summary.get("scenario", ""))
    values: dict[str, Any] = {}
    for key in varied_keys(sweep):
        value = value_at(tables, key)
        if key in sweep.summary["text_keys"]:
            if isinstance(value, str) and value in set(sweep.points[key]):
                values[key] = value
        elif isinstance(value, int | float):
            values[key] = value
    return values


def own_point(sweep: Sweep) -> Point | None:
    """Return the point at the scenario's own values; None if no run finished there.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    own = own_values(sweep)
    points = sweep.points.dropna(subset="profit_mean")
    for key in varied_keys(sweep):
        points = points[points[key] == own.get(key)]
    return None if points.empty else points.iloc[0]


def cross_section(sweep: Sweep, keys: Sequence[str]) -> CrossSection:
    """Return the points along some keys, through the most profitable point.

    Parameters
    ----------
    sweep
        A finished sweep.
    keys
        The keys that are left to vary.

    Raises
    ------
    InputError
        If the sweep does not vary one of them.
    """
    varied = varied_keys(sweep)
    for key in keys:
        if key not in varied:
            raise InputError(f"{key} is not varied in this sweep. {suggestion(key, varied)}")
    fixed_keys = [key for key in varied if key not in keys]
    best = best_point(sweep)
    is_in_section = (sweep.points[fixed_keys] == best[fixed_keys]).all(axis=1)
    caption = f"At {point_text(sweep, best, fixed_keys)}" if fixed_keys else ""
    return CrossSection(sweep.points[is_in_section], caption)
