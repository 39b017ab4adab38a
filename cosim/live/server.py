"""The web server, from its first request to Ctrl-C."""

import socket
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from weakref import WeakSet

import uvicorn
from fastapi import FastAPI, HTTPException
from fastapi.responses import FileResponse
from nicegui import Client, app, ui

from cosim.live.guard import LOOPBACK, Guard
from cosim.live.page import Page
from cosim.live.player import Player
from cosim.live.saving import SaveFolder
from cosim.scenario.inputs import Inputs

# A tab that has been silent for this long is taken to be closed.
_RECONNECT_S = 15.0
# How long open connections may hold up Ctrl-C.
_SHUTDOWN_S = 2


def serve(
    inputs: Inputs,
    folder: SaveFolder,
    listener: socket.socket,
    say: Callable[[str], None],
    *,
    opens_browser: bool,
) -> None:
    """Serve the page until Ctrl-C. NiceGUI allows that once in a process.

    Parameters
    ----------
    inputs
        The scenario that each tab runs, and its files.
    folder
        Where runs are saved.
    listener
        A socket that listens on loopback.
    say
        Prints a line.
    opens_browser
        Whether to open the page in the user's browser.
    """
    port = listener.getsockname()[1]
    address = f"http://{LOOPBACK}:{port}/"
    players: WeakSet[Player] = WeakSet()

    def announce() -> None:
        say(f"Live: {address}\nSaved runs go to {folder.path}. Press Ctrl-C to stop.")
        if opens_browser:
            # Some browsers do not return until they are closed.
            Thread(target=webbrowser.open, args=[address], daemon=True).start()

    app.on_startup(announce)
    config = uvicorn.Config(
        Guard(_site(inputs, folder, players), port),
        log_level="warning",
        proxy_headers=False,
        timeout_graceful_shutdown=_SHUTDOWN_S,
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
    with suppress(KeyboardInterrupt):
        _close(list(players), say)


def _site(inputs: Inputs, folder: SaveFolder, players: WeakSet[Player]) -> FastAPI:
    # FastAPI's own documentation pages would load scripts from the internet.
    site = FastAPI(openapi_url=None)

    @site.get("/reports/{number}")
    def _report(number: int) -> FileResponse:
        if number not in range(len(folder.reports)) or not folder.reports[number].is_file():
            raise HTTPException(status_code=404)
        return FileResponse(folder.reports[number], headers={"Cache-Control": "no-store"})

    @ui.page("/", title=f"{inputs.scenario.name} · cosim live")
    def _page(client: Client) -> None:
        player = Player(inputs, folder)
        players.add(player)
        client.on_delete(player.close)
        Page(inputs, player)

    ui.run_with(
        site,
        language="en-US",
        tailwind=False,
        reconnect_timeout=_RECONNECT_S,
        show_welcome_message=False,
    )
    return site


def _close(players: list[Player], say: Callable[[str], None]) -> None:
    if any(player.saving for player in players):
        say("Finishing a save. Press Ctrl-C again to abandon it.")
    for player in players:
        player.close()
    for player in players:
        player.wait_until_closed()
