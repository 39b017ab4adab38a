"""The threshold policy: the most profitable dispatch of one interval, in closed form."""

from math import inf

from cosim.dispatch.checks import check_problem
from cosim.dispatch.merit_order import ELECTROLYZER, RO, ROUNDING_MW, Balance, Resources
from cosim.dispatch.quotes import (
    FLOW_TOLERANCE,
    IDLE,
    NO_BUYER,
    Dispatch,
    GridQuote,
    Quote,
    StoreFlows,
    firm_shortfall,
    hourly_grid_cost,
    hourly_payment,
    shortfall,
)
from cosim.dispatch.units import (
    Plant,
    below_minimum_mw,
    hourly_costs,
    hydrogen_made,
    ranges_mw,
    with_ranges,
    yield_curve,
)
from cosim.dispatch.water_value import WaterMarket

_ISLAND = GridQuote(0.0, 0.0, 0.0, 0.0)
_PROBE_MW = 1e-4


def optimal_dispatch(
    plant: Plant,
    renewable_mw: float,
    grid: GridQuote,
    water: Quote,
    hydrogen: Quote = NO_BUYER,
    stores: StoreFlows = IDLE,
) -> Dispatch:
    """The dispatch that earns the most in one interval, at any prices and within every limit.

    This is Theorem 1 and Appendix B of Zhao and Alahmed, "Optimal Dispatch of a Hydrogen-Colocated
    Renewable-Powered Desalination Plant", with the limits that they leave out. `stores` are taken as given,
    and cut back only where the plant cannot carry them.
    """
    check_problem(plant, renewable_mw, grid, water, hydrogen)
    return Optimum(plant, grid, water, hydrogen, stores).at(renewable_mw)


class Optimum:
    """The best dispatch under one set of quotes, as a function of renewable output."""

    def __init__(self, plant: Plant, grid: GridQuote, water: Quote, hydrogen: Quote, stores: StoreFlows = IDLE) -> None:
        self.plant, self.grid, self.water, self.hydrogen = plant, grid, water, hydrogen
        if stores.hydrogen_tank_kg_per_h > 0:
            room = max(hydrogen.maximum - hydrogen_made(plant.electrolyzer, plant.electrolyzer.min_mw), 0.0)
            stores = stores._replace(hydrogen_tank_kg_per_h=min(stores.hydrogen_tank_kg_per_h, room))
        self._stores = stores
        if grid.export_price > grid.import_price and grid.max_import_mw > 0 and grid.max_export_mw > 0:
            # The meter runs one way at a time.
            self._ways = [grid._replace(max_export_mw=0.0), grid._replace(max_import_mw=0.0)]
        else:
            self._ways = [grid]
        self._problems = [_ConvexProblem(plant, way, water, hydrogen, stores) for way in self._ways]
        self._has_minimum = water.minimum > 0 or hydrogen.minimum > 0

    def at(self, renewable_mw: float) -> Dispatch:
        """The optimum at this renewable output."""
        best = self._best(renewable_mw)
        if best.below_minimum_mw or (self._has_minimum and any(self._broken_promises(best))):
            # No price sets the margin here, so measure what one more MWh would add to profit.
            gain = self.hourly_profit(self._best(renewable_mw + _PROBE_MW)) - self.hourly_profit(best)
            return best._replace(power_value=round(gain / _PROBE_MW, 4))
        return best

    def hourly_profit(self, dispatch: Dispatch) -> float:
        """What a dispatch earns an hour under these quotes."""
        profit = -hourly_grid_cost(self.grid, dispatch.grid_mw) - sum(hourly_costs(self.plant, *dispatch[:3]))
        for quote, delivered in ((self.water, dispatch.water_m3_per_h), (self.hydrogen, dispatch.hydrogen_kg_per_h)):
            profit += hourly_payment(quote.price, quote.blocks, delivered)
            profit -= (quote.shortfall_penalty or 0.0) * shortfall(quote, delivered)
        return profit

    def _best(self, renewable_mw: float) -> Dispatch:
        if len(self._problems) == 1 and not self.plant.electrolyzer.segments:
            return self._problems[0].solve(renewable_mw)
        options = [problem.solve(renewable_mw) for problem in self._problems]
        if self.plant.electrolyzer.segments and any(option.power_value < 1e-3 for option in options):
            # Where power is worth nothing, wasting it in a poor segment would look as good as using a better one.
            options = self._by_segment(renewable_mw) or options
        best = options[0]
        for option in options[1:]:
            if self._beats(option, best):
                best = option
        return best

    def _by_segment(self, renewable_mw: float) -> list[Dispatch]:
        """The optimum within each straight piece of the hydrogen curve that the plant can reach."""
        thermal_mw, ro_mw, (low, high) = ranges_mw(self.plant)
        options = []
        for start_mw, end_mw, _ in yield_curve(self.plant.electrolyzer):
            if start_mw <= high and end_mw > low:
                plant = with_ranges(self.plant, thermal_mw, ro_mw, (max(start_mw, low), min(end_mw, high)))
                for way in self._ways:
                    option = _ConvexProblem(plant, way, self.water, self.hydrogen, self._stores).solve(renewable_mw)
                    if not option.below_minimum_mw:
                        options.append(option)
        return options

    def _broken_promises(self, dispatch: Dispatch) -> tuple[float, float]:
        return (
            firm_shortfall(self.water, dispatch.water_m3_per_h),
            firm_shortfall(self.hydrogen, dispatch.hydrogen_kg_per_h),
        )

    def _beats(self, one: Dispatch, other: Dispatch) -> bool:
        for mine, theirs in zip(self._faults(one), self._faults(other), strict=True):
            if abs(mine - theirs) > FLOW_TOLERANCE:
                return mine < theirs
        return False

    def _faults(self, dispatch: Dispatch) -> tuple[float, ...]:
        """What counts against a dispatch, the weightiest first."""
        cut_back = sum(abs(flow - asked) for flow, asked in zip(dispatch.store_flows, self._stores, strict=True))
        return (dispatch.below_minimum_mw, cut_back, *self._broken_promises(dispatch), -self.hourly_profit(dispatch))


class _ConvexProblem:
    """One interval in which no price rewards running the meter both ways."""

    def __init__(self, plant: Plant, grid: GridQuote, water: Quote, hydrogen: Quote, stores: StoreFlows) -> None:
        self._grid, self._water, self._hydrogen = grid, water, hydrogen
        resources = Resources(plant, grid, hydrogen, stores.battery_mw, stores.hydrogen_tank_kg_per_h)
        if stores.battery_mw > 0 and (excess_mw := ranges_mw(plant)[0][0] - resources.outlet_mw) > 0:
            stores = stores._replace(battery_mw=max(stores.battery_mw - excess_mw, 0.0))
            resources = Resources(plant, grid, hydrogen, stores.battery_mw, stores.hydrogen_tank_kg_per_h)
        self._resources, self._stores = resources, stores
        self._market = WaterMarket(resources, water, stores.water_tank_m3_per_h)
        self._least_renewable_mw = -resources.spare_mw - resources.thermal_high
        self._has_minimums = bool(plant.thermal.min_m3_per_h or resources.ro_low or plant.electrolyzer.min_mw)

    def solve(self, renewable_mw: float) -> Dispatch:
        missing_mw = self._least_renewable_mw - renewable_mw
        if missing_mw <= ROUNDING_MW:
            balance = self._market.clear(renewable_mw)
        elif self._stores.battery_mw < 0:
            return self._with_battery(min(self._stores.battery_mw + missing_mw, 0.0)).solve(renewable_mw)
        else:
            balance = self._short_of_power(renewable_mw)
        if balance.water_m3_per_h < -FLOW_TOLERANCE and balance.water_m3_per_h < -self._water_from_tank():
            if self._stores.battery_mw:
                return self._with_battery(0.0).solve(renewable_mw)
            balance = self._short_of_water(renewable_mw)
        return self._describe(balance)

    def _water_from_tank(self) -> float:
        return max(self._stores.water_tank_m3_per_h, 0.0) + FLOW_TOLERANCE

    def _with_battery(self, battery_mw: float) -> "_ConvexProblem":
        stores = self._stores._replace(battery_mw=battery_mw)
        return _ConvexProblem(self._resources.plant, self._grid, self._water, self._hydrogen, stores)

    def _short_of_power(self, renewable_mw: float) -> Balance:
        """Take all the power there is, and share it among the loads below their minimums."""
        mine, stores = self._resources, self._stores
        plant = with_ranges(mine.plant, (mine.thermal_high,) * 2, (0.0, mine.ro_low), (0.0, mine.electrolyzer_low))
        supply_mw = renewable_mw + mine.import_mw + stores.battery_mw
        resources = Resources(plant, _ISLAND, self._hydrogen, supply_mw, stores.hydrogen_tank_kg_per_h)
        balance = WaterMarket(resources, self._water, stores.water_tank_m3_per_h).clear(0.0)
        return balance._replace(grid_mw=mine.import_mw)

    def _short_of_water(self, renewable_mw: float) -> Balance:
        """Run the electrolyzer as near its minimum as the water that can be made allows."""
        mine = self._resources
        ro_low = min(mine.ro_low, renewable_mw + mine.import_mw + mine.thermal_high)
        plant = with_ranges(
            mine.plant, (mine.thermal_low, mine.thermal_high), (ro_low, mine.ro_high), (0.0, mine.electrolyzer_low)
        )
        resources = Resources(plant, self._grid, Quote(self._hydrogen.price, minimum=inf), 0.0, 0.0)
        return WaterMarket(resources, NO_BUYER, max(self._stores.water_tank_m3_per_h, 0.0)).clear(renewable_mw)

    def _describe(self, balance: Balance) -> Dispatch:
        (thermal_mw, ro_mw, electrolyzer_mw, grid_mw, curtailed_mw, water_made, power_value, _, hydrogen_first) = (
            balance
        )
        battery_mw, water_tank, hydrogen_tank = self._stores

        # A tank cannot take in more than is made.
        water = water_made + water_tank
        if water < 0:
            water, water_tank = 0.0, min(-water_made, 0.0) if water_tank < 0 else water_tank
        hydrogen = hydrogen_made(self._resources.plant.electrolyzer, electrolyzer_mw) + hydrogen_tank
        if hydrogen < 0:
            hydrogen, hydrogen_tank = 0.0, hydrogen_tank - hydrogen
        most = self._market.most_delivered
        delivered = water if water < most else most

        if grid_mw > FLOW_TOLERANCE:
            region = 1
        elif grid_mw < -FLOW_TOLERANCE:
            region = 7
        else:
            grid_mw, region = 0.0, self._net_zero_region(balance)
        return Dispatch(
            thermal_mw,
            ro_mw,
            electrolyzer_mw,
            grid_mw,
            curtailed_mw,
            delivered,
            water - delivered,
            hydrogen,
            battery_mw,
            water_tank,
            hydrogen_tank,
            below_minimum_mw(self._resources.plant, *balance[:3]) if self._has_minimums else 0.0,
            power_value,
            region,
            hydrogen_first,
        )

    def _net_zero_region(self, balance: Balance) -> int:
        """2 until the first load rises, 3 while it does, 4 and 5 likewise for the second, then 6."""
        mine = self._resources
        ro = (RO, balance.ro_mw, mine.ro_low, mine.ro_high)
        electrolyzer = (ELECTROLYZER, balance.electrolyzer_mw, mine.electrolyzer_low, mine.electrolyzer_high)
        region = 2
        for kind, load_mw, low_mw, high_mw in (electrolyzer, ro) if balance.hydrogen_first else (ro, electrolyzer):
            if load_mw < high_mw - FLOW_TOLERANCE:
                return region + (balance.marginal == kind or load_mw > low_mw + FLOW_TOLERANCE)
            region += 2
        return region
