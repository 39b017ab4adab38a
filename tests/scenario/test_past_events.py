"""A past event is judged against a second file, in which it never happened."""

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.scenario.inputs import Inputs

ZONE = "Europe/Berlin"
# The clocks go forward on 30 March, in the middle of the storm.
TIMES = pd.date_range("2025-03-10", "2025-04-20", freq="1h", tz=ZONE, inclusive="left")
CALM = pd.Series(20.0 + 3 * TIMES.hour, TIMES)
PRICES = ["grid.import_price", "grid.export_price"]
STORM = {"name": "storm", "target": PRICES, "start": "2025-03-29T12:00", "end": "2025-03-30T18:00"}
FROST = {"name": "frost", "target": PRICES, "start": "2025-03-31T06:00", "duration": "5h"}
TYPICAL = {"baseline": "typical"}


def prices(*events):
    values = CALM.copy()
    if STORM in events:
        values["2025-03-29 12:00":"2025-03-30 17:00"] = 900
    if FROST in events:
        values["2025-03-31 06:00":"2025-03-31 10:00"] = 400
    return values


@pytest.fixture
def plant(tmp_path):
    def load(values, shocks=(), overrides=None):
        number = len(list(tmp_path.iterdir()))
        values.rename("price").to_csv(tmp_path / f"{number}.csv", index_label="time")
        path = tmp_path / f"{number}.toml"
        path.write_text(f"""
            time = {{ start = 2025-03-29, duration = "3d", timezone = "{ZONE}" }}
            plant.ro = {{ max_m3_per_h = 1000, m3_per_mwh = 100 }}
            plant.battery = {{ capacity_mwh = 20, max_mw = 5 }}
            grid.import_price = {{ file = "{number}.csv", unit = "USD/MWh", scale = 1.1, add = 9 }}
            grid.export_price = {{ file = "{number}.csv", unit = "USD/MWh" }}
            water.price = 1.0
        """)
        return cosim.load_scenario(path, {"shocks": list(shocks), **(overrides or {})})

    return load


def profit(scenario):
    return cosim.run(scenario).summary["profit"]


@pytest.mark.parametrize(
    "overrides",
    [
        {"time.step": "15min"},
        {"time.step": "4h"},
        {"plant.policy": "lookahead", "plant.lookahead.forecast": "perfect"},
        {"plant.policy": "lookahead", "plant.lookahead.forecast": "persistence"},
    ],
)
def test_each_case_is_the_run_of_a_file_with_only_that_event(plant, overrides, tmp_path):
    added = {"name": "fee", "target": PRICES[0], "start": "1d", "end": "2d", "add": 40}
    shocks = [STORM | TYPICAL, added, FROST | TYPICAL]
    study = cosim.study_shocks(plant(prices(STORM, FROST), shocks, overrides))
    expected = {
        "no shocks": plant(prices(), [], overrides),
        "all shocks": plant(prices(STORM, FROST), [added], overrides),
        "storm": plant(prices(STORM), [], overrides),
        "fee": plant(prices(), [added], overrides),
    }
    profits = study.table.set_index("case")["profit"]
    for case, scenario in expected.items():
        assert profits[case] == pytest.approx(profit(scenario)), case


def test_saved_runs_repeat_and_name_the_event(plant, tmp_path):
    study = cosim.study_shocks(plant(prices(STORM), [STORM | TYPICAL]))
    study.save(tmp_path / "out")
    for number, (name, run) in enumerate(study.runs.items(), 1):
        assert (
            profit(tmp_path / "out" / f"{number}-{name}" / "scenario.toml") == run.summary["profit"]
        )
    assert study.runs["baseline"].events.empty
    assert study.runs["shocked"].events["hours"].tolist() == [29]
    assert study.runs["shocked"].transitions["cause"].str.contains("shock 'storm' began").any()


def test_typical_leaves_out_other_events_and_gaps_beyond_the_run(plant):
    values = prices(STORM)["2025-03-20":].drop(TIMES[-100:-90])
    values["2025-04-01":"2025-04-17"] = 5000
    later = {"target": PRICES, "start": "2025-04-01", "end": "2025-04-18", "baseline": 0}
    inputs = Inputs(plant(values, [STORM | TYPICAL | {"calm": True}, later]))
    assert inputs.signals[PRICES[1]][:71].tolist() == CALM["2025-03-29":"2025-03-31"].tolist()


def test_a_number_is_the_whole_value_and_a_forgotten_target_is_named(plant):
    shock = STORM | {"target": PRICES[0], "baseline": 30, "calm": True}
    inputs = Inputs(plant(prices(STORM), [shock]))
    assert inputs.signals[PRICES[0]][12:41].tolist() == [30] * 29
    assert any("grid.export_price comes from the same data" in each for each in inputs.warnings)
    assert any("30 is the whole calm value" in each for each in inputs.warnings)


@pytest.mark.parametrize("target", ["available_mw", "solar.capacity_factor"])
def test_a_past_lull_in_renewables(plant, tmp_path, target):
    (CALM / 100).where(prices(STORM) < 900, 0).rename("share").to_csv(
        tmp_path / "sun.csv", index_label="time"
    )
    solar = {"capacity_mw": 10, "capacity_factor": {"file": str(tmp_path / "sun.csv")}}
    shock = STORM | TYPICAL | {"target": f"plant.renewables.{target}", "calm": True}
    overrides = {"plant.renewables.solar": solar, "time.duration": "10d"}
    inputs = Inputs(plant(CALM, [shock], overrides))
    expected_mw = CALM["2025-03-29":].iloc[:240] / 10
    np.testing.assert_allclose(inputs.signals["plant.renewables.available_mw"], expected_mw)


@pytest.mark.parametrize(
    ("shocks", "message"),
    [
        ([STORM | TYPICAL | {"add": 1}], "exactly one of"),
        ([STORM | TYPICAL | {"duration": "1h"}], "duration or end"),
        ([STORM | TYPICAL | {"fade": "1h"}], "fade does not apply"),
        ([STORM | {"baseline": "usual"}], 'a number or "typical"'),
        ([STORM | {"baseline": 1e12}], r"baseline: is 1e\+12, but must be a number from"),
        ([STORM | {"baseline": np.nan}], "baseline: is nan, but must be a number from"),
        ([STORM | {"add": 1, "calm": True}], "calm needs baseline"),
        ([STORM | {"add": 1, "end": "2h"}], "must be after start"),
        ([STORM | {"add": 1, "every": "1d"}], "every is shorter"),
        ([STORM | TYPICAL | {"target": "water.price"}], "comes from no file"),
        ([STORM | TYPICAL, STORM | {"baseline": 3}], "overlap"),
        ([STORM | TYPICAL | {"start": "2025-03-11", "end": "2025-04-19"}], "only 2 of those"),
    ],
)
def test_senseless_events_are_refused(plant, shocks, message):
    with pytest.raises(cosim.InputError, match=message):
        Inputs(plant(CALM, shocks))


def test_a_past_event_in_a_tariffs_real_time_price(plant, tmp_path):
    def on_tariff(name, values, shocks):
        values.rename("price").to_csv(tmp_path / f"{name}.csv", index_label="time")
        (tmp_path / f"{name}-rates.toml").write_text(
            f'real_time_per_mwh.file = "{name}.csv"\nenergy = [{{ price = 28, sell = -2 }}]'
        )
        return plant(CALM, shocks, {"grid": {"tariff": str(tmp_path / f"{name}-rates.toml")}})

    study = cosim.study_shocks(on_tariff("real", prices(STORM), [STORM | TYPICAL]))
    assert study.summary["baseline_profit"] == pytest.approx(profit(on_tariff("calm", CALM, [])))
    assert abs(study.summary["profit_change"]) > 1000


def test_end_stands_for_duration_in_a_shock_that_repeats(plant):
    shock = {"target": PRICES[0], "start": "2h", "every": "1d", "fade": "1h", "scale": 2}
    by_end = Inputs(plant(CALM, [shock | {"end": "5h"}]))
    assert by_end.episodes == Inputs(plant(CALM, [shock | {"duration": "3h"}])).episodes
    assert len(by_end.episodes) == 3


def _ten_days(usual, in_event):
    values = pd.Series(float(usual), pd.date_range("2019-06-01", periods=240, freq="h"))
    values["2019-06-05"] = in_event
    return values


def _study_of_series(target, **changes):
    event = {"target": target, "start": "4d", "duration": "1d", "baseline": "typical"}
    changes |= {"time.duration": "10d", "shocks": [event]}
    return cosim.study_shocks(cosim.load_scenario("paper-full", changes))


def test_a_series_that_follows_the_target_is_pointed_out():
    prices = _ten_days(90, in_event=4000)
    changes = {"grid.import_price": prices, "grid.export_price": 0.3 * prices}
    warnings = _study_of_series("grid.import_price", **changes).summary["warnings"]
    assert any("grid.export_price comes from the same data" in each for each in warnings)


def test_an_array_is_not_credited_with_the_recovery_of_other_power():
    solar = {"capacity_mw": 30, "capacity_factor": 0.5}
    changes = {"plant.renewables": {"available_mw": _ten_days(50, in_event=0), "solar": solar}}
    calm = _study_of_series("plant.renewables.available_mw", **changes).runs["baseline"]
    assert set(calm.timeseries["solar_mw"]) == {15}
