"""What a run's page says first, for plants whose figures can be worked out by hand."""

import re
from collections import Counter
from datetime import datetime

import pytest

import cosim
from cosim.report.chart.panels import chart_of
from cosim.report.happenings import effect_in_words
from cosim.report.pages import story
from cosim.report.pages.log import log_table
from cosim.report.pages.opening import plant_in_words, plant_sizes
from cosim.report.pages.policy import policy_section
from cosim.report.pages.run import run_page
from cosim.report.pages.worst_days import worst_days_table
from cosim.report.shortfalls import choice_sentences
from tests.helpers import scenario, shock, write
from tests.report.reading import table_of, text_of


def ro_plant(*shocks, days=7, tariff=None, **changes):
    """It makes 1,000 m³/h from 4 MW, for 24,000 − 4,800 = 19,200 a day; it breaks even at 250."""
    tables = {
        "name": "coast",
        "time": {"start": datetime(2025, 3, 3), "duration": f"{days}d", "timezone": "UTC"},
        "plant": {"ro": {"max_m3_per_h": 1000, "kwh_per_m3": 4}},
        "grid": {"tariff": tariff} if tariff else {"import_price": 50},
        "water": {"price": 1.0},
        "shocks": list(shocks),
    }
    return scenario(cosim.Scenario.model_validate(tables), **changes)


def test_a_page_opens_with_the_plant_in_words():
    plant = ro_plant(description="Our own.", plant__battery={"capacity_mwh": 8, "max_mw": 2})
    assert plant_in_words(plant) == "Reverse-osmosis plant with a battery"
    assert plant_sizes(plant) == [
        "Reverse osmosis (RO) 24,000 m³ a day, using 4 MW",
        "Battery 8 MWh, 2 MW",
    ]
    assert plant_in_words(ro_plant(plant__battery={"capacity_mwh": 0})) == "Reverse-osmosis plant"
    solar = {"capacity_mw": 5, "capacity_factor": 0.2}
    both = ro_plant(plant__renewables={"solar": solar, "available_mw": {"value": 2, "scale": 3}})
    assert plant_sizes(both)[1:] == ["Solar 5 MW", "Further renewables up to 6 MW"]


def test_what_was_not_delivered_comes_before_profit():
    blocked = shock("plant.ro.availability", "2d", "36h", set=0.25, name="intake blocked")
    plant = ro_plant(blocked, description="Our own.", water__min_m3_per_h=600)
    page = run_page(cosim.run(plant))
    assert (
        page.subtitle == "“coast”: 3 to 9 Mar 2025 (7 days), reacting to the prices of the moment"
    )
    assert page.description == "Our own."
    assert page.answer == [
        "The plant failed to deliver 12,600 m³ of water that it owed, from 5 to 6 Mar 2025.",
        "The plant made an operating profit of 112,800 USD.",
    ]
    assert [(tile.value, tile.is_bad) for tile in page.tiles[:2]] == [
        ("12,600", True),
        ("112,800", False),
    ]
    assert page.cautions == [
        "No penalty is counted for the 12,600 m³ of water that the plant owed and did not deliver."
    ]
    assert page.findings[0] == (
        "What happened: “intake blocked”, 5 to 6 Mar 2025 (available RO capacity at 25%)."
    )
    assert page.table.rows == [
        ["5 Mar 2025", "8,400", "4,800", "“intake blocked”"],
        ["6 Mar 2025", "4,200", "12,000", "“intake blocked”"],
    ]
    assert next(iter(page.sections)) == "Money"


def test_sizes_are_round_and_include_the_buyers_reservoir():
    reservoir = {"capacity_m3": 9000, "demand_m3_per_h": 100}
    assert plant_sizes(ro_plant(plant__ro__max_m3_per_h=8333, water__reservoir=reservoir)) == [
        "Reverse osmosis (RO) about 200,000 m³ a day, using 33.3 MW",
        "Buyer's reservoir 9,000 m³",
    ]


def test_the_thermal_units_size_says_that_it_makes_power():
    # 3,000 m³/h, at 80 m³ for each MWh.
    sizes = plant_sizes(cosim.load_scenario("paper-a"))
    assert "Thermal desalination 72,000 m³ a day, also generating 37.5 MW" in sizes


# The plant would rather pay this penalty than 500 a MWh, which is 2 a m³.
OWED = {"water__min_m3_per_h": 600, "water__shortfall_penalty": 0.5}
DEAR = shock("grid.import_price", "0h", "4h", set=500, name="dear")
CHEAPER = "by choice: the penalty was cheaper than the power."


def limited(target, **effect):
    return shock(target, "2h", "4h", name="limited", **effect)


@pytest.mark.parametrize(
    ("shocks", "changes", "expected"),
    [
        ([DEAR], {}, f"That was {CHEAPER}"),
        ([limited("grid.max_import_mw", set=1)], {}, "It could not make that water at the time."),
        # It can make 250 of the 600 for four hours, and in two of them it makes none.
        *(
            (
                [DEAR, limit],
                {},
                f"It could not make 1,400 m³ of that at the time. The other 1,700 m³ was {CHEAPER}",
            )
            for limit in (
                limited("grid.max_import_mw", set=1),
                limited("plant.ro.availability", set=0.25),
            )
        ),
        (
            [DEAR, limited("plant.ro.availability", scale=0.25)],
            {},
            f"At least 1,200 m³ of that was {CHEAPER}",
        ),
        (
            [],
            {"plant__ro__running_cost_per_m3": 2},
            "That was by choice: it had the capacity and the power.",
        ),
        ([DEAR], {"plant__ro__ramp_mw_per_h": 1}, ""),
    ],
)
def test_a_shortfall_is_called_a_choice_only_as_far_as_it_was_one(shocks, changes, expected):
    result = cosim.run(ro_plant(*shocks, days=1, **OWED, **changes))
    assert result.summary["water_shortfall_m3"] > 0
    assert " ".join(choice_sentences(result)) == expected


def test_the_worst_days_name_their_ranking_their_ties_and_a_choice():
    storm = shock("grid.import_price", "1d", "4d", set=500, name="storm")
    result = cosim.run(ro_plant(storm, days=10, **OWED))
    assert list(story.answer(result))[1] == f"That was {CHEAPER}"
    table = worst_days_table(result)
    assert table.title == "The worst days, by shortage"
    assert table.rows[0][1:] == ["14,400", "−7,200", "“storm”; by choice"]
    assert table.note.startswith("1 more day was as bad as the last of these.")


def test_standing_still_is_not_running_on_its_own_power():
    sun = shock("plant.renewables.available_mw", "0h", "6h", set=2)
    dear = shock("grid.import_price", "0h", "18h", set=500, name="dear")
    assert next(story.what_it_did(cosim.run(ro_plant(sun, dear, days=1)))) == (
        "The plant bought power from the grid 25% of the time, ran on its own power 25% and "
        "stood still 50%."
    )


def test_customers_who_went_without_are_told_of_once():
    result = cosim.run("heat-wave")
    assert result.summary["water_shortfall_m3"] == pytest.approx(139_291, abs=0.5)
    first, second = story.answer(result)
    assert first == "Customers went without 139,291 m³ of water, from 13 to 16 Jul 2019."
    assert second.endswith(
        f"after {2 * result.summary['water_shortfall_m3']:,.0f} USD of penalties."
    )


def test_what_trucks_left_without_counts_among_the_worst_days():
    truck = {"name": "truck", "start": "30h", "kg": 1500}
    depot = {"capacity_kg": 1000, "initial_kg": 400, "pickups": [truck]}
    result = cosim.run(ro_plant(days=3, hydrogen={"price": 5, "depot": depot}))
    first, _profit = story.answer(result)
    assert first == "Customers went without 1,100 kg of hydrogen, on 4 Mar 2025."
    assert worst_days_table(result).rows[0][:2] == ["4 Mar 2025", "1,100"]


def test_an_order_that_is_still_open_is_not_called_delivered():
    model = cosim.CoSimulation(ro_plant(days=1, water__order={"period": "day", "min_m3": 20_000}))
    model.step()
    assert "delivered all" not in " ".join(story.answer(model.result()))
    model.run_model()
    assert "It delivered all the water that it owed." in story.answer(model.result())


def test_a_loss_is_called_one_and_its_day_is_explained():
    storm = shock("grid.import_price", "3d", "1d", set=2000, name="storm")
    result = cosim.run(ro_plant(storm, water__min_m3_per_h=1000))
    assert list(story.answer(result)) == [
        "The plant made an operating loss of 52,800 USD.",
        "It delivered all the water that it owed.",
    ]
    assert list(story.what_happened(result))[1] == (
        "Power cost a median of 50 USD/MWh, but peaked at 2,000 on 6 Mar 2025. "
        "That day the plant lost 168,000 USD."
    )
    table = worst_days_table(result)
    cause = "“storm”; grid power price averaged 2,000 USD/MWh (typical day: 50)"
    assert table.rows == [["6 Mar 2025", "−168,000", cause]]
    assert table.note == "A typical day's profit is 19,200 USD."


def test_a_windfall_is_not_passed_off_as_a_normal_profit():
    result = cosim.run(ro_plant(shock("water.price", "4d", "1d", set=11)))
    assert list(story.answer(result))[1] == (
        "It made 259,200 USD on 7 Mar 2025 alone, far more than on other days."
    )


def test_neither_a_part_of_a_day_nor_a_months_bill_makes_a_worst_day():
    assert worst_days_table(cosim.run(ro_plant(time__duration="100h"))) is None
    billed = cosim.run(ro_plant(days=5, tariff="summer-peak", plant__policy="threshold"))
    profits = billed.totals("day")["profit"]
    assert profits.iloc[-1] < 0.9 * profits.iloc[0]
    assert worst_days_table(billed) is None


@pytest.mark.parametrize("step", ["1h", "1d"])
@pytest.mark.parametrize("day", [6, 7])
def test_a_day_is_told_without_what_is_only_booked_on_it(step, day, tmp_path):
    tariff = write(tmp_path, "fixed.toml", "fixed_per_month = 900_000\n[[energy]]\nprice = 50")
    terms = {
        "water__contract": {"capacity_payment_per_month": 3e6, "take_or_pay_m3_per_h": 1000},
        "water__max_m3_per_h": 500,
        "time__step": step,
    }
    # Half load earns 9,600 a day, and at 225 a MWh only 1,200.
    dear = shock("grid.import_price", f"{day - 1}d", "1d", set=225, name="dear")
    result = cosim.run(ro_plant(dear, tariff=str(tariff), **terms))
    assert [row[:2] for row in worst_days_table(result).rows] == [[f"{day + 2} Mar 2025", "1,200"]]
    assert "That day the plant made 1,200 USD, before" in list(story.what_happened(result))[1]
    assert "alone" not in " ".join(story.answer(result))


def test_a_missed_order_belongs_to_its_period_and_not_to_its_last_day():
    trip = shock("plant.ro.availability", "1d", "1d", set=0, name="trip")
    order = {"period": "week", "min_m3": 165_000.33, "shortfall_penalty": 3}
    result = cosim.run(ro_plant(trip, water__order=order))
    assert next(story.answer(result)).endswith(
        "21,000 m³ of water that it owed, in the week to 9 Mar 2025."
    )
    assert worst_days_table(result).rows == [["4 Mar 2025", "0", "“trip”"]]


@pytest.mark.parametrize("start", ["2025-03-27", "2025-10-23"])
@pytest.mark.parametrize("sun_mw", [0, {"daily": [0, 90, 90, 0]}])
def test_a_clock_change_makes_no_worst_day(start, sun_mw):
    time = {"start": start, "duration": "7d", "timezone": "Europe/Berlin"}
    plant = ro_plant(time=time, plant__renewables__available_mw=sun_mw, grid__export_price=40)
    assert worst_days_table(cosim.run(plant)) is None


def test_a_peak_that_comes_every_day_is_no_event():
    result = cosim.run(
        ro_plant(grid__import_price={"daily": [40, 40, 200, 40]}, time__duration="80h")
    )
    assert list(story.what_happened(result)) == [
        "Power cost a median of 40 USD/MWh, but peaked at 200 every day."
    ]


@pytest.mark.parametrize(
    ("start_hour", "hours", "peaks_h", "is_daily"),
    [
        (12, 72, [6, 30, 68], False),
        (0, 71, [18, 42], False),
        (20, 60, [22, 46], True),
        # One peak across midnight.
        (6, 72, [40, 41, 42, 43], False),
        (12, 24, [11, 12], False),
        # Peaks across midnight, on every other night and on each.
        (0, 96, [23, 24, 71, 72], False),
        (12, 72, [11, 12, 35, 36, 59, 60], True),
        (0, 60, [0, 23, 24, 47, 48], True),
        # Two peaks on the one whole day, and none in the same hours of the others.
        (12, 48, [14, 30], False),
    ],
)
def test_a_day_without_its_peak_is_excused_only_if_the_run_lacks_that_hour(
    start_hour, hours, peaks_h, is_daily
):
    peaks = [shock("grid.import_price", f"{hour}h", "1h", set=900) for hour in peaks_h]
    time = {"time__start": datetime(2025, 3, 3, start_hour), "time__duration": f"{hours}h"}
    sentence = list(story.what_happened(cosim.run(ro_plant(*peaks, **time))))[-1]
    assert sentence.endswith("peaked at 900 every day.") == is_daily


@pytest.mark.parametrize("key", ["grid.max_import_mw", "plant.ro.availability"])
def test_a_stop_that_was_forced_is_no_answer_to_the_price(key):
    dear = shock("grid.import_price", "30h", "6h", set=200, name="dear")
    result = cosim.run(ro_plant(dear, shock(key, "30h", "6h", set=0)))
    assert "While power cost" not in " ".join(story.what_it_did(result))


def test_a_plant_off_the_grid_does_not_answer_its_prices():
    sun = {"plant__renewables__available_mw": {"daily": [0, 5, 5, 0]}, "grid__max_import_mw": 0}
    result = cosim.run(ro_plant(grid__import_price={"daily": [40, 40, 40, 60]}, **sun))
    assert "While power cost" not in " ".join(story.what_it_did(result))


@pytest.mark.parametrize(
    ("length", "words"),
    [("10min", "10 minutes"), ("70min", "70 minutes"), ("135min", "2.25 hours")],
)
def test_a_short_event_keeps_its_length(length, words):
    result = cosim.run(ro_plant(shock("grid.import_price", "10h", length, set=300), days=1))
    assert f", {words} from 10:00" in next(story.what_happened(result))
    assert f"({words})" in list(story.what_it_did(result))[1]


def test_the_break_even_of_water_that_is_owed_counts_its_penalty():
    owed = {"water__min_m3_per_h": 1000, "water__shortfall_penalty": 2}
    result = cosim.run(ro_plant(days=1, grid__import_price={"daily": [50, 900]}, **owed))
    [(_, _, why)] = log_table(result).rows
    assert why.endswith("above RO's break-even, 750 USD/MWh")


@pytest.mark.parametrize(
    ("key", "scale", "is_told"), [("min_m3_per_h", 1.5, True), ("max_m3_per_h", 0.5, False)]
)
def test_a_minimum_that_a_shock_lifts_past_the_maximum_is_a_caution(key, scale, is_told):
    limits = {"water__min_m3_per_h": 900, "water__max_m3_per_h": 950}
    result = cosim.run(ro_plant(shock(f"water.{key}", "1d", "1d", scale=scale), **limits))
    cautions = " ".join(run_page(result).cautions)
    assert ("more than its buyer will take, first at 2025-03-04" in cautions) == is_told


@pytest.mark.parametrize("owed", [{}, {"water__min_m3_per_h": 1}, {"water__order": {"min_m3": 1}}])
def test_a_break_even_is_said_not_to_hold_for_what_is_owed(owed):
    [sentence] = policy_section(cosim.run(ro_plant(days=1, **owed)))
    assert "250.00 USD/MWh in RO" in sentence
    assert ("beyond what is owed" in sentence) == bool(owed)


def test_the_log_names_the_break_even_that_was_crossed():
    result = cosim.run(ro_plant(shock("grid.import_price", "30h", "2h", set=300, name="peak")))
    stop, start = log_table(result).rows
    assert stop[:2] == ["4 Mar 2025 06:00", "Stops buying power; RO stops"]
    assert "peak" in stop[2] and stop[2].endswith("above RO's break-even, 250 USD/MWh")
    assert start[1] == "Starts buying power; RO starts" and "below RO's break-even" in start[2]
    assert list(story.what_it_did(result))[1] == (
        "While power cost 300 USD/MWh or more (2 hours), it cut RO from 4 to 0 MW, on average."
    )


def test_the_log_has_one_row_for_each_moment_and_names_the_truck(report):
    result = cosim.load_result(report("run"))
    rows = log_table(result).rows
    assert len({time for time, _, _ in rows}) == len(rows)
    assert all(what and why for _, what, why in rows)
    assert not re.search("region|threshold", str(rows), re.IGNORECASE)
    assert sum("ing power" in what for _, what, _ in rows) == result.summary["transitions"]["mode"]
    assert any(why.startswith("“morning truck” loaded 1,000") for _, _, why in rows)


def test_the_log_names_the_start_of_a_train():
    trains = {"count": 2, "min_load": 0.5, "start_time": "1h"}
    peak = shock("grid.import_price", "6h", "6h", set=900)
    result = cosim.run(ro_plant(peak, days=1, plant__ro__commitment=trains))
    assert ["Trains of RO go from 2 starting to 2 on", "The start ended"] in [
        row[1:] for row in log_table(result).rows
    ]


def test_a_plant_hears_nothing_of_what_it_lacks(tmp_path):
    result = cosim.run(ro_plant(days=2, tariff="summer-peak"))
    cosim.write_report(result, tmp_path)
    text = text_of(tmp_path).split("The scenario as run")[0]
    lacking = "hydrogen|electrolyzer|priorit|renewable|thermal|export|net zero|battery|worst"
    assert re.findall(lacking, text, re.IGNORECASE) == []
    assert chart_of(result).panels[0].title == "Power prices"
    # The bill has the sign that it has among the accounts.
    bill = table_of(tmp_path, "Electricity bill")["Total"][-1]
    assert bill == f"−{result.summary['electricity_cost']:,.2f}"


def test_no_sentence_is_said_twice_and_none_holds_a_key(report):
    text = text_of(report("run")).split("Inputs\n")[-2]
    sentences = Counter(re.findall(r"[A-Z][^.\n]{30,}\.(?=\s)", text))
    assert len(sentences) > 10 and max(sentences.values()) == 1
    assert re.findall(r"\b(?:plant|grid|water|hydrogen)\.[a-z]\w+", text) == []


@pytest.mark.parametrize(
    ("detail", "words"),
    [
        ("water.reservoir.demand_m3_per_h times 1.75", "water demand up 75%"),
        ("grid.import_price times 120", "grid power price at 120 times the usual"),
        ("grid.import_price -30", "grid power price down by 30 EUR/MWh"),
        ("water.price +0.2, fading over the last 3h", "water price up by 0.2 EUR/m³, fading"),
        ("plant.ro.availability set to 0", "available RO capacity at 0%"),
        ("grid.import_price and water.price +5", "grid power price and water price up by 5"),
    ],
)
def test_an_events_effect_is_put_in_words(detail, words):
    assert effect_in_words(detail, "EUR").removesuffix(" over the last 3h") == words
