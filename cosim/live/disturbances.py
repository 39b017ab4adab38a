"""What a user can do to a plant, each as the shock that a scenario would hold."""

from math import ceil, isfinite
from typing import Any, NamedTuple

from cosim.errors import InputError
from cosim.plant.units import UNITS
from cosim.report.words import duration
from cosim.scenario.events import OUTAGE_TARGETS
from cosim.scenario.inputs import EXPORT_PRICE, IMPORT_PRICE, RENEWABLES, Inputs
from cosim.timebase import HOUR_S

Shock = dict[str, Any]

PRICE_CHANGES = {"scale": "times", "set": "set to"}
TO_THE_END = 0
_USUAL_HOURS = (1, 3, 6, 12, 24, 72, 168)


class Price(NamedTuple):
    """A price that can be shocked. Its unit is empty if it is a factor."""

    label: str
    key: str
    unit: str


def prices_of(inputs: Inputs) -> list[Price]:
    """Return the prices that matter to a plant.

    Parameters
    ----------
    inputs
        The run's scenario and signals.
    """
    scenario = inputs.scenario
    currency = scenario.currency
    prices = [
        Price("Import price", IMPORT_PRICE, f"{currency}/MWh"),
        Price("Export price", EXPORT_PRICE, f"{currency}/MWh"),
        Price("Water price", "water.price", f"{currency}/m³"),
    ]
    if scenario.hydrogen:
        prices.append(Price("Hydrogen price", "hydrogen.price", f"{currency}/kg"))
    if scenario.plant.thermal:
        prices.append(Price("Fuel price factor", "plant.thermal.fuel_price_factor", ""))
    return prices


def price_shock(price: Price, change: str, value: float | None) -> Shock:
    """Return the shock that moves a price.

    Parameters
    ----------
    price
        Which one.
    change
        A key of `PRICE_CHANGES`.
    value
        The factor, or the new price in its unit; None if the user left it out.

    Raises
    ------
    InputError
        If there is no number.
    """
    if value is None or not isfinite(value):
        raise InputError("The price shock has no size. Type a number, such as 3.")
    unit = price.unit if change == "set" else ""
    name = f"{price.label} {PRICE_CHANGES[change]} {value:g} {unit}".strip()
    return {"name": name, "target": price.key, change: float(value)}


def trips_of(inputs: Inputs) -> dict[str, Shock]:
    """Return the shock that trips each unit of a plant, by the unit's name.

    Parameters
    ----------
    inputs
        The run's scenario and signals.
    """
    targets = {
        kind.title.removeprefix("the "): kind.availability_key
        for kind, unit in zip(UNITS, inputs.scenario.plant.units().units, strict=True)
        if unit.max_mw
    }
    if inputs.signals[RENEWABLES].any():
        targets["renewables"] = RENEWABLES
    trips = {}
    for name, target in targets.items():
        label = name[0].upper() + name[1:]
        trips[name] = {"name": f"{label} tripped", "target": target, "set": 0.0}
    return trips


def grid_cut() -> Shock:
    """Return the shock that stops imports and exports."""
    return {"name": "Grid cut", "target": list(OUTAGE_TARGETS["grid"]), "set": 0.0}


def lengths_of(inputs: Inputs) -> dict[int, str]:
    """Return how long a shock may last in words, by its number of steps or `TO_THE_END`.

    Parameters
    ----------
    inputs
        The run's steps.
    """
    step_s = inputs.scenario.time.step
    counts = sorted({1, *(ceil(hours * HOUR_S / step_s) for hours in _USUAL_HOURS)})
    lengths = {
        steps: duration(steps * step_s / HOUR_S)
        for steps in counts
        if steps < len(inputs.step_edges_s) - 1
    }
    return lengths | {TO_THE_END: "the rest of the run"}
