"""The commands, each a thin call of a public function. Their docstrings are their help.

What a command needs is imported when it runs, which keeps ``cosim --help`` quick.
"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cosim
from cosim.cli import live
from cosim.cli.options import (
    Formats,
    NoReport,
    Out,
    OutputFormats,
    ScenarioName,
    Scheduler,
    Seed,
    Settings,
    Workers,
    format_names,
    load,
    out_folder,
    parse_axes,
    parse_formats,
    parse_settings,
    without_set_axes,
)

if TYPE_CHECKING:
    from cosim import Result
    from cosim.studies.study import Study

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(live.app)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"cosim {version('cosim')}")
        raise typer.Exit


@app.callback()
def _cosim(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate how a desalination plant with solar power and an electrolyzer trades electricity, water and hydrogen.

    Start with: cosim examples
    """  # noqa: E501


@app.command()
def run(
    scenario: ScenarioName,
    out: Out = None,
    settings: Settings = None,
    seed: Seed = None,
    no_report: NoReport = False,
    formats: Formats = None,
) -> None:
    """Simulate a scenario."""
    from cosim.cli import console, show
    from cosim.results.folders import refuse_foreign
    from cosim.results.kinds import refuse_other_kind

    output_formats = parse_formats(formats)
    loaded = load(scenario, settings, seed)
    folder = out_folder(out, loaded.name)
    # Better to learn of a clash now than after a long run.
    refuse_other_kind(folder, "run")
    refuse_foreign(folder, ("scenario.toml", "summary.json", "timeseries.csv"))
    with console.progress_bar("steps") as progress:
        result = cosim.run(loaded, progress=progress)
    show.run(result)
    _save(result, folder, output_formats, no_report=no_report)


@app.command()
def check(scenario: ScenarioName, settings: Settings = None) -> None:
    """Validate a scenario, and show how each file was read."""
    from cosim.cli import console, show

    inspection = cosim.check(load(scenario, settings))
    show.inspection(inspection)
    console.warn(inspection.warnings)


@app.command()
def thresholds(
    scenario: ScenarioName,
    at: Annotated[
        str,
        typer.Option(metavar="TIME", help="Whose quotes: 38h after the start, or a date and time."),
    ] = "0h",
    settings: Settings = None,
) -> None:
    """Show the marginal values, the six thresholds and the regions."""
    from cosim.cli import show

    loaded = load(scenario, settings)
    show.thresholds(cosim.thresholds(loaded, at), loaded.currency)


@app.command()
def examples() -> None:
    """List the bundled scenarios and tariffs."""
    from cosim.cli import console

    for kind, headlines in cosim.examples().items():
        console.show_table(list(headlines.items()), [kind.capitalize(), ""], numeric=False)
    console.say("Run one with: cosim run NAME\nCopy one with: cosim new my-plant --from NAME")


@app.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The file to write; .toml is added.")],
    example: Annotated[
        str, typer.Option("--from", metavar="EXAMPLE", help="The example to copy.")
    ] = "ro-starter",
) -> None:
    """Write a scenario file to edit."""
    path = cosim.new_scenario(name, example)
    print(f"Wrote {path}. Edit it, then check it with cosim check and simulate it with cosim run.")


@app.command()
def shock(
    scenario: ScenarioName,
    out: Out = None,
    settings: Settings = None,
    seed: Seed = None,
    no_report: NoReport = False,
    formats: Formats = None,
) -> None:
    """Run a scenario with and without its shocks."""
    from cosim.cli import console, show_studies
    from cosim.results.kinds import refuse_other_kind

    output_formats = parse_formats(formats)
    loaded = load(scenario, settings, seed)
    folder = out_folder(out, loaded.name, "shocks")
    refuse_other_kind(folder, "shock")
    with console.progress_bar("runs") as progress:
        study = cosim.study_shocks(loaded, progress=progress)
    show_studies.shock(study)
    _save(study, folder, output_formats, no_report=no_report)


@app.command()
def compare(
    scenarios: Annotated[
        list[str], typer.Argument(metavar="SCENARIO...", help="Scenario files or examples' names.")
    ],
    tariffs: Annotated[
        list[str] | None,
        typer.Option("--tariff", metavar="FILE", help="A tariff to try, or its name."),
    ] = None,
    policies: Annotated[
        list[str] | None, typer.Option("--policy", metavar="NAME", help="A policy to try.")
    ] = None,
    out: Out = None,
    settings: Settings = None,
    seed: Seed = None,
    no_report: NoReport = False,
    formats: Formats = None,
) -> None:
    """Rank scenarios, tariffs or policies on the same random draws."""
    from cosim.cli import console, show_studies
    from cosim.results.kinds import refuse_other_kind

    output_formats = parse_formats(formats)
    loaded = [load(name, settings, seed) for name in scenarios]
    if out:
        refuse_other_kind(out, "comparison")
    with console.progress_bar("runs") as progress:
        study = cosim.compare(
            loaded, tariffs=tariffs or (), policies=policies or (), progress=progress
        )
    show_studies.comparison(study)
    folder = out_folder(out, study.summary["name"])
    _save(study, folder, output_formats, no_report=no_report)


@app.command()
def bill(
    tariff: Annotated[
        str,
        typer.Argument(
            metavar="TARIFF", help="A TOML or URDB JSON file, or a bundled tariff's name."
        ),
    ],
    load: Annotated[
        str, typer.Option(metavar="FILE", help="Metered net imports; exports are negative.")
    ],
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The tariff's clock; by default the file's.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="How to read the load, such as unit=kW."),
    ] = None,
    out: Out = None,
) -> None:
    """Bill a metered load, month by month."""
    from cosim.cli import console, show

    load_file = parse_settings(settings) | {"file": load}
    statement = cosim.bill(tariff, load_file, timezone=timezone)
    show.statement(statement)
    console.warn(statement.summary["warnings"])
    folder = statement.save(out_folder(out, statement.summary["name"]))
    console.say(f"Files: {folder}")


@app.command()
def sweep(
    scenario: ScenarioName,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="A key and its values, or a range START:STOP:STEP."),
    ] = None,
    replicas: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs at each grid point, each with its own seed."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    settings: Settings = None,
    seed: Seed = None,
    no_report: NoReport = False,
    formats: Formats = None,
) -> None:
    """Run a grid of values, with seeded replicas. Start it again to resume."""
    from cosim.cli import console, show_sweep

    output_formats = parse_formats(formats)
    loaded = load(scenario, settings, seed)
    axes = parse_axes(vary)
    folder = out_folder(out, loaded.name, "sweep")
    try:
        with console.progress_bar("runs") as progress:
            study = cosim.sweep(
                without_set_axes(loaded, settings, axes),
                folder,
                vary=axes or None,
                replicas=replicas,
                workers=workers,
                scheduler=scheduler,
                formats=output_formats.tables,
                progress=progress,
            )
    except KeyboardInterrupt:
        message = f"Stopped. Finished runs are kept in {folder}; the same command resumes."
        print(message, file=sys.stderr)
        raise
    show_sweep.sweep(study)
    console.warn(study.summary["warnings"])
    console.say(f"\nFiles: {folder}")
    if not no_report:
        page = cosim.write_report(study, folder, output_formats.figures)
        console.say(f"Report: {page}")


@app.command()
def appraise(
    scenario: ScenarioName,
    out: Out = None,
    settings: Settings = None,
    seed: Seed = None,
    no_report: NoReport = False,
    formats: Formats = None,
) -> None:
    """Work out cash flows, NPV, IRR, payback and levelised costs."""
    from cosim.cli import console, show_finance
    from cosim.results.kinds import refuse_other_kind

    output_formats = parse_formats(formats)
    loaded = load(scenario, settings, seed)
    folder = out_folder(out, loaded.name, "appraisal")
    refuse_other_kind(folder, "appraisal")
    with console.progress_bar("stages") as progress:
        appraisal = cosim.appraise(loaded, progress=progress)
    show_finance.appraisal(appraisal)
    _save(appraisal, folder, output_formats, no_report=no_report)


@app.command()
def size(
    scenario: ScenarioName,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=LOW:HIGH", help="A size, and its range.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    settings: Settings = None,
    seed: Seed = None,
    no_report: NoReport = False,
    formats: Formats = None,
) -> None:
    """Find the sizes with the best NPV."""
    from cosim.cli import console, show_finance
    from cosim.results.kinds import refuse_other_kind

    output_formats = parse_formats(formats)
    loaded = load(scenario, settings, seed)
    folder = out_folder(out, loaded.name, "sizing")
    refuse_other_kind(folder, "sizing")
    with console.progress_bar("trials") as progress:
        sizing = cosim.size(
            loaded, parse_axes(vary), workers=workers, scheduler=scheduler, progress=progress
        )
    show_finance.appraisal(sizing)
    _save(sizing, folder, output_formats, no_report=no_report)


@app.command()
def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A saved result of any kind but a bill.")
    ],
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", metavar="KIND", help="Also write svg or pdf figures."),
    ] = None,
) -> None:
    """Draw a saved result's report and figures again."""
    from cosim.cli import console

    result = cosim.load_result(folder)
    page = cosim.write_report(result, folder, format_names(formats))
    console.warn(result.summary["warnings"])
    print(f"Report: {page}")


def _save(
    result: "Result | Study",
    folder: Path,
    formats: OutputFormats,
    *,
    no_report: bool,
) -> None:
    """Show a result's warnings, write its files and its report, and say where they are."""
    from cosim.cli import console

    console.warn(result.summary["warnings"])
    saved_in = result.save(folder, formats.tables)
    console.say(f"\nFiles: {saved_in}")
    if not no_report:
        page = cosim.write_report(result, folder, formats.figures)
        console.say(f"Report: {page}")
