"""The plant: it asks its policy what to do, runs its stores, and keeps its books."""

from math import inf

import mesa

from cosim.agents.policy import Policy, Situation
from cosim.agents.trader import Interval, Trader, by_row
from cosim.dispatch.forecasts import PlantForecast
from cosim.dispatch.plan import Equipment
from cosim.dispatch.quotes import Dispatch, GridQuote, Quote
from cosim.dispatch.units import Plant, derated, hourly_costs, narrowed, ranges_mw, with_ranges
from cosim.scenario.forecast import Outlook
from cosim.scenario.inputs import RENEWABLES, Inputs
from cosim.scenario.plant import UNITS
from cosim.timebase import HOUR_S

_FUEL_FACTOR = "plant.thermal.fuel_price_factor"
_AVAILABILITIES = [f"plant.{unit}.availability" for unit in UNITS]


class PlantAgent(Trader):
    """The desalination plant. `levels` are those of its battery, water tank and hydrogen tank."""

    def __init__(self, model: mesa.Model, inputs: Inputs) -> None:
        super().__init__(model, inputs)
        table = inputs.scenario.plant
        self._step_hours, units = inputs.scenario.time.step / HOUR_S, table.units()
        # A ramp that spans a unit's whole range in one step is no limit.
        ramps = tuple(
            ramp if ramp * self._step_hours < high_mw else inf
            for ramp, (_, high_mw) in zip(table.ramps_mw_per_h(), ranges_mw(units), strict=True)
        )
        self._equipment = Equipment(units, table.stores(), ramps)
        self.policy = Policy()
        self.levels = tuple(store.initial for store in self._equipment.stores)
        self.last_dispatch: Dispatch | None = None
        self._renewable_mw = by_row(inputs.signals[RENEWABLES])
        self._conditions, self._changes = self._signals(*((key, 1.0) for key in (_FUEL_FACTOR, *_AVAILABILITIES)))
        self._has_ramps = min(self._equipment.ramps_mw_per_h) < inf
        self._has_stores = any(store.capacity for store in self._equipment.stores)
        self._reach_mw = [0.0 if ramp < inf else inf for ramp in ramps]
        self._update_units(0)

    def dispatch(self, situation: Situation) -> Dispatch:
        """The plant's answer to the quotes."""
        return self.policy.dispatch(situation)

    def _situation(self, interval: Interval, grid: GridQuote, water: Quote, hydrogen: Quote) -> Situation:
        row = interval.row
        if self._changes[row]:
            self._update_units(row)
        units = self._within_ramps(self.last_dispatch) if self._has_ramps and self.last_dispatch else self._units
        return Situation(
            interval, units, self._renewable_mw[row], grid, water, hydrogen, self._equipment.stores, self.levels
        )

    def _settle(
        self, hours: float, dispatch: Dispatch, water: float, hydrogen: float, electricity: float, penalties: float
    ) -> tuple[float, float]:
        """Book what the others pay and charge. Returns the plant's own costs: fuel, and all else."""
        fuel, other = hourly_costs(self._units, dispatch[0], dispatch[1], dispatch[2])
        if self._has_stores:
            stores = self._equipment.stores
            other += stores[0].wear_cost * max(dispatch.battery_mw, 0.0)
            flows = zip(stores, self.levels, dispatch.store_flows, strict=True)
            self.levels = tuple(store.level_after(level, flow, hours) for store, level, flow in flows)
        fuel, other, ledger = fuel * hours, other * hours, self.ledger
        ledger["water_revenue"] += water
        ledger["hydrogen_revenue"] += hydrogen
        ledger["electricity_cost"] -= electricity
        ledger["fuel_cost"] -= fuel
        ledger["penalties"] -= penalties
        ledger["other_costs"] -= other
        if self._has_ramps:
            self._regain_reach(self.last_dispatch or dispatch, dispatch, hours)
        self.last_dispatch = dispatch
        return fuel, other

    def _forecast(self, outlook: Outlook) -> PlantForecast:
        availability = tuple(outlook.signal(key, 1.0) for key in _AVAILABILITIES)
        return PlantForecast(outlook.signal(RENEWABLES), outlook.signal(_FUEL_FACTOR, 1.0), availability)

    def _update_units(self, row: int) -> None:
        """Apply this row's fuel price and availabilities."""
        full = self._equipment.plant
        fuel_factor, *shares = (signal[row] for signal in self._conditions)
        self._units = derated(full, fuel_factor, shares)
        water_capacity = full.thermal.max_m3_per_h + full.ro.max_m3_per_h
        # The share of its water and hydrogen capacity that the plant declares to the buyers.
        self._availability = (
            (self._units.thermal.max_m3_per_h + self._units.ro.max_m3_per_h) / (water_capacity or inf),
            self._units.electrolyzer.max_mw / (full.electrolyzer.max_mw or inf),
        )

    def _within_ramps(self, last: Dispatch) -> Plant:
        """A unit may fall faster than its ramp when it fails, but never rises faster, even to its minimum."""
        ranges = [
            narrowed((min(low, last_mw + reach_mw), high), (last_mw - reach_mw, last_mw + reach_mw))
            for (low, high), last_mw, reach_mw in zip(ranges_mw(self._units), last[:3], self._reach_mw, strict=True)
        ]
        return with_ranges(self._units, *ranges)

    def _regain_reach(self, last: Dispatch, dispatch: Dispatch, hours: float) -> None:
        """Moving uses up reach and time restores it, up to one step's worth, so splitting a row costs nothing."""
        units = zip(self._reach_mw, self._equipment.ramps_mw_per_h, last[:3], dispatch[:3], strict=True)
        self._reach_mw = [
            min(max(reach_mw - abs(mw - last_mw), 0.0) + ramp * hours, ramp * self._step_hours)
            for reach_mw, ramp, last_mw, mw in units
        ]
