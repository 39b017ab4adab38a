"""Users' own agents and policies, named in a scenario as `module:Class`."""

import sys
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

from cosim.agents.buyer import BuyerAgent
from cosim.agents.grid import GridAgent
from cosim.agents.plant import PlantAgent
from cosim.agents.policy import Policy, Situation
from cosim.dispatch.checks import check_problem, dispatch_faults
from cosim.dispatch.quotes import FLOW_TOLERANCE, Dispatch, GridQuote, Quote, StoreFlows
from cosim.errors import PLUGIN_PREFIX, InputError
from cosim.readers.files import Files
from cosim.scenario.plant import POLICIES
from cosim.scenario.schema import Scenario
from cosim.timebase import clock_text

AGENTS = {"plant": PlantAgent, "grid": GridAgent, "water": BuyerAgent, "hydrogen": BuyerAgent}

_T = TypeVar("_T")


def agent_classes(files: Files, scenario: Scenario) -> dict[str, Any]:
    """The class of each party: the one that its table names, or else cosim's own."""
    return {
        key: _load_class(files, f"{key}.agent", getattr(getattr(scenario, key), "agent", None), base)
        for key, base in AGENTS.items()
    }


def policy_class(files: Files, scenario: Scenario) -> type[Policy]:
    """The user's own policy, or else the base class."""
    name = scenario.plant.policy_name
    return _load_class(files, "plant.policy", None if name in POLICIES else name, Policy)


def _load_class(files: Files, key: str, name: str | None, base: type[_T]) -> type[_T]:
    """The class that a scenario key names, or `base` if it names none. This runs the module's code."""
    if name is None:
        return base
    module_name, _, class_name = name.rpartition(":")
    try:
        module = _from_file(files, module_name) if module_name.endswith(".py") else import_module(module_name)
    except (ImportError, SyntaxError, ValueError, TypeError) as error:
        cure = "Write module:Class, with module.py beside the scenario or installed"
        raise InputError(f"{key}: {name} cannot be loaded: {error}. {cure}.") from None
    found = getattr(module, class_name, None)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(
            f"{key}: {module_name} has no subclass of cosim.{base.__name__} named {class_name}. Define one."
        )
    return found


def _from_file(files: Files, path: str) -> ModuleType:
    # The source comes through `files`, so a worker without the file can run it.
    name = PLUGIN_PREFIX + files.sha256(path)[:16]
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    exec(compile(files.content(path), path, "exec"), module.__dict__)
    return module


def check_quotes(situation: Situation) -> None:
    """Refuse quotes from users' agents that the plant could not answer correctly."""
    quotes = (situation.grid, situation.water, situation.hydrogen)
    try:
        if not all(map(isinstance, quotes, (GridQuote, Quote, Quote))):
            raise InputError("the grid must return a cosim.GridQuote, and a buyer a cosim.Quote.")
        check_problem(situation.plant, situation.renewable_mw, *quotes)
    except InputError as error:
        raise InputError(f"at {_when(situation)} an agent's quote is unusable: {error}") from None


def check_dispatch(situation: Situation, dispatch: Dispatch) -> None:
    """Refuse a dispatch from a user's policy that breaks a balance or a bound."""
    if faults := list(_faults(situation, dispatch)):
        cure = "Build it with cosim.optimal_dispatch, on limits no wider than the situation's"
        raise InputError(
            f"plant.policy: at {_when(situation)} the dispatch is impossible: {'; '.join(faults)}. {cure}."
        )


def _faults(situation: Situation, dispatch: object) -> Iterator[str]:
    if not isinstance(dispatch, Dispatch):
        yield "it is no cosim.Dispatch"
        return
    yield from dispatch_faults(
        dispatch, situation.plant, situation.renewable_mw, situation.grid, situation.water, situation.hydrogen
    )
    if (dispatch.region == 1, dispatch.region == 7) != (
        dispatch.grid_mw > FLOW_TOLERANCE,
        dispatch.grid_mw < -FLOW_TOLERANCE,
    ):
        yield f"region {dispatch.region} does not fit grid_mw {dispatch.grid_mw:g}"
    for name, flow, store, level in zip(
        StoreFlows._fields, dispatch.store_flows, situation.stores, situation.levels, strict=True
    ):
        low, high = store.flow_range(level, situation.interval.hours)
        if not low - FLOW_TOLERANCE <= flow <= high + FLOW_TOLERANCE:
            yield f"{name} is {flow:g}, outside {low:g} to {high:g}"


def _when(situation: Situation) -> str:
    return clock_text(situation.interval.start_s, situation.interval.zone)
