"""Runs that share their files must get what each would get alone."""

import numpy as np
import pytest

from cosim import load_scenario
from cosim.readers.files import Files
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import overridden
from cosim.scenario.reuse import reused
from cosim.simulation.running import summarise

SHOCK = {"target": "grid.import_price", "start": "30min", "duration": "1h", "scale": 2}
BASE = {
    "time.duration": "24h",
    "plant.policy": "threshold",
    "grid.tariff": "summer-peak",
    "water.price": {"daily": [0.4, 0.9, 0.6, 0.2, 0.7], "noise": {"std": 0.1}},
    "plant.renewables.solar": {"capacity_mw": 20, "latitude": 26.3, "longitude": 50.1},
    "shocks": [SHOCK],
}


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 99},
        {"water.price.scale": 1e-3},
        {"water.price.daily": [0.9, 0.1]},
        {"time.step": "30min"},
        {"time.duration": "30h"},
        {"time.timezone": "Europe/Berlin"},
        {"plant.renewables.solar.tilt": 70},
        {"grid.tariff": "paper"},
        {"grid.export_price": 7},
        {"shocks.1.start": "10min"},
    ],
    ids=str,
)
def test_a_run_owes_nothing_to_the_one_before(change):
    base = load_scenario("paper-full", BASE)
    changed = load_scenario(base, change)
    files = Files()
    first = summarise(Inputs(base, files))

    shared = Inputs(changed, files)
    alone = Inputs(changed)
    np.testing.assert_equal(shared.signals, alone.signals)
    assert summarise(shared) == summarise(alone)
    assert summarise(Inputs(base, files)) == first


def test_only_the_latest_value_is_kept():
    files = Files()
    calls = iter(range(9))
    assert [reused(files, "name", key, calls.__next__) for key in "aabba"] == [0, 0, 1, 1, 2]


def test_a_study_reads_a_swapped_in_tariff_once_but_a_new_call_sees_an_edit(tmp_path):
    path = tmp_path / "tariff.toml"
    swap = {"grid.tariff": str(path)}
    base = load_scenario("paper-full")
    files = Files()
    path.write_text("[[energy]]\nprice = 10\nsell = 5\n")
    assert overridden(base, swap, files).grid.export_price is None

    path.write_text("[[energy]]\nprice = 10\n")
    assert overridden(base, swap, files).grid.export_price is None
    assert load_scenario(base, swap).grid.export_price == base.grid.export_price
