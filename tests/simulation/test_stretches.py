"""A run that trades stretches gives what stepping through it row by row does."""

import pandas as pd
import pytest

import cosim
from cosim.dispatch import stretch
from cosim.simulation import processes
from tests.random_scenarios import STARTS, UNITS, Dice

# The merit order settles a tie with 1e-9 per MWh, and the thermal unit answers to that.
CLOSE = 1e-6
DURATIONS_AND_STEPS = [("6d", "1h"), ("3d", "25min"), ("40d", "7h")]


class RoundDice(Dice):
    """Draws a few round numbers, so that prices tie and flows lie exactly on their limits."""

    def signal(self, low, high, scale):
        choices = [low + (high - low) * part / 4 for part in range(5)]
        if high == 200:
            choices = [0, 40, 60, 100, 180]
        if high == 90:
            choices = [-10, 0, 40, 60]
        count = self.random.choice([1, 3, 24])
        return {"daily": [self.random.choice(choices) * scale for _ in range(count)]}


def without_carry_over(seed, folder):
    dice = (Dice if seed % 2 else RoundDice)(seed, folder, is_certain=False)
    random = dice.random
    tables = dice.scenario()
    duration, step = random.choice(DURATIONS_AND_STEPS)
    start, zone = random.choice(STARTS)
    tables["time"] = {"start": start, "timezone": zone, "duration": duration, "step": step}
    plant = tables["plant"]
    for unit in UNITS:
        plant.get(unit, {}).pop("ramp_mw_per_h", None)
    plant |= {"policy": "threshold"} | dice.some(auxiliary_mw=dice.flow(0, 4))
    if "thermal" in plant:
        plant["thermal"] |= dice.some(fuel_price_factor={"daily": [1, 0, 2.5]})
    tables["water"].pop("reservoir", None)
    (tables["hydrogen"] or {}).pop("depot", None)
    while "tariff" in tables["grid"] and not has_set_rates(tables):
        tables["grid"] = dice.grid()
    return cosim.load_scenario("paper-pv", tables)


def has_set_rates(tables):
    return cosim.CoSimulation(cosim.load_scenario("paper-pv", tables)).grid.trades_stretches


def stepped(scenario, steps=None):
    model = cosim.CoSimulation(scenario)
    while model.running and steps != model.logger.rows:
        model.step()
    return model


def assert_same_table(whole, by_row):
    for name in by_row:
        # Each column's error is in proportion to its own size.
        size = by_row[name].abs().max() if by_row[name].dtype == float else 0
        tolerance = CLOSE * size + 1e-8 if size == size else 0
        pd.testing.assert_series_equal(whole[name], by_row[name], rtol=0, atol=tolerance)
    assert list(whole) == list(by_row)


def assert_same_result(whole, by_row):
    assert_same_table(whole.timeseries, by_row.timeseries)
    pd.testing.assert_frame_equal(whole.transitions, by_row.transitions)
    pd.testing.assert_frame_equal(
        whole.events.drop(columns="detail"), by_row.events.drop(columns="detail")
    )
    if by_row.bills is not None:
        assert_same_table(whole.bills, by_row.bills)
    for party, ledger in by_row.summary["ledgers"].items():
        size = max(map(abs, ledger.values()), default=0)
        assert whole.summary["ledgers"][party] == pytest.approx(ledger, abs=1e-9 * size + 1e-8)


@pytest.fixture
def counts(monkeypatch):
    """How many rows were traded singly, and how many in stretches went to the merit order."""
    counted = {"single": 0, "merit order": 0}
    trade = processes.trade
    by_merit_order = stretch._by_merit_order  # noqa: SLF001

    def counting_trade(*arguments):
        counted["single"] += 1
        return trade(*arguments)

    def counting_merit_order(offers, renewable_mw):
        counted["merit order"] += len(renewable_mw)
        return by_merit_order(offers, renewable_mw)

    monkeypatch.setattr(processes, "trade", counting_trade)
    monkeypatch.setattr(stretch, "_by_merit_order", counting_merit_order)
    return counted


@pytest.mark.parametrize("seed", range(40))
def test_running_whole_gives_what_stepping_does(seed, tmp_path, counts):
    scenario = without_carry_over(seed, tmp_path)
    whole = cosim.run(scenario)
    rows = len(whole.timeseries)
    single_rows = counts["single"]
    by_row = stepped(scenario).result()
    assert_same_result(whole, by_row)
    assert counts["single"] - single_rows == rows
    has_months = whole.bills is not None or scenario.water.contract or scenario.hydrogen
    assert single_rows == 0 or has_months


def test_the_papers_plant_needs_no_merit_order(counts):
    cosim.run(cosim.load_scenario("paper-a", {"time.duration": "30d"}))
    assert counts == {"single": 0, "merit order": 0}


def test_only_the_rows_at_a_limit_go_to_the_merit_order(counts):
    changes = {"time.duration": "30d", "grid.max_export_mw": 5}
    model = cosim.CoSimulation(cosim.load_scenario("paper-a", changes))
    model.run_to_end()
    at_limit = counts["merit order"]
    assert at_limit == (model.result().timeseries["grid_mw"] == -5).sum() > 0


@pytest.mark.parametrize(
    "changes",
    [
        {"plant.battery": {"capacity_mwh": 10}, "plant.policy": "lookahead"},
        {"plant.ro.ramp_mw_per_h": 5},
        {"plant.ro.commitment.count": 4},
        {"water.reservoir": {"capacity_m3": 1e5, "demand_m3_per_h": 3000}},
        {"water.order": {"period": "day", "min_m3": 5e4}},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_what_carries_over_goes_row_by_row(changes, counts):
    changes = {"time.duration": "4d", "plant.policy": "threshold"} | changes
    cosim.run(cosim.load_scenario("paper-a", changes))
    assert counts["single"] == 96


def test_a_stepped_model_can_be_run_to_its_end(tmp_path):
    changes = {"time.duration": "9d", "grid.import_price": {"daily": [60, 130, 95]}}
    scenario = cosim.load_scenario("paper-a", changes)
    model = stepped(scenario, steps=32)
    model.run_to_end()
    by_row = stepped(scenario)
    assert_same_result(model.result(), by_row.result())
    assert model.plant.last_dispatch[:-1] == pytest.approx(by_row.plant.last_dispatch[:-1])


def test_an_account_whose_postings_cancel_stays_in_the_ledger():
    hedge = {"name": "swap", "mw": 5, "price": 70, "reference": {"daily": [50, 90]}}
    scenario = cosim.load_scenario("paper-a", {"time.duration": "4d", "grid.hedges": [hedge]})
    assert cosim.run(scenario).summary["ledgers"]["plant"]["hedges"] == 0
