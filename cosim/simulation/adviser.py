"""What a planning policy learns of the run: the agents' forecasts, as far as its choices bind."""

from math import inf

import numpy as np

from cosim.agents.grid import GridAgent
from cosim.market.goods import GOODS, HYDROGEN, WATER, Good
from cosim.market.situation import Interval, Situation
from cosim.planning.couplings import Couplings
from cosim.planning.forecasts import Forecast
from cosim.planning.reach import MARGIN_S, bill_binds_until_s, store_reach_s
from cosim.plant.units import PerUnit
from cosim.policies.steering import GridPrices
from cosim.scenario.forecasting.forecaster import Forecaster
from cosim.scenario.inputs import EXPORT_PRICE, IMPORT_PRICE, Inputs
from cosim.simulation.round import Parties
from cosim.timebase import DAY_S, HOUR_S, Floats, calendar_months, midnights_s


class RunAdviser:
    """Gathers each plan's forecast from the four agents.

    Parameters
    ----------
    inputs, parties
        The run's rows and signals, and its agents.
    is_all_seeing
        Whether the forecast covers the whole run, with every surprise known.

    Attributes
    ----------
    couplings
        Which of a row's choices bind later rows.
    """

    def __init__(self, inputs: Inputs, parties: Parties, *, is_all_seeing: bool) -> None:
        self._inputs = inputs
        self._parties = parties
        self._is_all_seeing = is_all_seeing
        self.read_signals()
        run_s = inputs.window.end_s - inputs.window.start_s
        self._horizon_s = run_s if is_all_seeing else inputs.scenario.plant.lookahead.horizon
        self._terms = {good: inputs.scenario.buyer_terms(good) for good in GOODS}
        self._calendar_months = calendar_months(inputs.window)
        self._midnights_s = np.append(midnights_s(inputs.window), inputs.window.end_s)
        self._order_edges_s = [
            (
                terms.order.whole_edges_s(inputs.window),
                0 if terms.order.period == "day" else MARGIN_S,
            )
            for terms in self._terms.values()
            if terms.order
        ]
        self._expected: dict[str, Floats] = {}
        self._typical: dict[str, float] = {}

        equipment = parties.plant.equipment
        self.couplings = Couplings(
            stores=any(store.capacity for store in equipment.stores),
            set_points=PerUnit._make(ramp < inf for ramp in equipment.ramps_mw_per_h),
            trains=any(rules.links_rows for rules in filter(None, equipment.commitments)),
            grid=inputs.tariff_file is not None and inputs.tariff_file.tariff.links_rows,
            water=self._terms[WATER].links_rows,
            hydrogen=self._terms[HYDROGEN].links_rows,
        )

    def read_signals(self) -> None:
        """Take up the run's signals and episodes: at the start, and again when one is changed."""
        self._forecaster = Forecaster(self._inputs, is_all_seeing=self._is_all_seeing)

    def forecast(self, now_s: int) -> Forecast:
        """Return what is known now, as far as today's choices bind.

        Parameters
        ----------
        now_s
            The start of the row that is being traded, in UTC seconds.
        """
        outlook = self._forecaster.outlook(now_s, self._horizon_s, self._plan_end_s(now_s))
        for key in self._forecaster.keys_that_may_miss:
            expected = outlook.signals[key][: outlook.periods.in_sight]
            self._expected[key] = expected
            self._typical[key] = float(np.abs(np.where(np.isfinite(expected), expected, 0)).mean())
        parties = self._parties
        return Forecast(
            periods=outlook.periods,
            has_guesses=self._forecaster.has_guesses,
            plant=parties.plant.forecast_for_plan(outlook),
            grid=parties.grid.forecast_for_plan(outlook),
            water=parties.water_utility.forecast_for_plan(outlook),
            hydrogen=parties.hydrogen_buyer.forecast_for_plan(outlook),
        )

    def forecast_miss(self, interval: Interval, period: int) -> float:
        """Return the largest share by which a signal is now off the last forecast.

        Parameters
        ----------
        interval, period
            The row that is being traded, and the forecast's period that holds it.
        """
        largest = 0.0
        for key, expected in self._expected.items():
            actual = float(self._inputs.signals[key][interval.row])
            if actual != expected[period]:
                size = max(abs(actual), self._typical[key]) or abs(expected[period])
                largest = max(
                    largest, 1.0 if size == inf else abs(actual - expected[period]) / size
                )
        return largest

    def grid_prices(self, situation: Situation) -> GridPrices:
        """Return what the grid now adds to the rates of its tariff.

        Parameters
        ----------
        situation
            What the plant faces.
        """
        row = situation.interval.row
        import_price = float(self._inputs.signals[IMPORT_PRICE][row])
        export_price = float(self._inputs.signals[EXPORT_PRICE][row])
        if self._parties.has_user_code:
            own_quote = GridAgent.quote(self._parties.grid, situation.interval)
            import_price += situation.grid.import_price - own_quote.import_price
            export_price += situation.grid.export_price - own_quote.export_price
        return GridPrices(import_price, export_price)

    def _plan_end_s(self, now_s: int) -> int:
        """Go past the horizon for the stores, and a week past any period that today is part of."""
        equipment = self._parties.plant.equipment
        battery = equipment.stores.battery
        power_mw = max(unit.max_mw for unit in equipment.plant.units)
        spans_s = [DAY_S, store_reach_s(battery.capacity, battery.max_flow, power_mw or inf, 0.0)]
        for unit, ramp_mw_per_h in zip(
            equipment.plant.units, equipment.ramps_mw_per_h, strict=True
        ):
            spans_s.append(round(unit.max_mw / ramp_mw_per_h * HOUR_S))
        for rules in filter(None, equipment.commitments):
            spans_s.append(rules.start_time_s + rules.min_up_s + rules.min_down_s)
        spans_s += [self._stores_reach_s(good, now_s) for good in GOODS]
        end_s = now_s + self._horizon_s + max(spans_s)
        end_s = max(end_s, *(self._contract_end_s(good, now_s) for good in GOODS))

        for edges_s, margin_s in self._order_edges_s:
            # To a margin past the open order, and then to the end of a day.
            end_s = max(end_s, edges_s[np.searchsorted(edges_s, now_s, side="right")] + margin_s)
            end_s = int(self._midnights_s[np.searchsorted(self._midnights_s[:-1], end_s)])

        billing = self._parties.grid.billing
        if billing and self.couplings.grid:
            months = [month for month in billing.timeline.months if month.end_s > now_s]
            may_export = self._inputs.has_own_power
            binds_until_s = bill_binds_until_s(billing.tariff, months, may_export=may_export)
            end_s = max(end_s, binds_until_s + MARGIN_S)
            # A bill is planned whole or not at all.
            end_s = next((month.end_s for month in months if month.end_s >= end_s), end_s)
        return min(end_s, self._inputs.window.end_s)

    def _stores_reach_s(self, good: Good, now_s: int) -> int:
        """Take the plant's tank and the buyer's stock as one store, at today's flows."""
        stores = self._parties.plant.equipment.stores
        tank = stores.water_tank if good is WATER else stores.hydrogen_tank
        stock = self._terms[good].stock
        capacity = tank.capacity + (stock.capacity if stock else 0.0)
        if not capacity:
            return 0
        full_flow = self._inputs.scenario.capacity_per_h(good)
        demand = self._baseline(good.demand_key, now_s)
        owed = max(self._baseline(good.minimum_key, now_s), demand)
        order = self._terms[good].order
        if order:
            owed = max(owed, order.minimum / order.usual_hours)
        taken = demand if stock else self._baseline(good.maximum_key, now_s)
        return store_reach_s(capacity, full_flow - owed, taken, full_flow)

    def _contract_end_s(self, good: Good, now_s: int) -> int:
        contract = self._terms[good].contract
        if contract is None or not contract.take_or_pay_flow:
            return now_s
        months = [month for month in self._calendar_months if month.end_s > now_s]
        if contract.period == "year":
            return max(month.end_s for month in months if month.year == months[0].year) + MARGIN_S
        return months[0].end_s + MARGIN_S

    def _baseline(self, key: str, now_s: int) -> float:
        signal = self._inputs.resolved.get(key)
        return float(signal.baseline.at(np.array([now_s]))[0]) if signal else 0.0
