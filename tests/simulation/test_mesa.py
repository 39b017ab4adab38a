"""The model as Mesa's users expect it, and changing a signal while it runs."""

import gc
import weakref
from random import Random

import mesa
import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.scenario.signal import signals_of
from tests.helpers import assert_sound, refusal, scenario, write
from tests.random_scenarios import random_scenario

NOISY = {"grid.import_price": {"value": 100, "noise": {"std": 30}}}


def batch(parameters, **options):
    rows = mesa.batch_run(cosim.CoSimulation, parameters, display_progress=False, **options)
    return pd.DataFrame(rows)


def with_agent(folder, table, base, body, **changes):
    write(folder, "mine.py", f"import cosim\nclass Mine(cosim.{base}):\n{body}")
    return scenario("paper-a", **{f"{table}__agent": f"{folder}/mine.py:Mine"}, **changes)


def stepped(model, steps):
    for _ in range(steps):
        model.step()
    return model


def test_batch_run_gives_each_runs_profit():
    rows = batch({"scenario": "paper-a", "hydrogen.price": [4.0, 7.0]})
    expected = [cosim.run(scenario("paper-a", hydrogen__price=price)) for price in (4.0, 7.0)]
    assert rows["profit"].tolist() == pytest.approx([each.summary["profit"] for each in expected])
    assert rows["is_finished"].all()


def test_batch_run_shows_a_run_that_it_cut_short():
    (row,) = batch({"scenario": "paper-a"}, max_steps=10).itertuples()
    assert not row.is_finished
    assert row.hours in (10, 11)


def test_batch_run_varies_the_seed():
    rows = batch({"scenario": [cosim.load_scenario("paper-a", NOISY)], "seed": [5, 6]})
    for seed, profit in zip((5, 6), rows["profit"], strict=True):
        alone = cosim.run(cosim.load_scenario("paper-a", NOISY | {"seed": seed}))
        assert profit == pytest.approx(alone.summary["profit"])


def test_the_collector_follows_the_time_series():
    model = stepped(cosim.CoSimulation("paper-a"), 30)
    collected = model.datacollector.get_model_vars_dataframe()
    rows = model.result().timeseries
    assert collected["profit"].tolist() == pytest.approx(rows["profit"].cumsum().tolist())
    assert collected["mode"].tolist() == rows["mode"].tolist()


def test_seed_and_rng_are_the_scenarios_seed():
    def seed_of(**options):
        return stepped(cosim.CoSimulation("paper-a", **options), 1).result().scenario.seed

    assert seed_of(seed=7) == seed_of(rng=7) == seed_of(rng=np.int64(7), seed=None) == 7
    drawn = [seed_of(rng=np.random.default_rng(seed)) for seed in (1, 1, 2)]
    assert drawn[0] == drawn[1] != drawn[2]
    assert "not both" in refusal(cosim.CoSimulation, "paper-a", seed=1, rng=2)


def test_a_users_agent_sees_the_steps_and_can_end_the_run(tmp_path):
    body = """
    def quote(self, interval):
        self.model.running = self.model.steps < 5
        return super().quote(interval)._replace(price=float(self.model.steps))
    """
    result = cosim.run(with_agent(tmp_path, "hydrogen", "BuyerAgent", body))
    assert result.timeseries["hydrogen_price"].tolist() == [1, 2, 3, 4, 5]
    assert any("ended the run early" in each for each in result.summary["warnings"])


def test_a_model_that_was_stepped_and_dropped_is_freed():
    model = stepped(cosim.CoSimulation("paper-a"), 3)
    assert mesa.Agent(model).unique_id == 5
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


@pytest.mark.parametrize(
    ("table", "base", "body"),
    [
        ("water", "BuyerAgent", "def settle(self, *given): super().settle(*given)"),
        ("water", "BuyerAgent", "def settle(self, *given): return (1.0, 0.0, 0.0)"),
        ("hydrogen", "BuyerAgent", "def settle(self, *given): return (float('nan'), 0, 0)"),
        ("hydrogen", "BuyerAgent", "def quote(self, interval): return 5.0"),
        ("grid", "GridAgent", "def settle(self, *given): return super().settle(*given) + 1"),
        ("grid", "GridAgent", "def settle(self, *given): return 'free'"),
        ("plant", "PlantAgent", "def dispatch(self, situation): return None"),
        (
            "plant",
            "PlantAgent",
            "def dispatch(self, situation):\n"
            "        self.ledger['fuel_cost'] += 9\n"
            "        return super().dispatch(situation)",
        ),
    ],
)
def test_an_agent_that_breaks_the_books_is_named(tmp_path, table, base, body):
    message = refusal(cosim.run, with_agent(tmp_path, table, base, f"    {body}"))
    assert f"{table}.agent" in message
    assert "Mine" in message


@pytest.mark.parametrize("passed_on", [0, 1])
def test_an_agent_may_keep_an_account_of_its_own(tmp_path, passed_on):
    body = f"""
    def settle(self, *given):
        self.ledger["fees"] += 2.0
        return super().settle(*given) + {passed_on} * 2.0
    """
    profit = cosim.run(with_agent(tmp_path, "grid", "GridAgent", body)).summary["profit"]
    assert profit == pytest.approx(cosim.run("paper-a").summary["profit"] - passed_on * 48)


def test_a_signal_that_is_set_changes_from_then_on():
    model = stepped(cosim.CoSimulation("paper-b"), 8)
    model.set("hydrogen.price", np.float64(9))
    result = stepped(model, 16).result()
    assert result.timeseries["hydrogen_price"].tolist()[7:] == [4.5] + 16 * [9]
    changes = result.transitions[result.transitions["what"] == "priority"]
    assert changes["cause"].tolist() == [
        "shock 'hydrogen.price set to 9' began: hydrogen price rose from 4.5 to 9"
    ]


def test_what_cannot_be_set_is_refused_and_changes_nothing():
    model = stepped(cosim.CoSimulation("paper-a"), 2)
    assert "hydrogen.price" in refusal(model.set, "hydrogen.prize", 9)
    assert "0 to 1" in refusal(model.set, "plant.ro.availability", 2)
    assert "Give a number" in refusal(model.set, "water.price", "high")
    assert stepped(model, 22).result().summary == cosim.run("paper-a").summary
    assert "over" in refusal(model.set, "water.price", 1)
    all_seeing = cosim.CoSimulation("paper-a", **{"plant.policy": "foresight"})
    assert "lookahead" in refusal(all_seeing.set, "water.price", 1)


@pytest.mark.parametrize("seed", range(300, 308))
def test_the_saved_scenario_repeats_a_run_that_was_changed(seed, tmp_path):
    random = Random(seed)
    start = random_scenario(seed, tmp_path, as_built=seed % 4 == 0)
    policy = "threshold" if seed % 2 else "lookahead"
    model = cosim.CoSimulation(start, **{"plant.policy": policy})
    keys = [entry.key for entry in signals_of(start)]
    while model.running:
        if random.random() < 0.3:
            shock = {"target": random.choice(keys), "scale": random.choice([0, 0.5, 2])}
            model.add_shock(shock, steps=random.choice([None, 1, 3]))
        model.step()
    result = model.result()
    assert_sound(result)
    again = cosim.run(result.save(tmp_path / "saved") / "scenario.toml")
    pd.testing.assert_frame_equal(again.timeseries, result.timeseries)
    pd.testing.assert_frame_equal(again.transitions, result.transitions)


STOPS = """
    def quote(self, interval):
        self.model.running = self.model.steps < 5
        return super().quote(interval)
"""


def test_a_run_that_was_ended_early_says_so_and_is_no_part_of_a_study(tmp_path):
    shocks = [{"target": "water.price", "start": "1h", "scale": 2}]
    stopping = with_agent(tmp_path, "hydrogen", "BuyerAgent", STOPS, shocks=shocks)
    model = cosim.CoSimulation(stopping)
    model.run_model()
    assert "ended the run early" in model.result().summary["warnings"][-1]
    assert "after 5 hours" in refusal(cosim.study_shocks, stopping)
    assert "after 5 hours" in refusal(cosim.compare, [stopping, "paper-b"])
    assert "after 5 hours" in refusal(cosim.sweep, stopping, replicas=2, workers=1)


def test_the_collectors_profit_leaves_out_a_plants_own_accounts(tmp_path):
    body = """
    def dispatch(self, situation):
        self.ledger["grant"] += 1000
        return super().dispatch(situation)
    """
    (profit,) = batch({"scenario": [with_agent(tmp_path, "plant", "PlantAgent", body)]})["profit"]
    assert profit == pytest.approx(cosim.run("paper-a").summary["profit"])


def test_a_value_that_is_set_again_is_no_longer_a_cause():
    model = cosim.CoSimulation("paper-a")
    for limit_mw in 1.0, np.inf:
        stepped(model, 1).set("grid.max_export_mw", limit_mw)
    result = stepped(model, 22).result()
    assert result.summary["profit"] == pytest.approx(cosim.run("paper-a").summary["profit"])
    assert not result.transitions["cause"].str.contains("set to 1'").any()


class Capped(cosim.Policy):
    import_mw = 20


def test_a_class_that_differs_from_its_file_is_refused(monkeypatch):
    assert cosim.load_scenario("paper-a", {"plant.policy": Capped})
    monkeypatch.setattr(Capped, "import_mw", 0)
    assert "Capped.import_mw" in refusal(cosim.load_scenario, "paper-a", {"plant.policy": Capped})
