"""What a sweep's page and its terminal output say."""

from dataclasses import replace
from statistics import quantiles

import numpy as np
import pytest

import cosim
from cosim.cli import show_sweep
from cosim.report.keys import key_name, value_at
from cosim.report.pages.sweep import sweep_page
from cosim.report.switches import clear_sign, switches
from tests.report.reading import shown, table_of, tiles_of
from tests.report.study_plants import plant, said

# It must run flat out, so it breaks even at a power price of 100.
FIRM = {"water.min_m3_per_h": 100}


def swept(folder, scenario, vary=None, replicas=1):
    cosim.sweep(scenario, folder, vary=vary, replicas=replicas, workers=1)
    return cosim.load_result(folder)


def test_the_numbers_are_the_points(report):
    folder = report("sweep")
    sweep = cosim.load_result(folder)
    last = sweep.points.iloc[-1]
    mean, worst, p5, p90, *_ = table_of(folder, "Spread of profit")["6"][2:]
    assert [mean, worst, p5] == [
        shown(last[f"profit_{name}"]) for name in ("mean", "expected_shortfall", "p5")
    ]
    assert p90 == shown(quantiles(sweep.table["profit"][-3:], n=10, method="inclusive")[0])
    interval = f"+{shown(last['profit_change_low'])} to +{shown(last['profit_change_high'])}"
    assert interval in table_of(folder, "Profit of each case")["6"]
    assert tiles_of(folder)["Highest mean profit in 1 day"] == shown(last["profit_mean"])


@pytest.mark.parametrize(
    ("own", "standing"),
    [
        (70, "has not passed that point"),
        (95, "is too near that point to call"),
        (110, "is past that point"),
        (40, "is outside the range tried"),
    ],
)
def test_a_switch_is_bracketed_and_the_plant_placed(tmp_path, own, standing):
    scenario = plant(**FIRM, **{"grid.import_price": own})
    page = sweep_page(swept(tmp_path, scenario, {"grid.import_price": [130, 60, 110, 90]}))
    assert page.answer == [
        "As grid power price rises from 90 to 110 USD/MWh, the plant breaks even: a profit turns "
        f"into a loss. This plant, at {own} USD/MWh, {standing}."
    ]
    tiles = {tile.label: tile.value for tile in page.tiles}
    assert tiles["Break-even: grid power price"] == "90 to 110"
    assert tiles["This plant's grid power price"] == str(own)
    assert tiles["Highest profit in 1 day"] == "960"
    assert page.table.rows[0][1] == "60 to 130 (4 values)"
    assert page.description == "A small plant."


def test_no_switch_is_claimed_outside_the_range_nor_a_winner_in_a_tie(tmp_path):
    page = sweep_page(swept(tmp_path, plant(), {"water.max_m3_per_h": [50, 100, 200]}))
    assert page.answer == [
        "The range tried shows no clear turning point: every case makes a profit.",
        "The highest profit, 1,440 USD, is at water maximum 100 m³/h, and in 1 other case.",
        "This plant's own water maximum, no limit, lies outside the range tried.",
    ]


def test_a_switch_must_hold_on_both_sides_of_the_plants_other_value(tmp_path, capsys):
    # At its own water price of 1 it breaks even at 100; at those tried, at 80 and at 120.
    vary = {"grid.import_price": [30, 70, 90, 110, 130], "water.price": [0.8, 1.2]}
    sweep = swept(tmp_path, plant(**FIRM), vary)
    [switch] = switches(sweep)
    assert (switch.low, switch.high, switch.stands) == (70, 130, "below")
    [marker] = cosim.figures.profit_map(sweep).axes[0].lines
    assert marker.get_xydata().tolist() == [pytest.approx([0.25, 0.5])]

    show_sweep.sweep(sweep)
    printed = capsys.readouterr().out
    assert "10 cases, 1 run each" in printed and "70 to 130" in printed
    assert max(map(len, printed.splitlines())) <= 80

    older = {
        key: value for key, value in sweep.summary.items() if key not in ("scenario", "random")
    }
    assert "This plant" not in said(sweep_page(replace(sweep, summary=older)))


def test_the_best_choice_switches(tmp_path):
    # At 50 a MWh and 744 a month, against 60 a MWh: they cost the same at 0.1 MW.
    (tmp_path / "a.toml").write_text("[[energy]]\nprice = 60")
    (tmp_path / "b.toml").write_text("fixed_per_month = 744\n[[energy]]\nprice = 50")
    tariffs = [str(tmp_path / name) for name in ("a.toml", "b.toml")]
    vary = {"plant.ro.max_m3_per_h": [4, 8, 12], "grid.tariff": tariffs}
    first, *_ = switches(swept(tmp_path / "out", plant(), vary))
    assert (first.low, first.high) == (8, 12)
    assert first.change == f"the best grid tariff changes from “{tariffs[0]}” to “{tariffs[1]}”"


def test_a_sign_that_could_be_chance_is_none():
    samples = [[5, 6, 7], [-5, -6, np.nan, -7], [-5, 6, 7], [0.001], [2], [np.nan]]
    assert [clear_sign(np.array(sample, dtype=float)) for sample in samples] == [1, -1, 0, 0, 1, 0]


@pytest.mark.parametrize(("length", "noun"), [("2d", "period"), ("365d", "year")])
def test_risk_is_told_as_lenders_do(tmp_path, capsys, length, noun):
    noisy = {"value": 100, "noise": {"std": 20}}
    scenario = plant(
        **FIRM, **{"grid.import_price": noisy, "time.duration": length, "time.step": "1d"}
    )
    sweep = swept(tmp_path, scenario, replicas=10)
    page = sweep_page(sweep)
    profits = sweep.table["profit"].tolist()
    losses = sum(profit < 0 for profit in profits)
    twentieths = quantiles(profits, n=20, method="inclusive")
    tiles = {tile.label: tile.value for tile in page.tiles}
    assert tiles[f"Bad {noun}: 5th percentile"] == shown(twentieths[0])
    assert tiles[f"Nine {noun}s of ten earn more (P90)"] == shown(twentieths[1])
    assert f"made a loss in {losses} of 10 simulated {noun}s" in page.answer[-1]
    assert "What was random: swings in grid power price." in page.findings
    assert ("2 days, so these are not yearly figures" in page.findings[0]) == (noun != "year")
    assert "too few" in page.cautions[0]
    show_sweep.sweep(sweep)
    assert shown(twentieths[1]).replace("−", "-") in capsys.readouterr().out


def test_a_shortage_has_its_size(tmp_path):
    vary = {"plant.ro.max_m3_per_h": [50, 90, 100]}
    page = sweep_page(swept(tmp_path, plant(**FIRM), vary))
    assert page.answer[0] == "Water runs short in 2 of the 3 cases tried, by 240 to 1,200 m³."


def test_risk_gives_a_typical_shortage_and_no_chance_of_a_loss_that_never_came(tmp_path):
    noisy = {"value": 100, "noise": {"std": 20}}
    owed = {"water.min_m3_per_h": noisy, "water.shortfall_penalty": 0.1}
    sweep = swept(tmp_path, plant(**owed), replicas=3)
    _least, middle, most = sorted(sweep.table["water_shortfall_m3"])
    page = sweep_page(sweep)
    assert page.answer[0].endswith(
        f"typically by {shown(middle)} m³ and at worst by {shown(most)}."
    )
    assert "chance of a water shortage" in said(page) and "chance of a loss" not in said(page)


def test_runs_that_are_all_alike_say_nothing_of_a_bad_one(tmp_path):
    page = sweep_page(swept(tmp_path, plant(), replicas=2))
    assert page.answer == ["Every finished period has the same profit, 1,440 USD."]
    assert page.findings == [] and page.table is None and not page.pictures


def test_a_key_with_one_value_replaces_the_scenarios_own(tmp_path):
    page = sweep_page(swept(tmp_path, plant(), {"plant.ro.max_m3_per_h": [50]}))
    assert page.findings == ["Every run has RO capacity 50 m³/h."]
    assert not page.plant


def test_keys_have_words_and_own_values():
    assert key_name("plant.ro.max_m3_per_day").heading == "RO capacity, m³ a day"
    assert key_name("hydrogen.price.add", "EUR").heading == "Hydrogen price increase, EUR/kg"
    scenario = {"water": {"price": 2.0}, "shocks": [{"name": "a", "scale": 3}]}
    keys = ["water.price.scale", "water.price.value", "shocks.a.scale", "shocks.1.scale", "a.b"]
    assert [value_at(scenario, key) for key in keys] == [1, 2, 3, 3, None]
