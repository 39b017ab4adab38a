"""The co-simulation: four Mesa agents on one SimPy clock."""

from collections.abc import Callable, Mapping
from itertools import count, takewhile
from math import inf
from numbers import Real
from typing import Any

import mesa
import numpy as np

from cosim.agents.buyer import BuyerAgent
from cosim.agents.grid import GridAgent
from cosim.agents.plant import PlantAgent
from cosim.agents.trader import Trader
from cosim.errors import InputError
from cosim.market.goods import HYDROGEN, WATER
from cosim.policies.lookahead import Foresight, Lookahead
from cosim.policies.threshold import Policy
from cosim.results.result import Result, bill_table
from cosim.scenario.fields import LARGEST
from cosim.scenario.given_code import shown_name, unsaved_reference
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario, overridden
from cosim.scenario.occurrences import shock_episodes
from cosim.scenario.plant import PLANNING_POLICIES, POLICIES
from cosim.simulation.adviser import RunAdviser
from cosim.simulation.clock import Clock
from cosim.simulation.collector import data_collector
from cosim.simulation.logger import Logger
from cosim.simulation.plugins import OWN_AGENTS, agent_classes, naming_policy, new_policy
from cosim.simulation.processes import Processes
from cosim.simulation.round import can_trade_stretches
from cosim.simulation.summary import summary_of
from cosim.timebase import HOUR_S, Floats, clock_text, duration_text

Progress = Callable[[int, int], None]
# How many steps pass between reports of progress: in stretches, row by row, and with plans.
_STRETCHED_STEPS = 20_000
_THRESHOLD_STEPS = 2000
_PLANNED_STEPS = 200
# A seed below this has no more than the 15 digits that a spreadsheet keeps.
_SEEDS = 2**48


class CoSimulation(mesa.Model):  # type: ignore[misc]
    """A scenario as a Mesa model.

    At one instant, bills and contracts are settled first; then shocks, outages and spikes end, and
    others begin; then trucks load; then the agents trade for the row that starts there.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, a dict, or a `Scenario`.
    policy
        Replaces the scenario's policy.
    rng
        Replaces the scenario's seed: a whole number, or a NumPy generator that draws one.
    **overrides
        Values by dotted key, as for `load_scenario`, such as ``seed=3``. `mesa.batch_run` varies
        them by name.

    Attributes
    ----------
    plant, grid, water_utility, hydrogen_buyer
        The agents.
    running
        Whether any market interval is left. Set it to False to end the run after this step.
    datacollector
        After each step: the ``profit`` and the ``hours`` so far, whether the run ``is_finished``,
        and the plant's last ``mode``, ``grid_mw``, ``water_m3_per_h`` and ``hydrogen_kg_per_h``.

    Examples
    --------
    >>> model = CoSimulation("paper-a")
    >>> for _ in range(12):
    ...     model.step()
    >>> model.plant.last_dispatch.mode, len(model.result().timeseries)
    ('export', 12)
    """

    def __init__(
        self,
        scenario: Source | Inputs,
        policy: Policy | None = None,
        *,
        rng: Any = None,
        **overrides: Any,
    ) -> None:
        if isinstance(scenario, tuple):
            # Mesa takes whatever it can iterate over for a list of values.
            raise InputError("Give mesa.batch_run a Scenario in a list: {'scenario': [scenario]}.")
        if isinstance(scenario, Inputs):
            inputs = scenario
        else:
            inputs = Inputs(
                naming_policy(load_scenario(scenario, _with_seed(overrides, rng)), policy)
            )
        self._inputs = inputs
        self._agent_ids = count(1)
        super().__init__(rng=inputs.scenario.seed)
        has_plan = policy is None and inputs.scenario.plant.policy_name in PLANNING_POLICIES
        self.logger = Logger(inputs, has_plan=has_plan)
        self._adviser: RunAdviser | None = None
        try:
            self._add_agents(policy)
        except InputError as error:
            raise InputError(f"{inputs.scenario.source}: {error}") from None
        # A subclass may put a collector of its own in `datacollector`, and then fills it itself.
        self._collector = data_collector()
        self.datacollector = self._collector
        self.running = True
        self._has_failed = False
        self._steps_done = 0
        self._clock = Clock(inputs.window.start_s)
        self._processes = Processes(self._clock, inputs, self, self.logger)
        self._processes.start_all()

    @property
    def hours_done(self) -> float:
        """The time that has been simulated."""
        return (self._now_s - self._inputs.window.start_s) / HOUR_S

    @property
    def is_finished(self) -> bool:
        """Whether the run has reached the scenario's end."""
        return self._now_s == self._inputs.window.end_s

    def step(self) -> None:
        """Advance one market interval, with any events inside it."""
        if self.running:
            self._advance(steps=1)
            self._collector.collect(self)

    def set(self, key: str, value: float) -> None:
        """Change a signal from now to the end of the run. To the plant it is a surprise.

        It becomes a shock in the result's scenario, which so repeats the run.

        Parameters
        ----------
        key
            A signal's dotted key, such as ``hydrogen.price`` or ``plant.ro.availability``.
        value
            Its new value, in its own unit.

        Raises
        ------
        InputError
            If there is no such signal, the value is out of its range, or the run is over.

        Examples
        --------
        >>> model = CoSimulation("paper-b")
        >>> for _ in range(8):
        ...     model.step()
        >>> model.set("hydrogen.price", 9.0)
        >>> model.step()
        >>> model.result().transitions["cause"].iloc[-1].partition(":")[0]
        "shock 'hydrogen.price set to 9' began"
        """
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{key} cannot be set to a {type(value).__name__}. Give a number.")
        # A shock holds finite numbers, of which the largest is as good as no limit.
        finite = LARGEST if value == inf and ".max_" in key else float(value)
        self.add_shock({"name": f"{key} set to {value:g}", "target": key, "set": finite})

    def add_shock(self, shock: Mapping[str, Any], steps: int | None = None) -> None:
        """Begin an unannounced shock with the next step.

        Parameters
        ----------
        shock
            Its ``name``, its ``target``, and one of ``scale``, ``add`` and ``set``.
        steps
            How many steps it lasts; by default all that are left.
        """
        inputs = self._inputs
        if self.is_finished:
            raise InputError("The run is over, so nothing can be changed. Make a new model.")
        if isinstance(self.plant.policy, Foresight):
            raise InputError(
                "foresight knows the whole run in advance, so nothing can surprise it. "
                'Set plant.policy = "lookahead".'
            )
        times = {"start": duration_text(self._now_s - inputs.window.start_s)}
        if steps is not None and self._steps_done + steps < len(inputs.step_edges_s):
            end_s = int(inputs.step_edges_s[self._steps_done + steps])
            times["duration"] = duration_text(end_s - self._now_s)
        shocks = [*inputs.scenario.model_dump(exclude_none=True)["shocks"], {**shock, **times}]
        inputs.adopt(overridden(inputs.scenario, {"shocks": shocks}, inputs.files))

        for reader in self.plant, self.grid, self.water_utility, self.hydrogen_buyer, self._adviser:
            if reader:
                reader.read_signals()
        self.logger.warnings += [
            each for each in inputs.warnings if each not in self.logger.warnings
        ]
        (episode,) = shock_episodes(inputs.scenario.shocks[-1], inputs.window)
        self._clock.start(self._processes.episode(episode))

    def register_agent(self, agent: mesa.Agent) -> None:
        """Add an agent to the model, as Mesa does when one is made.

        Parameters
        ----------
        agent
            Any Mesa agent.
        """
        # Mesa 3.3 numbers agents through a table that would keep every model alive.
        if getattr(mesa.Agent, "_ids", {}).pop(self, None):
            agent.unique_id = next(self._agent_ids)
        super().register_agent(agent)

    def result(self) -> Result:
        """Return the intervals simulated so far."""
        if not self.logger.rows:
            raise InputError("Nothing has been simulated yet. Call step() first.")
        columns = self.logger.columns()
        timeseries = self.logger.timeseries(columns)
        scenario = self._inputs.scenario
        summary = self._summary(columns)
        if self.plant.policy is not self._first_policy and not self.users_agents:
            # It was swapped from outside, which the scenario would not repeat.
            scenario = scenario.with_policy(unsaved_reference(self.plant.policy))
            summary["policy"] = shown_name(scenario.plant.policy_name)
        return Result(
            scenario=scenario,
            timeseries=timeseries if self.is_finished else timeseries.copy(),
            transitions=self.logger.transition_table(is_threshold_policy=self._is_threshold_policy),
            events=self.logger.event_table(columns),
            bills=bill_table(self.grid.bills) if self._inputs.tariff_file else None,
            summary=summary,
        )

    def summary_only(self) -> dict[str, Any]:
        """Return the summary of the intervals so far, without the cost of the tables."""
        return self._summary(self.logger.columns())

    def run_to_end(self, progress: Progress | None = None) -> None:
        """Advance through every interval that is left.

        Parameters
        ----------
        progress
            Called now and then with the steps done and their total.
        """
        steps = _THRESHOLD_STEPS if self._is_threshold_policy else _PLANNED_STEPS
        if can_trade_stretches(self):
            steps = _STRETCHED_STEPS
        while self.running:
            if self.users_agents:
                # A user's agent may read Mesa's count of steps, and may end the run.
                for _ in takewhile(lambda _: self.running, range(steps)):
                    self.step()
            else:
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
            self._has_failed = True
            raise

    @property
    def _now_s(self) -> int:
        """The end of the last step that was begun, in UTC seconds."""
        return int(self._inputs.step_edges_s[self._steps_done])

    def _summary(self, columns: dict[str, Floats]) -> dict[str, Any]:
        summary = summary_of(self._inputs, self, self.logger, columns)
        if not (self.running or self.is_finished or self._has_failed):
            when = clock_text(self._now_s, self._inputs.window.zone)
            summary["warnings"].append(
                f"An agent ended the run early, at {when}. The totals cover only the time until "
                "then, and hold no bill or contract payment that was not yet due."
            )
        return summary

    def _advance(self, steps: int) -> None:
        self._steps_done = min(self._steps_done + steps, len(self._inputs.step_edges_s) - 1)
        self.running = not self.is_finished
        # What happens at a step's end belongs to the next step, unless there is none.
        self.run_through(self._now_s if self.is_finished else self._now_s - 1)

    def _add_agents(self, policy: Policy | None) -> None:
        inputs = self._inputs
        classes = agent_classes(inputs.files, inputs.scenario)
        self.plant: PlantAgent = classes.plant(self, inputs)
        self.grid: GridAgent = classes.grid(self, inputs)
        self.water_utility: BuyerAgent = classes.water(self, inputs, WATER)
        self.hydrogen_buyer: BuyerAgent = classes.hydrogen(self, inputs, HYDROGEN)
        self.plant.policy = policy or self._scenario_policy()
        self._first_policy = self.plant.policy
        has_user_policy = bool(policy) or inputs.scenario.plant.policy_name not in POLICIES
        agents = (self.plant, self.grid, self.water_utility, self.hydrogen_buyer)
        self.users_agents: dict[str, Trader] = {
            table: agent
            for table, agent, own_class in zip(classes._fields, agents, OWN_AGENTS, strict=True)
            if type(agent) is not own_class
        }
        self.has_user_code = has_user_policy or bool(self.users_agents)
        self._is_threshold_policy = self.plant.follows_thresholds

    def _scenario_policy(self) -> Policy:
        inputs = self._inputs
        name = inputs.scenario.plant.policy_name
        if name not in PLANNING_POLICIES:
            return new_policy(inputs.files, inputs.scenario)
        adviser = RunAdviser(inputs, self, is_all_seeing=name == "foresight")
        self._adviser = adviser
        if name == "foresight":
            return Foresight(self.plant.equipment, adviser, self.logger.events, replan_s=inf)
        settings = inputs.scenario.plant.lookahead
        replan_s = settings.replan or settings.horizon // 2
        return Lookahead(self.plant.equipment, adviser, self.logger.events, replan_s)


def _with_seed(overrides: dict[str, Any], rng: Any) -> dict[str, Any]:
    # Mesa passes None for a seed that was not given.
    seed = overrides.pop("seed", None)
    if seed is not None and rng is not None:
        raise InputError("Give either seed or rng, not both.")
    if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        seed = np.random.default_rng(rng).integers(_SEEDS)
    elif rng is not None:
        seed = rng
    return overrides if seed is None else overrides | {"seed": seed}
