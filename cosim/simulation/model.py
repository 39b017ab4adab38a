"""The co-simulation: four Mesa agents on one SimPy clock."""

from collections.abc import Callable
from math import inf
from typing import Any

import mesa

from cosim.agents.buyer import BuyerAgent
from cosim.agents.grid import GridAgent
from cosim.agents.plant import PlantAgent
from cosim.errors import InputError
from cosim.market.goods import HYDROGEN, WATER
from cosim.policies.lookahead import Foresight, Lookahead
from cosim.policies.threshold import Policy
from cosim.results.result import Result, bill_table
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.scenario.plant import PLANNING_POLICIES, POLICIES
from cosim.simulation.adviser import RunAdviser
from cosim.simulation.clock import Clock
from cosim.simulation.logger import Logger
from cosim.simulation.plugins import OWN_AGENTS, agent_classes, policy_class
from cosim.simulation.processes import Processes
from cosim.simulation.round import can_trade_stretches
from cosim.simulation.summary import summary_of

Progress = Callable[[int, int], None]
# How many steps pass between reports of progress: in stretches, row by row, and with plans.
_STRETCHED_STEPS = 20_000
_THRESHOLD_STEPS = 2000
_PLANNED_STEPS = 200


class CoSimulation(mesa.Model):  # type: ignore[misc]
    """A scenario as a Mesa model.

    At one instant, bills and contracts are settled first; then shocks, outages and spikes end, and
    others begin; then trucks load; then the agents trade for the row that starts there.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, or a scenario from `load_scenario`.
    policy
        Replaces the scenario's policy.

    Attributes
    ----------
    plant, grid, water_utility, hydrogen_buyer
        The agents.
    running
        Whether any market interval is left.

    Examples
    --------
    >>> model = CoSimulation("paper-a")
    >>> for _ in range(12):
    ...     model.step()
    >>> model.plant.last_dispatch.mode, len(model.result().timeseries)
    ('export', 12)
    """

    def __init__(self, scenario: Source | Inputs, policy: Policy | None = None) -> None:
        inputs = scenario if isinstance(scenario, Inputs) else Inputs(load_scenario(scenario))
        self._inputs = inputs
        super().__init__(rng=inputs.scenario.seed)
        has_plan = policy is None and inputs.scenario.plant.policy_name in PLANNING_POLICIES
        self.logger = Logger(inputs, has_plan=has_plan)
        try:
            self._add_agents(policy)
        except InputError as error:
            raise InputError(f"{inputs.scenario.source}: {error}") from None
        self.running = True
        self._steps_done = 0
        self._clock = Clock(inputs.window.start_s)
        self._start_processes()

    def step(self) -> None:
        """Advance one market interval, with any events inside it."""
        self._advance(steps=1)

    def result(self) -> Result:
        """Return the intervals simulated so far."""
        if not self.logger.rows:
            raise InputError("Nothing has been simulated yet. Call step() first.")
        columns = self.logger.columns()
        timeseries = self.logger.timeseries(columns)
        return Result(
            scenario=self._inputs.scenario,
            timeseries=timeseries.copy() if self.running else timeseries,
            transitions=self.logger.transition_table(is_threshold_policy=self._is_threshold_policy),
            events=self.logger.event_table(columns),
            bills=bill_table(self.grid.bills) if self._inputs.tariff_file else None,
            summary=summary_of(self._inputs, self, self.logger, columns),
        )

    def summary_only(self) -> dict[str, Any]:
        """Return the summary of the intervals so far, without the cost of the tables."""
        return summary_of(self._inputs, self, self.logger, self.logger.columns())

    def run_to_end(self, progress: Progress | None = None) -> None:
        """Advance through every interval that is left.

        Parameters
        ----------
        progress
            Called now and then with the steps done and their total.
        """
        # Mesa 3.3 keeps every model alive through this table, so a sweep would never free one.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        steps = _THRESHOLD_STEPS if self._is_threshold_policy else _PLANNED_STEPS
        if can_trade_stretches(self):
            steps = _STRETCHED_STEPS
        while self.running:
            self._advance(steps)
            if progress:
                progress(self._steps_done, len(self._inputs.step_edges_s) - 1)

    def run_through(self, time_s: int) -> None:
        """Let everything happen up to and including an instant, which may lie inside a step.

        Parameters
        ----------
        time_s
            The instant, in UTC seconds.
        """
        try:
            self._clock.run_through(time_s)
        except Exception:
            self.running = False
            raise

    def _advance(self, steps: int) -> None:
        edges_s = self._inputs.step_edges_s
        if self.running:
            self._steps_done = min(self._steps_done + steps, len(edges_s) - 1)
            self.running = self._steps_done < len(edges_s) - 1
        # What happens at a step's end belongs to the next step, unless there is none.
        end_s = int(edges_s[self._steps_done])
        is_last = self._steps_done == len(edges_s) - 1
        self.run_through(end_s if is_last else end_s - 1)

    def _add_agents(self, policy: Policy | None) -> None:
        inputs = self._inputs
        classes = agent_classes(inputs.files, inputs.scenario)
        self.plant: PlantAgent = classes.plant(self, inputs)
        self.grid: GridAgent = classes.grid(self, inputs)
        self.water_utility: BuyerAgent = classes.water(self, inputs, WATER)
        self.hydrogen_buyer: BuyerAgent = classes.hydrogen(self, inputs, HYDROGEN)
        self.plant.policy = policy or self._scenario_policy()
        has_user_policy = bool(policy) or inputs.scenario.plant.policy_name not in POLICIES
        self.has_user_code = has_user_policy or classes != OWN_AGENTS
        self._is_threshold_policy = (
            type(self.plant.policy) is Policy and classes.plant is PlantAgent
        )

    def _scenario_policy(self) -> Policy:
        inputs = self._inputs
        name = inputs.scenario.plant.policy_name
        if name not in PLANNING_POLICIES:
            return policy_class(inputs.files, inputs.scenario)()
        adviser = RunAdviser(inputs, self, is_all_seeing=name == "foresight")
        if name == "foresight":
            return Foresight(self.plant.equipment, adviser, self.logger.events, replan_s=inf)
        settings = inputs.scenario.plant.lookahead
        replan_s = settings.replan or settings.horizon // 2
        return Lookahead(self.plant.equipment, adviser, self.logger.events, replan_s)

    def _start_processes(self) -> None:
        inputs = self._inputs
        clock = self._clock
        processes = Processes(clock, inputs, self, self.logger)
        clock.start(processes.market())
        if inputs.tariff_file:
            clock.start(processes.billing())
        for buyer, good in (self.water_utility, WATER), (self.hydrogen_buyer, HYDROGEN):
            if inputs.scenario.buyer_terms(good).contract:
                clock.start(processes.contract(buyer, good))
            if buyer.order_book:
                clock.start(processes.orders(buyer, good))
        for episode in *inputs.episodes, *inputs.spikes:
            clock.start(processes.episode(episode))
        clock.start(processes.trucks())
