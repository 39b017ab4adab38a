"""Draw the manual's pictures again: python -m docs.tools.pictures. It needs Chromium."""

import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure
from playwright.sync_api import Page, sync_playwright

import cosim
from cosim.report import colours
from docs.tools.examples import with_fresh_output
from docs.tools.manual import DOCS

_IMAGES = DOCS / "images"
_SCREENSHOT = re.compile(r"images/page-([\w-]+)\.png")
_SCREEN = {"width": 1100, "height": 950}
_MARGIN_PX = 4
# A white page needs an edge on the manual's white.
_FRAME = "html::after { content: ''; position: fixed; inset: 0; border: 1px solid #bbb }"


def _draw_storm(path: Path) -> None:
    result = cosim.run("storm-tank")
    rows = result.timeseries
    times = rows["time"].dt.tz_localize(None)
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    prices, levels = figure.subplots(2, sharex=True)

    cost_per_m3 = rows["import_price"] / result.scenario.plant.ro.m3_per_mwh
    prices.step(times, cost_per_m3, where="post", color=colours.IMPORT, label="Power to make a m³")
    value = rows["water_tank_value"]
    prices.step(times, value, where="post", color=colours.WATER, label="Value of a m³ in the tank")
    prices.set(yscale="log", ylabel="USD/m³")
    prices.yaxis.set_major_formatter("{x:g}")
    prices.legend(frameon=False)

    levels.fill_between(times, rows["water_tank_m3"], color=colours.WATER, alpha=0.5, linewidth=0)
    levels.set(ylabel="In the tank, m³", ylim=0)
    levels.yaxis.set_major_formatter("{x:,.0f}")
    levels.xaxis.set_major_formatter(DateFormatter("%d %b"))
    for axes in prices, levels:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)


def _photograph_reports(text: str, tab: Page) -> None:
    """Take the first screen of each report that a page's examples write and the page shows."""
    names = _SCREENSHOT.findall(text)
    if not names:
        return
    with TemporaryDirectory() as folder:
        with_fresh_output(text, Path(folder))
        for name in names:
            saved = Path(folder) / "outputs" / name
            report = cosim.write_report(cosim.load_result(saved), saved)
            tab.goto(report.as_uri())
            _photograph(tab, _IMAGES / f"page-{name}.png")


def _photograph(tab: Page, path: Path) -> None:
    """End the picture after the first figure if that fits the screen, and else before it."""
    tab.set_viewport_size(_SCREEN)
    figure = tab.locator("img:visible").first.bounding_box()
    height_px = figure["y"] + figure["height"] + _MARGIN_PX
    if height_px > _SCREEN["height"]:
        height_px = tab.locator("h2:visible").first.bounding_box()["y"] - _MARGIN_PX
    tab.set_viewport_size(_SCREEN | {"height": round(height_px)})
    tab.add_style_tag(content=_FRAME)
    tab.screenshot(path=path)


def _draw_all() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        sys.exit("The pictures of pages need Chromium. Install it, and run this again.")
    _draw_storm(_IMAGES / "storm-tank.png")
    cosim.figures.time_chart(cosim.run("three-modes")).savefig(_IMAGES / "three-modes.png", dpi=130)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        tab = browser.new_page(viewport=_SCREEN)
        for page in sorted(DOCS.rglob("*.md")):
            _photograph_reports(page.read_text(encoding="utf-8"), tab)


if __name__ == "__main__":
    _draw_all()
