"""Theorem 1 and Appendix B of the paper, as the paper writes them.

The paper is Zhao and Alahmed, "Optimal Dispatch of a Hydrogen-Colocated Renewable-Powered
Desalination Plant". Prices, bounds and renewable output may be numbers or arrays, so the same lines
serve one interval or a year. The profit of equation (1) is `Optimum.hourly_profit`.

================  ==========================================  ===================
Paper             Here                                        Unit
================  ==========================================  ===================
g                 ``renewable_mw``                            MW
q_h, q_r, q_e     ``thermal_mw, ro_mw, electrolyzer_mw``      MW
z                 ``grid_mw``                                 MW, positive inwards
w_h, w_r          ``thermal_m3_per_h, ro_m3_per_h``           m³/h
y                 ``hydrogen_kg_per_h``                       kg/h
π⁺, π⁻            ``prices.import_price, .export_price``      money/MWh
πʷ, πᴴ²           ``prices.water, .hydrogen``                 money/m³, money/kg
α_h, η_h          ``thermal.m3_per_mmbtu, .m3_per_mwh``       m³/MMBtu, m³/MWh
β_h               ``1 / thermal.mmbtu_per_mwh``               MWh/MMBtu
C_h               ``thermal.fuel_cost``                       money/h
α_r               ``ro.m3_per_mwh``                           m³/MWh
γ_e, κ_w          ``electrolyzer.kg_per_mwh``,                kg/MWh, m³/kg
                  ``.water_m3_per_kg``
ρ_r, ρ_e          ``ro.value, electrolyzer.value``            money/MWh
q̲_i, q̄_i          a load's ``low_mw, high_mw``                MW
Γᴵᴹ, Γᴱˣ          ``gamma.imports, gamma.exports``            MW
Γ₁ … Γ₄, Γ₁' …    ``gamma.first`` … ``gamma.fourth``          MW
================  ==========================================  ===================

The paper has no running costs. Here they come off the price of what a unit makes. Its optimum is
not unique at a tie: here RO goes before the electrolyzer, and an indifferent unit stays low.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from cosim.plant.units import Electrolyzer, Plant, ReverseOsmosis, Thermal
from cosim.timebase import Floats

Values = float | Floats
Condition = bool | NDArray[np.bool_]
_V = TypeVar("_V", float, Values)

# Values of power closer than this, in money per MWh, are a tie.
TIE = 1e-9


class Prices(NamedTuple):
    """π⁺ and π⁻ per MWh, πʷ per m³, and πᴴ² per kg."""

    import_price: Values
    export_price: Values
    water: Values
    hydrogen: Values


class Load(NamedTuple):
    """RO or the electrolyzer: its marginal value ρ per MWh, and its bounds q̲ and q̄."""

    value: Values
    low_mw: Values
    high_mw: Values


class Gamma(NamedTuple):
    """The six thresholds of renewable output, in MW and in rising order."""

    imports: Values
    first: Values
    second: Values
    third: Values
    fourth: Values
    exports: Values


class Problem(NamedTuple):
    """All that the thresholds and schedules depend on, besides renewable output.

    Attributes
    ----------
    plant, prices
        The units, and the four prices.
    ro, electrolyzer
        The two loads, as Appendix B brings them within the theorem's assumptions.
    hydrogen_first
        Whether ρ_e > ρ_r.
    q_h
        The function q_h(ρ) at these prices.
    """

    plant: Plant
    prices: Prices
    ro: Load
    electrolyzer: Load
    hydrogen_first: Condition
    q_h: Callable[[Values], Values]


class Schedule(NamedTuple):
    """The optimal dispatch: q_h*, q_r*, q_e* and z*, in MW."""

    thermal_mw: Floats
    ro_mw: Floats
    electrolyzer_mw: Floats
    grid_mw: Floats


# Section III-A: marginal values, and the thermal unit's response


def ro_value(ro: ReverseOsmosis, water_price: _V) -> _V:
    """Return ρ_r = α_r·πʷ: what a MWh earns in RO.

    Parameters
    ----------
    ro
        The RO unit.
    water_price
        πʷ, in money per m³.
    """
    return ro.m3_per_mwh * (water_price - ro.running_cost_per_m3)


def electrolyzer_value(electrolyzer: Electrolyzer, water_price: _V, hydrogen_price: _V) -> _V:
    """Return ρ_e = γ_e·πᴴ² − γ_e·κ_w·πʷ: what a MWh earns in the electrolyzer.

    Parameters
    ----------
    electrolyzer
        The electrolyzer.
    water_price, hydrogen_price
        πʷ and πᴴ², in money per m³ and per kg.
    """
    net_price = hydrogen_price - electrolyzer.running_cost_per_kg
    return electrolyzer.kg_per_mwh * (net_price - electrolyzer.water_m3_per_kg * water_price)


def thermal_output_mw(thermal: Thermal, water_price: Values, power_value: Values) -> Values:
    """Return q_h(ρ) = [α_h·D_h(α_h·πʷ + β_h·ρ)] / η_h, with the bracket held to its bounds.

    Parameters
    ----------
    thermal
        The thermal unit.
    water_price
        πʷ, in money per m³.
    power_value
        ρ, what a MWh is worth.
    """
    alpha_h = thermal.m3_per_mmbtu
    eta_h = thermal.m3_per_mwh
    beta_h = alpha_h / eta_h
    a, b, _ = thermal.fuel_cost
    fuel_value = alpha_h * (water_price - thermal.running_cost_per_m3) + beta_h * power_value
    # D_h inverts the marginal fuel cost 2·a·p + b. Where that is flat, it is all or nothing.
    is_flat = np.equal(a, 0)
    fuel_mmbtu_per_h = (fuel_value - b) / np.where(is_flat, 1.0, 2 * a)
    if is_flat.any():
        all_or_nothing = np.where(fuel_value > b + beta_h * TIE / 2, inf, 0.0)
        fuel_mmbtu_per_h = np.where(is_flat, all_or_nothing, fuel_mmbtu_per_h)
    w_h: Values = np.clip(alpha_h * fuel_mmbtu_per_h, thermal.min_m3_per_h, thermal.max_m3_per_h)
    return w_h / eta_h


# Theorem 1, hydrogen priority: π⁻ < ρ_r < ρ_e < π⁺


def hydrogen_priority_thresholds(problem: Problem) -> Gamma:
    """Return Γᴵᴹ, Γ₁, Γ₂, Γ₃, Γ₄ and Γᴱˣ, in MW.

    Parameters
    ----------
    problem
        The plant at its prices.
    """
    prices = problem.prices
    ro = problem.ro
    electrolyzer = problem.electrolyzer
    q_h = problem.q_h
    return Gamma(
        imports=ro.low_mw + electrolyzer.low_mw - q_h(prices.import_price),
        first=ro.low_mw + electrolyzer.low_mw - q_h(electrolyzer.value),
        second=ro.low_mw + electrolyzer.high_mw - q_h(electrolyzer.value),
        third=ro.low_mw + electrolyzer.high_mw - q_h(ro.value),
        fourth=ro.high_mw + electrolyzer.high_mw - q_h(ro.value),
        exports=ro.high_mw + electrolyzer.high_mw - q_h(prices.export_price),
    )


def hydrogen_priority_thermal_m3_per_h(problem: Problem, gamma: Gamma, g: Values) -> Floats:
    """Return w_h*(g), equation (3), in m³/h.

    Parameters
    ----------
    problem, gamma
        The plant at its prices, and its thresholds.
    g
        Renewable output, in MW.
    """
    plant = problem.plant
    prices = problem.prices
    ro = problem.ro
    electrolyzer = problem.electrolyzer
    q_h = problem.q_h
    return plant.thermal.m3_per_mwh * _first_case(
        (g < gamma.imports, q_h(prices.import_price)),
        (g < gamma.first, ro.low_mw + electrolyzer.low_mw - g),
        (g < gamma.second, q_h(electrolyzer.value)),
        (g < gamma.third, ro.low_mw + electrolyzer.high_mw - g),
        (g < gamma.fourth, q_h(ro.value)),
        (g <= gamma.exports, ro.high_mw + electrolyzer.high_mw - g),
        otherwise=q_h(prices.export_price),
    )


def hydrogen_priority_ro_m3_per_h(problem: Problem, gamma: Gamma, g: Values) -> Floats:
    """Return w_r*(g), equation (4), in m³/h.

    Parameters
    ----------
    problem, gamma
        The plant at its prices, and its thresholds.
    g
        Renewable output, in MW.
    """
    plant = problem.plant
    ro = problem.ro
    electrolyzer = problem.electrolyzer
    q_h = problem.q_h
    return plant.ro.m3_per_mwh * _first_case(
        (g < gamma.third, ro.low_mw),
        (g <= gamma.fourth, q_h(ro.value) + g - electrolyzer.high_mw),
        otherwise=ro.high_mw,
    )


def hydrogen_priority_electrolyzer_mw(problem: Problem, gamma: Gamma, g: Values) -> Floats:
    """Return q_e*(g), equation (5), in MW. Hydrogen follows as y* = γ_e·q_e*.

    Parameters
    ----------
    problem, gamma
        The plant at its prices, and its thresholds.
    g
        Renewable output, in MW.
    """
    ro = problem.ro
    electrolyzer = problem.electrolyzer
    q_h = problem.q_h
    return _first_case(
        (g < gamma.first, electrolyzer.low_mw),
        (g < gamma.second, q_h(electrolyzer.value) - ro.low_mw + g),
        otherwise=electrolyzer.high_mw,
    )


# Theorem 1, RO priority: π⁻ < ρ_e < ρ_r < π⁺


def ro_priority_thresholds(problem: Problem) -> Gamma:
    """Return Γᴵᴹ, Γ₁', Γ₂', Γ₃', Γ₄' and Γᴱˣ, in MW.

    Parameters
    ----------
    problem
        The plant at its prices.
    """
    prices = problem.prices
    ro = problem.ro
    electrolyzer = problem.electrolyzer
    q_h = problem.q_h
    return Gamma(
        imports=ro.low_mw + electrolyzer.low_mw - q_h(prices.import_price),
        first=ro.low_mw + electrolyzer.low_mw - q_h(ro.value),
        second=ro.high_mw + electrolyzer.low_mw - q_h(ro.value),
        third=ro.high_mw + electrolyzer.low_mw - q_h(electrolyzer.value),
        fourth=ro.high_mw + electrolyzer.high_mw - q_h(electrolyzer.value),
        exports=ro.high_mw + electrolyzer.high_mw - q_h(prices.export_price),
    )


def ro_priority_thermal_m3_per_h(problem: Problem, gamma: Gamma, g: Values) -> Floats:
    """Return w_h*(g), equation (6), in m³/h.

    Parameters
    ----------
    problem, gamma
        The plant at its prices, and its thresholds.
    g
        Renewable output, in MW.
    """
    plant = problem.plant
    prices = problem.prices
    ro = problem.ro
    electrolyzer = problem.electrolyzer
    q_h = problem.q_h
    return plant.thermal.m3_per_mwh * _first_case(
        (g < gamma.imports, q_h(prices.import_price)),
        (g < gamma.first, ro.low_mw + electrolyzer.low_mw - g),
        (g < gamma.second, q_h(ro.value)),
        (g < gamma.third, ro.high_mw + electrolyzer.low_mw - g),
        (g < gamma.fourth, q_h(electrolyzer.value)),
        (g <= gamma.exports, ro.high_mw + electrolyzer.high_mw - g),
        otherwise=q_h(prices.export_price),
    )


def ro_priority_ro_m3_per_h(problem: Problem, gamma: Gamma, g: Values) -> Floats:
    """Return w_r*(g), equation (7), in m³/h.

    Parameters
    ----------
    problem, gamma
        The plant at its prices, and its thresholds.
    g
        Renewable output, in MW.
    """
    plant = problem.plant
    ro = problem.ro
    electrolyzer = problem.electrolyzer
    q_h = problem.q_h
    return plant.ro.m3_per_mwh * _first_case(
        (g < gamma.first, ro.low_mw),
        (g < gamma.second, q_h(ro.value) + g - electrolyzer.low_mw),
        otherwise=ro.high_mw,
    )


def ro_priority_electrolyzer_mw(problem: Problem, gamma: Gamma, g: Values) -> Floats:
    """Return q_e*(g), equation (8), in MW. Hydrogen follows as y* = γ_e·q_e*.

    Parameters
    ----------
    problem, gamma
        The plant at its prices, and its thresholds.
    g
        Renewable output, in MW.
    """
    ro = problem.ro
    electrolyzer = problem.electrolyzer
    q_h = problem.q_h
    return _first_case(
        (g < gamma.third, electrolyzer.low_mw),
        (g < gamma.fourth, q_h(electrolyzer.value) - ro.high_mw + g),
        otherwise=electrolyzer.high_mw,
    )


# Appendix B: any other order of prices and marginal values


def within_grid_prices(load: Load, prices: Prices) -> Load:
    """Return a load that Theorem 1 covers, and that is dispatched as this one is: Appendix B.

    A load worth more than π⁺ runs flat out even on imports, and one worth no more than π⁻ stays
    at its minimum even while the plant exports. So its bounds become qᴵᴹ and qᴱˣ. Where those are
    equal it is never marginal, and its two thresholds merge with Γᴵᴹ or Γᴱˣ.

    Parameters
    ----------
    load
        RO or the electrolyzer, with its own marginal value and bounds.
    prices
        The prices, of which π⁺ and π⁻ count.
    """
    return Load(
        value=np.clip(load.value, prices.export_price, prices.import_price),
        low_mw=np.where(load.value > prices.import_price + TIE, load.high_mw, load.low_mw),
        high_mw=np.where(load.value > prices.export_price + TIE, load.high_mw, load.low_mw),
    )


# The whole policy


def problem_of(plant: Plant, prices: Prices) -> Problem:
    """Return a plant at its prices, in the theorem's terms.

    Parameters
    ----------
    plant
        The units. One that has no capacity ranks last.
    prices
        The four prices.
    """
    thermal, ro, electrolyzer = plant
    rho_r = np.where(ro.max_mw, ro_value(ro, prices.water), -inf)
    rho_e = electrolyzer_value(electrolyzer, prices.water, prices.hydrogen)
    rho_e = np.where(electrolyzer.max_mw, rho_e, -inf)
    return Problem(
        plant=plant,
        prices=prices,
        ro=within_grid_prices(Load(rho_r, ro.min_mw, ro.max_mw), prices),
        electrolyzer=within_grid_prices(
            Load(rho_e, electrolyzer.min_mw, electrolyzer.max_mw), prices
        ),
        hydrogen_first=np.greater(rho_e, rho_r + TIE),
        q_h=lambda rho: thermal_output_mw(thermal, prices.water, rho),
    )


def thresholds_mw(problem: Problem) -> Gamma:
    """Return the six thresholds of whichever priority holds, in MW.

    Parameters
    ----------
    problem
        The plant at its prices.
    """
    pairs = zip(hydrogen_priority_thresholds(problem), ro_priority_thresholds(problem), strict=True)
    return Gamma._make(np.where(problem.hydrogen_first, *pair) for pair in pairs)


def schedule(problem: Problem, renewable_mw: Values) -> Schedule:
    """Return the dispatch that solves problem (2): equations (3) to (5), or (6) to (8).

    It assumes 0 ≤ π⁻ ≤ π⁺, 0 ≤ πʷ, and that no limit binds besides the units' own bounds.

    Parameters
    ----------
    problem
        The plant at its prices.
    renewable_mw
        g, in MW.

    Examples
    --------
    The paper's plant in its Scenario A, at night, in the morning and at noon:

    >>> from cosim import FuelCost
    >>> plant = Plant(
    ...     Thermal(4.0, 80.0, 3000, FuelCost(0.008, 2.0)),
    ...     ReverseOsmosis(166.67, 8333),
    ...     Electrolyzer(18.2, 0.01, 30),
    ... )
    >>> problem = problem_of(plant, Prices(120, 40, water=0.5, hydrogen=5.5))
    >>> found = schedule(problem, np.array([0.0, 40.0, 90.0]))
    >>> found.ro_mw.round(1), found.electrolyzer_mw.round(1), found.grid_mw.round(1) + 0
    (array([ 0., 23., 50.]), array([15.6, 30. , 30. ]), array([  0. ,   0. , -16.3]))
    """
    gamma = thresholds_mw(problem)
    g = renewable_mw
    thermal_m3_per_h = np.where(
        problem.hydrogen_first,
        hydrogen_priority_thermal_m3_per_h(problem, gamma, g),
        ro_priority_thermal_m3_per_h(problem, gamma, g),
    )
    ro_m3_per_h = np.where(
        problem.hydrogen_first,
        hydrogen_priority_ro_m3_per_h(problem, gamma, g),
        ro_priority_ro_m3_per_h(problem, gamma, g),
    )
    electrolyzer_mw = np.where(
        problem.hydrogen_first,
        hydrogen_priority_electrolyzer_mw(problem, gamma, g),
        ro_priority_electrolyzer_mw(problem, gamma, g),
    )
    thermal_mw = thermal_m3_per_h / problem.plant.thermal.m3_per_mwh
    ro_mw = ro_m3_per_h / problem.plant.ro.m3_per_mwh
    grid_mw = ro_mw + electrolyzer_mw - thermal_mw - g
    return Schedule(thermal_mw, ro_mw, electrolyzer_mw, grid_mw)


def delivered_water_m3_per_h(plant: Plant, dispatch: Schedule) -> Floats:
    """Return w_d = w_h + w_r − w_e, in m³/h. The theorem holds only where this meets its minimum.

    Parameters
    ----------
    plant
        The units.
    dispatch
        Their set points, in MW.
    """
    w_h = plant.thermal.m3_per_mwh * dispatch.thermal_mw
    w_r = plant.ro.m3_per_mwh * dispatch.ro_mw
    y = plant.electrolyzer.kg_per_mwh * dispatch.electrolyzer_mw
    return w_h + w_r - plant.electrolyzer.water_m3_per_kg * y


def _first_case(*cases: tuple[Condition, Values], otherwise: Values) -> Floats:
    """Read the paper's brace: the value of the first case whose condition holds."""
    chosen = np.asarray(otherwise, dtype=float)
    for condition, value in reversed(cases):
        chosen = np.where(condition, value, chosen)
    return chosen
