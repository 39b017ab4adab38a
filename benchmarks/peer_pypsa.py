"""The job in PyPSA: one quadratic program for the year, solved by HiGHS's interior-point method.

Water and hydrogen are counted in the MWh that RO and the electrolyzer take to make them. Unscaled,
the solver stops short of the optimum.
"""

import logging
import sys
import warnings
from pathlib import Path

import pandas as pd
import pypsa
from jobs import read_year

import cosim

# These stand for no limit: the job's flows stay within them.
_AMPLE_MW = 200
_AMPLE_SOLAR_MW = 100
_OPTIONS = {"solver": "hipo", "output_flag": False}


def profit(path: Path) -> float:
    """Return the plant's best profit, as PyPSA finds it.

    Parameters
    ----------
    path
        The scenario of the year at hourly prices.
    """
    for name in "pypsa", "linopy":
        logging.getLogger(name).setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        network = _network(cosim.load_scenario(path), read_year(path))
        _, ending = network.optimize(
            solver_name="highs", solver_options=_OPTIONS, io_api="direct", log_to_console=False
        )
    if ending != "optimal":
        print("HiGHS stopped without proving an optimum, and its time includes the stall.")
    return -float(network.objective)


def _network(scenario: cosim.Scenario, year: pd.DataFrame) -> pypsa.Network:
    plant = scenario.plant
    network = pypsa.Network()
    network.set_snapshots(range(len(year)))
    network.add("Bus", ["power", "water", "hydrogen", "fuel"])
    _add_solar_and_grid(network, year)
    _add_thermal(network, scenario)
    _add_ro_and_electrolyzer(network, scenario)
    _add_buyer(network, "water", scenario.water.price.value * plant.ro.m3_per_mwh)
    _add_buyer(network, "hydrogen", scenario.hydrogen.price.value * plant.electrolyzer.kg_per_mwh)
    return network


def _add_solar_and_grid(network: pypsa.Network, year: pd.DataFrame) -> None:
    solar_share = year["solar_mw"].to_numpy() / _AMPLE_SOLAR_MW
    import_prices = year["import_price"].to_numpy()
    export_prices = year["export_price"].to_numpy()
    network.add("Generator", "solar", bus="power", p_nom=_AMPLE_SOLAR_MW, p_max_pu=solar_share)
    network.add("Generator", "import", bus="power", p_nom=_AMPLE_MW, marginal_cost=import_prices)
    network.add(
        "Generator", "export", bus="power", p_nom=_AMPLE_MW, sign=-1, marginal_cost=-export_prices
    )


def _add_thermal(network: pypsa.Network, scenario: cosim.Scenario) -> None:
    """Its fuel is counted in the MWh that it makes."""
    thermal = scenario.plant.thermal
    ro = scenario.plant.ro
    mmbtu_per_mwh = thermal.m3_per_mwh / thermal.m3_per_mmbtu
    network.add(
        "Generator",
        "fuel",
        bus="fuel",
        p_nom=thermal.max_m3_per_h / thermal.m3_per_mwh,
        marginal_cost=thermal.fuel_cost.b * mmbtu_per_mwh,
        marginal_cost_quadratic=thermal.fuel_cost.a * mmbtu_per_mwh**2,
    )
    network.add(
        "Link",
        "thermal",
        bus0="fuel",
        bus1="power",
        bus2="water",
        efficiency2=thermal.m3_per_mwh / ro.m3_per_mwh,
        p_nom=_AMPLE_MW,
    )


def _add_ro_and_electrolyzer(network: pypsa.Network, scenario: cosim.Scenario) -> None:
    ro = scenario.plant.ro
    electrolyzer = scenario.plant.electrolyzer
    used_m3_per_mwh = electrolyzer.kg_per_mwh * electrolyzer.water_m3_per_kg
    network.add("Link", "ro", bus0="power", bus1="water", p_nom=ro.max_m3_per_h / ro.m3_per_mwh)
    network.add(
        "Link",
        "electrolyzer",
        bus0="power",
        bus1="hydrogen",
        bus2="water",
        efficiency2=-used_m3_per_mwh / ro.m3_per_mwh,
        p_nom=electrolyzer.max_mw,
    )


def _add_buyer(network: pypsa.Network, good: str, price_per_mwh: float) -> None:
    network.add("Generator", good, bus=good, sign=-1, p_nom=_AMPLE_MW, marginal_cost=-price_per_mwh)


if __name__ == "__main__":
    print(profit(Path(sys.argv[1])))
