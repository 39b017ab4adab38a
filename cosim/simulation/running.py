"""Taking a model through its run."""

from typing import Any

from cosim.agents.policy import Policy, Situation
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.simulation.model import CoSimulation, Progress
from cosim.simulation.result import Result


def run(scenario: Source, *, policy: Policy | None = None, progress: Progress | None = None) -> Result:
    """Simulate a scenario: a path, a bundled example's name, or one from `load_scenario`.

    `policy` replaces the scenario's. `progress` is called now and then with the steps done and their total.
    """
    return simulate(Inputs(load_scenario(scenario)), policy, progress)


def simulate(inputs: Inputs, policy: Policy | None = None, progress: Progress | None = None) -> Result:
    model = CoSimulation(inputs, policy)
    model._run(progress)
    return model.result()


def situation_at(inputs: Inputs, time_s: int) -> Situation:
    """What the plant faces in the row that holds an instant."""
    model = CoSimulation(inputs)
    model._clock.run(until=time_s + 0.5)
    if model._failure:
        raise model._failure
    return model.logger.last_situation


def summarise(inputs: Inputs) -> dict[str, Any]:
    """A run's summary, without the cost of its tables."""
    model = CoSimulation(inputs)
    model._run()
    return model._summary(model.logger.columns())
