"""What a shock study's page says, on plants whose figures can be worked out by hand."""

import re

import numpy as np
import pytest

import cosim
from cosim.report.pages.shock import shock_page
from cosim.report.pages.story import what_happened
from cosim.report.pages.timeline import timeline_section
from tests.helpers import write
from tests.report.reading import shown, summary_of, text_of, tiles_of
from tests.report.study_plants import plant, said


def event(name, start, duration="2h", target="grid.import_price", **effect):
    return {"name": name, "target": target, "start": start, "duration": duration, **effect}


def page_of(*shocks, **overrides):
    return shock_page(cosim.study_shocks(plant(shocks=list(shocks), **overrides)))


def test_the_numbers_are_the_summarys(report):
    folder = report("shock")
    summary = summary_of(folder)
    assert tiles_of(folder) == {
        "Profit without the events": shown(summary["baseline_profit"]),
        "Profit with the events": shown(summary["shocked_profit"]),
        "Change in profit": f"+{shown(summary['profit_change'])}",
        "Adapting was worth": f"+{shown(summary['redispatch_value'])}",
    }
    assert re.search(
        rf"{shown(abs(summary['electricity_cost_change']))}( \S+)? on elec", text_of(folder)
    )


def test_an_event_has_its_cost_and_what_adapting_saved():
    # Stopping gives up 2 h at 60; going on would lose 2 h at 200.
    page = page_of(event("spike", "1h", set=300))
    assert page.answer == [
        "The event cut profit by 120 USD (8.3%).",
        "Adapting saved 400 USD against running as usual.",
        "No customer went short.",
    ]
    assert page.table.rows == [
        ["Spike: grid power price at 300 USD/MWh (2 hours, 1 Jan 2025)", "−120"],
        ["The same, had the plant not adapted", "−520"],
    ]
    assert page.findings == [
        "With the event, the plant loses 200 USD on water sales, but gains 80 USD on electricity.",
        "By adapting, it delivers 200 m³ less water, and buys 2 MWh less power.",
    ]


def test_a_shortage_that_adapting_caused_is_laid_at_its_door():
    owed = {"water.min_m3_per_h": 60, "water.shortfall_penalty": 0.5}
    page = page_of(event("spike", "1h", set=300), **owed)
    assert page.answer[1] == "That was by choice: the penalty was cheaper than the power."
    assert page.answer[3] == (
        "Adapting saved 340 USD against running as usual, but caused all of the water shortage."
    )
    accounts, volumes = page.findings
    assert "loses 200 USD on water sales and 60 on penalties, but gains 80 USD on" in accounts
    assert volumes.endswith("grows by 120 m³, and 80 m³ less is sold beyond what is owed.")


def test_an_event_that_pays_among_those_that_cost_has_its_reason():
    spike = event("spike", "1h", set=300)
    scarce = event("scarcity", "5h", target="water.price", add=0.5)
    page = page_of(spike, scarce)
    # 2 h at 100 m³/h, each for 0.5 more.
    assert "With “scarcity” alone, the plant gains 100 USD on water sales." in page.findings
    for shocks in (scarce,), (spike, scarce | {"add": 5}):
        assert " alone, the plant" not in said(page_of(*shocks))
    market = said(shock_page(cosim.study_shocks("two-week-market")))
    assert "on electricity. It delivers less water, but is paid more for it." in market


def test_who_went_short_comes_before_a_rise_in_profit():
    study = cosim.study_shocks("heat-wave")
    page = shock_page(study)
    assert page.answer[0] == "Customers went 139,291 m³ short of water."
    assert page.answer[1].startswith("Even so, the events together raised profit by 125,948 USD")
    assert page.tiles[0].value == "139,291"
    assert "set points held" not in said(page) and "Net zero" not in said(page)
    assert page.findings[1].startswith("Water fetches a higher price: 0.893 USD/m³")
    assert "shortage shrinks by 359,886 m³, and the reservoir ends 102,511 m³ higher" in said(page)
    run_words = next(what_happened(study.runs["shocked"]))
    for row, effect in zip(page.table.rows, ["demand up 75%", "capacity at 85%"], strict=False):
        assert " alone: " in row[0] and effect in row[0] and effect in run_words


def test_a_shortage_that_is_there_anyway_is_not_blamed_on_the_event():
    owed = {"water.min_m3_per_h": 50, "water.shortfall_penalty": 0.1, "grid.import_price": 500}
    page = page_of(event("spike", "1h", scale=2), **owed)
    assert page.answer == [
        "The plant failed to deliver 1,200 m³ of the water that it owed, just as without the "
        "event.",
        "That was by choice: the penalty was cheaper than the power.",
        "The event left profit unchanged.",
    ]


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ("5h", "The events' effects add up"),
        ("1h", "by −240 USD in all, and together by −120 USD. They overlap"),
    ],
)
def test_joint_events_add_up_unless_they_meet(start, words):
    assert words in said(page_of(event("a", "1h", set=300), event("b", start, set=400)))


def test_a_past_event_is_measured_against_its_calm_value(tmp_path):
    rows = [f"2025-01-01 {hour:02}:00,{300 if hour in (1, 2) else 40}" for hour in range(24)]
    file = write(tmp_path, "prices.csv", "\n".join(["time,price", *rows]))
    prices = {"grid.import_price": {"file": str(file)}}
    page = page_of(event("storm", "1h", baseline=40), **prices)
    assert page.answer[0] == "The event cut profit by 120 USD (8.3%)."
    assert page.findings[0].endswith("the same days with grid power price at 40 USD/MWh.")
    assert page.table.rows[0][0].startswith("Storm: grid power price at 300 USD/MWh")


def test_an_hours_stop_in_a_long_run_still_changes_deliveries():
    page = page_of(event("spike", "1h", "1h", set=300), **{"time.duration": "90d"})
    assert "By adapting, it delivers 100 m³ less water, and buys 1 MWh less power." in page.findings


def test_a_store_that_ends_low_has_not_recovered():
    reservoir = {"capacity_m3": 2000, "initial_m3": 2000, "demand_m3_per_h": 80}
    trip = event("trip", "1h", target="plant.ro.availability", set=0)
    heat = event("heat", "12h", "1d", target="water.reservoir.demand_m3_per_h", scale=2)
    assert page_of(trip, **{"water.reservoir": reservoir}).findings[-1] == (
        "The reservoir is back at its usual level 7 hours after the event."
    )
    assert page_of(trip, heat, **{"water.reservoir": reservoir}).findings[-1] == (
        "The reservoir is not back at its usual level when the run ends."
    )


def test_a_calm_price_holds_the_tariffs_rate_as_the_events_does(tmp_path):
    rows = [f"2025-01-01 {hour:02}:00,{300 if hour in (1, 2) else 40}" for hour in range(24)]
    write(tmp_path, "prices.csv", "\n".join(["time,price", *rows]))
    sheet = 'real_time_per_mwh.file = "prices.csv"\n[[energy]]\nprice = 45'
    tariff = {"grid.tariff": write(tmp_path, "market.toml", sheet)}
    page = page_of(event("storm", "1h", baseline=30), **tariff)
    assert page.findings[0].endswith("grid power price at 75 USD/MWh.")
    assert "at 345 USD/MWh" in page.table.rows[0][0]
    within_a_step = page_of(event("storm", "1h", baseline=30), **tariff, **{"time.step": "6h"})
    assert within_a_step.findings[0].endswith("at 30 USD/MWh, before any rates of the tariff.")


@pytest.mark.parametrize(
    ("start", "length"), [("1h", "30min"), ("90min", "3h"), ("90min", "10min")]
)
def test_a_calm_price_is_not_blended_with_the_rest_of_its_step(start, length):
    page = page_of(
        event("storm", start, length, baseline=30), **{"grid.import_price": np.full(24, 300)}
    )
    assert page.findings[0].endswith("grid power price at 30 USD/MWh.")


def test_the_table_tells_a_fade_and_the_shortage_without_any_event():
    page = page_of(event("dip", "1h", set=60, fade="18h"), **{"water.min_m3_per_h": 110})
    usual, dip, _unadapted = page.table.rows
    assert usual == ["With no event", "240", "0"]
    assert "at 60 USD/MWh, then fading over 18h (20 hours" in dip[0]


def test_the_chart_explains_an_order_that_only_the_baseline_misses():
    order = {"min_m3": 2000, "shortfall_penalty": 0.1}
    dear = {"water.order": order, "grid.import_price": 400}
    study = cosim.study_shocks(plant(shocks=[event("glut", "0h", "1d", set=50)], **dear))
    assert study.runs["shocked"].summary["water_order_missed_m3"] == 0
    assert "spread evenly" in next(timeline_section(study)).caption


def test_a_plant_that_stands_still_in_both_runs_still_has_its_chart(tmp_path):
    trip = event("trip", "1h", target="plant.ro.availability", set=0)
    study = cosim.study_shocks(plant(shocks=[trip], **{"grid.import_price": 400}))
    [panel] = next(timeline_section(study)).chart.panels
    assert panel.unit == "m³/h" and not any(trace.values.any() for trace in panel.traces)
    assert cosim.write_report(study, tmp_path).is_file()


def test_a_caution_names_its_run_in_words():
    trip = event("trip", "1h", target="plant.ro.availability", set=0)
    cautions = page_of(trip, **{"water.min_m3_per_h": 50}).cautions
    assert cautions[0].startswith("With the event: No penalty is counted for the 100 m³")
