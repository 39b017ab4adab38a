"""The commands, each a thin call of a public function. Their docstrings are their help.

What a command needs is imported when it runs, which keeps ``cosim --help`` quick.
"""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import cosim
from cosim.cli import live
from cosim.cli.options import (
    FigureFormats,
    Formats,
    NoReport,
    Out,
    ScenarioName,
    Scheduler,
    Seed,
    Settings,
    TariffName,
    Workers,
    format_names,
    load,
    out_folder,
    overrides,
    parse_axes,
    parse_settings,
    without_set_axes,
)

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
    from cosim.cli import show
    from cosim.cli.job import Job

    job = Job(out, settings, seed, formats, no_report=no_report)
    job.carry_out("run", scenario, cosim.run, show.run)


@app.command()
def check(scenario: ScenarioName, settings: Settings = None) -> None:
    """Validate a scenario, and show its plant and how each file was read."""
    from cosim.cli import console, show_check

    inspection = cosim.check(load(scenario, settings))
    show_check.inspection(inspection)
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
    console.say("Run a scenario: cosim run NAME")
    console.say("Copy a scenario: cosim new my-plant --from NAME")
    console.say("See a tariff: cosim tariff NAME")


@app.command()
def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The file to write; .toml is added.")],
    example: Annotated[
        str, typer.Option("--from", metavar="EXAMPLE", help="The example to copy.")
    ] = "ro-starter",
) -> None:
    """Write a scenario file to edit."""
    path = cosim.new_scenario(name, example)
    print(f"Wrote {path}.\nEdit it, then check it with cosim check and simulate it with cosim run.")


@app.command()
def tariff(
    name: TariffName,
    copy: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write it to a new file to edit.")
    ] = None,
) -> None:
    """Show a tariff's rates, or copy it to edit."""
    from cosim.cli import console, show_tariff
    from cosim.readers.files import Files
    from cosim.scenario.examples import TARIFFS
    from cosim.scenario.paths import find_file
    from cosim.scenario.tariff_file import copy_tariff, load_tariff

    path = find_file(Path.cwd(), name, TARIFFS)
    loaded = load_tariff(Files(), str(path))
    show_tariff.tariff(loaded)
    console.warn(loaded.tariff.warnings)
    if copy:
        print(f"Wrote {copy_tariff(path, copy)}.\nEdit it, and give it as --tariff or grid.tariff.")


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
    from cosim.cli import show_studies
    from cosim.cli.job import Job

    job = Job(out, settings, seed, formats, no_report=no_report)
    job.carry_out("shock", scenario, cosim.study_shocks, show_studies.shock)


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
    from cosim.cli.job import Job
    from cosim.results.kinds import refuse_other_kind
    from cosim.studies.compare import load_to_compare

    job = Job(out, settings, seed, formats, no_report=no_report)
    loaded = [load_to_compare(name, tariffs or (), overrides(settings, seed)) for name in scenarios]
    if out:
        refuse_other_kind(out, "comparison")
    with console.progress_bar("runs") as progress:
        study = cosim.compare(
            loaded, tariffs=tariffs or (), policies=policies or (), progress=progress
        )
    job.finish(study, out_folder(out, study.summary["name"]), show_studies.comparison)


@app.command()
def bill(
    tariff: TariffName,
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
    try:
        show.statement(statement)
        console.warn(statement.summary["warnings"])
    finally:
        folder = statement.save(out_folder(out, statement.summary["name"]))
    print(f"Files: {folder}")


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
    from cosim.cli.job import Job

    job = Job(out, settings, seed, formats, no_report=no_report)
    loaded = job.load(scenario)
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
                formats=job.formats.tables,
                progress=progress,
            )
    except KeyboardInterrupt:
        message = f"Stopped. Finished runs are kept in {folder}; the same command resumes."
        print(message, file=sys.stderr)
        raise
    job.finish(study, folder, show_sweep.sweep)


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
    from cosim.cli import show_finance
    from cosim.cli.job import Job

    job = Job(out, settings, seed, formats, no_report=no_report)
    job.carry_out("appraisal", scenario, cosim.appraise, show_finance.appraisal)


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
    from cosim.cli import show_finance
    from cosim.cli.job import Job

    job = Job(out, settings, seed, formats, no_report=no_report)
    size = partial(cosim.size, vary=parse_axes(vary), workers=workers, scheduler=scheduler)
    job.carry_out("sizing", scenario, size, show_finance.appraisal)


@app.command()
def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A saved result of any kind but a bill.")
    ],
    formats: FigureFormats = None,
) -> None:
    """Draw a saved result's report and figures again."""
    from cosim.cli import console

    result = cosim.load_result(folder)
    page = cosim.write_report(result, folder, format_names(formats))
    console.warn(result.summary["warnings"])
    print(f"Report: {page}")


@app.command()
def paper(out: Out = None, formats: FigureFormats = None) -> None:
    """Draw the paper's figures, and print its table beside ours."""
    from cosim.cli import console, show_studies
    from cosim.report.figures.paper import write_paper
    from cosim.report.figures.style import FORMATS
    from cosim.results.kinds import refuse_other_kind
    from cosim.results.result import check_formats
    from cosim.studies.paper import NOTE, reproduce

    check_formats(format_names(formats), FORMATS)
    folder = out_folder(out, "paper")
    refuse_other_kind(folder, "paper")
    reproduction = reproduce()
    write_paper(reproduction, folder, format_names(formats))
    show_studies.paper(reproduction.table)
    console.say(NOTE)
    print(f"\nFigures and table: {folder}")
