"""A run's CO₂, and how much of its hydrogen is green."""

from collections.abc import Iterator
from typing import Any

from cosim.formatting import number
from cosim.report import figures
from cosim.report.pages.blocks import Block, Listing, Picture, Table
from cosim.report.pages.money import part_period_note
from cosim.report.words import amount, brief, percent
from cosim.results.carbon import RULE
from cosim.results.result import Result

_FEWEST_MONTHS_DRAWN = 3


def carbon_section(result: Result) -> Iterator[Block]:
    """Yield the table of emissions and, for a run of several months, their figure.

    Parameters
    ----------
    result
        A run.
    """
    carbon = result.summary["carbon"]
    has_thermal = result.scenario.plant.thermal is not None
    has_hydrogen = carbon["hydrogen_matched_monthly"] is not None
    if not (carbon["total_t"] or has_hydrogen):
        return
    rows = []
    if has_thermal:
        rows.append(["CO₂ from fuel, t", amount(carbon["fuel_t"])])
        rows.append(["CO₂ from imports, t", amount(carbon["import_t"])])
    rows.append(["CO₂ in all, t", amount(carbon["total_t"])])
    if has_hydrogen:
        rows += _hydrogen_rows(carbon)
    note = " ".join(_factor_notes(result.summary, has_thermal=has_thermal))
    yield Table("Emissions", header=[], rows=rows, note=note)

    if len(carbon["months"]) >= _FEWEST_MONTHS_DRAWN:
        caption = " ".join(part_period_note(result.summary, "month"))
        yield Picture(
            "carbon-by-month", figures.carbon_by_month(result), "Carbon by month", caption
        )
    if has_hydrogen:
        yield "Hydrogen that is not made on renewable power is not green."
        yield Listing("How hydrogen is matched with renewables", RULE)


def _hydrogen_rows(carbon: dict[str, Any]) -> list[list[str]]:
    matched = "Hydrogen matched with on-site renewables"
    hourly = carbon["hydrogen_matched_hourly"]
    return [
        [
            f"{matched}, hour by hour",
            "needs steps of 1 hour or less" if hourly is None else percent(hourly),
        ],
        [f"{matched}, month by month", percent(carbon["hydrogen_matched_monthly"])],
        ["CO₂ of the power for hydrogen, kg per kg", number(carbon["hydrogen_kg_co2_per_kg"], 1)],
    ]


def _factor_notes(summary: dict[str, Any], *, has_thermal: bool) -> Iterator[str]:
    carbon = summary["carbon"]
    grid_factor = brief(carbon["mean_grid_kg_per_mwh"], 1)
    yield f"Imports count {grid_factor} kg of CO₂ per MWh, on average over time."
    if has_thermal:
        yield (
            f"Fuel counts {brief(carbon['fuel_kg_per_mmbtu'])} kg per MMBtu, of which "
            f"{percent(carbon['thermal_power_share'])} falls on the thermal unit's power and the "
            "rest on its water."
        )
    if summary["export_mwh"]:
        yield "Exports earn no credit."
