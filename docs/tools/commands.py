"""The reference of commands, from their own help."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import typer

from cosim.cli.commands import app
from docs.tools.manual import one_line


class _Parameter(NamedTuple):
    usage: str
    meaning: str


def command_lines() -> Iterator[str]:
    """Yield a section for each command, and one for what several of them take."""
    commands = typer.main.get_command(app).commands
    parameters = {
        name: [_parameter(each) for each in command.params] for name, command in commands.items()
    }
    uses = Counter(parameter for taken in parameters.values() for parameter in taken)
    # Where an option has two meanings, the rarer one stays with its commands.
    by_usage: dict[str, _Parameter] = {}
    for parameter, count in uses.most_common():
        if count > 1:
            by_usage.setdefault(parameter.usage, parameter)
    shared = list(by_usage.values())
    yield "## Shared arguments and options\n\nA command lists its own where they differ.\n"
    yield from _table(shared)
    for name in sorted(commands):
        command = commands[name]
        usage = " ".join(["cosim", name, *map(_in_usage, command.params)])
        yield f"\n## `cosim {name}`\n\n{_as_text(command.help)}\n\n`{usage}`\n"
        yield from _table([each for each in parameters[name] if each not in shared])


def _parameter(parameter: Any) -> _Parameter:
    meaning = _as_text(parameter.help)
    if isinstance(parameter.default, str) and parameter.default:
        meaning += f" By default `{parameter.default}`."
    return _Parameter(_written(parameter), meaning)


def _written(parameter: Any) -> str:
    """How it is typed, such as ``--out DIR``."""
    value = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return value
    return parameter.opts[0] if parameter.is_flag else f"{parameter.opts[0]} {value}"


def _in_usage(parameter: Any) -> str:
    return _written(parameter) if parameter.required else f"[{_written(parameter)}]"


def _as_text(help_text: str | None) -> str:
    return one_line(help_text).replace("<", "&lt;").replace("|", "\\|")


def _table(parameters: Iterable[_Parameter]) -> Iterator[str]:
    rows = [f"| `{each.usage}` | {each.meaning} |" for each in parameters]
    if rows:
        yield "| Argument or option | Meaning |\n|---|---|"
        yield from rows
