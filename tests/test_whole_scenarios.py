"""Random scenarios with every feature at once: faults hide where features meet."""

import tomllib

import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest

import cosim
from cosim.scenario.inputs import Inputs
from cosim.scenario.rate_sheet import RateSheet
from cosim.scenario.schema import Scenario
from cosim.scenario.toml_file import table_in
from tests.every_key import EveryKeyDice, any_scenario
from tests.helpers import assert_sound
from tests.random_scenarios import random_scenario


def assert_within_bounds(result):
    rows, plant = result.timeseries, result.scenario.plant
    signals = Inputs(result.scenario).signals
    highs = {
        "grid_mw": signals["grid.max_import_mw"],
        "water_m3_per_h": signals["water.max_m3_per_h"],
    }
    highs["hydrogen_kg_per_h"] = signals.get("hydrogen.max_kg_per_h", 0)
    for key in "thermal", "ro", "electrolyzer":
        if unit := getattr(plant, key):
            full_mw = unit.max_mw if key == "electrolyzer" else unit.max_m3_per_h / unit.m3_per_mwh
            highs[f"{key}_mw"] = full_mw * signals[f"plant.{key}.availability"]
            if unit.commitment:
                train_mw = full_mw / unit.commitment.count
                assert (rows[f"{key}_mw"] <= rows[f"{key}_on"] * train_mw + 1e-5).all()
            if unit.ramp_mw_per_h:
                assert (
                    np.diff(rows[f"{key}_mw"])
                    <= unit.ramp_mw_per_h * result.scenario.time.step / 3600 + 1e-6
                ).all()
    for name, high in highs.items():
        assert (rows[name] <= high + 1e-5).all(), name
    assert (-rows["grid_mw"] <= signals["grid.max_export_mw"] + 1e-5).all()
    if reservoir := result.scenario.water.reservoir:
        gain = (
            rows["water_m3_per_h"]
            + rows["water_unmet_m3_per_h"]
            - signals["water.reservoir.demand_m3_per_h"]
        )
        np.testing.assert_allclose(
            reservoir.initial_m3 + (gain * rows["hours"]).cumsum(), rows["reservoir_m3"], atol=1e-2
        )


def assert_hydrogen_is_made_and_kept(result):
    rows = result.timeseries
    electrolyzer = result.scenario.plant.units().electrolyzer
    made = rows["hydrogen_kg_per_h"] - rows.get("hydrogen_tank_kg_per_h", 0.0)
    running = rows.get("electrolyzer_on", 1.0) + rows.get("electrolyzer_starting", 0.0)
    best_yield = max(piece.kg_per_mwh for piece in electrolyzer.yield_curve)
    worst_yield = min(piece.kg_per_mwh for piece in electrolyzer.yield_curve)
    assert (made <= best_yield * rows["electrolyzer_mw"] + 1e-4).all()
    assert (made >= worst_yield * rows["electrolyzer_mw"] * (running > 0) - 1e-4).all()
    depot = result.scenario.table_at("hydrogen.depot")
    if depot and not depot.pickups:
        demand = Inputs(result.scenario).signals["hydrogen.depot.demand_kg_per_h"]
        gain = rows["hydrogen_kg_per_h"] + rows["hydrogen_unmet_kg_per_h"] - demand
        levels = depot.initial_kg + (gain * rows["hours"]).cumsum()
        np.testing.assert_allclose(levels, rows["depot_kg"], atol=1e-2)


def checked_run(scenario):
    result = cosim.run(scenario)
    assert_sound(result)
    assert_within_bounds(result)
    assert_hydrogen_is_made_and_kept(result)
    carbon = result.summary["carbon"]
    hourly = carbon["hydrogen_matched_hourly"] or 0
    assert 0 <= hourly <= (carbon["hydrogen_matched_monthly"] or 0) + 1e-9 < 1.001
    assert "fallback" not in set(result.events["what"])
    return result


def assert_opens_whole_and_repeats(result, folder):
    result.save(folder)
    for other in cosim.load_result(folder), cosim.run(folder / "scenario.toml"):
        for table in "timeseries", "transitions", "events":
            pd.testing.assert_frame_equal(
                getattr(other, table), getattr(result, table), check_exact=True
            )
        # A saved summary names the files without this machine's folders.
        assert list(other.summary["files"].values()) == list(result.summary["files"].values())
        unnamed = {"files": {}, "warnings": []}
        assert other.summary | unnamed == result.summary | unnamed
        assert len(other.summary["warnings"]) == len(result.summary["warnings"])


def assert_cash_flows_add_up(appraisal):
    terms = appraisal.runs["first year"].scenario.finance
    rate = (1 + terms.discount_rate) * (1 + terms.inflation) - 1
    net = appraisal.table["cash_flow"]
    assert appraisal.summary["npv"] == pytest.approx(
        npf.npv(rate, net), abs=1e-9 * net.abs().sum() + 1e-3
    )


def assert_sweep_equals_single_runs(sweep, scenario):
    assert (sweep.table["status"] == "ok").all()
    last = sweep.table.iloc[-1]
    values = {key: float(last[key]) for key in sweep.summary["keys"]}
    alone = cosim.run(cosim.load_scenario(scenario, values | {"seed": int(last["seed"])}))
    assert last["profit"] == pytest.approx(alone.summary["profit"], rel=1e-9)


def check_any_scenario(seed, folder, *, draws):
    scenario = any_scenario(seed, folder)
    result = checked_run(scenario)
    assert_opens_whole_and_repeats(result, folder / "saved")
    shown = [result]
    if scenario.finance and seed % 4 == 0:
        shown.append(cosim.appraise(scenario))
        assert_cash_flows_add_up(shown[-1])
    if scenario.finance and scenario.plant.water_tank and seed % 10 == 1:
        tank = scenario.plant.water_tank
        sizes = {"plant.water_tank.capacity_m3": (tank.capacity_m3, 2 * tank.capacity_m3)}
        shown.append(cosim.size(scenario, sizes, workers=1))
        assert_cash_flows_add_up(shown[-1])
        smallest_npv = cosim.appraise(scenario).summary["npv"]
        assert shown[-1].summary["npv"] >= smallest_npv - 1e-9 * abs(smallest_npv)
    if any(not shock.calm for shock in scenario.shocks) and seed % 10 == 5:
        shown.append(cosim.study_shocks(scenario))
        for run in shown[-1].runs.values():
            assert_sound(run)
    if scenario.sweep:
        shown.append(cosim.sweep(scenario, workers=1))
        assert_sweep_equals_single_runs(shown[-1], scenario)
    if scenario.grid.tariff and seed % 10 == 7:
        shown.append(cosim.compare(scenario, tariffs=["paper"], policies=[scenario.plant.policy]))
        own_terms, _ = shown[-1].runs.values()
        assert own_terms.summary["profit"] == result.summary["profit"]
    if draws:
        for each in shown:
            assert "<b>plant" not in cosim.write_report(each, folder / "page").read_text("utf-8")


def keys_of(kind):
    """Each key of a kind of table and of those inside it, with the kind that holds it."""
    keys = set()
    for key, field in kind.model_fields.items():
        keys.add((kind.__name__, key))
        if inner := table_in(field.annotation):
            keys |= keys_of(inner)
    return keys


def keys_given(kind, given):
    if isinstance(given, list):
        for each in given:
            yield from keys_given(kind, each)
    elif isinstance(given, dict):
        for key, value in given.items():
            yield kind.__name__, key
            if inner := table_in(kind.model_fields[key].annotation):
                yield from keys_given(inner, value)
    elif kind.__name__ == "Signal":
        # A bare number stands for it.
        yield "Signal", "value"


def test_the_random_scenarios_use_every_key(tmp_path):
    used = set()
    for seed in range(250):
        tables = EveryKeyDice(seed, tmp_path).everything()
        used.update(keys_given(Scenario, tables))
    for path in tmp_path.glob("*.toml"):
        used.update(keys_given(RateSheet, tomllib.loads(path.read_text())))
    assert (keys_of(Scenario) | keys_of(RateSheet)) - used == set()


@pytest.mark.parametrize("seed", range(13))
def test_books_balance_and_bounds_hold(seed, tmp_path):
    checked_run(random_scenario(seed, tmp_path))


@pytest.mark.parametrize("seed", range(30))
def test_any_scenario_balances_repeats_and_draws(seed, tmp_path):
    check_any_scenario(seed, tmp_path, draws=seed % 15 == 0)
