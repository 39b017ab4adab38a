"""Dicts, Python's own values, and users' classes in a scenario."""

import tomllib
from datetime import timedelta
from pathlib import Path
from threading import Lock
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim import InputError
from cosim.scenario.examples import SCENARIOS

MODULE = """
import cosim

class Capped(cosim.Policy):
    def __init__(self, import_mw=0.0):
        self.import_mw = import_mw
        self.rows = 0

    def dispatch(self, situation):
        self.rows += 1
        assert self.rows <= 24, "An earlier run has used this object."
        grid = situation.grid._replace(max_import_mw=self.import_mw)
        quotes = grid, situation.water, situation.hydrogen
        return cosim.optimal_dispatch(situation.plant, situation.renewable_mw, *quotes)
"""
CHEAP = {"extends": "paper-full", "grid": {"import_price": 10, "export_price": 5}}


@pytest.fixture
def capped():
    """The class as a notebook defines it."""
    names = {"__name__": "__main__"}
    exec(MODULE, names)
    return names["Capped"]


def test_a_dict_is_its_file():
    tables = tomllib.loads((SCENARIOS / "paper-full.toml").read_text(encoding="utf-8"))
    assert cosim.run(tables).summary["profit"] == cosim.run("paper-full").summary["profit"]
    dumped = cosim.load_scenario("paper-full").model_dump(exclude={"name"}, exclude_none=True)
    assert cosim.load_scenario(dumped).name == "scenario"
    with pytest.raises(InputError, match=r"the scenario: watter .* Did you mean water"):
        cosim.run({"extends": "paper-full", "watter": {}})


def test_python_values_equal_their_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shock = {"target": ("water.price",), "start": np.timedelta64(2, "h"), "scale": np.float32(2)}
    given = {
        "extends": cosim.load_scenario("paper-full"),
        "seed": np.int64(3),
        "time": {
            "start": np.datetime64("2024-06-03T06:00"),
            "duration": timedelta(days=2),
            "step": pd.offsets.Minute(30),
            "timezone": ZoneInfo("Asia/Riyadh"),
        },
        "shocks": [shock | {"duration": pd.Timedelta("90min"), "announced": np.True_}],
        "hydrogen.price": {"daily": np.array([4, 5])},
        "water": {"price": {"file": Path("water.csv")}},
    }
    shock = {"target": "water.price", "start": "2h", "scale": 2, "duration": "90min"}
    text = {
        "seed": 3,
        "time": {
            "start": "2024-06-03T06:00",
            "duration": "2d",
            "step": "30min",
            "timezone": "Asia/Riyadh",
        },
        "shocks": [shock | {"announced": True}],
        "hydrogen.price": {"daily": [4, 5]},
        "water.price": {"file": str(tmp_path / "water.csv")},
        "description": None,
    }
    expected = cosim.load_scenario("paper-full", text)
    assert cosim.load_scenario(given).model_dump() == expected.model_dump()


@pytest.mark.parametrize(
    "overrides",
    [
        {"time.start": pd.NaT},
        {"time.duration": pd.Timedelta(hours=-1)},
        {"time.duration": np.timedelta64(1, "M")},
        {"time.duration": np.timedelta64("NaT", "h")},
        {"plant.ro.max_mw": pd.Series([1.0, 2.0])},
    ],
)
def test_wrong_values_are_refused_by_their_key(overrides):
    with pytest.raises(InputError, match=next(iter(overrides))):
        cosim.load_scenario("paper-full", overrides)


def test_times_in_vary_and_thresholds():
    lengths = pd.to_timedelta([6, 12], unit="h").to_numpy()
    swept = cosim.sweep("paper-full", vary={"time.duration": lengths}, workers=1)
    assert swept.points["time.duration"].tolist() == ["6h", "12h"]
    for at in pd.Timedelta(hours=36), np.datetime64("2019-06-02T12:00"):
        assert cosim.thresholds("three-modes", at=at).moment == "2019-06-02 12:00"


def test_each_run_gets_a_fresh_copy(capped):
    policy = capped(import_mw=1)
    comparison = cosim.compare([CHEAP, CHEAP | {"name": "twin"}], policies=[capped, policy])
    summaries = [run.summary for run in comparison.runs.values()]
    assert [summary["peak_import_mw"] for summary in summaries] == pytest.approx([0, 1, 0, 1])
    assert {summary["policy"] for summary in summaries} == {"Capped"}
    assert policy.rows == 0


def test_a_policy_that_cannot_be_imported_never_repeats_silently(capped, tmp_path):
    policy = capped(import_mw=1)
    result = cosim.run(CHEAP, policy=policy)
    assert (policy.rows, result.summary["policy"]) == (24, "Capped")
    assert cosim.run(result.scenario).summary["profit"] == result.summary["profit"]

    opened = cosim.load_result(result.save(tmp_path))
    for source in opened.scenario, tmp_path / "scenario.toml":
        with pytest.raises(InputError, match=r"Capped was given from Python.*override"):
            cosim.run(source)
    again = cosim.load_scenario(opened.scenario, {"plant.policy": capped(import_mw=1)})
    assert cosim.run(again).summary["profit"] == result.summary["profit"]


def test_an_importable_class_is_named_unless_the_object_differs(tmp_path, monkeypatch):
    (tmp_path / "capped_policy.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    from capped_policy import Capped

    result = cosim.run(CHEAP, policy=Capped())
    assert result.summary["policy"] == "capped_policy:Capped"
    assert cosim.run(result.save(tmp_path / "plain") / "scenario.toml").summary["import_mwh"] == 0
    changed = cosim.run(CHEAP, policy=Capped(import_mw=1)).save(tmp_path / "changed")
    with pytest.raises(InputError, match="given from Python"):
        cosim.run(changed / "scenario.toml")


def test_an_object_that_cannot_be_copied_runs_once(capped):
    policy = capped()
    policy.lock = Lock()
    assert cosim.run(CHEAP, policy=policy).summary["policy"] == "Capped"
    with pytest.raises(InputError, match="cannot be copied"):
        cosim.compare(CHEAP, policies=["threshold", policy])


def test_a_policy_that_is_swapped_in_is_recorded(capped):
    model = cosim.CoSimulation(CHEAP)
    model.plant.policy = capped()
    model.step()
    assert model.result().summary["policy"] == "Capped"
    with pytest.raises(InputError, match="given from Python"):
        cosim.run(model.result().scenario)


def test_classes_and_series_reach_workers(capped):
    class OwnGrid(cosim.GridAgent):
        pass

    base = CHEAP | {"grid.agent": OwnGrid, "grid.import_price": np.full(24, 10.0)}
    swept = cosim.sweep(base, vary={"plant.policy": [capped(1), capped(2)]}, workers=2)
    assert swept.table["peak_import_mw"].tolist() == pytest.approx([1, 2])
    with pytest.raises(InputError, match=r"grid\.agent: .* no subclass of cosim\.GridAgent"):
        cosim.run(CHEAP | {"grid.agent": capped})
