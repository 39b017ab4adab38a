"""What a result shows in a notebook."""

import pytest
from matplotlib.figure import Figure

import cosim
from cosim.formatting import number

NAME = "<b>mine</b>"
SHORT = {
    "extends": "paper-full",
    "name": NAME,
    "time.duration": "4h",
    "water.min_m3_per_h": 500,
    "shocks": [
        {"target": ["plant.ro.availability", "plant.thermal.availability"], "start": "3h", "set": 0}
    ],
}
PRICED = SHORT | {"finance": {"years": 5, "discount_rate": 0.08}, "plant.costs.capital": 1e6}


def swept(vary, replicas=1):
    return cosim.sweep(SHORT, vary=vary, replicas=replicas, workers=1)


@pytest.mark.parametrize(
    "make",
    [
        lambda: cosim.run(SHORT),
        lambda: cosim.study_shocks(SHORT),
        lambda: cosim.compare([SHORT, SHORT]),
        lambda: cosim.appraise(PRICED),
        lambda: cosim.size(PRICED, {"finance.years": (4, 5)}, workers=1),
        lambda: swept({}, replicas=2),
        lambda: swept({"name": [NAME, "other"], "water.price": [1]}),
        lambda: swept({"time.step": ["1h", "30min"], "water.price": [1, 2]}),
    ],
)
def test_a_summary_escapes_text_and_puts_shortfalls_first(make):
    result = make()
    html = result._repr_html_()
    assert NAME not in html
    assert "&lt;b&gt;mine" in html
    assert html.index("Water short") < html.index(", USD")
    assert "500.0" in html
    assert isinstance(result.plot(), Figure)


def test_a_run_shows_its_profit_and_a_picture():
    result = cosim.run("paper-full")
    assert number(result.summary["profit"]) in result._repr_html_()
    assert "short" not in result._repr_html_()
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
