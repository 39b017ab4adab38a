"""What the charts show."""

from datetime import UTC, datetime
from io import BytesIO

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

import cosim
from cosim.report.chart.bins import Bins, resolutions
from cosim.report.chart.panels import chart_of
from cosim.report.figures.phone import phone_png
from cosim.report.figures.style import new_axes
from cosim.report.happenings import row_edges_s
from cosim.report.policy import policy_curve
from tests.helpers import BATTERY, refusal, scenario, shock
from tests.report.study_plants import plant


def panel(chart, title):
    return next(each for each in chart.panels if each.title.startswith(title))


def clock(wall_s):
    return f"{datetime.fromtimestamp(wall_s, UTC):%d %H:%M}"


@pytest.mark.parametrize(
    ("name", "titles", "stacked"),
    [
        ("paper-pv", [], ["Renewables used", "Export"]),
        ("paper-ro-pv", ["Water delivered"], ["Renewables used", "RO", "Export"]),
    ],
)
def test_units_left_out_leave_no_empty_panel(name, titles, stacked):
    panels = chart_of(cosim.run(name)).panels
    assert [each.title for each in panels[3:]] == titles
    assert [trace.label for trace in panels[2].traces] == stacked


def test_the_power_stacks_balance_and_a_store_starts_at_its_initial_level():
    chart = chart_of(
        cosim.run(scenario("three-modes", time__duration="1d", plant__battery=BATTERY))
    )
    traces = [each for each in panel(chart, "Power supplied").traces if each.label != "Curtailed"]
    assert sum(
        each.values * (1 if each.shape == "above" else -1) for each in traces
    ) == pytest.approx(0, abs=1e-4)
    assert panel(chart, "Stored energy").traces[0].values[0] == BATTERY["initial_mwh"]


def test_a_short_spike_survives_every_aggregation():
    spike = shock("grid.import_price", "1000h", "5min", set=5000)
    result = cosim.run(scenario(time__duration="60d", time__step="5min", shocks=[spike]))
    chart = chart_of(result)
    assert [bins.name for bins in resolutions(chart)] == ["hourly", "daily"]
    for bins in resolutions(chart):
        price = bins.binned(panel(chart, "Power prices").traces[0])
        assert price.values.max() < 600 and price.extremes.high.max() == 5000
        water = bins.binned(panel(chart, "Water delivered").traces[0]).values
        assert np.dot(water, np.diff(bins.edges_s)) / 3600 == pytest.approx(
            result.summary["water_m3"]
        )
    prices = next(
        axes for axes in cosim.figures.time_chart(result).axes if "prices" in axes.get_title("left")
    )
    usual = result.timeseries["import_price"].median()
    assert usual < prices.get_ylim()[1] < 3 * usual
    assert "▲ 5,000" in [text.get_text() for text in prices.texts]


@pytest.mark.parametrize(
    ("effect", "marks"),
    [
        ({"duration": "1h", "set": -4000}, ["▼ −4,000"]),
        ({"duration": "1h", "scale": 2}, []),
        # A quarter of the run is no spike, but its subject.
        ({"duration": "12h", "set": 4000}, []),
    ],
)
def test_only_a_rare_and_distant_price_is_left_off_the_axis(effect, marks):
    change = shock("grid.import_price", "5h", **effect)
    result = cosim.run(scenario(time__duration="2d", shocks=[change]))
    axes = cosim.figures.time_chart(result).axes[2]
    assert [text.get_text() for text in axes.texts if text.get_text()[0] in "▲▼"] == marks
    low, high = axes.get_ylim()
    assert result.timeseries["import_price"].between(low, high).all() == (not marks)


@pytest.mark.parametrize("duration", ["3h", "5d"])
def test_every_panel_has_its_dates(duration):
    result = cosim.run(scenario(time__start=datetime(2025, 6, 1, 7), time__duration=duration))
    for axes in cosim.figures.time_chart(result).axes:
        assert any(" Jun" in text.get_text() for text in axes.texts)


def test_a_figure_is_narrowed_for_a_phone_unless_its_texts_would_collide(report):
    figure = cosim.figures.profit_waterfall(cosim.load_result(report("year")))
    with Image.open(BytesIO(phone_png(figure))) as picture:
        width_in = picture.width / picture.info["dpi"][0]
    # A phone 390 pixels wide leaves the picture 362.
    assert figure.axes[0].texts[0].get_fontsize() / 72 * 362 / width_in > 11

    crowded, axes = new_axes(height_in=2)
    for place in range(10):
        axes.text(place / 10, 0.5, "1,000,000")
    assert phone_png(crowded) is None


@pytest.mark.parametrize(
    ("start", "edges"),
    [
        (datetime(2025, 3, 30, 1), ["30 01:00", "30 03:00", "30 04:00", "30 05:00"]),
        (datetime(2025, 10, 26, 1), ["26 01:00", "26 02:00", "26 03:00"]),
    ],
)
def test_bins_follow_the_clock_when_it_changes(start, edges):
    last_hour = shock("grid.import_price", "2h", "1h", set=900)
    changes = {"time__start": start, "time__duration": "3h", "time__timezone": "Europe/Berlin"}
    result = cosim.run(scenario(shocks=[last_hour], **changes))
    chart = chart_of(result)
    for name in "", "hourly":
        bins = Bins(row_edges_s(result), chart.zone, name)
        assert list(map(clock, bins.edges_s)) == edges
        means, extremes = bins.binned(panel(chart, "Power prices").traces[0])
        assert (extremes.high if extremes else means)[-1] == 900


def test_weekly_bins_begin_on_mondays():
    result = cosim.run(scenario(time__start=datetime(2025, 3, 5), time__duration="14d"))
    bins = Bins(row_edges_s(result), chart_of(result).zone, "weekly")
    assert list(map(clock, bins.edges_s)) == ["05 00:00", "10 00:00", "17 00:00", "19 00:00"]


def test_only_rows_that_lie_on_the_policy_are_marked():
    assert len(policy_curve(cosim.run("paper-full")).rows) == 24
    shocks = [
        shock("plant.ro.availability", "10h", "2h", set=0.5),
        shock("grid.import_price", "0h", "3h", set=130),
    ]
    found = policy_curve(cosim.run(scenario(shocks=shocks)))
    assert found.which_prices == "the run's most common prices"
    assert set(range(24)) - set(found.rows.index) == {0, 1, 2, 10, 11}
    assert policy_curve(cosim.run(scenario(plant__policy="lookahead"))).rows.empty


def test_the_policy_diagram_marks_the_papers_thresholds():
    texts = [
        text.get_text()
        for text in cosim.figures.policy_diagram(cosim.run("paper-full")).axes[0].texts
    ]
    export_mw = cosim.thresholds("paper-full").thresholds_mw["export threshold"]
    assert f"Export threshold\n{export_mw:.1f} MW" in texts
    assert "no unit" in refusal(cosim.figures.policy_diagram, cosim.run("paper-pv"))


def test_the_mode_map_puts_noon_at_noon_all_year(report):
    picture = (
        cosim.figures.mode_map(cosim.load_result(report("year"))).axes[0].images[0].get_array()
    )
    is_export = (picture == mpl.colors.to_rgb(cosim.report.colours.EXPORT)).all(axis=2)
    assert is_export.shape == (24, 365)
    assert is_export[9:14].all() and is_export.sum() == 5 * 365


def test_the_profit_map_parts_the_priorities(report):
    sweep = cosim.load_result(report("sweep"))
    axes = cosim.figures.profit_map(sweep).axes[0]
    assert axes.images[0].get_array()[2, 1] == sweep.points["profit_mean"].iloc[-1]
    # Hydrogen goes first from 3.7 a kg at a water price of 0.4, and from 7.3 at 0.8.
    middles = {tuple(edge.mean(axis=0)) for edge in axes.collections[0].get_segments()}
    assert middles == {(0, 0.5), (0.5, 1), (1, 1.5)}
    assert "water.price" in refusal(cosim.figures.profit_curve, sweep, "water.prize")


def test_figures_neither_take_nor_change_the_users_settings():
    with mpl.rc_context({"text.usetex": True, "font.size": 30}):
        figure = cosim.figures.profit_waterfall(cosim.run("paper-full"))
        assert mpl.rcParams["font.size"] == 30 and mpl.rcParams["text.parse_math"]
    assert not figure.axes[0].xaxis.label.get_usetex()
    assert figure.canvas.manager is None


@pytest.mark.parametrize(("step", "start"), [("1h", "18h15min"), ("1d", "30h")])
def test_a_shock_between_two_steps_is_drawn_as_it_was(step, start):
    trip = shock("plant.ro.availability", start, "30min", set=0.25)
    time = {"time.duration": "2d", "time.step": step, "water.min_m3_per_h": 100}
    chart = chart_of(cosim.study_shocks(plant(shocks=[trip], **time)))
    [bins] = resolutions(chart)
    short_m3_per_h = bins.binned(panel(chart, "Water shortfall").traces[0]).values
    assert short_m3_per_h.max() == 75
    assert np.dot(short_m3_per_h, np.diff(bins.edges_s)) / 3600 == pytest.approx(37.5)


def test_a_daily_mean_of_a_level_is_not_its_value_at_midnight():
    # It fills for twelve hours and empties for twelve.
    reservoir = {"capacity_m3": 9000, "demand_m3_per_h": {"daily": [0, 200]}}
    chart = chart_of(cosim.run(plant(**{"time.duration": "40d", "water.reservoir": reservoir})))
    daily = resolutions(chart)[-1]
    level = daily.binned(panel(chart, "Stored water").traces[0])
    assert daily.name == "daily"
    assert level.values == pytest.approx(np.full(40, 600))
    assert level.extremes.high == pytest.approx(np.full(40, 1200))


def test_a_missed_order_is_spread_over_its_period():
    order = {"min_m3": 2400, "shortfall_penalty": 0.1}
    trip = shock("plant.ro.availability", "1d", "12h", set=0)
    result = cosim.run(plant(shocks=[trip], **{"water.order": order, "time.duration": "3d"}))
    [missed] = panel(chart_of(result), "Water not delivered").traces
    assert missed.values == pytest.approx(np.repeat([0, 50, 0], 24))


def test_a_truck_empties_the_depot_at_once_and_is_marked_if_it_leaves_short():
    depot = {
        "capacity_kg": 900,
        "initial_kg": 400,
        "pickups": [{"name": "truck", "start": "5h", "kg": 1000}],
    }
    changes = {"plant.electrolyzer": {"max_mw": 1, "kg_per_mwh": 20}, "hydrogen.price": 5}
    chart = chart_of(cosim.run(plant(**changes, **{"hydrogen.depot": depot})))
    [level] = panel(chart, "Stored hydrogen").traces
    assert level.values[4:8] == pytest.approx([480, 500, 0, 20])
    [lane] = chart.lanes
    assert (lane.label, clock(lane.starts_s[0])) == ("Trucks that left short", "01 05:00")


def test_the_renewables_panel_reaches_all_that_is_available():
    renewables = {"available_mw": 9, "wind": {"capacity_mw": 2, "capacity_factor": 0.25}}
    chart = chart_of(cosim.run(plant(**{"plant.renewables": renewables})))
    assert [each.values.max() for each in panel(chart, "Renewable power").traces] == [0.5, 9.5]


def test_a_plant_of_a_few_kw_has_its_own_thresholds():
    changes = {"plant.ro": {"max_m3_per_h": 1, "kwh_per_m3": 4}, "water.min_m3_per_h": 0.25}
    changes |= {"water.price": 0.1, "plant.renewables.available_mw": {"daily": [0, 0.009]}}
    result = cosim.run(plant(**changes))
    spans = policy_curve(result).thresholds.spans
    assert [span.first.mode for span in spans] == ["import", "net_zero", "export"]
    texts = [text.get_text() for text in cosim.figures.policy_diagram(result).axes[0].texts]
    assert {"0.001 MW", "Export threshold\n0.004 MW"} <= set(texts)
    assert "from 0.000 to 0.009 MW" in result.transitions["cause"].iloc[0]
