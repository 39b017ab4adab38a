"""How every page opens: what the plant is, and how it was run."""

from collections.abc import Iterator

from cosim.report.words import amount, brief, counted, isolated, joined
from cosim.scenario.plant import Plant
from cosim.scenario.schema import Scenario
from cosim.scenario.units import Unit

_HOURS_PER_DAY = 24
_POLICY_WORDS = {
    "threshold": "reacting to the prices of the moment",
    "lookahead": "planning ahead",
    "foresight": "planning with perfect knowledge of the future",
}


def plant_in_words(scenario: Scenario) -> str:
    """Return what kind of plant it is, such as ``Reverse-osmosis plant with solar and a battery``.

    Parameters
    ----------
    scenario
        Any scenario.
    """
    plant = scenario.plant
    thermal, ro, electrolyzer = plant.units()
    extras = []
    if thermal.max_mw and ro.max_mw:
        kind = "Thermal and reverse-osmosis plant"
    elif thermal.max_mw:
        kind = "Thermal desalination plant"
    elif ro.max_mw:
        kind = "Reverse-osmosis plant"
    elif electrolyzer.max_mw:
        kind = "Hydrogen plant"
    else:
        kind = "Site"

    renewables = plant.renewables
    if renewables.solar and renewables.solar.capacity_mw:
        extras.append("solar")
    if renewables.wind and renewables.wind.capacity_mw:
        extras.append("wind")
    if not extras and renewables.has_available_mw:
        extras.append("renewables")
    if electrolyzer.max_mw and (thermal.max_mw or ro.max_mw):
        extras.append("hydrogen")
    stores = plant.stores()
    if stores.battery.capacity:
        extras.append("a battery")
    if stores.water_tank.capacity and stores.hydrogen_tank.capacity:
        extras.append("tanks")
    elif stores.water_tank.capacity or stores.hydrogen_tank.capacity:
        extras.append("a tank")
    return f"{kind} with {joined(extras)}" if extras else kind


def plant_sizes(scenario: Scenario) -> list[str]:
    """Return a short phrase for each unit, source of power and store, and each buyer's stock.

    Parameters
    ----------
    scenario
        Any scenario.
    """
    plant = scenario.plant
    return [
        *_unit_sizes(plant),
        *_source_sizes(plant),
        *_store_sizes(plant),
        *_stock_sizes(scenario),
    ]


def policy_in_words(policy: str) -> str:
    """Return how a plant was run, such as ``planning ahead``.

    Parameters
    ----------
    policy
        A policy's name, as in a scenario.
    """
    return _POLICY_WORDS.get(policy, f"following the user's own rules, {isolated(policy)}")


def _unit_sizes(plant: Plant) -> Iterator[str]:
    thermal, ro, electrolyzer = plant.units()
    if ro.max_mw:
        daily = _daily(ro.max_m3_per_h)
        trains = _trains(plant.ro, "train")
        yield f"Reverse osmosis (RO) {daily} m³ a day{trains}, using {_size(ro.max_mw)} MW"
    if thermal.max_mw:
        daily = _daily(thermal.max_m3_per_h)
        units = _trains(plant.thermal, "unit")
        power_mw = _size(thermal.max_mw)
        yield f"Thermal desalination {daily} m³ a day{units}, also generating {power_mw} MW"
    if electrolyzer.max_mw:
        stacks = _trains(plant.electrolyzer, "stack")
        yield f"Hydrogen electrolyzer {_size(electrolyzer.max_mw)} MW{stacks}"


def _daily(m3_per_h: float) -> str:
    """Return a day's output, without the odd digits that an hourly figure leaves in it."""
    daily_m3 = m3_per_h * _HOURS_PER_DAY
    rounded_m3 = float(f"{daily_m3:.4g}")
    if amount(rounded_m3) == amount(daily_m3):
        return amount(daily_m3)
    return f"about {amount(rounded_m3)}"


def _stock_sizes(scenario: Scenario) -> Iterator[str]:
    if reservoir := scenario.water.reservoir:
        yield f"Buyer's reservoir {amount(reservoir.capacity_m3)} m³"
    if scenario.hydrogen and (depot := scenario.hydrogen.depot):
        yield f"Buyer's depot {amount(depot.capacity_kg)} kg"


def _trains(unit: Unit | None, noun: str) -> str:
    if unit and unit.commitment and unit.commitment.count > 1:
        return f" in {counted(unit.commitment.count, noun)}"
    return ""


def _source_sizes(plant: Plant) -> Iterator[str]:
    renewables = plant.renewables
    sizes = []
    if renewables.solar and renewables.solar.capacity_mw:
        sizes.append(f"Solar {_size(renewables.solar.capacity_mw)} MW")
    if renewables.wind and renewables.wind.capacity_mw:
        sizes.append(f"Wind {_size(renewables.wind.capacity_mw)} MW")
    yield from sizes
    if not renewables.has_available_mw:
        return
    name = "Further renewables" if sizes else "Renewables"
    signal = renewables.available_mw
    if signal.file:
        yield f"{name} from a data file"
    else:
        values = signal.daily or [signal.value or 0.0]
        most_mw = max(value * signal.scale + signal.add for value in values)
        yield f"{name} up to {_size(most_mw)} MW"


def _store_sizes(plant: Plant) -> Iterator[str]:
    battery = plant.battery
    if battery and battery.capacity_mwh:
        power = "" if battery.max_mw is None else f", {_size(battery.max_mw)} MW"
        yield f"Battery {_size(battery.capacity_mwh)} MWh{power}"
    if plant.water_tank and plant.water_tank.capacity_m3:
        yield f"Water tank {amount(plant.water_tank.capacity_m3)} m³"
    if plant.hydrogen_tank and plant.hydrogen_tank.capacity_kg:
        yield f"Hydrogen tank {amount(plant.hydrogen_tank.capacity_kg)} kg"


def _size(value: float) -> str:
    return brief(value, 3 if value < 1 else 1)
