"""Taking a model through its run."""

from typing import Any

from cosim.errors import InputError
from cosim.market.situation import Situation
from cosim.policies.threshold import Policy
from cosim.results.result import Result
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source
from cosim.simulation.model import CoSimulation, Progress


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
    model = CoSimulation(scenario, policy)
    model.run_to_end(progress)
    return model.result()


def simulate(
    inputs: Inputs, policy: Policy | None = None, progress: Progress | None = None
) -> Result:
    """Simulate, for a study, the whole of a scenario whose files are already read.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    policy
        Replaces the scenario's policy.
    progress
        Called now and then with the steps done and their total.
    """
    return _finished(inputs, policy, progress).result()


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
    return _finished(inputs).summary_only()


def _finished(
    inputs: Inputs, policy: Policy | None = None, progress: Progress | None = None
) -> CoSimulation:
    model = CoSimulation(inputs, policy)
    model.run_to_end(progress)
    if not model.is_finished:
        raise InputError(
            f"{inputs.scenario.source}: an agent ended the run after {model.hours_done:g} hours, "
            "and a study needs whole runs. Shorten time.duration, or leave model.running alone."
        )
    return model
