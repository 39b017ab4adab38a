import gc
import os
import subprocess
import sys
import weakref

import mesa
import pandas as pd
import pytest

import cosim
from cosim.simulation.model import CoSimulation
from tests.helpers import run, scenario, shock


def causes(result, what="mode"):
    rows = result.transitions[result.transitions["what"] == what]
    return dict(zip(rows["time"].dt.strftime("%H:%M"), rows["cause"], strict=True))


def test_a_mesa_user_steps_the_model_and_collects_data():
    model = cosim.CoSimulation(scenario(shocks=[shock("water.price", "90min", "1h", scale=2)]))
    collector = mesa.DataCollector(
        {"grid_mw": lambda m: m.plant.last_dispatch.grid_mw}, {"balance": "balance"}
    )
    model.step()
    first_hour = model.result()
    while model.running:
        model.step()
        collector.collect(model)
    assert (len(first_hour.timeseries), len(collector.get_model_vars_dataframe())) == (1, 23)
    assert [isinstance(agent, mesa.Agent) for agent in model.agents] == [True] * 4
    assert collector.get_agent_vars_dataframe()["balance"].iloc[-4] == pytest.approx(
        model.result().summary["profit"]
    )
    pd.testing.assert_frame_equal(
        model.result().timeseries, cosim.run(model.result().scenario).timeseries
    )


@pytest.mark.parametrize("step", ["1min", "12min", "30min"])
def test_totals_do_not_depend_on_the_step(step):
    changes = {
        "shocks": [shock("grid.import_price", "317min", "200min", scale=0.2)],
        "water__min_m3_per_h": 5000,
    }
    fine, hourly = run(time__step=step, **changes).summary, run(**changes).summary
    for key in (
        "profit",
        "fuel_cost",
        "water_m3",
        "hydrogen_kg",
        "import_mwh",
        "hours_in_mode",
        "transitions",
    ):
        assert fine[key] == pytest.approx(hourly[key])


def test_agent_order_changes_nothing():
    model = CoSimulation(scenario("two-week-market", time__duration="3d"))
    hydrogen_quote = model.hydrogen_buyer.quote

    def ask_everyone_again_in_reverse(interval):
        model.agents.shuffle(inplace=True)
        quote = hydrogen_quote(interval)
        model.water_utility.quote(interval)
        model.grid.quote(interval)
        return quote

    model.hydrogen_buyer.quote = ask_everyone_again_in_reverse
    while model.running:
        model.step()
    assert model.result().summary == run("two-week-market", time__duration="3d").summary


def test_two_processes_with_different_hash_seeds_write_the_same_bytes(tmp_path):
    code = (
        "import cosim, sys; "
        "cosim.run(cosim.load_scenario('peak-shaving', {'time.duration': '3d'})).save(sys.argv[1])"
    )
    runs = [
        subprocess.Popen(
            [sys.executable, "-c", code, tmp_path / seed], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    ]
    assert [each.wait() for each in runs] == [0, 0]
    one, other = (
        {path.name: path.read_bytes() for path in (tmp_path / seed).iterdir()} for seed in "12"
    )
    assert one == other and len(one) == 7


def test_a_finished_model_is_freed():
    model = CoSimulation("paper-full")
    model.run_to_end()
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


def test_the_example_visits_all_three_modes():
    assert min(run("three-modes").summary["hours_in_mode"].values()) > 10


def test_a_cause_names_the_threshold_that_the_sun_crossed():
    assert (
        causes(run("paper-a"))["09:00"]
        == "renewable output rose from 60.6 to 77.2 MW, crossing the export threshold"
    )
    assert causes(run("paper-a"), "region")["07:00"].endswith(
        "crossing threshold 2 and threshold 3"
    )


def test_a_cause_names_the_price_that_mattered_among_several():
    result = run(
        grid__import_price={"daily": [130] * 2 + [50] * 22},
        grid__export_price={"daily": [40, 40] + [30] * 22},
    )
    assert causes(result)["02:00"] == "import price fell from 130 to 50"


def test_a_cause_names_the_limit_that_bound():
    assert (
        causes(run(water__min_m3_per_h={"daily": [0] * 2 + [9000] * 22}))["02:00"]
        == "water minimum rose from 0 to 9,000"
    )


def test_a_shock_lends_its_name_only_to_what_it_caused():
    shocks = [
        shock("grid.import_price", "2h", "1h", set=10, name="cheap"),
        shock("water.price", "9h", "1h", add=1e-4, name="tiny"),
    ]
    found = causes(run("paper-a", shocks=shocks))
    assert found["02:00"] == "shock 'cheap' began: import price fell from 120 to 10"
    assert found["03:00"].startswith("shock 'cheap' ended")
    assert found["09:00"].startswith("renewable output rose") and found["09:00"].endswith(
        "(during shock 'tiny')"
    )


def test_a_night_outage_sheds_the_least_valuable_load_and_logs_it():
    result = run("night-outage")
    dark = result.timeseries[result.timeseries["below_minimum_mw"] > 0]
    assert dark["hours"].sum() == pytest.approx(3)
    assert list(
        dark[["grid_mw", "thermal_mw", "ro_mw", "electrolyzer_mw"]].iloc[0]
    ) == pytest.approx([0, 37.5, 36, 1.5], abs=1e-2)
    assert list(result.events["what"]) == ["shock", "below_minimum"]


def test_carbon_by_hand():
    plant = {
        "plant__ro__min_m3_per_h": 8333,
        "plant__electrolyzer__min_mw": 30,
        "plant__thermal__min_m3_per_h": 3000,
    }
    sun = {"plant__renewables__available_mw": {"daily": [0, 120]}, "carbon__grid_kg_per_mwh": 400}
    carbon = run(**plant, **sun).summary["carbon"]
    load_mw, fuel_kg_per_h = 30 + 8333 / 166.67, 750 * 53.06
    assert carbon["fuel_t"] == pytest.approx(24 * fuel_kg_per_h / 1000)
    assert carbon["import_t"] == pytest.approx(12 * (load_mw - 37.5) * 0.4)
    assert carbon["hydrogen_matched_hourly"] == pytest.approx(0.5)
    assert carbon["hydrogen_matched_monthly"] == pytest.approx(60 / load_mw)
    night_kg_per_h = fuel_kg_per_h * 37.5 / (37.5 + 3000 / 166.67) + (load_mw - 37.5) * 400
    assert carbon["hydrogen_kg_co2_per_kg"] == pytest.approx(night_kg_per_h / load_mw / 18.2 / 2)


def test_hydrogen_made_on_thermal_power_is_not_matched():
    summary = run("paper-a", plant__renewables__available_mw=0).summary
    assert (summary["import_mwh"], summary["carbon"]["hydrogen_matched_monthly"]) == (0, 0)


@pytest.mark.parametrize(("start", "hours"), [("2025-03-29", 23), ("2025-10-25", 25)])
def test_steps_of_a_day_and_their_duration_follow_the_sites_days(start, hours):
    time = {"start": start, "duration": "3d", "step": "1d", "timezone": "Europe/Berlin"}
    result = run(time=time, hydrogen__price=9)
    assert list(result.timeseries["hours"]) == [24, hours, 24]
    assert set(result.timeseries["time"].dt.hour) == {0}
    assert result.summary["carbon"]["hydrogen_matched_hourly"] is None
    assert result.summary["carbon"]["hydrogen_matched_monthly"] > 0


@pytest.mark.parametrize(("is_sun_first", "kg_per_kg"), [(True, 0), (False, 250 / 20)])
def test_stored_power_carries_the_co2_of_what_the_battery_held_then(is_sun_first, kg_per_kg):
    """Charge on sun and on imports; make hydrogen from the battery between the two, or after."""

    class ByTheHour(cosim.Policy):
        def dispatch(self, situation):
            is_making = situation.interval.row == (1 if is_sun_first else 2)
            hydrogen = cosim.Quote(9, maximum=100 if is_making else 0)
            stores = cosim.StoreFlows(5 if is_making else -10)
            terms = situation.grid, situation.water, hydrogen, stores
            return cosim.optimal_dispatch(situation.plant, situation.renewable_mw, *terms)

    plant = {
        "electrolyzer": {"kg_per_mwh": 20, "max_mw": 5},
        "battery": {"capacity_mwh": 50},
        "renewables": {"available_mw": {"daily": [10] + [0] * 23}},
    }
    given = scenario("paper-pv", plant=plant, hydrogen={"price": 9}, time__duration="3h")
    summary = cosim.run(given, policy=ByTheHour()).summary
    assert (summary["hydrogen_kg"], summary["import_mwh"]) == (100, 10)
    assert summary["carbon"]["hydrogen_kg_co2_per_kg"] == pytest.approx(kg_per_kg)


def test_a_cause_names_ten_of_the_shocks_in_force_and_counts_the_rest():
    shocks = [{"target": "water.price", "start": "0h", "add": 1e-4} for _ in range(13)]
    named = " and ".join(f"shock 'shock {number}'" for number in range(1, 11))
    assert causes(run("paper-a", shocks=shocks))["09:00"].endswith(f"(during {named} and 3 more)")
