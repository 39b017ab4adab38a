"""Taking a model through its run."""

from typing import Any

from cosim.market.situation import Situation
from cosim.policies.threshold import Policy
from cosim.results.result import Result
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.simulation.model import CoSimulation, Progress
from cosim.simulation.plugins import naming_policy


def run(
    scenario: Source, *, policy: Policy | None = None, progress: Progress | None = None
) -> Result:
    """Simulate a scenario.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, a dict, or a `Scenario`.
    policy
        Replaces the scenario's policy. This very object runs, and the result names it.
    progress
        Called now and then with the steps done and their total.

    Raises
    ------
    InputError
        If the scenario, or a file that it names, is refused.

    Examples
    --------
    >>> result = run("paper-full")
    >>> round(result.summary["profit"]), len(result.timeseries)
    (75965, 24)
    """
    return simulate(Inputs(naming_policy(load_scenario(scenario), policy)), policy, progress)


def simulate(
    inputs: Inputs, policy: Policy | None = None, progress: Progress | None = None
) -> Result:
    """Simulate a scenario whose files are already read.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    policy
        Replaces the scenario's policy.
    progress
        Called now and then with the steps done and their total.
    """
    model = CoSimulation(inputs, policy)
    model.run_to_end(progress)
    return model.result()


def situation_at(inputs: Inputs, time_s: int) -> Situation:
    """Return what the plant faces in the row that holds an instant.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    time_s
        The instant, in UTC seconds.
    """
    model = CoSimulation(inputs)
    model.run_through(time_s)
    assert model.logger.last_row
    return model.logger.last_row.situation


def summarise(inputs: Inputs) -> dict[str, Any]:
    """Return a run's summary, without the cost of its tables.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    """
    model = CoSimulation(inputs)
    model.run_to_end()
    return model.summary_only()
