"""The plant: it asks its policy what to do, runs its stores, and keeps its books."""

from math import inf

import mesa
import numpy as np

from cosim.agents.trader import Trader
from cosim.agents.trains import PlantTrains
from cosim.market.dispatch import Dispatch
from cosim.market.quotes import Quotes
from cosim.market.settlement import (
    MAIN_ACCOUNTS,
    PLANT_ACCOUNTS,
    Availability,
    Postings,
    Settlement,
)
from cosim.market.situation import Interval, Situation
from cosim.market.stretch import ByRow, Stretch, joined, one_row
from cosim.planning.forecasts import PlantForecast
from cosim.plant.capacity import Output, most_output
from cosim.plant.costs import hourly_fuel_cost, hourly_running_cost
from cosim.plant.equipment import Equipment
from cosim.plant.limits import derated
from cosim.plant.ramps import RampHeadroom, binding_ramps
from cosim.plant.stores import PerStore
from cosim.plant.trains import UnitOptions
from cosim.plant.units import UNITS, PerUnit
from cosim.policies.threshold import Policy
from cosim.scenario.forecasting.outlook import Outlook
from cosim.scenario.inputs import AUXILIARY, RENEWABLES, Inputs
from cosim.timebase import HOUR_S

_FUEL_PRICE_FACTOR = "plant.thermal.fuel_price_factor"


class PlantAgent(Trader):
    """The desalination plant. Subclass it and override `dispatch` to answer in your own way.

    Parameters
    ----------
    model
        The model that it trades in.
    inputs
        The run's rows and signals. A subclass passes them on unread.

    Attributes
    ----------
    policy
        What decides its dispatch.
    levels
        What its ``battery``, ``water_tank`` and ``hydrogen_tank`` hold, in MWh, m³ and kg.
    last_dispatch
        Its dispatch in the row that was traded last.
    start_fuel_mmbtu_per_h
        What its starting thermal units burnt in that row.
    """

    def __init__(self, model: mesa.Model, inputs: Inputs) -> None:
        super().__init__(model, inputs)
        table = inputs.scenario.plant
        step_hours = inputs.scenario.time.step / HOUR_S
        units = table.units()
        stores = table.stores()
        ramps_mw_per_h = binding_ramps(units, table.ramps_mw_per_h(), step_hours)
        self.equipment = Equipment(units, stores, ramps_mw_per_h, step_hours, table.commitments())
        self.policy = Policy()
        self.levels: PerStore[float] = PerStore._make(store.initial for store in stores)
        self.last_dispatch: Dispatch | None = None

        self.ledger.update(dict.fromkeys(MAIN_ACCOUNTS, 0.0))
        self._capacity = most_output(units)
        self._running_cost_per_h = 0.0
        self._fuel_cost_per_h = 0.0
        self._has_stores = any(store.capacity for store in stores)
        has_ramps = min(ramps_mw_per_h) < inf
        self._ramp_headroom = RampHeadroom(ramps_mw_per_h, step_hours) if has_ramps else None

        self._trains = PlantTrains(self.equipment) if any(self.equipment.commitments) else None
        self.start_fuel_mmbtu_per_h = 0.0

        self.read_signals()
        self._derate_units(row=0)

    @property
    def follows_thresholds(self) -> bool:
        """Whether it has neither a plan nor a user's code to decide for it."""
        return type(self.policy) is Policy and type(self) is PlantAgent

    @property
    def trades_stretches(self) -> bool:
        """Whether no row can change a later one, as a ramp, a train or a plan would."""
        # The threshold policy leaves stores idle.
        return self.follows_thresholds and not (self._ramp_headroom or self._trains)

    def read_signals(self) -> None:
        """Take up the run's signals: at the start, and again when one is changed."""
        availability_keys = [unit.availability_key for unit in UNITS]
        self._renewable_mw = self._signal(RENEWABLES)
        self._auxiliary_mw = self._signal(AUXILIARY)
        self._fuel_price_factor = self._signal(_FUEL_PRICE_FACTOR, otherwise=1.0)
        self._availabilities = [self._signal(key, otherwise=1.0) for key in availability_keys]
        self._units_change = self._rows_that_change([_FUEL_PRICE_FACTOR, *availability_keys])

    def dispatch(self, situation: Situation) -> Dispatch:
        """Return the plant's answer to the quotes.

        Parameters
        ----------
        situation
            All that the plant knows in this interval.
        """
        return self.policy.dispatch(situation)

    def situation_in(self, interval: Interval, quotes: Quotes) -> Situation:
        """Return what the plant faces: the quotes, and its own units, stores and renewables.

        Parameters
        ----------
        interval
            The row that is being traded.
        quotes
            What the grid and the buyers offer in it.
        """
        if self._units_change[interval.row]:
            self._derate_units(interval.row)
        units = self._units
        trains = self._train_options(self._trains, interval, quotes) if self._trains else None
        if self._ramp_headroom:
            units = self._ramp_headroom.applied_to(units)
        renewable_mw = self._renewable_mw[interval.row]
        auxiliary_mw = self._auxiliary_mw[interval.row]
        grid = quotes.grid
        water = quotes.water
        hydrogen = quotes.hydrogen
        stores = self.equipment.stores
        levels = self.levels
        return Situation(
            interval,
            units,
            renewable_mw,
            grid,
            water,
            hydrogen,
            stores,
            levels,
            auxiliary_mw,
            trains,
        )

    def availability_in(self, situation: Situation) -> Availability:
        """Return the share of its capacity that it could make, with the power that it could get.

        Parameters
        ----------
        situation
            What the plant faces.
        """
        grid = situation.grid
        if grid.max_import_mw == inf and grid.max_export_mw == inf:
            return self._availability_of_units
        supply_mw = situation.renewable_mw + grid.max_import_mw - situation.auxiliary_mw
        return self._share_of_capacity(most_output(self._units, supply_mw, grid.max_export_mw))

    def carry_out(
        self, situation: Situation, dispatch: Dispatch, settlement: Settlement
    ) -> Postings:
        """Run the units and stores for a row, and return what that enters in the ledger.

        Parameters
        ----------
        situation, dispatch
            What the plant faced, and its set points and flows.
        settlement
            What the grid and the buyers charge and pay for the row.
        """
        row = situation.interval.row
        hours = situation.interval.hours
        units = self._units
        start_cost = 0.0
        if self._trains:
            running = situation.running(dispatch.trains)
            self._trains.record(dispatch.trains, situation.interval.start_s)
            self.start_fuel_mmbtu_per_h = running.start_fuel_mmbtu_per_h
            units = running.plant
            start_cost = running.start_cost
        if self._trains or dispatch is not self.last_dispatch or self._units_change[row]:
            # A policy repeats its answer while nothing changes, as on most nights.
            self._running_cost_per_h = hourly_running_cost(units, dispatch.set_points)
            self._fuel_cost_per_h = hourly_fuel_cost(units.thermal, dispatch.thermal_mw)
        other_costs_per_h = self._running_cost_per_h
        if self._has_stores and any(flows := dispatch.store_flows):
            stores = self.equipment.stores
            other_costs_per_h += stores.battery.wear_cost * max(dispatch.battery_mw, 0.0)
            self.levels = PerStore._make(
                store.level_after(level, flow, hours)
                for store, level, flow in zip(stores, self.levels, flows, strict=True)
            )
        if self._ramp_headroom:
            self._ramp_headroom.record(dispatch.set_points, hours)
        self.last_dispatch = dispatch

        fuel_cost = self._fuel_cost_per_h * hours
        postings = settlement.postings(fuel_cost, other_costs_per_h * hours, start_cost)
        self.post_to_ledger(postings)
        return postings

    def situation_in_stretch(self, stretch: Stretch, quotes: Quotes) -> Situation:
        """Return what `situation_in` would in each row, as one message.

        Parameters
        ----------
        stretch, quotes
            The rows that are being traded, and what the grid and the buyers offer in them.
        """
        rows = stretch.rows
        is_change = np.array(self._units_change[rows])
        is_change[0] = True
        change_rows = rows.start + np.flatnonzero(is_change)
        units = []
        for row in change_rows.tolist():
            self._derate_units(row)
            units.append(self._units)
        renewable_mw: ByRow = np.full(len(stretch.hours), self._signal_in(stretch, RENEWABLES))
        return Situation(
            interval=stretch.interval,
            plant=joined(units, np.diff(change_rows, append=rows.stop).tolist()),
            renewable_mw=renewable_mw,
            grid=quotes.grid,
            water=quotes.water,
            hydrogen=quotes.hydrogen,
            stores=self.equipment.stores,
            levels=self.levels,
            auxiliary_mw=self._signal_in(stretch, AUXILIARY),
        )

    def availability_in_stretch(self, situation: Situation) -> Availability:
        """Return what `availability_in` would in each row, as one message.

        Parameters
        ----------
        situation
            What the plant faces, by row.
        """
        grid = situation.grid
        supply_mw = situation.renewable_mw + grid.max_import_mw - situation.auxiliary_mw
        output = most_output(situation.plant, supply_mw, grid.max_export_mw, lesser=np.minimum)
        return self._share_of_capacity(output)

    def carry_out_stretch(
        self, situation: Situation, dispatch: Dispatch, settlement: Settlement
    ) -> Postings:
        """Do what `carry_out` would in each row, and return the postings as one message.

        Parameters
        ----------
        situation, dispatch, settlement
            As for `carry_out`, by row.
        """
        hours = situation.interval.hours
        fuel_cost = hourly_fuel_cost(situation.plant.thermal, dispatch.thermal_mw) * hours
        running_cost = hourly_running_cost(situation.plant, dispatch.set_points) * hours
        self.last_dispatch = one_row(dispatch, -1)
        postings = settlement.postings(fuel_cost, running_cost, start_cost=0.0)
        for account, amounts in zip(PLANT_ACCOUNTS, postings, strict=True):
            if np.any(amounts):
                self.ledger[account] += float(np.sum(amounts))
        return postings

    def post_to_ledger(self, postings: Postings) -> None:
        """Enter money in the ledger.

        Parameters
        ----------
        postings
            The amount for each account.
        """
        ledger = self.ledger
        for account, amount in zip(PLANT_ACCOUNTS, postings, strict=True):
            if amount:
                ledger[account] += amount

    def forecast_for_plan(self, outlook: Outlook) -> PlantForecast:
        """Return what the plant expects of its own renewables and units.

        Parameters
        ----------
        outlook
            The periods ahead, and what is known of them.
        """
        availability = []
        for kind, rules in zip(UNITS, self.equipment.commitments, strict=True):
            shares = outlook.signal(kind.availability_key, 1.0)
            if rules:
                shares = np.array([rules.available(share) / rules.count for share in shares])
            availability.append(shares)
        return PlantForecast(
            renewable_mw=outlook.signal(RENEWABLES),
            fuel_price_factor=outlook.signal(_FUEL_PRICE_FACTOR, 1.0),
            availability=PerUnit(*availability),
            levels=self.levels,
            ramps=self._ramp_headroom.state if self._ramp_headroom else None,
            auxiliary_mw=outlook.signal(AUXILIARY),
            fleets=self._trains.states if self._trains else PerUnit(None, None, None),
        )

    def _train_options(
        self, trains: PlantTrains, interval: Interval, quotes: Quotes
    ) -> UnitOptions:
        stores = self.equipment.stores
        battery_mw = stores.battery.flow_range(self.levels.battery, interval.hours).high
        tank_kg_per_h = stores.hydrogen_tank.flow_range(
            self.levels.hydrogen_tank, interval.hours
        ).low
        spare_mw = self._renewable_mw[interval.row] + battery_mw - self._auxiliary_mw[interval.row]
        most_kg_per_h = quotes.hydrogen.maximum - tank_kg_per_h
        return trains.begin_row(interval, self._units, quotes.grid, spare_mw, most_kg_per_h)

    def _derate_units(self, row: int) -> None:
        full = self.equipment.plant
        shares: PerUnit[float] = PerUnit._make(signal[row] for signal in self._availabilities)
        if self._trains:
            shares = self._trains.whole_shares(shares)
        self._units = derated(full, self._fuel_price_factor[row], shares)
        self._availability_of_units = self._share_of_capacity(most_output(self._units))

    def _share_of_capacity(self, output: Output) -> Availability:
        return Availability(
            water=output.water / (self._capacity.water or inf),
            hydrogen=output.hydrogen / (self._capacity.hydrogen or inf),
        )
