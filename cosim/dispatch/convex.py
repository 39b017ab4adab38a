"""One convex interval as a dispatch, also where power or water is too short for the minimums."""

from dataclasses import replace
from functools import lru_cache
from math import inf

from cosim.dispatch.merit_order import ELECTROLYZER, RO, ROUNDING_MW, Balance, Resources
from cosim.dispatch.water_value import WaterMarket
from cosim.market.dispatch import EXPORT_REGION, IMPORT_REGION, Dispatch, StoreFlows
from cosim.market.quotes import NO_BUYER, GridQuote, Quote
from cosim.plant.limits import below_minimum_mw, with_ranges
from cosim.plant.units import FLOW_TOLERANCE, PerUnit, Plant, Range

_NO_GRID = GridQuote(import_price=0.0, export_price=0.0, max_import_mw=0.0, max_export_mw=0.0)
_kept_resources = lru_cache(4)(Resources)


class ConvexProblem:
    """One interval in which no price rewards running the meter both ways.

    Parameters
    ----------
    plant
        The units as they can run now.
    grid, water, hydrogen
        The quotes.
    stores
        The flows out of the stores, which are cut back only where the plant cannot carry them.
    auxiliary_mw
        A load that makes nothing, and is the last to be shed.
    """

    def __init__(
        self,
        plant: Plant,
        grid: GridQuote,
        water: Quote,
        hydrogen: Quote,
        stores: StoreFlows,
        auxiliary_mw: float,
    ) -> None:
        self._grid = grid
        self._water = water
        self._hydrogen = hydrogen
        self._auxiliary_mw = auxiliary_mw
        tank_kg_per_h = stores.hydrogen_tank_kg_per_h
        resources = _resources_of(
            plant, grid, hydrogen, stores.battery_mw - auxiliary_mw, tank_kg_per_h
        )
        if stores.battery_mw > 0 and plant.thermal.min_mw > resources.outlet_mw:
            # The battery gives way to the thermal unit's minimum.
            excess_mw = plant.thermal.min_mw - resources.outlet_mw
            stores = stores._replace(battery_mw=max(stores.battery_mw - excess_mw, 0.0))
            resources = Resources(
                plant, grid, hydrogen, stores.battery_mw - auxiliary_mw, tank_kg_per_h
            )
        self._resources = resources
        self._stores = stores
        self._market = WaterMarket(resources, water, stores.water_tank_m3_per_h)
        self._least_renewable_mw = -resources.spare_mw - resources.thermal.high
        self._has_minimums = bool(
            plant.thermal.min_m3_per_h or plant.ro.min_m3_per_h or plant.electrolyzer.min_mw
        )

    def solve(self, renewable_mw: float) -> Dispatch:
        """Return the optimum.

        Parameters
        ----------
        renewable_mw
            The renewable power that is available, in MW.
        """
        stores = self._stores
        missing_mw = self._least_renewable_mw - renewable_mw
        if missing_mw <= ROUNDING_MW:
            balance = self._market.clear(renewable_mw)
        elif stores.battery_mw < 0:
            return self._with_battery(min(stores.battery_mw + missing_mw, 0.0)).solve(renewable_mw)
        else:
            usual = self._resources
            supply_mw = renewable_mw + usual.import_mw + usual.thermal.high + stores.battery_mw
            if supply_mw < self._auxiliary_mw - ROUNDING_MW:
                return self._with_auxiliary_shed(supply_mw, renewable_mw)
            balance = self._short_of_power(renewable_mw)

        water_lacking_m3_per_h = -balance.water_m3_per_h - FLOW_TOLERANCE
        if water_lacking_m3_per_h > 0 and water_lacking_m3_per_h > stores.water_tank_m3_per_h:
            if stores.battery_mw:
                return self._with_battery(0.0).solve(renewable_mw)
            balance = self._short_of_water(renewable_mw)
        return self._dispatch_of(balance)

    def _with_battery(self, battery_mw: float) -> "ConvexProblem":
        stores = self._stores._replace(battery_mw=battery_mw)
        quotes = (self._grid, self._water, self._hydrogen)
        return ConvexProblem(self._resources.plant, *quotes, stores, self._auxiliary_mw)

    def _with_auxiliary_shed(self, served_mw: float, renewable_mw: float) -> Dispatch:
        quotes = (self._grid, self._water, self._hydrogen)
        problem = ConvexProblem(self._resources.plant, *quotes, self._stores, served_mw)
        shed_mw = self._auxiliary_mw - served_mw
        return problem.solve(renewable_mw)._replace(auxiliary_shed_mw=shed_mw)

    def _short_of_power(self, renewable_mw: float) -> Balance:
        """Take all the power there is, and share it among the loads below their minimums."""
        usual = self._resources
        stores = self._stores
        ranges = PerUnit(
            thermal=Range(usual.thermal.high, usual.thermal.high),
            ro=Range(0.0, usual.ro.low),
            electrolyzer=Range(0.0, usual.electrolyzer.low),
        )
        resources = Resources(
            with_ranges(usual.plant, ranges),
            _NO_GRID,
            self._hydrogen,
            fixed_supply_mw=renewable_mw + usual.import_mw + stores.battery_mw - self._auxiliary_mw,
            tank_kg_per_h=stores.hydrogen_tank_kg_per_h,
        )
        market = WaterMarket(resources, self._water, stores.water_tank_m3_per_h)
        return replace(market.clear(renewable_mw=0.0), grid_mw=usual.import_mw)

    def _short_of_water(self, renewable_mw: float) -> Balance:
        """Run the electrolyzer as near its minimum as the water that can be made allows."""
        least_mw = self._resources.electrolyzer.low
        # Piece by piece: a mix across a bend in the yield would need more water than it counts.
        for piece in self._resources.plant.electrolyzer.yield_curve:
            top_mw = min(piece.to_mw, least_mw)
            balance = self._most_hydrogen(Range(piece.from_mw, top_mw), renewable_mw)
            if top_mw == least_mw or balance.electrolyzer_mw < top_mw - ROUNDING_MW:
                break
        return balance

    def _most_hydrogen(self, electrolyzer_mw: Range, renewable_mw: float) -> Balance:
        usual = self._resources
        most_power_mw = renewable_mw + usual.import_mw + usual.thermal.high - self._auxiliary_mw
        ranges = PerUnit(
            thermal=usual.thermal,
            ro=Range(min(usual.ro.low, most_power_mw), usual.ro.high),
            electrolyzer=electrolyzer_mw,
        )
        resources = Resources(
            with_ranges(usual.plant, ranges),
            self._grid,
            Quote(self._hydrogen.price, minimum=inf),
            fixed_supply_mw=-self._auxiliary_mw,
            tank_kg_per_h=0.0,
        )
        from_tank_m3_per_h = max(self._stores.water_tank_m3_per_h, 0.0)
        return WaterMarket(resources, NO_BUYER, from_tank_m3_per_h).clear(renewable_mw)

    def _dispatch_of(self, balance: Balance) -> Dispatch:
        plant = self._resources.plant
        hydrogen_first = balance.order.hydrogen_first
        battery_mw, tank_m3_per_h, tank_kg_per_h = self._stores

        # A tank cannot take in more than is made.
        water_m3_per_h = balance.water_m3_per_h + tank_m3_per_h
        if water_m3_per_h < 0:
            water_m3_per_h = 0.0
            if tank_m3_per_h < 0:
                tank_m3_per_h = min(-balance.water_m3_per_h, 0.0)
        made_kg_per_h = plant.electrolyzer.hydrogen_kg_per_h(balance.electrolyzer_mw)
        hydrogen_kg_per_h = made_kg_per_h + tank_kg_per_h
        if hydrogen_kg_per_h < 0:
            tank_kg_per_h -= hydrogen_kg_per_h
            hydrogen_kg_per_h = 0.0
        most_m3_per_h = self._market.most_delivered_m3_per_h
        delivered_m3_per_h = water_m3_per_h if water_m3_per_h < most_m3_per_h else most_m3_per_h

        grid_mw = balance.grid_mw
        if grid_mw > FLOW_TOLERANCE:
            region = IMPORT_REGION
        elif grid_mw < -FLOW_TOLERANCE:
            region = EXPORT_REGION
        else:
            grid_mw = 0.0
            region = self._net_zero_region(balance, hydrogen_first=hydrogen_first)
        below_mw = 0.0
        if self._has_minimums:
            set_points = PerUnit(balance.thermal_mw, balance.ro_mw, balance.electrolyzer_mw)
            below_mw = below_minimum_mw(plant, set_points)
        spilled_m3_per_h = water_m3_per_h - delivered_m3_per_h
        return Dispatch(
            balance.thermal_mw,
            balance.ro_mw,
            balance.electrolyzer_mw,
            grid_mw,
            balance.curtailed_mw,
            delivered_m3_per_h,
            spilled_m3_per_h,
            hydrogen_kg_per_h,
            battery_mw,
            tank_m3_per_h,
            tank_kg_per_h,
            below_mw,
            balance.power_value,
            region,
            hydrogen_first,
            self._auxiliary_mw,
        )

    def _net_zero_region(self, balance: Balance, *, hydrogen_first: bool) -> int:
        """Count 2 until the first load rises, 3 while it does, 4 and 5 for the second, then 6."""
        loads = [
            (RO, balance.ro_mw, self._resources.ro),
            (ELECTROLYZER, balance.electrolyzer_mw, self._resources.electrolyzer),
        ]
        if hydrogen_first:
            loads.reverse()
        region = 2
        for kind, load_mw, range_mw in loads:
            if load_mw < range_mw.high - FLOW_TOLERANCE:
                is_rising = balance.marginal == kind or load_mw > range_mw.low + FLOW_TOLERANCE
                return region + 1 if is_rising else region
            region += 2
        return region


def _resources_of(
    plant: Plant, grid: GridQuote, hydrogen: Quote, fixed_supply_mw: float, tank_kg_per_h: float
) -> Resources:
    """Reuse the last ones if they fit: a reservoir changes only the water quote from row to row."""
    try:
        return _kept_resources(plant, grid, hydrogen, fixed_supply_mw, tank_kg_per_h)
    except TypeError:
        # A user's quote may hold its blocks in a list, which cannot be a key.
        return Resources(plant, grid, hydrogen, fixed_supply_mw, tank_kg_per_h)
