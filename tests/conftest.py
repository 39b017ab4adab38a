import shutil
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from cosim.readers.files import Files
from cosim.readers.request import FileRequest
from cosim.readers.series import read_own_span, read_series
from cosim.timebase import Window, parse_zone


@pytest.fixture
def window():
    def make(start, hours, zone="UTC"):
        start_s = int(pd.Timestamp(start, tz=parse_zone(zone)).timestamp())
        return Window(start_s, start_s + round(hours * 3600), parse_zone(zone))

    return make


@pytest.fixture
def save(tmp_path):
    def write(content, name="data.csv"):
        if isinstance(content, list):
            content = "\n".join(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / name)

    return write


@pytest.fixture
def read(save, window):
    """Read some content over a run of `(start, hours)`, or over its own span."""

    def call(content, run=None, quantity="power", site="UTC", currency="USD", **keys):
        request = FileRequest(save(content), **keys)
        if run is None:
            return read_own_span(Files(), request, quantity, parse_zone(site), currency)
        return read_series(Files(), request, quantity, window(*run, site), currency)

    return call


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = (
            shutil.which("chromium")
            or shutil.which("chromium-browser")
            or playwright.chromium.executable_path
        )
        if not Path(path).exists():
            pytest.skip("no Chromium: put chromium on PATH, or run `playwright install chromium`")
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=flags)
