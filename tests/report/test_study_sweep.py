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
from cosim.scenario.costs import BatteryCosts, DesalinationCosts, ElectrolyzerCosts
from tests.helpers import write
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
        (95, "lies between those values, so finer steps would tell"),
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
    assert tiles[f"Nine {noun}s of ten earn at least (P90)"] == shown(twentieths[1])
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


@pytest.mark.parametrize(
    ("power_price", "cause"),
    [
        (40, "(100%), only after penalties for what it failed to deliver."),
        (100, "(100%), in {} of them only after penalties for what it failed to deliver."),
        (200, "(100%)."),
    ],
)
def test_risk_says_which_losses_came_from_penalties(tmp_path, power_price, cause):
    # It makes 100 m³/h at most, and breaks even on those at a power price of 100.
    owed = {"water.min_m3_per_h": 110, "water.shortfall_penalty": 100}
    noisy = {"value": power_price, "noise": {"std": 5}}
    sweep = swept(tmp_path, plant(**owed, **{"grid.import_price": noisy}), replicas=6)
    paid_its_way = sweep.table["water_revenue"] > sweep.table["electricity_cost"]
    assert sweep_page(sweep).answer[-1].endswith(cause.format(paid_its_way.sum()))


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


def test_new_equipment_is_judged_by_what_it_adds(tmp_path):
    # In two years, undiscounted, each MW of it saves 2 × 8,760 × 0.25 MWh at 40: 175,200.
    solar = {"capacity_mw": 1, "capacity_factor": 0.25, "costs": {"capital_per_mw": 200_000}}
    terms = {"finance": {"years": 2, "discount_rate": 0}, "plant.renewables.solar": solar}
    vary = {"plant.renewables.solar.costs.capital_per_mw": [150_000, 200_000]}
    sweep = swept(tmp_path, plant(**terms), vary)
    assert sweep.points["added_npv_mean"].tolist() == pytest.approx([25_200, -24_800])
    assert sweep_page(sweep).answer == [
        "As solar capital cost rises from 150,000 to 200,000 USD/MW, the new equipment stops "
        "paying. This plant, at 200,000 USD/MW, is past that point.",
        "The new equipment by itself changes the net present value by −24,800 to +25,200 USD.",
    ]


def test_the_plant_stands_at_the_policy_that_its_order_calls_for(tmp_path):
    order = {"water.order": {"min_m3": 1000}, "plant.lookahead.forecast": {"error": 0.2}}
    sweep = swept(tmp_path, plant(**order), {"plant.policy": ["threshold", "lookahead"]})
    assert "As it stands, at policy “lookahead”" in said(sweep_page(sweep))
    assert cosim.run(tmp_path / "scenario.toml").summary["policy"] == "lookahead"
    risk = cosim.sweep(plant(**order), replicas=2, workers=1)
    assert [source["kind"] for source in risk.summary["random"]] == ["forecast"]


def test_a_rare_outage_makes_no_usual_run_a_bad_one(tmp_path):
    outage = {"target": "grid", "mean_time_to_failure": "40d", "mean_time_to_repair": "3h"}
    sweep = swept(tmp_path, plant(outages=[outage]), replicas=100)
    profits = sweep.table["profit"]
    assert 0 < (profits < 1440).sum() < 5
    assert (
        sweep_page(sweep)
        .answer[0]
        .endswith(
            "It falls below 1,440 USD in no more than one period in twenty, at worst to "
            f"{shown(profits.min())} USD."
        )
    )


def test_a_priority_that_moves_no_power_is_no_turning_point(tmp_path):
    idle = {"plant.electrolyzer": {"max_mw": 1, "kwh_per_kg": 50}, "hydrogen.price": 1}
    sweep = swept(tmp_path, plant(**idle), {"water.price": [0.1, 1]})
    assert sweep.points["hydrogen_priority_share"].tolist() == [1, 0]
    assert [switch.change for switch in switches(sweep)] == [
        "the plant starts selling water",
        "the plant starts buying grid power",
    ]


def test_a_case_that_failed_is_not_among_every_case(tmp_path):
    code = "import cosim\nclass Picky(cosim.BuyerAgent):\n    def quote(self, interval):\n"
    code += "        quote = super().quote(interval)\n        assert quote.price > 0.2\n"
    agent = write(tmp_path, "picky.py", code + "        return quote")
    owed = {"water.agent": f"{agent}:Picky", "water.min_m3_per_h": 150}
    page = sweep_page(swept(tmp_path / "out", plant(**owed), {"water.price": [0.1, 0.8, 1]}))
    assert page.answer[0] == "Water runs short in every case that finished, by 1,200 m³."
    assert page.answer[1].endswith("every case that finished makes a profit.")
    assert page.answer[2].endswith("(where water runs short).")


@pytest.mark.parametrize(
    ("key", "values", "words"),
    [
        ("plant.ro.kwh_per_m3", [3, 10], "RO power use 10 kWh/m³"),
        ("plant.ro.max_m3_per_day", [1000, 2400], "RO capacity 2,400 m³ a day"),
    ],
)
def test_the_plant_is_placed_in_the_trades_own_units(tmp_path, key, values, words):
    page = sweep_page(swept(tmp_path, plant(), {key: values}))
    assert f"As it stands, at {words}, this plant's profit is 1,440 USD." in said(page)


def test_a_price_tag_is_never_named_as_a_size():
    for key in (
        ElectrolyzerCosts.model_fields | BatteryCosts.model_fields | DesalinationCosts.model_fields
    ):
        if key.startswith("capital"):
            name = key_name(f"plant.ro.costs.{key}", "EUR")
            assert (name.words, name.unit[:3]) == ("RO capital cost", "EUR")
