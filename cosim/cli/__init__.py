"""The `cosim` command: arguments in, tables and progress out."""

import sys

from cosim.errors import users_mistake

_BAD_INPUT_STATUS = 2


def main() -> None:
    """Run the command in `sys.argv`. A user's mistake ends in a message, and not in a traceback."""
    from cosim.cli.commands import app

    for stream in sys.stdout, sys.stderr:
        # A console that lacks a character must not cost the user a result.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="cosim")
    except Exception as error:
        message = users_mistake(error)
        if message is None:
            raise
        print(f"Error: {message}", file=sys.stderr)
        sys.exit(_BAD_INPUT_STATUS)
