"""The figures that judge an investment: its rate of return, its payback and its levelised costs."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from cosim.finance.assets import Asset
from cosim.finance.cash_flows import (
    ASSET_LINES,
    Operation,
    asset_flows,
    discount_factors,
    net_present_value,
    price_index,
)
from cosim.results.columns import COSTS, INCOME
from cosim.scenario.costs import Finance
from cosim.timebase import Floats

SWING = 0.1
_REAL = 1e-9
# Less than this in a project's life, in m³ or kg, is no delivery.
_LEAST_DELIVERED = 1e-3


class Figure(NamedTuple):
    """A figure, or else None and a sentence on why it does not exist."""

    value: float | None
    why_not: str = ""


class Project(NamedTuple):
    """How a plant runs, what is bought for it, and on what terms."""

    operation: Operation
    assets: list[Asset]
    finance: Finance

    def discounted(self, column: str) -> float:
        """Return the present value of a yearly amount whose price rises with inflation.

        Parameters
        ----------
        column
            Its name in the operation's years.
        """
        weights = price_index(self.finance) * discount_factors(self.finance)
        return float(np.dot(self.operation.years[column], weights[1:]))

    def costs(self) -> dict[str, float]:
        """Return the present value of each asset's costs and each running cost, before tax."""
        costs = {}
        for asset in self.assets:
            flows = asset_flows(asset, self.finance, self.operation.new_stacks)
            paid = -np.sum([flows[line] for line in ASSET_LINES], axis=0)
            costs[asset.name] = float(np.dot(paid, discount_factors(self.finance)))
        return costs | {name: self.discounted(name) for name in COSTS}


class Swing(NamedTuple):
    """NPV with one input a tenth lower, and a tenth higher."""

    name: str
    lower: float
    higher: float


def rate_of_return(cash_flows: Floats) -> Figure:
    """Return the one rate at which NPV is zero.

    Parameters
    ----------
    cash_flows
        For years 0 to N.

    Examples
    --------
    >>> round(rate_of_return(np.array([-100.0, 0.0, 121.0])).value, 6)
    0.1
    """
    if cash_flows.min() >= 0 or cash_flows.max() <= 0:
        return Figure(None, "There is no IRR, because the cash flow never changes sign.")
    # NPV is a polynomial in the discount factor of one year.
    roots = np.roots(cash_flows[::-1] / np.abs(cash_flows).max())
    factors = roots.real[(np.abs(roots.imag) < _REAL) & (roots.real > _REAL)]
    rates = np.sort(1 / factors - 1)
    if len(rates) == 1:
        return Figure(float(rates[0]))
    if not len(rates):
        return Figure(None, "There is no IRR, because no rate gives an NPV of zero.")
    listed = " and ".join(f"{rate:.1%}" for rate in rates)
    return Figure(
        None, f"There is no single IRR, because several rates give an NPV of zero: {listed}."
    )


def payback_years(cash_flows: Floats) -> Figure:
    """Return when cumulative cash turns positive for good, counting a part of that year.

    Parameters
    ----------
    cash_flows
        For years 0 to N.

    Examples
    --------
    >>> payback_years(np.array([-100.0, 60.0, 80.0])).value
    1.5
    """
    cumulative = cash_flows.cumsum()
    if cumulative[-1] < 0:
        return Figure(None, "There is no payback, because cumulative cash ends below zero.")
    in_debt = np.flatnonzero(cumulative < 0)
    if not len(in_debt):
        return Figure(0.0)
    year = in_debt[-1]
    return Figure(float(year - cumulative[year] / cash_flows[year + 1]))


def water_cost_parts(
    water_plant: Project, costs_anyway: Mapping[str, float] | None = None
) -> dict[str, float] | None:
    """Return what makes up the levelised cost of a m³; None if no water is delivered.

    Parameters
    ----------
    water_plant
        The plant without its electrolyzer and hydrogen tank.
    costs_anyway
        The present value of what the site would pay without making water, to be left out.
    """
    anyway = costs_anyway or {}
    costs = {name: cost - anyway.get(name, 0.0) for name, cost in water_plant.costs().items()}
    return _per_unit(costs, water_plant.discounted("water_m3"))


def hydrogen_cost_parts(whole: Project, water_plant: Project) -> dict[str, float] | None:
    """Return what makes up the levelised cost of a kg; None if no hydrogen is delivered.

    Parameters
    ----------
    whole, water_plant
        The plant with and without its electrolyzer and hydrogen tank.
    """
    without = water_plant.costs()
    added = {name: cost - without.get(name, 0.0) for name, cost in whole.costs().items()}
    added["water_given_up"] = water_plant.discounted("water_sales") - whole.discounted(
        "water_sales"
    )
    return _per_unit(added, whole.discounted("hydrogen_kg"))


def swings(project: Project) -> list[Swing]:
    """Return what each input does to NPV with the dispatch held, the weightiest first.

    Parameters
    ----------
    project
        The whole plant.
    """
    lower = dict(_scaled_inputs(project, 1 - SWING))
    higher = dict(_scaled_inputs(project, 1 + SWING))
    found = [
        Swing(name, net_present_value(*lower[name]), net_present_value(*higher[name]))
        for name in lower
    ]
    moving = [swing for swing in found if swing.lower != swing.higher]
    return sorted(moving, key=lambda swing: -abs(swing.higher - swing.lower))


def _per_unit(costs: dict[str, float], delivered: float) -> dict[str, float] | None:
    if delivered < _LEAST_DELIVERED:
        return None
    return {name: cost / delivered for name, cost in costs.items() if cost}


def _scaled_inputs(project: Project, factor: float) -> Iterator[tuple[str, Project]]:
    years = project.operation.years
    for name in INCOME + COSTS:
        scaled = project.operation._replace(years=years.assign(**{name: years[name] * factor}))
        yield name, project._replace(operation=scaled)
    for asset in project.assets:
        dearer = asset._replace(
            capital=asset.capital * factor,
            fixed_per_year=asset.fixed_per_year * factor,
            stack_cost=asset.stack_cost * factor,
        )
        assets = [dearer if each is asset else each for each in project.assets]
        yield asset.name, project._replace(assets=assets)
    rate = project.finance.discount_rate * factor
    finance = project.finance.model_copy(update={"discount_rate": rate})
    yield "discount_rate", project._replace(finance=finance)
