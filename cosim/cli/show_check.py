"""What `cosim check` prints: the plant, its sources of power, and how each file was read."""

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

from cosim.cli.console import say, show_table, significant
from cosim.cli.show import heading
from cosim.formatting import plural
from cosim.plant.capacity import most_output
from cosim.scenario.inputs import RENEWABLES
from cosim.scenario.renewable_parts import SOLAR_TABLE

if TYPE_CHECKING:
    import pandas as pd

    from cosim import Inspection
    from cosim.scenario.plant import Plant


def inspection(checked: "Inspection") -> None:
    """Print a scenario as it was understood.

    Parameters
    ----------
    checked
        What `cosim.check` found.
    """
    heading(checked.scenario)
    plant = checked.scenario.plant
    parts = [*_unit_rows(plant), *_store_rows(plant)]
    show_table(parts or [["No unit or store", ""]], header=["Plant", ""], numeric=False)
    _renewables(checked.renewables)
    for file in checked.files.to_dict("records"):
        say(file["key"], "bold")
        facts = ("file", "format", "column", "unit", "time_column", "timezone", "step", "span")
        rows = [[f"  {fact}", str(file[fact])] for fact in facts if file[fact]]
        figures = [f"{name} {significant(file[name])}" for name in ("minimum", "mean", "maximum")]
        rows.append(["  in the run", f"{', '.join(figures)} {file['read_as']}"])
        show_table(rows, numeric=False)
    if checked.tariff:
        say(f"grid.tariff: {checked.tariff}\n")
    warnings = plural(len(checked.warnings), "warning")
    say(f"The scenario is valid: {plural(checked.rows, 'row')}, {warnings}.")


def _unit_rows(plant: "Plant") -> Iterator[list[str]]:
    units = plant.units()
    trains = plant.commitments()
    if plant.thermal:
        water = significant(units.thermal.max_m3_per_h)
        size = f"up to {water} m³/h, generating {significant(units.thermal.max_mw)} MW"
        count = f", in {plural(trains.thermal.count, 'unit')}" if trains.thermal else ""
        yield ["Thermal unit", size + count]
    if plant.ro:
        water = significant(units.ro.max_m3_per_h)
        size = f"up to {water} m³/h, drawing {significant(units.ro.max_mw)} MW"
        count = f", in {plural(trains.ro.count, 'train')}" if trains.ro else ""
        yield ["RO", size + count]
    if plant.electrolyzer:
        hydrogen = significant(most_output(units).hydrogen)
        size = f"up to {hydrogen} kg/h, drawing {significant(units.electrolyzer.max_mw)} MW"
        count = f", in {plural(trains.electrolyzer.count, 'stack')}" if trains.electrolyzer else ""
        yield ["Electrolyzer", size + count]
    if plant.auxiliary_mw:
        load_mw = plant.auxiliary_mw.constant
        yield ["Auxiliary load", "varies" if load_mw is None else f"{significant(load_mw)} MW"]


def _store_rows(plant: "Plant") -> Iterator[list[str]]:
    if plant.battery:
        battery = plant.battery.store()
        power = "any power" if battery.max_flow == inf else f"{significant(battery.max_flow)} MW"
        yield ["Battery", f"{significant(battery.capacity)} MWh, at up to {power}"]
    if plant.water_tank:
        yield ["Water tank", f"{significant(plant.water_tank.capacity_m3)} m³"]
    if plant.hydrogen_tank:
        yield ["Hydrogen tank", f"{significant(plant.hydrogen_tank.capacity_kg)} kg"]


def _renewables(sources: "pd.DataFrame") -> None:
    if sources.empty:
        say("There is no renewable power on site.\n")
        return
    rows = [
        [
            f"{source['key']}\n  {source['origin']}",
            significant(source["mean_mw"], 3),
            significant(source["peak_mw"], 3),
        ]
        for source in sources.to_dict("records")
    ]
    show_table(rows, header=["Renewable power, before shocks", "Mean MW", "Peak MW"])
    keys = list(sources["key"])
    if len(keys) == 1:
        return
    text = f"These are added, to a mean of {significant(sources['mean_mw'].sum(), 3)} MW."
    if RENEWABLES in keys:
        other = "array" if SOLAR_TABLE in keys else "wind farm"
        text += f" If available_mw stands for the same {other}, set it to 0."
    say(f"{text}\n")
