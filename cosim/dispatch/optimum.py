"""The most profitable dispatch of one interval: the best of the convex problems that cover it."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from cosim.dispatch.checks import check_problem, water_surplus_m3_per_h
from cosim.dispatch.convex import ConvexProblem
from cosim.dispatch.merit_order import ROUNDING_MW
from cosim.market.dispatch import IDLE, Dispatch, StoreFlows
from cosim.market.pricing import firm_shortfall, hourly_grid_cost, hourly_payment, shortfall
from cosim.market.quotes import NO_BUYER, GridQuote, Quote
from cosim.plant.costs import hourly_fuel_cost, hourly_running_cost
from cosim.plant.limits import ranges_mw, with_ranges
from cosim.plant.units import FLOW_TOLERANCE, Plant, Range

_PROBE_MW = 1e-4
# Power that is worth less than this per MWh is as good as free.
_WORTHLESS = 1e-3


def optimal_dispatch(
    plant: Plant,
    renewable_mw: float,
    grid: GridQuote,
    water: Quote,
    hydrogen: Quote = NO_BUYER,
    stores: StoreFlows = IDLE,
) -> Dispatch:
    """Return the dispatch that earns the most in one interval, at any prices and within limits.

    This is Theorem 1 and Appendix B of Zhao and Alahmed, "Optimal Dispatch of a
    Hydrogen-Colocated Renewable-Powered Desalination Plant", with the limits that they leave out.

    Parameters
    ----------
    plant
        The units as they can run now.
    renewable_mw
        The renewable power that is available, in MW.
    grid, water, hydrogen
        The quotes. By default there is no hydrogen buyer.
    stores
        The flows out of the stores. They are taken as given, and cut back only where the plant
        cannot carry them.

    Raises
    ------
    InputError
        If a number is out of range, or blocks or segments have no merit order.

    Examples
    --------
    RO earns 100 per MWh, so it runs on the sun but not on imports at 120:

    >>> from cosim import ReverseOsmosis
    >>> plant = Plant(ro=ReverseOsmosis(m3_per_mwh=200, max_m3_per_h=8000))
    >>> found = optimal_dispatch(plant, 25.0, GridQuote(120, 40), Quote(price=0.5))
    >>> found.mode, found.ro_mw, found.water_m3_per_h
    ('net_zero', 25.0, 5000.0)
    """
    check_problem(plant, renewable_mw, grid, water, hydrogen)
    return Optimum(plant, grid, water, hydrogen, stores).at(renewable_mw)


class Demerits(NamedTuple):
    """What counts against a dispatch, the weightiest first."""

    auxiliary_shed_mw: float
    below_minimum_mw: float
    stores_cut_back: float
    firm_water_missed: float
    firm_hydrogen_missed: float
    loss_per_h: float


def beats(demerits: Sequence[float], others: Sequence[float]) -> bool:
    """Tell whether one dispatch is better than another, by the first demerit that differs.

    Parameters
    ----------
    demerits, others
        What counts against each, the weightiest first.
    """
    for mine, theirs in zip(demerits, others, strict=True):
        if abs(mine - theirs) > FLOW_TOLERANCE:
            return mine < theirs
    return False


class Optimum:
    """The best dispatch under one set of quotes, as a function of renewable output.

    Parameters
    ----------
    plant
        The units as they can run now.
    grid, water, hydrogen
        The quotes.
    stores
        The flows out of the stores.
    auxiliary_mw
        A load that makes nothing, and is the last to be shed.
    """

    def __init__(
        self,
        plant: Plant,
        grid: GridQuote,
        water: Quote,
        hydrogen: Quote,
        stores: StoreFlows = IDLE,
        auxiliary_mw: float = 0.0,
    ) -> None:
        self.plant = plant
        self.grid = grid
        self.water = water
        self.hydrogen = hydrogen
        if stores.hydrogen_tank_kg_per_h > 0:
            # The tank gives way to the electrolyzer's minimum.
            least_kg_per_h = plant.electrolyzer.hydrogen_kg_per_h(plant.electrolyzer.min_mw)
            room_kg_per_h = max(hydrogen.maximum - least_kg_per_h, 0.0)
            outflow_kg_per_h = min(stores.hydrogen_tank_kg_per_h, room_kg_per_h)
            stores = stores._replace(hydrogen_tank_kg_per_h=outflow_kg_per_h)
        self._stores = stores
        self._auxiliary_mw = auxiliary_mw
        self._problems = self._problems_of(plant)
        self._has_minimum = water.minimum > 0 or hydrogen.minimum > 0

    def at(self, renewable_mw: float) -> Dispatch:
        """Return the optimum at one renewable output.

        Parameters
        ----------
        renewable_mw
            The renewable power that is available, in MW.
        """
        best = self._best(renewable_mw)
        is_short = best.below_minimum_mw or best.auxiliary_shed_mw
        if is_short or (self._has_minimum and self._misses_firm_minimum(best)):
            # No price sets the margin here, so measure what one more MWh would add to profit.
            with_more = self._best(renewable_mw + _PROBE_MW)
            gain = self.hourly_profit(with_more) - self.hourly_profit(best)
            return best._replace(power_value=round(gain / _PROBE_MW, 4))
        return best

    def hourly_profit(self, dispatch: Dispatch) -> float:
        """Return what a dispatch earns an hour under these quotes: equation (1) of the paper.

        Parameters
        ----------
        dispatch
            Any dispatch of this plant.
        """
        costs = hourly_fuel_cost(self.plant.thermal, dispatch.thermal_mw)
        costs += hourly_running_cost(self.plant, dispatch.set_points)
        profit = -hourly_grid_cost(self.grid, dispatch.grid_mw) - costs
        for quote, delivered in (
            (self.water, dispatch.water_m3_per_h),
            (self.hydrogen, dispatch.hydrogen_kg_per_h),
        ):
            profit += hourly_payment(quote.price, quote.blocks, delivered)
            profit -= (quote.shortfall_penalty or 0.0) * shortfall(quote, delivered)
        return profit

    def demerits(self, dispatch: Dispatch) -> Demerits:
        """Return what counts against a dispatch.

        Parameters
        ----------
        dispatch
            Any dispatch of this plant.
        """
        flows = zip(dispatch.store_flows, self._stores, strict=True)
        return Demerits(
            auxiliary_shed_mw=dispatch.auxiliary_shed_mw,
            below_minimum_mw=dispatch.below_minimum_mw,
            stores_cut_back=sum(abs(flow - asked) for flow, asked in flows),
            firm_water_missed=firm_shortfall(self.water, dispatch.water_m3_per_h),
            firm_hydrogen_missed=firm_shortfall(self.hydrogen, dispatch.hydrogen_kg_per_h),
            loss_per_h=-self.hourly_profit(dispatch),
        )

    def _problems_of(self, plant: Plant) -> list[ConvexProblem]:
        grid = self.grid
        runs_both_ways = grid.max_import_mw > 0 and grid.max_export_mw > 0
        rest = (self.water, self.hydrogen, self._stores, self._auxiliary_mw)
        if not (runs_both_ways and grid.export_price > grid.import_price):
            return [ConvexProblem(plant, grid, *rest)]
        # Exports pay more than imports cost, but the meter runs one way at a time.
        ways = (grid._replace(max_export_mw=0.0), grid._replace(max_import_mw=0.0))
        return [ConvexProblem(plant, way, *rest) for way in ways]

    def _best(self, renewable_mw: float) -> Dispatch:
        if len(self._problems) == 1 and not self.plant.electrolyzer.segments:
            return self._problems[0].solve(renewable_mw)
        options = [problem.solve(renewable_mw) for problem in self._problems]
        if self.plant.electrolyzer.segments and any(map(self._may_mix_segments, options)):
            options = self._by_segment(renewable_mw) or options
        best, *others = options
        for option in others:
            if beats(self.demerits(option), self.demerits(best)):
                best = option
        return best

    def _may_mix_segments(self, dispatch: Dispatch) -> bool:
        """Tell whether a poor segment may have looked as good as a better one.

        It does where power is free, and where only water limits hydrogen. The better one then
        makes more than was counted, from water that is not there.
        """
        lacks_water = water_surplus_m3_per_h(self.plant, dispatch) < -FLOW_TOLERANCE
        return dispatch.power_value < _WORTHLESS or lacks_water

    def _by_segment(self, renewable_mw: float) -> list[Dispatch]:
        """Find the optimum within each straight piece of the hydrogen curve that is in reach."""
        ranges = ranges_mw(self.plant)
        low_mw, high_mw = ranges.electrolyzer
        options = []
        for piece in self.plant.electrolyzer.yield_curve:
            if piece.from_mw <= high_mw and piece.to_mw > low_mw:
                on_piece = Range(max(piece.from_mw, low_mw), min(piece.to_mw, high_mw))
                plant = with_ranges(self.plant, ranges._replace(electrolyzer=on_piece))
                found = [problem.solve(renewable_mw) for problem in self._problems_of(plant)]
                # A piece's start is no true minimum, and the piece before has weighed that load.
                above_mw = piece.from_mw + ROUNDING_MW if piece.from_mw > low_mw else -inf
                options += [option for option in found if option.electrolyzer_mw > above_mw]
        return [option for option in options if not option.below_minimum_mw]

    def _misses_firm_minimum(self, dispatch: Dispatch) -> bool:
        return bool(
            firm_shortfall(self.water, dispatch.water_m3_per_h)
            or firm_shortfall(self.hydrogen, dispatch.hydrogen_kg_per_h)
        )
