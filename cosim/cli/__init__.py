"""The `cosim` command: arguments in, tables and progress out."""

import sys

from cosim.errors import InputError


def main() -> None:
    from cosim.cli.commands import app

    for stream in sys.stdout, sys.stderr:
        # A console that lacks a character must not cost the user a result.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        app(prog_name="cosim")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
