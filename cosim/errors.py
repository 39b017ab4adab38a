"""The one error that a user's input can raise, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches
from traceback import walk_tb

# Starts the module name of a user's own code, so that an error can be traced to it.
PLUGIN_PREFIX = "cosim_plugin_"
_MOST_LISTED = 20


class InputError(ValueError):
    """Input that cosim refuses. The message names the file, the key or line, and the cure."""


def users_mistake(error: BaseException) -> str | None:
    """Say what is wrong, if an error lies in the user's input or own policy or agent.

    Parameters
    ----------
    error
        What a command or a run raised.
    """
    if isinstance(error, InputError):
        return str(error)
    innermost_first = reversed(list(walk_tb(error.__traceback__)))
    for frame, line in innermost_first:
        if frame.f_globals.get("__name__", "").startswith(PLUGIN_PREFIX):
            return f"{frame.f_code.co_filename}, line {line}: {type(error).__name__}: {error}"
    return None


def listing(names: Iterable[object]) -> str:
    """Return names for a message, cut short where there are many.

    Parameters
    ----------
    names
        Anything that reads well as text.
    """
    texts = [str(name) for name in names]
    more = f" and {len(texts) - _MOST_LISTED} more" if len(texts) > _MOST_LISTED else ""
    return ", ".join(texts[:_MOST_LISTED]) + more


def suggestion(wrong: str, choices: Iterable[str]) -> str:
    """Return the cure for a name that is not one of the choices.

    Parameters
    ----------
    wrong
        The name that was given.
    choices
        The names that are allowed.

    Examples
    --------
    >>> suggestion("batery", ["battery", "water_tank"])
    'Did you mean battery?'
    """
    names = list(choices)
    close = get_close_matches(wrong, names, n=1, cutoff=0.75)
    return f"Did you mean {close[0]}?" if close else f"Use one of: {listing(names)}."
