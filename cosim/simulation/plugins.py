"""Users' own agents and policies: loading the classes, and checking what they return."""

import sys
from collections.abc import Iterator, Mapping
from copy import deepcopy
from importlib import import_module
from inspect import signature
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from cosim.agents.buyer import BuyerAgent
from cosim.agents.grid import GridAgent
from cosim.agents.plant import PlantAgent
from cosim.dispatch.checks import check_problem, situation_faults
from cosim.dispatch.commitment import best_dispatch, train_faults
from cosim.errors import PLUGIN_PREFIX, InputError
from cosim.market.dispatch import Dispatch
from cosim.market.quotes import NO_BUYER, GridQuote
from cosim.market.situation import Situation
from cosim.plant.limits import short_of_minimums_mw
from cosim.plant.units import FLOW_TOLERANCE, UNITS, Plant
from cosim.policies.threshold import Policy
from cosim.readers.files import Files
from cosim.scenario.given_code import UNSAVED, HeldCode, code_reference, unsaved_reference
from cosim.scenario.plant import POLICIES
from cosim.scenario.schema import Scenario
from cosim.timebase import clock_text

_T = TypeVar("_T")
# One quote is checked at a time, beside these.
_SOUND_QUOTES: dict[str, Any] = {
    "grid": GridQuote(0.0, 0.0),
    "water": NO_BUYER,
    "hydrogen": NO_BUYER,
}
_NO_PLANT = Plant()


class AgentClasses(NamedTuple):
    """The class of each party, under the name of its table."""

    plant: type[PlantAgent]
    grid: type[GridAgent]
    water: type[BuyerAgent]
    hydrogen: type[BuyerAgent]


OWN_AGENTS = AgentClasses(PlantAgent, GridAgent, BuyerAgent, BuyerAgent)


def agent_classes(files: Files, scenario: Scenario) -> AgentClasses:
    """Return the class of each party: the one that its table names, or else cosim's own.

    Parameters
    ----------
    files
        Where a user's module is read from.
    scenario
        The scenario. Any module that it names is run.
    """
    hydrogen_agent = scenario.hydrogen.agent if scenario.hydrogen else None
    return AgentClasses(
        plant=_load_class(files, "plant.agent", scenario.plant.agent, PlantAgent),
        grid=_load_class(files, "grid.agent", scenario.grid.agent, GridAgent),
        water=_load_class(files, "water.agent", scenario.water.agent, BuyerAgent),
        hydrogen=_load_class(files, "hydrogen.agent", hydrogen_agent, BuyerAgent),
    )


def policy_class(files: Files, scenario: Scenario) -> type[Policy]:
    """Return the user's own policy, or else the base class.

    Parameters
    ----------
    files
        Where a user's module is read from.
    scenario
        The scenario. Any module that it names is run.
    """
    name = scenario.plant.policy_name
    return _load_class(files, "plant.policy", None if name in POLICIES else name, Policy)


def new_policy(files: Files, scenario: Scenario) -> Policy:
    """Return the policy for one run: a copy of the object that was given, or a new one.

    Parameters
    ----------
    files, scenario
        As for `policy_class`.
    """
    name = scenario.plant.policy_name
    if isinstance(name, HeldCode) and isinstance(name.target, Policy):
        return deepcopy(name.target)
    kind = policy_class(files, scenario)
    try:
        signature(kind).bind()
    except TypeError as error:
        raise InputError(
            f"plant.policy: {kind.__name__} cannot be made without arguments ({error}). "
            "Give them defaults, or give an object."
        ) from None
    return kind()


def naming_policy(scenario: Scenario, policy: Policy | None) -> Scenario:
    """Return a scenario that names the object which takes its policy's place.

    Parameters
    ----------
    scenario
        What is to be run.
    policy
        The object, before the run. None leaves the scenario as it is.
    """
    if policy is None:
        return scenario
    if not isinstance(policy, Policy):
        raise InputError(
            f"policy must be an object of a subclass of cosim.Policy, such as MyPolicy(), not "
            f" {policy!r:.60}. "
            "Give a name or a class as the override plant.policy."
        )
    try:
        return scenario.with_policy(code_reference(policy, "policy"))
    except InputError:
        # One run needs no copy.
        return scenario.with_policy(unsaved_reference(policy))


def checked_dispatch(
    plant: PlantAgent, situation: Situation, users_agents: Mapping[str, object]
) -> Dispatch:
    """Return the plant's dispatch, where a user's code quotes or decides.

    Parameters
    ----------
    plant
        The plant.
    situation
        What it faces.
    users_agents
        Each under the name of its table, to name the one at fault.

    Raises
    ------
    InputError
        If a quote is unusable, or the dispatch breaks a balance or a bound.
    """
    _check_quotes(situation, users_agents)
    dispatch = plant.dispatch(situation)
    faults = _faults(dispatch, situation)
    if faults:
        has_more = situation.trains or situation.auxiliary_mw
        builder = "dispatch_trains" if has_more else "optimal_dispatch"
        key = "plant.agent" if "plant" in users_agents else "plant.policy"
        name = type(users_agents.get("plant", plant.policy)).__name__
        raise InputError(
            f"{key} ({name}): at {_when(situation)} the dispatch is impossible: "
            f"{'; '.join(faults)}. "
            f"Build it with cosim.{builder}, on limits no wider than the situation's."
        )
    # The policy may have worked on other minimums than the plant's own.
    minimums_mw = situation.running(dispatch.trains).minimums_mw
    below_mw = short_of_minimums_mw(minimums_mw, dispatch.set_points)
    if below_mw == dispatch.below_minimum_mw:
        return dispatch
    return dispatch._replace(below_minimum_mw=below_mw)


def _faults(dispatch: Dispatch, situation: Situation) -> list[str]:
    if not isinstance(dispatch, Dispatch):
        return ["it is no cosim.Dispatch"]
    for kind, options, state in zip(UNITS, situation.trains or (), dispatch.trains, strict=False):
        if options and state is None:
            return [f"it gives no state for the trains of {kind.title}"]
    faults = train_faults(situation, dispatch.trains) or list(situation_faults(dispatch, situation))
    return faults or list(_needless_shedding(dispatch, situation))


def _needless_shedding(dispatch: Dispatch, situation: Situation) -> Iterator[str]:
    """Auxiliary load and a train's minimum give way only where the plant cannot carry them."""
    under_load = []
    for kind, options, state, set_point_mw in zip(
        UNITS, situation.trains or (), dispatch.trains, dispatch.set_points, strict=False
    ):
        if options and state:
            least_mw = options.mean_on(state) * options.commitment.train_min_mw
            if set_point_mw < least_mw - 100 * FLOW_TOLERANCE:
                under_load.append(
                    f"{kind.power_column} is {set_point_mw:g}, but its trains need {least_mw:g}"
                )
    if not (under_load or dispatch.auxiliary_shed_mw):
        return
    best = best_dispatch(situation, dispatch.store_flows, dispatch.trains)
    if not best.below_minimum_mw:
        yield from under_load
    if dispatch.auxiliary_shed_mw > best.auxiliary_shed_mw + 100 * FLOW_TOLERANCE:
        yield "it sheds auxiliary load that could be served"


def _check_quotes(situation: Situation, users_agents: Mapping[str, object]) -> None:
    for table, agent in users_agents.items():
        if table == "plant":
            continue
        quote = getattr(situation, table)
        kind = type(_SOUND_QUOTES[table])
        try:
            if not isinstance(quote, kind):
                raise InputError(f"it must return a cosim.{kind.__name__}.")
            check_problem(_NO_PLANT, 0.0, **(_SOUND_QUOTES | {table: quote}))
        except InputError as error:
            raise InputError(
                f"{table}.agent ({type(agent).__name__}): at {_when(situation)} "
                f"an agent's quote is unusable: {error}"
            ) from None


def _when(situation: Situation) -> str:
    return clock_text(situation.interval.start_s, situation.interval.zone)


def _load_class(files: Files, key: str, name: str | None, base: type[_T]) -> type[_T]:
    """Load the class that a scenario key names, or give `base` if it names none."""
    if name is None:
        return base
    module_name, _, class_name = name.rpartition(":")
    if isinstance(name, HeldCode):
        return _given_class(key, name.target, base)
    if module_name.startswith(UNSAVED):
        raise InputError(
            f"{key}: {class_name} was given from Python, and cannot be loaded here. Give it again "
            f'as the override "{key}"; or define it in a .py file, so that it needs no '
            f'arguments, and write "file.py:{class_name}". A sweep runs it with workers=1.'
        )
    try:
        is_file = module_name.endswith(".py")
        module = _module_from_file(files, module_name) if is_file else import_module(module_name)
    except (ImportError, SyntaxError, ValueError, TypeError) as error:
        cure = "Write module:Class, with module.py beside the scenario or installed"
        raise InputError(f"{key}: {name} cannot be loaded: {error}. {cure}.") from None
    found = getattr(module, class_name, None)
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(
            f"{key}: {module_name} has no subclass of cosim.{base.__name__} named {class_name}. "
            "Define one."
        )
    return found


def _given_class(key: str, target: Any, base: type[_T]) -> type[_T]:
    is_policy_object = base is Policy and isinstance(target, Policy)
    found = type(target) if is_policy_object else target
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(
            f"{key}: {target!r:.60} is no subclass of cosim.{base.__name__}. Give one."
        )
    return found


def _module_from_file(files: Files, path: str) -> ModuleType:
    # The source comes through `files`, so a worker without the file can run it.
    name = PLUGIN_PREFIX + files.sha256(path)[:16]
    module = ModuleType(name)
    module.__file__ = path
    sys.modules[name] = module
    exec(compile(files.content(path), path, "exec"), module.__dict__)
    return module
