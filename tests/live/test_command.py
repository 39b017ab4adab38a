"""`cosim live`: what it refuses, and its page in a real browser."""

import os
import re
import signal
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path

import pytest
from playwright.sync_api import expect

import cosim
from cosim.live.guard import listening_socket
from tests.helpers import command

NAME = "</title></script><img src=x onerror=alert(1)> ${1} ../.."
WEBSOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
POLLING = "/_nicegui_ws/socket.io/?EIO=4&transport=polling"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


def test_without_the_extra_it_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    assert command("live paper-a") == 2
    assert 'pip install ".[live]"' in capsys.readouterr().err


def test_it_refuses_foresight_a_taken_port_and_a_file_for_a_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("file").touch()
    with listening_socket(0) as taken:
        address, port = taken.getsockname()
        assert address == "127.0.0.1"
        for options, cure in {
            "--set plant.policy=foresight": "--set plant.policy=lookahead",
            "--out file/runs": "Choose another folder",
            "": "leave out --port",
        }.items():
            assert command(f"live paper-a --no-browser --port {port} {options}") == 2
            assert cure in capsys.readouterr().err


def test_the_help_loads_nothing_of_the_page():
    code = "import sys, cosim.cli.commands; print({'nicegui', 'cosim.live'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("live")


@pytest.fixture(scope="module")
def port(folder):
    """A server, which must end cleanly on Ctrl-C and leave nothing but its saves."""
    shock = f"{{name = '{NAME}', target = 'water.price', start = '0h', scale = 1.1}}"
    scenario = f"name = '{NAME}'\nextends = 'three-modes'\ncurrency = '<i>'\nshocks = [{shock}]"
    (folder / "mine.toml").write_text(scenario, encoding="utf-8")
    # NiceGUI acts differently if it sees pytest's variables.
    environment = {name: text for name, text in os.environ.items() if "PYTEST" not in name}
    environment["PYTHONPATH"] = str(Path(cosim.__file__).parents[1])
    with subprocess.Popen(
        [sys.executable, "-m", "cosim", "live", "mine.toml", "--no-browser"],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job inherits a deaf ear to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            found = re.fullmatch(r"Live: http://127.0.0.1:(\d+)/\n", server.stdout.readline())
            assert found, server.stderr.read()
            yield int(found[1])
            server.send_signal(signal.SIGINT)
            _, errors = server.communicate(timeout=60)
        finally:
            server.kill()
    assert (server.returncode, errors) == (0, "")
    assert {path.name for path in folder.iterdir()} <= {"mine.toml", "outputs"}


def answer(port, path, headers):
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    response.close()
    connection.close()
    return response


@pytest.mark.parametrize(
    ("path", "upgrade", "accepted"), [("/", {}, 200), (POLLING, {}, 200), (WEBSOCKET, UPGRADE, 101)]
)
def test_only_its_own_host_and_origin_get_through(port, path, upgrade, accepted):
    own = f"127.0.0.1:{port}"
    other = f"other.invalid:{port}"
    for host, origin, status in [
        (own, f"http://{own}", accepted),
        (f"localhost:{port}", f"http://localhost:{port}", accepted),
        (own, None, 403 if upgrade else 200),
        (own, f"http://{other}", 403),
        (own, "http://127.0.0.1", 403),
        (own, "null", 403),
        (other, f"http://{other}", 403),
        (other, None, 403),
    ]:
        headers = upgrade | {"Host": host} | ({"Origin": origin} if origin else {})
        assert answer(port, path, headers).status == status, headers


def test_another_site_may_link_to_the_page_but_not_embed_it(port):
    for use, status in {"image": 403, "iframe": 403, "document": 200}.items():
        response = answer(port, "/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": use})
        assert response.status == status
    assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
    assert answer(port, "/reports/-1", {}).status == 404


def test_a_user_plays_shocks_and_saves_and_the_scenario_repeats_it(browser, port, folder):
    context = browser.new_context(viewport={"width": 1280, "height": 800})
    addresses = []
    faults = []
    context.on("request", lambda request: addresses.append(request.url))
    context.on("console", lambda message: faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page = context.new_page()
    page.on("websocket", lambda websocket: addresses.append(websocket.url))
    page.goto(f"http://127.0.0.1:{port}/")

    def click(name):
        page.get_by_role("button", name=name, exact=True).click()

    def see(part, text, tab=page):
        expect(tab.locator(part)).to_contain_text(text, timeout=60_000)

    see(".clock", "1 Jun 2019 00:00 to 00:30")
    assert page.title() == f"{NAME} · cosim live"
    see(".name", NAME)
    see(".log", NAME)
    see(".grid", "Import 60 <i>/MWh")
    click("Shock the price")
    click("Step")
    see(".grid", "Import 180 <i>/MWh")
    click("Play")
    expect(page.locator(".clock")).not_to_contain_text("00:30 to 01:00", timeout=60_000)
    click("Pause")
    click("Cut the grid")
    click("Trip RO")
    see(".shocks", "RO tripped")
    assert page.evaluate("document.documentElement.scrollHeight") <= 800
    page.locator(".speed").click()
    page.get_by_role("option").last.click()
    click("Play")
    see(".clock", "the run is over")
    click("Save")

    other = context.new_page()
    other.set_viewport_size({"width": 390, "height": 800})
    other.goto(f"http://127.0.0.1:{port}/")
    see(".clock", "1 Jun 2019 00:00 to 00:30", other)
    see(".grid", "Import 60 <i>/MWh", other)
    assert other.evaluate("document.documentElement.scrollWidth") <= 390

    see(".messages", "Saved in")
    (saved,) = folder.glob("outputs/*-live/run-1")
    again = cosim.run(saved / "scenario.toml")
    profit = again.summary["profit"]
    names = [shock.name for shock in again.scenario.shocks]
    assert names == [NAME, "Import price times 3", "Grid cut", "RO tripped"]
    assert cosim.load_result(saved).summary["profit"] == pytest.approx(profit)
    see(".totals", f"{profit:,.0f} <i>")
    see(".messages", f"{profit:,.2f} <i>")
    with context.expect_page() as opened:
        page.get_by_role("link", name="Open its report").click()
    see("header", NAME, opened.value)
    opened.value.wait_for_load_state()

    own = (f"http://127.0.0.1:{port}/", f"ws://127.0.0.1:{port}/", "data:")
    assert [address for address in addresses if not address.startswith(own)] == []
    assert faults == []
    context.close()
