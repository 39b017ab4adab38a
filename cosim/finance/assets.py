"""The parts of a plant that have a price tag, and the plant when they are worn."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any, NamedTuple

from cosim.scenario.costs import Costs, ElectrolyzerCosts, WearingCosts
from cosim.scenario.loading import load_scenario
from cosim.scenario.schema import Scenario
from cosim.timebase import HOUR_S

_HOURS_PER_DAY = 24
_HYDROGEN_KEYS = ("hydrogen.", "plant.electrolyzer")
# The key that each asset's wear acts on.
_WEARING_KEYS = {
    "thermal": "plant.thermal.m3_per_mmbtu",
    "ro": "plant.ro.m3_per_mwh",
    "electrolyzer": "plant.electrolyzer.kg_per_mwh",
    "solar": "plant.renewables.solar.capacity_mw",
    "wind": "plant.renewables.wind.capacity_mw",
}


class Asset(NamedTuple):
    """One thing that is bought. Money is at the first year's prices.

    Attributes
    ----------
    name
        The last word of its table's key.
    stack_cost, stack_life_h
        What a new stack costs, and for how many running hours one lasts.
    """

    name: str
    capital: float
    fixed_per_year: float
    life_years: int
    degradation_per_year: float
    stack_cost: float
    stack_life_h: float


def assets_of(scenario: Scenario) -> list[Asset]:
    """Return each asset that has `costs`.

    Parameters
    ----------
    scenario
        One that has `[finance]`.
    """
    assert scenario.finance
    assets = []
    for name, costs, sized_capital in _priced_tables(scenario):
        capital = costs.capital + sized_capital
        stack_cost = 0.0
        stack_life_h = inf
        if isinstance(costs, ElectrolyzerCosts) and costs.stack_life:
            stack_cost = costs.stack_share * capital
            stack_life_h = costs.stack_life / HOUR_S
        asset = Asset(
            name=name,
            capital=capital,
            fixed_per_year=costs.fixed_per_year + costs.fixed_share_per_year * capital,
            life_years=costs.life_years or scenario.finance.years,
            degradation_per_year=costs.degradation_per_year
            if isinstance(costs, WearingCosts)
            else 0.0,
            stack_cost=stack_cost,
            stack_life_h=stack_life_h,
        )
        assets.append(asset)
    return assets


def worn(scenario: Scenario, shares_left: Mapping[str, float]) -> Scenario:
    """Return the scenario with its assets worn.

    Parameters
    ----------
    scenario, shares_left
        The new plant, and the share of its yield or output that each asset has left, by name.
    """
    overrides: dict[str, Any] = {}
    for name, share in shares_left.items():
        overrides[_WEARING_KEYS[name]] = scenario.table_at(_WEARING_KEYS[name]) * share
    if "electrolyzer" in shares_left and scenario.plant.electrolyzer:
        overrides["plant.electrolyzer.segments"] = [
            {"above_mw": each.above_mw, "kg_per_mwh": each.kg_per_mwh * shares_left["electrolyzer"]}
            for each in scenario.plant.electrolyzer.segments
        ]
    return load_scenario(scenario, overrides)


def without_hydrogen(scenario: Scenario, policy: str) -> Scenario:
    """Return the scenario without its electrolyzer, its hydrogen tank and that buyer.

    Parameters
    ----------
    scenario
        The whole plant.
    policy
        The one that it runs under. A smaller plant may default to another, and what that changes
        is no cost of hydrogen.
    """
    overrides: dict[str, Any] = {
        "plant.policy": policy,
        "plant.electrolyzer": None,
        "plant.hydrogen_tank": None,
        "hydrogen": None,
    }
    return load_scenario(scenario, overrides | events_without(scenario, _HYDROGEN_KEYS))


def events_without(scenario: Scenario, keys: tuple[str, ...]) -> dict[str, Any]:
    """Return the overrides that keep shocks and outages off some parts of a scenario.

    Parameters
    ----------
    scenario
        The whole plant.
    keys
        How the targets that are left out begin.
    """
    shocks = []
    for shock in scenario.shocks:
        if targets := [key for key in shock.target if not key.startswith(keys)]:
            shocks.append(shock.model_dump(exclude_none=True) | {"target": targets})
    outages = [each.model_dump() for each in scenario.outages if not each.target.startswith(keys)]
    return {"shocks": shocks, "outages": outages}


def _priced_tables(scenario: Scenario) -> Iterator[tuple[str, Costs, float]]:
    """Yield each table's name and costs, and the capital that follows from its size.

    An asset of size 0 is not built, so it has no lump sums either.
    """
    plant = scenario.plant
    if plant.costs:
        yield "plant", plant.costs, 0.0
    for name, unit in ("thermal", plant.thermal), ("ro", plant.ro):
        if unit and unit.costs and unit.max_m3_per_h:
            price = (
                unit.costs.capital_per_m3_per_h + unit.costs.capital_per_m3_per_day * _HOURS_PER_DAY
            )
            yield name, unit.costs, price * unit.max_m3_per_h
    if (stack := plant.electrolyzer) and stack.costs and stack.max_mw:
        yield "electrolyzer", stack.costs, stack.costs.capital_per_mw * stack.max_mw
    for name, source in ("solar", plant.renewables.solar), ("wind", plant.renewables.wind):
        if source and source.costs and source.capacity_mw:
            yield name, source.costs, source.costs.capital_per_mw * source.capacity_mw
    if (battery := plant.battery) and battery.costs and battery.capacity_mwh:
        for_energy = battery.costs.capital_per_mwh * battery.capacity_mwh
        for_power = battery.costs.capital_per_mw * (battery.max_mw or 0.0)
        yield "battery", battery.costs, for_energy + for_power
    if (tank := plant.water_tank) and tank.costs and tank.capacity_m3:
        yield "water_tank", tank.costs, tank.costs.capital_per_m3 * tank.capacity_m3
    if (vessel := plant.hydrogen_tank) and vessel.costs and vessel.capacity_kg:
        yield "hydrogen_tank", vessel.costs, vessel.costs.capital_per_kg * vessel.capacity_kg
