"""Whether a plant pays: its cash flows, and the figures that judge them."""

from pathlib import Path
from typing import Any, Self

from cosim.errors import InputError
from cosim.finance.assets import without_hydrogen
from cosim.finance.cash_flows import cash_flow_table
from cosim.finance.lifetime import HOURS_PER_YEAR, Lifetime
from cosim.finance.measures import (
    Figure,
    Project,
    hydrogen_cost_parts,
    payback_years,
    rate_of_return,
    swings,
    water_cost_parts,
)
from cosim.readers.files import Files
from cosim.results.result import header
from cosim.scenario.costs import Finance
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.scenario.schema import ASSET_TABLES, Scenario
from cosim.simulation.model import Progress
from cosim.simulation.running import simulate, summarise
from cosim.studies.study import RunProgress, Study

FIRST_YEAR = "first year"
# A shorter run than this share of a year misses a season.
_SHORT_SHARE = 0.9
_NO_WATER = "There is no levelised cost of water, because the plant without hydrogen delivers none."
_NO_HYDROGEN = "There is no levelised cost of hydrogen, because none is delivered."


class Appraisal(Study):
    """A plant's cash flows over a project's life.

    Attributes
    ----------
    table
        A row for each year from 0, with a column for each line of the cash flow.
    runs
        The run of the new plant, under ``first year``.
    summary
        `npv`, `irr`, `payback_years`, `capital`, `water_cost_per_m3` and `hydrogen_cost_per_kg`.
        One that does not exist is None, and `notes` says why.
    """

    _TEXT_COLUMNS = ()
    _TABLE_NAME = "cash_flows"

    @classmethod
    def read_folder(cls, folder: Path) -> Self:
        """Open a saved appraisal with its run.

        Parameters
        ----------
        folder
            Where `save` wrote it.
        """
        opened = super().read_folder(folder)
        return cls(opened.table.astype({"year": "int64"}), opened.runs, opened.summary)


def appraise(scenario: Source, *, progress: Progress | None = None) -> Appraisal:
    """Work out a plant's yearly cash flows, its NPV, IRR and payback, and its levelised costs.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, a dict, or a `Scenario`. It needs `[finance]`.
    progress
        Called after each stage with the stages done and their total.

    Raises
    ------
    InputError
        If the scenario has no `[finance]`, or is refused.

    Examples
    --------
    >>> import cosim
    >>> terms = {"finance": {"years": 20, "discount_rate": 0.08}, "plant.costs.capital": 150e6}
    >>> appraisal = appraise(cosim.load_scenario("paper-ro-pv", terms))
    >>> round(appraisal.summary["payback_years"], 1)
    8.0
    """
    scenario = load_scenario(scenario)
    finance = finance_of(scenario)
    files = Files()
    stages = RunProgress(progress, total=3)
    first_year = simulate(Inputs(scenario, files))
    stages.advance()
    lifetime = Lifetime(scenario, files, first_year.summary)
    whole = Project(lifetime.operation(), lifetime.assets, finance)
    stages.advance()
    water_plant = whole
    further_warnings = list(lifetime.warnings)
    if scenario.plant.electrolyzer or scenario.plant.hydrogen_tank or scenario.hydrogen:
        water_only = without_hydrogen(scenario, first_year.scenario.plant.policy_name)
        its_first_year = summarise(Inputs(water_only, files))
        without = Lifetime(water_only, files, its_first_year)
        water_plant = Project(without.operation(), without.assets, finance)
        further_warnings += [
            f"Without hydrogen, in the run that gives the levelised costs: {text}"
            for text in (*its_first_year["warnings"], *without.warnings)
            if text not in (*first_year.summary["warnings"], *lifetime.warnings)
        ]
    stages.advance()

    table = cash_flow_table(*whole)
    cash_flows = table["cash_flow"].to_numpy()
    water_parts = water_cost_parts(water_plant)
    hydrogen_parts = hydrogen_cost_parts(whole, water_plant)
    figures = {
        "irr": rate_of_return(cash_flows),
        "payback_years": payback_years(cash_flows),
        "water_cost_per_m3": _levelised(water_parts, _NO_WATER),
        "hydrogen_cost_per_kg": _levelised(hydrogen_parts, _NO_HYDROGEN),
    }
    summary = header("appraisal", scenario.name, scenario.currency) | {
        "seed": scenario.seed,
        "npv": float(table["present_value"].sum()),
        "capital": sum(asset.capital for asset in whole.assets),
        **{name: figure.value for name, figure in figures.items()},
        "nominal_discount_rate": finance.nominal_rate,
        "water_cost_parts": water_parts,
        "hydrogen_cost_parts": hydrogen_parts,
        "sensitivities": [swing._asdict() for swing in swings(whole)],
        "notes": [figure.why_not for figure in figures.values() if figure.why_not],
        "warnings": [
            *scaling_warnings(first_year.summary),
            *_ownership_warnings(scenario, whole),
            *first_year.summary["warnings"],
            *further_warnings,
        ],
    }
    return Appraisal(table, {FIRST_YEAR: first_year}, summary)


def finance_of(scenario: Scenario) -> Finance:
    """Return a scenario's `[finance]`.

    Parameters
    ----------
    scenario
        Any scenario.

    Raises
    ------
    InputError
        If it has none.
    """
    if scenario.finance is None:
        raise InputError(
            f"{scenario.source} has no [finance]. Add it with years and discount_rate, and give "
            "costs to what is to be bought."
        )
    return scenario.finance


def scaling_warnings(summary: dict[str, Any]) -> list[str]:
    """Warn of a run that is much shorter than the year that it stands for.

    Parameters
    ----------
    summary
        The run's.
    """
    if summary["hours"] >= _SHORT_SHARE * HOURS_PER_YEAR:
        return []
    return [
        f"A run of {summary['hours']:,.6g} hours is scaled to a year, so NPV misses the other "
        "seasons and repeats any shock all year. Run a whole year before you decide."
    ]


def _levelised(parts: dict[str, float] | None, why_not: str) -> Figure:
    if parts is None:
        return Figure(None, why_not)
    return Figure(sum(parts.values()))


def _ownership_warnings(scenario: Scenario, project: Project) -> list[str]:
    present = [table for table in ASSET_TABLES if table != "plant" and scenario.table_at(table)]
    owned = [table for table in present if not scenario.table_at(f"{table}.costs")]
    if not owned or not project.assets or scenario.plant.costs:
        return []
    return [
        f"Without costs, and so already owned: {', '.join(owned)}. NPV, IRR and payback count what "
        "that earns too. To judge only what is added, compare NPV with and without it."
    ]
