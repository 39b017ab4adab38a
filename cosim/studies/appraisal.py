"""Whether a plant pays: its cash flows, and the figures that judge them."""

from pathlib import Path
from typing import Any, NamedTuple, Self

from cosim.errors import InputError
from cosim.finance.additions import (
    added_cost_parts,
    added_figures,
    added_lines,
    as_it_stands,
    buys_whole_plant,
    equipment_of,
)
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
from cosim.market.goods import HYDROGEN, WATER
from cosim.readers.files import Files
from cosim.results.result import header
from cosim.scenario.costs import Finance
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.scenario.schema import Scenario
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
        One that does not exist is None, and `notes` says why. These are the whole plant's. Where a
        part of it is already owned, `added` has the `npv`, `irr` and `payback_years` of the new
        equipment by itself, against the plant without it; otherwise `added` is None.
    """

    _TEXT_COLUMNS = ()
    _TABLE_NAME = "cash_flows"

    @property
    def deciding_figures(self) -> dict[str, Any]:
        """The part of the summary that says whether to invest: `added`, or else all of it."""
        return self.summary.get("added") or self.summary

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


class UnitCost(NamedTuple):
    """A good's levelised cost, beside what a unit of it earns in the first year, if any is sold."""

    name: str
    symbol: str
    cost: float
    price: float | None
    digits: int


class _Variant(NamedTuple):
    """The plant with a part left out, and the warnings that only it gives."""

    project: Project
    warnings: list[str]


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
    stages = RunProgress(progress, total=4)
    first_year = simulate(Inputs(scenario, files))
    stages.advance()
    lifetime = Lifetime(scenario, files, first_year.summary)
    whole = Project(lifetime.operation(), lifetime.assets, finance)
    stages.advance()
    warnings = [*first_year.summary["warnings"], *lifetime.warnings]
    known_warnings = set(warnings)
    policy = first_year.scenario.plant.policy_name

    water_plant = whole
    if scenario.plant.electrolyzer or scenario.plant.hydrogen_tank or scenario.hydrogen:
        water_only = _variant(without_hydrogen(scenario, policy), files, known_warnings)
        water_plant = water_only.project
        warnings += [
            f"Without hydrogen, in the run that gives the levelised costs: {text}"
            for text in water_only.warnings
        ]
    stages.advance()

    table = cash_flow_table(*whole)
    added = None
    standing, ownership_warnings = _standing_plant(scenario, policy, files, known_warnings)
    if standing:
        equipment = equipment_of(scenario)
        added = equipment._asdict() | added_figures(whole, standing)
        added |= added_cost_parts(equipment, whole, water_plant, standing)
        table["added_cash_flow"] = added_lines(whole, standing)["cash_flow"]
    stages.advance()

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
        "added": added,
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
            *ownership_warnings,
            *warnings,
        ],
    }
    return Appraisal(table, {FIRST_YEAR: first_year}, summary)


def unit_costs(appraisal: Appraisal) -> list[UnitCost]:
    """Return each levelised cost that exists, with the mean price to hold it against.

    Parameters
    ----------
    appraisal
        From `appraise` or `size`.
    """
    run = appraisal.runs[FIRST_YEAR].summary
    found = []
    for good, digits in (WATER, 3), (HYDROGEN, 2):
        parts = deciding_cost_parts(appraisal, good.name)
        delivered = run[f"{good.name}_{good.unit}"]
        price = run[f"{good.name}_revenue"] / delivered if delivered else None
        if parts is not None:
            found.append(UnitCost(good.name, good.symbol, sum(parts.values()), price, digits))
    return found


def deciding_cost_parts(appraisal: Appraisal, good_name: str) -> dict[str, float] | None:
    """Return what makes up the price at which making a good just pays; None if none is delivered.

    Parameters
    ----------
    appraisal
        From `appraise` or `size`.
    good_name
        ``water`` or ``hydrogen``.
    """
    key = f"{good_name}_cost_parts"
    parts: dict[str, float] | None = appraisal.deciding_figures.get(key) or appraisal.summary[key]
    return parts


def cost_notes(appraisal: Appraisal) -> list[str]:
    """Return the notes on why a levelised cost does not exist.

    Parameters
    ----------
    appraisal
        From `appraise` or `size`.
    """
    return [note for note in appraisal.summary["notes"] if note in (_NO_WATER, _NO_HYDROGEN)]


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


def _variant(scenario: Scenario, files: Files, known_warnings: set[str]) -> _Variant:
    assert scenario.finance
    first_year = summarise(Inputs(scenario, files))
    lifetime = Lifetime(scenario, files, first_year)
    project = Project(lifetime.operation(), lifetime.assets, scenario.finance)
    warnings = [*first_year["warnings"], *lifetime.warnings]
    return _Variant(project, [text for text in warnings if text not in known_warnings])


def _standing_plant(
    scenario: Scenario, policy: str, files: Files, known_warnings: set[str]
) -> tuple[Project | None, list[str]]:
    """Return the plant without its new equipment, if there is such a plant, and any warnings."""
    equipment = equipment_of(scenario)
    if not equipment.is_addition:
        return None, []
    owned = ", ".join(equipment.owned)
    if buys_whole_plant(scenario):
        return None, [
            f"The capital in [plant.costs] is taken to buy {owned}, so NPV counts what that earns. "
            "If it is already owned, move that capital to the costs of the new equipment."
        ]
    try:
        standing = _variant(as_it_stands(scenario, policy), files, known_warnings)
    except InputError as error:
        return None, [
            f"Without costs, and so already owned: {owned}. NPV, IRR and payback count what that "
            f"earns too, because the plant cannot run without the new equipment: {error}"
        ]
    return standing.project, [f"Without the new equipment: {text}" for text in standing.warnings]
