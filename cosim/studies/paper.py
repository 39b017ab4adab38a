"""The published table of Zhao and Alahmed, and the bundled scenarios that reproduce it."""

from typing import NamedTuple

import pandas as pd

from cosim.results.result import Result
from cosim.scenario.examples import SCENARIOS
from cosim.scenario.loading import load_scenario
from cosim.scenario.schema import Scenario
from cosim.simulation.running import run

NOTE = (
    'Published figures are from Zhao and Alahmed, "Optimal Dispatch of a Hydrogen-Colocated '
    "Renewable-Powered Desalination Plant\". The paper's solar day is not published. The one used "
    "here is a reconstruction, fitted to the three configurations without both RO and the thermal "
    "unit; the other two are predictions."
)


class _Figures(NamedTuple):
    """A row of the paper's table: one day's money."""

    water_revenue: int
    hydrogen_revenue: int
    electricity_cost: int
    fuel_cost: int
    profit: int


_TABLE = {
    "paper-ro-pv": _Figures(43_539, 0, -7_688, 0, 51_226),
    "paper-thermal-pv": _Figures(7_935, 0, -32_760, 10_868, 29_828),
    "paper-ro-pv-hydrogen": _Figures(43_521, 15_078, -1_060, 0, 59_659),
    "paper-ro-thermal-pv": _Figures(83_219, 0, -9_700, 26_922, 65_998),
    "paper-full": _Figures(84_218, 18_856, -2_299, 29_428, 75_945),
}


# The table's columns, as the paper heads them.
_PLANTS = {
    "paper-ro-pv": "RO, PV",
    "paper-thermal-pv": "Thermal, PV",
    "paper-ro-pv-hydrogen": "RO, PV, hydrogen",
    "paper-ro-thermal-pv": "RO, thermal, PV",
    "paper-full": "Full",
}


class Reproduction(NamedTuple):
    """The paper's results, as cosim finds them.

    Attributes
    ----------
    table
        A row for each `plant`, with its money and the ``published_`` figure beside each.
    priority_runs
        The paper's two days: with hydrogen first, and with RO first.
    """

    table: pd.DataFrame
    priority_runs: list[Result]


def reproduce() -> Reproduction:
    """Run the bundled scenarios that stand for the paper's table and figures."""
    rows = []
    for name, plant in _PLANTS.items():
        scenario = _bundled(name)
        summary = run(scenario).summary
        own = {account: summary[account] for account in _Figures._fields}
        rows.append({"plant": plant, **own, **published_figures(scenario)})
    return Reproduction(pd.DataFrame(rows), [run(_bundled("paper-a")), run(_bundled("paper-b"))])


def published_figures(scenario: Scenario) -> dict[str, float]:
    """Return the paper's figures for a scenario, as columns of a comparison.

    Parameters
    ----------
    scenario
        It has none, unless it is one of the table's configurations, unchanged but for its seed.
    """
    if scenario.name not in _TABLE:
        return {}
    original = _bundled(scenario.name)
    ignored = {"seed", "description"}
    if scenario.model_dump(exclude=ignored) != original.model_dump(exclude=ignored):
        return {}
    figures = _TABLE[scenario.name]._asdict()
    return {f"published_{name}": float(value) for name, value in figures.items()}


def _bundled(name: str) -> Scenario:
    """By its path, since a user's file of the same name would come first."""
    return load_scenario(SCENARIOS / f"{name}.toml")
