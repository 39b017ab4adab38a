"""The pages in a real browser."""

from contextlib import contextmanager

import pytest

from tests.report.reading import HOSTILE

_RANGE = "document.getElementById('chart').layout.xaxis.range"


@contextmanager
def opened(browser, folder, width=1000, **options):
    """The reader is in another zone than the site. Any complaint or request fails the test."""
    page = browser.new_page(
        viewport={"width": width, "height": 2000}, timezone_id="America/Denver", **options
    )
    url = (folder / "report.html").as_uri()
    faults = []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on(
        "request",
        lambda request: request.url.startswith((url, "data:")) or faults.append(request.url),
    )
    page.goto(url)
    yield page
    page.close()
    assert not faults


def point_in_panel(page, panel, share):
    page.locator("#chart").scroll_into_view_if_needed()
    box = page.locator("#chart .nsewdrag").nth(panel).bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def drag(page, panel, from_share, to_share):
    before = page.evaluate(_RANGE)
    page.mouse.move(*point_in_panel(page, panel, from_share))
    page.mouse.down()
    page.mouse.move(*point_in_panel(page, panel, to_share), steps=3)
    page.mouse.up()
    page.wait_for_function(
        f"before => {_RANGE}[0] !== before[0] && {_RANGE}[0].includes('T')", arg=before
    )


@pytest.mark.parametrize("kind", ["run", "shock", "comparison", "sweep", "appraisal"])
def test_a_page_opens_offline_fits_a_phone_zooms_and_prints(browser, report, kind):
    with opened(browser, report(kind), width=390) as page:
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        # Figures have 200 pixels an inch, so this keeps text of 8.5 points above 10 pixels.
        scales = page.evaluate("[...document.images].map(each => each.width / each.naturalWidth)")
        assert min(scales) > 0.45
        if kind in ("run", "shock"):
            dated = "[...chart.querySelectorAll('.xaxislayer-above')].map(each => each.textContent)"
            dates = page.evaluate(dated)
            assert len(dates) == page.locator(".heading").count()
            assert all("Jun" in text for text in dates)
            whole = page.evaluate(_RANGE)
            page.get_by_label("Zoom in").click()
            zoomed = page.evaluate(_RANGE)
            assert whole[0] < zoomed[0] < zoomed[1] < whole[1]
            twin = page.locator(".tall .picture")
            assert page.is_visible("#chart") and not twin.is_visible()
            page.emulate_media(media="print")
            assert twin.is_visible() and not page.is_visible("#chart")
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": 1280, "height": 800})
        assert (
            page.evaluate(
                "document.querySelector('.support').getBoundingClientRect().bottom + scrollY"
            )
            < 800
        )


def test_zooming_into_a_year_shows_its_hours_on_the_sites_clock(browser, report):
    with opened(browser, report("year")) as page:
        whole = page.evaluate(_RANGE)
        assert whole == ["2025-01-01T00:00:00.000", "2026-01-01T00:00:00.000"]
        assert "Daily means" in page.inner_text("#resolution")
        assert "▲ 987" in page.locator("#chart .annotation-text").all_text_contents()
        assert page.evaluate("chart.layout.yaxis3.range[1]") < 400
        drag(page, 3, 0.5, 0.54)
        start, end = page.evaluate(_RANGE)
        assert "2025-07-01" < start < "2025-07-04" < "2025-07-15" < end < "2025-07-19"
        assert page.inner_text("#resolution") == ""
        assert page.evaluate(f"String({_RANGE.replace('xaxis', 'xaxis5')})") == f"{start},{end}"

        page.evaluate(
            "Plotly.relayout('chart', {'xaxis.range': ['2025-07-09 16:00', '2025-07-09 21:00']})"
        )
        page.wait_for_function("chart.layout.yaxis3.range[1] >= 987")
        # Just before 19:00 the nearest edge is the next hour's, but the figures are this hour's.
        page.mouse.move(*point_in_panel(page, 2, 0.59))
        text = page.locator("#chart .hovertext").text_content()
        assert "9 Jul 2025 18:00 to 19:00" in text
        assert "Import price: 987 USD/MWh" in text

        page.mouse.dblclick(*point_in_panel(page, 2, 0.3), delay=20)
        page.wait_for_function(f"whole => String({_RANGE}) === String(whole)", arg=whole)


def test_a_reader_without_scripts_gets_the_static_chart(browser, report):
    with opened(browser, report("shock"), java_script_enabled=False) as page:
        assert page.locator(".tall .picture").is_visible()


def test_names_stay_plain_text(browser, report):
    with opened(browser, report("shock")) as page:
        assert all(name in page.inner_text("header") for name in HOSTILE)
        assert page.locator("#chart .annotation-text").all_text_contents() == HOSTILE
        page.mouse.move(*point_in_panel(page, 3, 0.02))
        assert "60 $<b>$/MWh" in page.locator("#chart .hovertext").text_content()
