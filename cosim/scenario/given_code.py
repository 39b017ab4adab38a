"""A user's class or policy object, in the place where a scenario has `module:Class`."""

import ast
import inspect
import pickle
import sys
from contextlib import suppress
from copy import deepcopy
from hashlib import sha256
from numbers import Real
from pathlib import Path
from textwrap import dedent
from typing import Any, Self
from uuid import uuid4
from weakref import WeakValueDictionary

from cosim.errors import PLUGIN_PREFIX, InputError
from cosim.scenario.fields import HeldText

# Begins the module's part of a reference that no other process can load.
UNSAVED = "<python"
_TAG_DIGITS = 12

# Unpickling a notebook's class in its own process would cut it off from the notebook's variables.
_in_this_process: "WeakValueDictionary[str, HeldCode]" = WeakValueDictionary()


class HeldCode(HeldText):
    """The text that a saved scenario has for a class or an object, with the thing itself.

    Attributes
    ----------
    target
        The class; or the object as it was when it was given, which runs must copy.
    """

    target: Any
    _pickled: bytes | None
    _identity: str

    def __new__(cls, reference: str, target: Any, pickled: bytes | None) -> Self:
        """Hold a target. Another process gets it from `pickled`, or else by its reference."""
        held = super().__new__(cls, reference)
        held.target = target
        held._pickled = pickled
        held._identity = uuid4().hex
        _in_this_process[held._identity] = held
        return held

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (str(self), self._identity, self._pickled)


def code_reference(given: Any, key: str) -> str:
    """Return the value of a `policy` or `agent` key for a class or a policy object.

    Parameters
    ----------
    given
        An object is copied, so that later changes to it change no run.
    key
        The dotted key, for messages.

    Raises
    ------
    InputError
        If an object cannot be copied.
    """
    # Imported here, so that loading a scenario does not wait for the dispatch.
    from cosim.policies.threshold import Policy

    kind = given if isinstance(given, type) else type(given)
    is_own = given is Policy or (kind is Policy and "dispatch" not in vars(given))
    if is_own and key.endswith("policy"):
        return "threshold"
    try:
        target = deepcopy(given)
    except Exception as error:
        # Users' objects may refuse in any way.
        raise InputError(
            f"{key}: this {kind.__name__} cannot be copied ({error}), and each run needs its own. "
            "Give its class, or define __deepcopy__."
        ) from None
    if _can_be_imported(kind) and (name := _changed_setting(kind)):
        raise InputError(
            f"{key}: {kind.__name__}.{name} is not what its file says, which is what workers and "
            "a saved scenario would run. Set it on an object, or in a subclass."
        )
    if _can_be_imported(kind) and (given is kind or _is_as_new(target)):
        return HeldCode(_importing(kind), target, pickled=None)
    pickled = _pickled_with_code(target)
    # The tag tells two objects of a class apart, in a sweep's grid and when it is resumed.
    tag = sha256(pickled or uuid4().bytes).hexdigest()[:_TAG_DIGITS]
    return HeldCode(f"{UNSAVED} {tag}>:{kind.__name__}", target, pickled)


def unsaved_reference(policy: object) -> str:
    """Return a `policy` that names an object's class, and that no run will accept.

    Parameters
    ----------
    policy
        One that ran, but cannot be run again from its scenario.
    """
    return f"{UNSAVED}>:{type(policy).__name__}"


def shown_name(reference: str) -> str:
    """Return a policy's name for a summary: only the class, if it has no module to name.

    Parameters
    ----------
    reference
        The value of a `policy` key.
    """
    return reference.rpartition(":")[2] if reference.startswith(UNSAVED) else str(reference)


def _can_be_imported(kind: type) -> bool:
    """Another script's `__main__` may have another class of the same name."""
    if kind.__module__ == "__main__" or kind.__module__.startswith(PLUGIN_PREFIX):
        return False
    module = sys.modules.get(kind.__module__)
    return hasattr(module, "__file__") and getattr(module, kind.__name__, None) is kind


def _changed_setting(kind: type) -> str | None:
    """Name a number or text of a class that was changed after it was imported, if one was."""
    try:
        (definition,) = ast.parse(dedent(inspect.getsource(kind))).body
    except (OSError, TypeError, SyntaxError, ValueError):
        return None
    written = {}
    for line in getattr(definition, "body", []):
        match line:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                with suppress(ValueError):
                    written[name] = ast.literal_eval(value or "None")
    for name, value in written.items():
        now = vars(kind).get(name)
        if isinstance(now, Real | str) and now != value:
            return name
    return None


def _importing(kind: type) -> str:
    """A module in the working folder is named by its path, so that it is found from any other."""
    path = Path(str(sys.modules[kind.__module__].__file__)).resolve()
    is_here = path == Path(f"{kind.__module__}.py").resolve()
    return f"{path if is_here else kind.__module__}:{kind.__name__}"


def _is_as_new(policy: object) -> bool:
    """Whether its class, called without arguments, makes the same object."""
    try:
        return pickle.dumps(policy) == pickle.dumps(type(policy)())
    except Exception:
        return False


def _pickled_with_code(target: Any) -> bytes | None:
    import cloudpickle

    try:
        pickled: bytes = cloudpickle.dumps(target)
    except Exception:
        # It still runs in this process.
        return None
    return pickled


def _unpickled(reference: str, identity: str, pickled: bytes | None) -> str:
    if held := _in_this_process.get(identity):
        return held
    try:
        return HeldCode(reference, pickle.loads(pickled), pickled) if pickled else reference
    except Exception:
        # A worker may lack a module. The run then fails with the cure, and the others go on.
        return reference
