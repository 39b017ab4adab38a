"""The `cosim live` command."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import ScenarioName, Seed, Settings, load, out_folder
from cosim.errors import InputError

app = typer.Typer()


@app.command()
def live(
    scenario: ScenarioName,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where saved runs go; by default outputs/<name>-live."),
    ] = None,
    settings: Settings = None,
    seed: Seed = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The page's port; 0 is any free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Watch a market run in your browser, and shock it."""
    if find_spec("nicegui") is None:
        raise InputError(
            "cosim live needs the extra 'live'. In the folder that you installed cosim from, "
            'run: pip install ".[live]"'
        )
    from cosim.cli import console
    from cosim.live.guard import listening_socket
    from cosim.live.run import checked_inputs
    from cosim.live.saving import SaveFolder

    inputs = checked_inputs(load(scenario, settings, seed))
    folder = SaveFolder(out_folder(out, inputs.scenario.name, "live"))
    with listening_socket(port) as listener:
        from cosim.live.server import serve

        console.warn(inputs.warnings)
        serve(inputs, folder, listener, console.say, opens_browser=not no_browser)
