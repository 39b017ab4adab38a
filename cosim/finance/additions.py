"""What new equipment adds to a plant that is already owned: the plant with it, less without."""

from collections.abc import Collection
from typing import Any, NamedTuple

import pandas as pd

from cosim.finance.assets import assets_of, events_without, without_hydrogen
from cosim.finance.cash_flows import LINES, cash_flow_table, net_present_value
from cosim.finance.measures import (
    Project,
    Swing,
    hydrogen_cost_parts,
    payback_years,
    rate_of_return,
    swings,
    water_cost_parts,
)
from cosim.market.goods import HYDROGEN, WATER
from cosim.scenario.inputs import RENEWABLES
from cosim.scenario.loading import load_scenario
from cosim.scenario.schema import Scenario

# Each table of equipment, and the key of its size.
_SIZE_KEYS = {
    "plant.thermal": "max_m3_per_h",
    "plant.ro": "max_m3_per_h",
    "plant.electrolyzer": "max_mw",
    "plant.renewables.solar": "capacity_mw",
    "plant.renewables.wind": "capacity_mw",
    "plant.battery": "capacity_mwh",
    "plant.water_tank": "capacity_m3",
    "plant.hydrogen_tank": "capacity_kg",
}
_WATER_MAKERS = {"plant.thermal", "plant.ro"}
_GOOD_MADE_BY = {"plant.thermal": WATER, "plant.ro": WATER, "plant.electrolyzer": HYDROGEN}
_RENEWABLES = {"plant.renewables.solar", "plant.renewables.wind", RENEWABLES}
_TANKS = {"plant.water_tank", "plant.hydrogen_tank"}
# A unit keeps its size and is never available. So an order that needs it is missed and not
# refused, and a capacity payment is earned only for the share that stands.
_NEVER_RUNS = {"availability": 0, "min_m3_per_h": 0, "commitment": None}
# The keys that take each piece of equipment out of the plant.
_NOT_BUILT: dict[str, dict[str, Any]] = {
    "plant.thermal": _NEVER_RUNS | {"fuel_cost.c": 0},
    "plant.ro": _NEVER_RUNS,
    "plant.renewables.solar": {"capacity_mw": 0},
    "plant.renewables.wind": {"capacity_mw": 0},
    "plant.battery": {"capacity_mwh": 0, "initial_mwh": 0},
    "plant.water_tank": {"capacity_m3": 0, "initial_m3": 0},
    "plant.hydrogen_tank": {"capacity_kg": 0, "initial_kg": 0},
}
_NO_WATER_OWED = {
    "plant.auxiliary_mw": None,
    "water.min_m3_per_h": 0,
    "water.reservoir": None,
    "water.contract": None,
    "water.order": None,
}
# A swing of less money than this is the same with the equipment as without it.
_LEAST_SWING = 0.5


class Equipment(NamedTuple):
    """The keys of a plant's tables: those with capital to spend, and the others."""

    new: list[str]
    owned: list[str]

    @property
    def is_addition(self) -> bool:
        """Whether something is bought for a plant that earns without it, as no tank does."""
        return bool(self.new) and not _TANKS.issuperset(self.owned)


class SweptEquipment(NamedTuple):
    """The keys of the plant's tables, over all points of a sweep with `[finance]`.

    Attributes
    ----------
    built
        What has a size above 0 at any point.
    new
        What is bought at any point; empty unless it adds to a plant that all own.
    """

    built: frozenset[str]
    new: frozenset[str]


def equipment_of(scenario: Scenario, also_new: Collection[str] = ()) -> Equipment:
    """Tell what is to be bought from what is owned. Anything of size 0 is neither.

    Parameters
    ----------
    scenario
        One that has `[finance]`.
    also_new
        Tables that count as new even without capital.
    """
    bought = {asset.name for asset in assets_of(scenario) if asset.capital}
    built = [table for table, size in _SIZE_KEYS.items() if scenario.table_at(f"{table}.{size}")]
    new = [table for table in built if table.rpartition(".")[2] in bought or table in also_new]
    if scenario.plant.renewables.has_available_mw:
        built.append(RENEWABLES)
    return Equipment(new=new, owned=[table for table in built if table not in new])


def new_at_any(variants: list[Equipment]) -> frozenset[str]:
    """Return what any of a plant's variants buys; nothing if that leaves none an owned plant.

    Parameters
    ----------
    variants
        Such as the points of a sweep.
    """
    new = frozenset(table for variant in variants for table in variant.new)
    owned = {table for variant in variants for table in variant.owned} - new
    return new if Equipment(list(new), list(owned)).is_addition else frozenset()


def buys_whole_plant(scenario: Scenario) -> bool:
    """Return whether `[plant.costs]` has capital, which is taken to buy all that has no costs.

    Parameters
    ----------
    scenario
        Any scenario.
    """
    return bool(scenario.plant.costs and scenario.plant.costs.capital)


def penalties_at_size_0(scenario: Scenario, summary: dict[str, Any]) -> dict[str, str]:
    """Return each unit whose size of 0 leaves the plant paying a penalty, with the buyer's name.

    Parameters
    ----------
    scenario, summary
        A scenario, and the summary of its run.
    """
    buyers = {}
    for table, good in _GOOD_MADE_BY.items():
        has_penalty = scenario.buyer_terms(good).shortfall_penalty
        is_unbuilt = scenario.table_at(table) and not scenario.capacity_per_h(good)
        if is_unbuilt and has_penalty and summary[good.shortfall_total]:
            buyers[table] = good.name
    return buyers


def size_0_warning(table: str, buyer: str) -> str:
    """Return the warning that such a penalty calls for, where sizes are ranked by NPV.

    Parameters
    ----------
    table, buyer
        From `penalties_at_size_0`.
    """
    return (
        f"At size 0 the plant still pays the {buyer} buyer's penalty, which favours building "
        f"[{table}]. If that contract would come only with it, the best size may be 0."
    )


def as_it_stands(scenario: Scenario, policy: str, also_new: Collection[str] = ()) -> Scenario:
    """Return the scenario without its new equipment.

    The plant still owes what it owed, unless it cannot make that good at all: then the buyer's
    terms come with the new equipment.

    Parameters
    ----------
    scenario
        The whole plant.
    policy
        The one that it runs under. What another would change is no gain of the equipment's.
    also_new
        As for `equipment_of`.
    """
    new, owned = equipment_of(scenario, also_new)
    overrides: dict[str, Any] = {"plant.policy": policy}
    if "plant.electrolyzer" in new:
        if "plant.hydrogen_tank" in owned:
            # It is of no use, but its fixed costs go on.
            tank = scenario.table_at("plant.hydrogen_tank")
            overrides["plant.hydrogen_tank"] = tank.model_dump(exclude_none=True)
        scenario = without_hydrogen(scenario, policy)
    gone = [table for table in new if scenario.table_at(table)]
    for table in gone:
        overrides[f"{table}.costs"] = None
        overrides |= {f"{table}.{key}": value for key, value in _NOT_BUILT[table].items()}
    if _WATER_MAKERS.isdisjoint(owned):
        overrides |= _NO_WATER_OWED
        gone += ["water.", "plant.auxiliary_mw"]
    if _RENEWABLES.isdisjoint(owned):
        # Its noise belongs to the new sources, and would make power without them.
        overrides[RENEWABLES] = 0
        gone.append("plant.renewables")
    return load_scenario(scenario, overrides | events_without(scenario, tuple(gone)))


def added_cost_parts(
    equipment: Equipment, whole: Project, water_plant: Project, standing: Project
) -> dict[str, dict[str, float] | None]:
    """Return what makes up the cost of each good that only new equipment makes; else None.

    It leaves out what the site earns or pays anyway, such as the exports of an array that is owned.

    Parameters
    ----------
    equipment
        What is new, and what is owned.
    whole, water_plant, standing
        The plant; the same without hydrogen; and the same without its new equipment.
    """
    water = None
    hydrogen = None
    # An owned electrolyzer's power is in `standing`, but is no cost that water would bear.
    if {*_WATER_MAKERS, "plant.electrolyzer"}.isdisjoint(equipment.owned):
        water = water_cost_parts(water_plant, costs_anyway=standing.costs())
    if "plant.electrolyzer" in equipment.new:
        hydrogen = hydrogen_cost_parts(whole, water_plant)
    if hydrogen and "plant.hydrogen_tank" in equipment.owned:
        hydrogen.pop("hydrogen_tank", None)
    return {"water_cost_parts": water, "hydrogen_cost_parts": hydrogen}


def added_lines(whole: Project, standing: Project) -> pd.DataFrame:
    """Return what the new equipment changes in each line of each year, and in `cash_flow`.

    Parameters
    ----------
    whole, standing
        The plant with and without it.
    """
    columns = [*LINES, "cash_flow"]
    return cash_flow_table(*whole)[columns] - cash_flow_table(*standing)[columns]


def added_figures(whole: Project, standing: Project) -> dict[str, Any]:
    """Return the figures that judge the new equipment by itself, as a summary holds them.

    Parameters
    ----------
    whole, standing
        The plant with and without it.
    """
    lines = added_lines(whole, standing)
    present_values = lines.mul(cash_flow_table(*whole)["discount_factor"], axis=0).sum()
    irr = rate_of_return(lines["cash_flow"].to_numpy())
    payback = payback_years(lines["cash_flow"].to_numpy())
    return {
        "npv": float(present_values["cash_flow"]),
        "irr": irr.value,
        "payback_years": payback.value,
        "npv_without": net_present_value(*standing),
        "sums": lines.sum().to_dict(),
        "present_values": present_values.to_dict(),
        "sensitivities": [swing._asdict() for swing in _added_swings(whole, standing)],
        "notes": [figure.why_not for figure in (irr, payback) if figure.why_not],
    }


def _added_swings(whole: Project, standing: Project) -> list[Swing]:
    """Move each input in both plants at once."""
    with_it = {swing.name: swing for swing in swings(whole)}
    without = {swing.name: swing for swing in swings(standing)}
    npv_with = net_present_value(*whole)
    npv_without = net_present_value(*standing)
    found = []
    for name in with_it | without:
        after = with_it.get(name, Swing(name, npv_with, npv_with))
        before = without.get(name, Swing(name, npv_without, npv_without))
        found.append(Swing(name, after.lower - before.lower, after.higher - before.higher))
    moving = [swing for swing in found if abs(swing.higher - swing.lower) > _LEAST_SWING]
    return sorted(moving, key=lambda swing: -abs(swing.higher - swing.lower))
