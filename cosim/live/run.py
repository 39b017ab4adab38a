"""A run that a user disturbs, in step with one that is left alone."""

from math import isclose
from traceback import print_exception
from typing import NamedTuple

import numpy as np

from cosim.dispatch.thresholds import Thresholds, find_thresholds, without_rising_segments
from cosim.errors import InputError, users_mistake
from cosim.live.disturbances import TO_THE_END, Shock
from cosim.live.log import Entry, Log
from cosim.market.goods import GOODS
from cosim.market.row import Row
from cosim.policies.lookahead import Foresight
from cosim.report.labels import DELIVERED, SHORTFALL, UNMET
from cosim.results.columns import VOLUMES
from cosim.results.result import Result
from cosim.scenario.episodes import Episode
from cosim.scenario.inputs import RENEWABLES, Inputs
from cosim.scenario.occurrences import shock_episodes
from cosim.scenario.schema import Scenario
from cosim.simulation.model import CoSimulation, Progress
from cosim.timebase import Floats, Seconds, Window, clock_text

_MOST_CHARTED_STEPS = 240
# How far two sums of the same money may differ.
_MONEY_TOLERANCE = 0.01


class Trace(NamedTuple):
    """What one run has done so far.

    Attributes
    ----------
    edges_s, columns
        Its latest rows: their edges in UTC seconds, and their values. ``profit`` is the total at
        each row's end.
    totals
        The profit, and each good that was delivered and missed, by the summary's keys.
    """

    edges_s: Seconds
    columns: dict[str, Floats]
    totals: dict[str, float]


class Snapshot(NamedTuple):
    """All that the page shows of a run. Later steps do not change it.

    Attributes
    ----------
    highest_renewable_mw
        The most in the whole run, which keeps the scales steady.
    row, thresholds
        The last round, and the threshold policy under its quotes.
    undisturbed
        The run without the user's shocks; None until there is one.
    shocks
        The user's shocks.
    log
        The latest entries, the newest first.
    """

    scenario: Scenario
    window: Window
    highest_renewable_mw: float
    row: Row
    thresholds: Thresholds
    follows_thresholds: bool
    disturbed: Trace
    undisturbed: Trace | None
    shocks: list[Episode]
    log: list[Entry]
    warnings: list[str]
    is_over: bool

    @property
    def now_s(self) -> int:
        """The end of the last row, in UTC seconds."""
        return int(self.disturbed.edges_s[-1])


def checked_inputs(scenario: Scenario) -> Inputs:
    """Read a scenario's files, and make sure that it can be run live.

    Parameters
    ----------
    scenario
        What to run.

    Raises
    ------
    InputError
        If the scenario is refused, or nothing can surprise its policy.
    """
    inputs = Inputs(scenario)
    if isinstance(CoSimulation(inputs).plant.policy, Foresight):
        raise InputError(
            f"{scenario.source}: plant.policy is foresight, which knows the whole run in advance, "
            "so no shock can surprise it. Add --set plant.policy=lookahead."
        )
    return inputs


def error_text(error: BaseException) -> str:
    """Say what went wrong, and where in a user's code. Any other fault's traceback is printed.

    Parameters
    ----------
    error
        What a run raised.
    """
    if mistake := users_mistake(error):
        return mistake
    print_exception(error)
    return f"{type(error).__name__}: {error}. The terminal has the details."


class LiveRun:
    """Two models of one scenario, of which one takes the user's shocks.

    Parameters
    ----------
    inputs
        The scenario, and its files as they were read. They are not changed.

    Attributes
    ----------
    failure
        What stopped the run, in words; empty if nothing has.
    """

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = Inputs(inputs.scenario, inputs.files)
        self._model = CoSimulation(self._inputs)
        self._undisturbed = CoSimulation(Inputs(inputs.scenario, inputs.files))
        self._highest_renewable_mw = float(inputs.signals[RENEWABLES].max())
        self._log = Log(self._model)
        self._shocks: list[Episode] = []
        self._steps_done = 0
        self.failure = ""

    @property
    def is_over(self) -> bool:
        """Whether the run has reached its end, was ended by an agent, or has failed."""
        return bool(self.failure) or not self._model.running

    def step(self) -> None:
        """Advance both models by one market interval, unless the run is over."""
        if self.is_over:
            return
        self._steps_done += 1
        for model, name in (self._model, "run"), (self._undisturbed, "undisturbed run"):
            try:
                model.step()
            except (Exception, SystemExit) as error:
                self.failure = f"The {name} stopped. {error_text(error)}"
                return

    def disturb(self, shock: Shock, steps: int) -> None:
        """Begin a shock with the next step.

        Parameters
        ----------
        shock
            Its name, its target and its change.
        steps
            How many steps it lasts, or `TO_THE_END`.

        Raises
        ------
        InputError
            If the run is over, or the shock is refused.
        """
        if self.is_over:
            raise InputError("The run is over, so it cannot be shocked. Start again.")
        self._model.add_shock(shock, None if steps == TO_THE_END else steps)
        self._shocks += shock_episodes(self._inputs.scenario.shocks[-1], self._inputs.window)

    def snapshot(self) -> Snapshot | None:
        """Return the run as it stands; None before its first round."""
        logger = self._model.logger
        if logger.last_row is None:
            return None
        columns = logger.columns()
        undisturbed = None
        if self._shocks:
            undisturbed = self._trace(self._undisturbed, self._undisturbed.logger.columns())
        situation = logger.last_row.situation
        plant = without_rising_segments(situation.plant)
        return Snapshot(
            scenario=self._inputs.scenario,
            window=self._inputs.window,
            highest_renewable_mw=self._highest_renewable_mw,
            row=logger.last_row,
            thresholds=find_thresholds(plant, situation.grid, situation.water, situation.hydrogen),
            follows_thresholds=self._model.plant.follows_thresholds,
            disturbed=self._trace(self._model, columns),
            undisturbed=undisturbed,
            shocks=list(self._shocks),
            log=self._log.latest(columns),
            warnings=list(logger.warnings),
            is_over=self.is_over,
        )

    def result(self, progress: Progress | None = None) -> Result:
        """Return the whole run, with no further shock. The live run stays where it is.

        A part of a run would lack its bills, and no scenario would repeat it. So a run that is
        under way is simulated again from its scenario, to the end.

        Parameters
        ----------
        progress
            Called now and then with the steps done and their total.
        """
        if self.failure:
            result = self._model.result()
            result.summary["warnings"].append(
                f"The totals cover only a part of the scenario. {self.failure}"
            )
            return result
        model = self._model if self.is_over else self._repeated()
        model.run_to_end(progress)
        return model.result()

    def _repeated(self) -> CoSimulation:
        """Return a new model that has taken the same steps."""
        model = CoSimulation(Inputs(self._inputs.scenario, self._inputs.files))
        for _ in range(self._steps_done):
            model.step()
        if not isclose(model.plant.balance, self._model.plant.balance, abs_tol=_MONEY_TOLERANCE):
            now_s = int(self._inputs.step_edges_s[self._steps_done])
            raise InputError(
                f"Run again, the scenario earns another profit by "
                f"{clock_text(now_s, self._inputs.window.zone)}, as it would if an agent drew "
                "random numbers without the model's rng. Play to the end, and then save."
            )
        return model

    def _trace(self, model: CoSimulation, columns: dict[str, Floats]) -> Trace:
        so_far = columns | {"profit": np.cumsum(columns["profit"])}
        totals = {"profit": float(so_far["profit"][-1])}
        for good, buyer in zip(GOODS, (model.water_utility, model.hydrogen_buyer), strict=True):
            totals[UNMET[good].key] = buyer.unmet
            for key in DELIVERED[good].key, SHORTFALL[good].key:
                totals[key] = float(np.sum(columns[VOLUMES[key]] * columns["hours"]))

        # A live shock splits no row, so both models have the same edges.
        edges_s = self._inputs.edges_s[: model.logger.rows + 1]
        from_s = self._inputs.step_edges_s[max(self._steps_done - _MOST_CHARTED_STEPS, 0)]
        first = min(int(np.searchsorted(edges_s, from_s)), model.logger.rows - 1)
        latest = {name: values[first:].copy() for name, values in so_far.items()}
        return Trace(edges_s[first:], latest, totals)
