import pandas as pd
import pytest

import cosim
from tests.helpers import fixed_load, refusal, run, scenario, shock, write
from tests.random_scenarios import random_scenario

PAPER = [
    "paper-ro-pv",
    "paper-thermal-pv",
    "paper-ro-pv-hydrogen",
    "paper-ro-thermal-pv",
    "paper-full",
]


def test_the_papers_table_is_reproduced_beside_its_figures():
    study = cosim.compare(PAPER)
    assert list(study.table["published_profit"]) == [75_945, 65_998, 59_659, 51_226, 29_828]
    published_profits = list(study.table["published_profit"])
    assert list(study.table["profit"]) == pytest.approx(published_profits, rel=1e-3)
    assert "reconstruction" in study.summary["notes"][0]
    changed = cosim.compare([scenario(name, water__price=1) for name in PAPER[:2]])
    assert "published_profit" not in changed.table


def test_a_tariffs_gain_splits_into_prices_and_redispatch():
    study = cosim.compare("paper-full", tariffs=["paper", "saudi-industrial", "zero-export"])
    table = study.table.set_index("option")
    exported_mwh = study.runs["paper"].summary["export_mwh"]
    assert list(table.index) == ["saudi-industrial", "zero-export", "paper"]
    assert list(table["gain_from_prices"]) == pytest.approx(
        [-25 * exported_mwh, -40 * exported_mwh, 0]
    )
    assert list(table["gain_from_prices"] + table["gain_from_redispatch"]) == pytest.approx(
        list(table["profit_change"])
    )


def test_options_share_their_random_draws():
    study = cosim.compare([scenario("three-modes", seed=seed) for seed in (1, 2)])
    assert list(study.runs) == ["three-modes", "three-modes (2)"]
    assert list(study.table["profit_change"]) == [0, 0]
    assert "different seeds" in study.summary["warnings"][0]


def test_comparisons_that_would_mislead_are_refused_or_warned_of():
    assert "nothing to compare" in refusal(cosim.compare, "paper-a")
    assert "one currency" in refusal(cosim.compare, ["paper-a", scenario(currency="EUR")])
    assert "different times" in cosim.compare(["paper-a", "three-modes"]).summary["warnings"][0]


def test_a_shock_study_by_hand():
    # At 50 per MWh RO runs flat out on imports. At 500 it should stop; on a fixed dispatch it pays
    # 450 more for four hours.
    spike = shock("grid.import_price", "20min", "4h", set=500)
    idle = shock("water.price", "1h", "1h", scale=1)
    study = cosim.study_shocks(scenario("paper-ro-pv", grid__import_price=50, shocks=[spike, idle]))
    load_mw = 8333 / 166.67
    lost = 4 * (8333 * 0.575 - 50 * load_mw)
    assert list(study.table["kind"]) == ["baseline", "shocked", "alone", "alone", "held"]
    assert list(study.table["profit_change"]) == pytest.approx(
        [0, -lost, -lost, 0, -4 * 450 * load_mw]
    )
    assert study.summary["redispatch_value"] == pytest.approx(4 * 450 * load_mw - lost)


def test_recovery_counts_from_the_end_of_the_shock():
    # The reservoir is full, loses 4 x 500 m³, and refills at 500 m³/h.
    reservoir = {"capacity_m3": 10_000, "initial_m3": 10_000, "demand_m3_per_h": 500}
    outage = shock("plant.ro.availability", "2h", "4h", set=0)
    base = fixed_load(water__reservoir=reservoir, shocks=[outage]).scenario
    assert cosim.study_shocks(base).summary["recovery_hours"] == {"reservoir": 4}
    cut_short = scenario(base, time__duration="8h")
    assert cosim.study_shocks(cut_short).summary["recovery_hours"] == {"reservoir": None}


def test_a_scenario_without_shocks_has_none_to_study():
    assert "no [[shocks]]" in refusal(cosim.study_shocks, "paper-a")


def test_studies_save_and_open_again(tmp_path):
    for study in (
        cosim.study_shocks("heat-wave"),
        cosim.compare(scenario(name="=x/../y"), policies=["threshold", "foresight"]),
    ):
        opened = cosim.load_result(study.save(tmp_path / study.summary["kind"]))
        pd.testing.assert_frame_equal(opened.table, study.table)
        assert type(opened) is type(study)
        assert opened.summary == study.summary
        assert list(opened.runs) == list(study.runs)
    run_folders = sorted(path.name for path in tmp_path.glob("comparison/*") if path.is_dir())
    assert run_folders == ["1-threshold", "2-foresight"]


def test_thresholds_follow_the_quotes_of_the_moment():
    night = cosim.thresholds("three-modes")
    noon = cosim.thresholds("three-modes", "2019-06-02T12:00")
    assert night.grid.import_price == 60
    assert noon.grid.import_price == 120
    assert noon.moment == "2019-06-02 12:00"
    assert cosim.thresholds("paper-a").moment is None
    assert "outside the run" in refusal(cosim.thresholds, "paper-a", "2d")


def test_totals_by_day_add_up_on_the_sites_clock():
    result = run(time__start="2024-10-26", time__end="2024-10-29", time__timezone="Europe/Berlin")
    days = result.totals("day")
    assert list(days["hours"]) == [24, 25, 24]
    assert days["water_m3"].sum() == pytest.approx(result.summary["water_m3"])


# The next two seeds draw plans that take 25 s each.
@pytest.mark.parametrize("seed", range(13))
def test_a_shock_of_factor_one_makes_redispatch_worth_nothing(seed, tmp_path):
    no_change = {"target": "water.price", "start": "0h", "scale": 1}
    scenario = cosim.load_scenario(random_scenario(seed, tmp_path), {"shocks": [no_change]})
    study = cosim.study_shocks(scenario)
    revenue = study.runs["baseline"].summary["water_revenue"]
    assert study.summary["redispatch_value"] == pytest.approx(0, abs=0.5 + 1e-6 * revenue)


def test_a_comparison_says_which_tariff_borrows_the_scenarios_export_price(tmp_path):
    bare = write(tmp_path, "bare.toml", "[[energy]]\nprice = 90")
    study = cosim.compare("paper-a", tariffs=["paper", bare])
    assert study.summary["warnings"][0].startswith("bare: exports earn")
