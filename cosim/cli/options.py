"""The arguments that several commands share, and how their text is read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

import cosim

if TYPE_CHECKING:
    from cosim import Scenario

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a bundled example's name.")
]
TariffName = Annotated[
    str,
    typer.Argument(metavar="TARIFF", help="A TOML or URDB JSON file, or a bundled tariff's name."),
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where the files go; by default outputs/<name>.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, such as water.price=0.6."),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Local processes; by default one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on your own Dask cluster.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Replace the scenario's seed.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip report.html and the figures.")]
Formats = Annotated[
    list[str] | None,
    typer.Option(
        "--format", metavar="KIND", help="Also write parquet or xlsx tables, or svg or pdf figures."
    ),
]
FigureFormats = Annotated[
    list[str] | None,
    typer.Option("--format", metavar="KIND", help="Also write svg or pdf figures."),
]

# Asking the report package for these would load matplotlib.
_FIGURE_FORMATS = ("png", "svg", "pdf")


class OutputFormats(NamedTuple):
    """The formats that ``--format`` names, by what is written in them."""

    tables: list[str]
    figures: list[str]


def _assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    """Split each ``KEY=VALUE`` that an option was given."""
    values = {}
    for text in texts or []:
        key, _, value = text.partition("=")
        key = key.strip()
        value = value.strip()
        if not key or not value:
            raise cosim.InputError(
                f"{option} {text} is incomplete. Write KEY=VALUE, such as water.price=0.6."
            )
        values[key] = value
    return values


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """Return the value that ``--set`` gives each key.

    Parameters
    ----------
    settings
        The texts of ``--set``, each ``KEY=VALUE``.
    """
    from cosim.scenario.loading import parse_value

    return {key: parse_value(value) for key, value in _assignments("--set", settings).items()}


def parse_axes(vary: list[str] | None) -> dict[str, str]:
    """Return the values that ``--vary`` gives each key, still as text.

    Parameters
    ----------
    vary
        The texts of ``--vary``, each ``KEY=A,B,C`` or ``KEY=START:STOP:STEP``.
    """
    axes = _assignments("--vary", vary)
    if len(axes) < len(vary or []):
        raise cosim.InputError(
            "--vary names a key twice. Give all of a key's values at once: KEY=A,B,C."
        )
    return axes


def load(name: str, settings: list[str] | None, seed: int | None = None) -> "Scenario":
    """Return a scenario with the command line's changes.

    Parameters
    ----------
    name
        A scenario file, or a bundled example's name.
    settings
        The texts of ``--set``.
    seed
        Replaces the scenario's seed.
    """
    return cosim.load_scenario(name, overrides(settings, seed))


def overrides(settings: list[str] | None, seed: int | None) -> dict[str, Any]:
    """Return the command line's changes to a scenario, by dotted key.

    Parameters
    ----------
    settings
        The texts of ``--set``.
    seed
        Replaces the scenario's seed.
    """
    changes = parse_settings(settings)
    if seed is not None:
        changes["seed"] = seed
    return changes


def without_set_axes(
    scenario: "Scenario", settings: list[str] | None, axes: dict[str, str]
) -> "Scenario":
    """Take the keys of ``--set`` out of a scenario's own grid, which would replace them unseen.

    Parameters
    ----------
    scenario
        The scenario to sweep.
    settings
        The texts of ``--set``.
    axes
        What `parse_axes` made of ``--vary``. It may share no key with ``--set``.
    """
    set_keys = _assignments("--set", settings)
    for key in set_keys:
        if key in axes:
            raise cosim.InputError(f"{key} has both --set and --vary. Remove one.")
    if not scenario.sweep:
        return scenario
    kept = {key: values for key, values in scenario.sweep.vary.items() if key not in set_keys}
    sweep = scenario.sweep.model_copy(update={"vary": kept})
    return scenario.model_copy(update={"sweep": sweep})


def format_names(formats: list[str] | None) -> list[str]:
    """Return the names of formats, in lower case and not yet checked.

    Parameters
    ----------
    formats
        The texts of ``--format``, each a name or several with commas between.
    """
    names = []
    for text in formats or []:
        names += [name.strip().lower() for name in text.split(",")]
    return names


def parse_formats(formats: list[str] | None) -> OutputFormats:
    """Check the formats, and part those for tables from those for figures.

    Parameters
    ----------
    formats
        The texts of ``--format``.
    """
    from cosim.results.result import FORMATS, check_formats

    names = format_names(formats)
    check_formats(names, (*FORMATS, *_FIGURE_FORMATS))
    return OutputFormats(
        tables=[name for name in names if name in FORMATS],
        figures=[name for name in names if name in _FIGURE_FORMATS],
    )


def out_folder(out: Path | None, name: str, suffix: str = "") -> Path:
    """Return where a command's files go.

    Parameters
    ----------
    out
        The folder of ``--out``, if it was given.
    name
        The result's name, which otherwise names a folder in ``outputs``.
    suffix
        A word that follows the name there.
    """
    from cosim.results.kinds import own_folder

    return out or own_folder(Path("outputs"), name, suffix)
