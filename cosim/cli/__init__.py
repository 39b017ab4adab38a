"""The `cosim` command: arguments in, tables and progress out."""

import sys
from traceback import walk_tb

from cosim.errors import PLUGIN_PREFIX, InputError


def main() -> None:
    from cosim.cli.commands import app

    for stream in sys.stdout, sys.stderr:
        # A console that lacks a character must not cost the user a result.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        app(prog_name="cosim")
    except Exception as error:
        if (message := _users_fault(error)) is None:
            raise
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(2)


def _users_fault(error: Exception) -> str | None:
    """What is wrong, if the error lies in the user's input or in the user's own policy or agent."""
    if isinstance(error, InputError):
        return str(error)
    places = [
        f"{frame.f_code.co_filename}, line {line}"
        for frame, line in walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").startswith(PLUGIN_PREFIX)
    ]
    return f"{places[-1]}: {type(error).__name__}: {error}" if places else None
