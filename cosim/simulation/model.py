"""The co-simulation: four Mesa agents on one SimPy clock."""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from itertools import count, repeat
from typing import Any

import mesa
import numpy as np
import simpy

from cosim.agents.buyer import BuyerAgent
from cosim.agents.grid import GridAgent
from cosim.agents.lookahead import Foresight, Lookahead
from cosim.agents.plant import PlantAgent
from cosim.agents.plugins import AGENTS, agent_classes, check_dispatch, check_quotes, policy_class
from cosim.agents.policy import Policy
from cosim.agents.trader import Event, Interval
from cosim.dispatch.forecasts import Forecast
from cosim.dispatch.units import below_minimum_mw
from cosim.errors import InputError
from cosim.scenario.episodes import Episode, Truck
from cosim.scenario.forecast import Forecaster
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.scenario.markets import HYDROGEN, WATER
from cosim.scenario.plant import POLICIES
from cosim.simulation.carbon import carbon_summary
from cosim.simulation.logger import Logger
from cosim.simulation.result import Result, bill_table, bill_totals, header
from cosim.simulation.summary import end_levels, inexact_bound_reasons, outcome_warnings, totals
from cosim.timebase import HOUR_S, Floats, Seconds, calendar_months, on_clock

Progress = Callable[[int, int], None]
_STEPS_PER_REPORT = 2000


class CoSimulation(mesa.Model):  # type: ignore[misc]
    """A scenario as a Mesa model, with the agents `plant`, `grid`, `water_utility` and `hydrogen_buyer`.

    `step()` advances one market interval, until `running` turns false. `policy` replaces the scenario's.
    At one instant, the month is settled first; then shocks, outages and spikes end, and others begin; then
    trucks load; then the agents trade for the row that starts there.
    """

    def __init__(self, scenario: Source | Inputs, policy: Policy | None = None) -> None:
        self._inputs = inputs = scenario if isinstance(scenario, Inputs) else Inputs(load_scenario(scenario))
        super().__init__(rng=inputs.scenario.seed)
        self.logger = Logger(inputs)
        try:
            self._add_agents(policy)
        except InputError as error:
            raise InputError(f"{inputs.scenario._source}: {error}") from None
        self._clock = simpy.Environment(inputs.window.start_s)
        self.running = True
        self._steps_done = 0
        self._schedule_events()
        self._failure: BaseException | None = None
        self._clock.process(self._market())

    def step(self) -> None:
        """Advance one market interval."""
        self._advance(1)

    def result(self) -> Result:
        """The intervals simulated so far."""
        if not self.logger.rows:
            raise InputError("Nothing has been simulated yet. Call step() first.")
        columns = self.logger.columns()
        rows = self.logger.timeseries(columns)
        return Result(
            self._inputs.scenario,
            rows.copy() if self.running else rows,
            self.logger.transition_table(is_threshold_policy=self._is_threshold_policy),
            self.logger.event_table(columns),
            bill_table(self.grid.bills) if self._inputs.tariff_file else None,
            self._summary(columns),
        )

    def _add_agents(self, policy: Policy | None) -> None:
        inputs, scenario = self._inputs, self._inputs.scenario
        kinds = agent_classes(inputs.files, scenario)
        self.plant: PlantAgent = kinds["plant"](self, inputs)
        self.grid: GridAgent = kinds["grid"](self, inputs)
        self.water_utility: BuyerAgent = kinds["water"](self, inputs, WATER)
        self.hydrogen_buyer: BuyerAgent = kinds["hydrogen"](self, inputs, HYDROGEN)
        self.plant.policy = policy or self._policy(scenario.plant.policy_name)
        self._is_threshold_policy = type(self.plant.policy) is Policy and kinds["plant"] is PlantAgent
        self._has_user_code = bool(policy) or scenario.plant.policy_name not in POLICIES or kinds != AGENTS

    def _policy(self, name: str) -> Policy:
        if name not in POLICIES[1:]:
            return policy_class(self._inputs.files, self._inputs.scenario)()
        settings, (start_s, end_s, _) = self._inputs.scenario.plant.lookahead, self._inputs.window
        ask = partial(self._gather_forecasts, Forecaster(self._inputs, all_seeing=name == "foresight"))
        shared = (self.plant._equipment, ask, self.logger.events.append)
        if name == "foresight":
            return Foresight(*shared, end_s - start_s, end_s - start_s)
        return Lookahead(*shared, settings.horizon, settings.replan or settings.horizon // 2)

    def _gather_forecasts(self, forecaster: Forecaster, now_s: int, horizon_s: int) -> tuple[Seconds, Forecast]:
        outlook = forecaster.outlook(now_s, horizon_s)
        return outlook.edges_s, Forecast(
            outlook.hours,
            self.plant._forecast(outlook),
            self.grid._forecast(outlook),
            self.water_utility._forecast(outlook),
            self.hydrogen_buyer._forecast(outlook),
        )

    def _advance(self, steps: int) -> None:
        edges_s = self._inputs.step_edges_s
        if self.running:
            self._steps_done = min(self._steps_done + steps, len(edges_s) - 1)
            self.running = self._steps_done < len(edges_s) - 1
            # Times are whole seconds. Stop short of the next step, or else past the last instant's events.
            self._clock.run(until=int(edges_s[self._steps_done]) + (-0.5 if self.running else 0.5))
        if self._failure:
            self.running = False
            raise self._failure

    def _run(self, progress: Progress | None = None) -> None:
        # Mesa 3.3 keeps every model alive through this table, so a sweep would never free one.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        while self.running:
            self._advance(_STEPS_PER_REPORT if self._is_threshold_policy else _STEPS_PER_REPORT // 10)
            if progress:
                progress(self._steps_done, len(self._inputs.step_edges_s) - 1)

    def _schedule_events(self) -> None:
        """SimPy runs the events of one instant in the order in which they were scheduled."""
        inputs, (start_s, end_s, _) = self._inputs, self._inputs.window

        def at(time_s: int, action: Callable[[], None]) -> None:
            self._clock.timeout(max(time_s - start_s, 0)).callbacks.append(
                lambda _: None if self._failure else action()
            )

        if inputs.tariff_file or self.water_utility._contract or self.hydrogen_buyer._contract:
            labels, edges_s, shares = calendar_months(inputs.window)
            for label, time_s, share in zip(labels, edges_s[1:].tolist(), shares.tolist(), strict=True):
                at(time_s, partial(self._close_month, time_s, label, share, label[-2:] == "12" or time_s == end_s))
        episodes = [*inputs.episodes, *inputs.spikes]
        for episode in episodes:
            at(episode.end_s, partial(self._end, episode))
        for episode in episodes:
            at(episode.start_s, partial(self._begin, episode))
        for truck in inputs.trucks:
            at(truck.time_s, partial(self._load, truck))

    def _market(self) -> Generator[simpy.Event, None, None]:
        timeout, trade = self._clock.timeout, self._trade
        yield timeout(0)
        try:
            for interval, seconds in self._intervals():
                trade(interval)
                yield timeout(seconds)
        except Exception as error:
            # SimPy would rebuild the error from its arguments, which breaks some kinds.
            self._failure = error

    def _intervals(self) -> Iterator[tuple[Interval, int]]:
        """Each row, with its length in seconds."""
        starts_s, lengths_s = self._inputs.edges_s[:-1], np.diff(self._inputs.edges_s)
        hours, hours_left = lengths_s / HOUR_S, (self._inputs.step_ends_s(starts_s) - starts_s) / HOUR_S
        intervals = map(Interval, count(), starts_s.data, hours.data, hours_left.data, repeat(self._inputs.window.zone))
        return zip(intervals, lengths_s.data, strict=False)

    def _trade(self, interval: Interval) -> None:
        """One round clears the market: quotes, dispatch, flows, settlement."""
        plant, grid, utility, buyer = self.plant, self.grid, self.water_utility, self.hydrogen_buyer
        power, water, hydrogen = grid.quote(interval), utility.quote(interval), buyer.quote(interval)
        situation = plant._situation(interval, power, water, hydrogen)
        if self._has_user_code:
            check_quotes(situation)
            check_dispatch(situation, dispatch := plant.dispatch(situation))
            dispatch = dispatch._replace(below_minimum_mw=below_minimum_mw(situation.plant, *dispatch[:3]))
        else:
            dispatch = plant.dispatch(situation)
        water_share, hydrogen_share = plant._availability
        electricity = grid.settle(interval, power, dispatch.grid_mw)
        for_water, water_penalty, water_short = utility.settle(interval, water, dispatch.water_m3_per_h, water_share)
        for_hydrogen, penalty, hydrogen_short = buyer.settle(
            interval, hydrogen, dispatch.hydrogen_kg_per_h, hydrogen_share
        )
        penalty += water_penalty
        fuel, other = plant._settle(interval.hours, dispatch, for_water, for_hydrogen, electricity, penalty)
        stocks = (utility.level, utility._unmet_flow, water_short, buyer.level, buyer._unmet_flow, hydrogen_short)
        self.logger.record(
            situation, dispatch, plant.levels + stocks + (for_water, for_hydrogen, electricity, fuel, penalty, other)
        )

    def _close_month(self, time_s: int, label: str, share: float, ends_year: bool) -> None:
        if self._inputs.tariff_file:
            self._book("electricity_cost", self.grid._close_month(time_s), sign=-1)
        for column, buyer in ("water_revenue", self.water_utility), ("hydrogen_revenue", self.hydrogen_buyer):
            if buyer._contract:
                self._book(column, buyer._close_month(time_s, label, share, ends_year), sign=1)

    def _book(self, column: str, amount: float, sign: int) -> None:
        self.plant.ledger[column] += sign * amount
        self.logger.book(column, amount)

    def _begin(self, episode: Episode) -> None:
        start_s, end_s = (
            max(episode.start_s, self._inputs.window.start_s),
            min(episode.end_s, self._inputs.window.end_s),
        )
        self.logger.events.append(
            Event(start_s, (end_s - start_s) / HOUR_S, episode.kind, episode.name, episode.description)
        )
        if not episode.is_idle:
            self.logger.episodes += (episode,)
            if not episode.announced:
                self._surprise()

    def _end(self, episode: Episode) -> None:
        self.logger.episodes = tuple(each for each in self.logger.episodes if each is not episode)
        if episode.kind == "outage":
            self._surprise()

    def _load(self, truck: Truck) -> None:
        self.hydrogen_buyer._load(truck)
        if not truck.is_scheduled:
            self._surprise()

    def _surprise(self) -> None:
        if isinstance(self.plant.policy, Lookahead):
            self.plant.policy.notice()

    def _summary(self, columns: dict[str, Floats]) -> dict[str, Any]:
        inputs, scenario = self._inputs, self._inputs.scenario
        start, end = on_clock(inputs.edges_s[[0, self.logger.rows]], inputs.window.zone)
        summary = {
            **header("run", scenario.name, scenario.currency),
            "seed": scenario.seed,
            "policy": scenario.plant.policy_name,
            "start": start.isoformat(),
            "end": end.isoformat(),
            **totals(inputs, columns),
            "water_unmet_m3": self.water_utility.unmet,
            "hydrogen_unmet_kg": self.hydrogen_buyer.unmet,
            "lowest_reservoir_m3": self.water_utility._lowest_level if self.water_utility._has_stock else None,
            "lowest_depot_kg": self.hydrogen_buyer._lowest_level if self.hydrogen_buyer._has_stock else None,
            "end_levels": end_levels(inputs, columns),
            "bill": bill_totals(self.grid.bills) if inputs.tariff_file else None,
            "ledgers": {
                name: dict(getattr(self, name).ledger) for name in ("plant", "grid", "water_utility", "hydrogen_buyer")
            },
            "carbon": carbon_summary(inputs, columns),
            "files": inputs.file_hashes(),
        }
        warnings = [*self.logger.warnings, *outcome_warnings(inputs, summary), *self._plan_warnings(summary)]
        return summary | {"warnings": list(dict.fromkeys(warnings))}

    def _plan_warnings(self, summary: dict[str, Any]) -> Iterator[str]:
        if failures := sum(event.what == "fallback" for event in self.logger.events):
            yield f"The solver found no plan {failures} time(s), so the threshold policy ran instead; see the events."
        if isinstance(policy := self.plant.policy, Foresight):
            reasons = list(inexact_bound_reasons(self._inputs, summary))
            reasons += (
                [] if policy.is_exact else ["inverted or negative prices reward running the meter or battery both ways"]
            )
            reasons += ["users' agents quote their own terms"] if self._has_user_code else []
            if reasons:
                yield f"Foresight is no exact upper bound here, because {', and '.join(reasons)}."
