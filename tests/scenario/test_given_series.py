"""A Series or an array wherever a signal goes."""

import pickle
import subprocess
import sys
from hashlib import sha256

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim import InputError
from cosim.scenario.inputs import Inputs

HOURS = pd.date_range("2024-06-03", periods=24, freq="h")
VALUES = np.random.default_rng(1).uniform(50, 200, 24)
PRICES = pd.Series(VALUES, HOURS)
WEEKS = pd.date_range("2024-03-01", periods=30, freq="W")
KEY = "grid.import_price"


def scenario(price, **time):
    time = {"start": "2024-06-03", "duration": "24h", "timezone": "Europe/Berlin"} | time
    return cosim.load_scenario({"extends": "paper-full", "time": time}, {KEY: price})


def prices_of(source):
    return Inputs(cosim.load_scenario(source)).signals[KEY].tolist()


@pytest.mark.parametrize(
    "given",
    [
        PRICES,
        PRICES[::-1],
        PRICES.sample(frac=1, random_state=1),
        PRICES.tz_localize("Europe/Berlin").tz_convert("America/Chicago"),
        PRICES.tz_localize("dateutil/Europe/Berlin"),
        PRICES.to_period(),
        PRICES.astype("Float64"),
        PRICES.astype(object),
        PRICES.resample("15min")
        .ffill()
        .reindex(pd.date_range(HOURS[0], periods=96, freq="15min"))
        .ffill(),
        pd.Series(VALUES),
        VALUES,
        list(VALUES),
        tuple(VALUES),
        {"series": VALUES},
        {"file": PRICES},
        {"series": PRICES.shift(freq="1h"), "stamp": "end"},
        {"series": PRICES.shift(freq="-2h"), "timezone": "UTC"},
    ],
)
def test_values_arrive_bit_for_bit(given):
    assert prices_of(scenario(given)) == VALUES.tolist()


def test_a_signals_keys_apply():
    gappy = PRICES.mask(HOURS.hour == 5) / 10
    result = cosim.run(scenario({"series": gappy, "unit": "ct/kWh", "fill": "previous", "add": 1}))
    expected = np.where(HOURS.hour == 5, VALUES[4], VALUES) + 1
    assert result.timeseries["import_price"].to_numpy() == pytest.approx(expected)
    assert f"{KEY}: the Series: filled 1h" in result.summary["warnings"][0]
    doubled = {"extends": "paper-full", "time.start": HOURS[0], KEY: VALUES, f"{KEY}.scale": 2}
    assert prices_of(doubled) == (2 * VALUES).tolist()


def test_a_limit_may_be_infinite():
    limits_mw = [np.inf, np.inf, np.nan, 0.0]
    overrides = {"grid.max_import_mw": {"series": limits_mw, "fill": 3}, "time.duration": "4h"}
    inputs = Inputs(cosim.load_scenario("paper-full", overrides))
    assert inputs.signals["grid.max_import_mw"].tolist() == [np.inf, np.inf, 3, 0]


def test_a_name_converts_nothing_but_warns():
    result = cosim.run(scenario(PRICES.rename("price (ct/kWh)")))
    assert result.timeseries["import_price"].tolist() == pytest.approx(VALUES)
    assert "is named" in result.summary["warnings"][0]


def test_it_is_copied_when_given():
    values = VALUES.copy()
    loaded = scenario(values)
    values[:] = 0
    assert prices_of(pickle.loads(pickle.dumps(loaded))) == VALUES.tolist()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (PRICES.drop(HOURS[5]), "gap from 2024-06-03 05:00"),
        (PRICES.to_period()[::2], "covers|gap"),
        (PRICES.mask(HOURS.hour == 5), "05:00, on position 5"),
        (pd.concat([PRICES, PRICES[5:6]]), "duplicated, on position 5 and position 24"),
        (PRICES[:12], "the Series covers .* longer Series"),
        (PRICES.mask(HOURS.hour == 5, np.inf), "is inf at 2024-06-03 05:00"),
        (PRICES.astype(str), "position 0 is '.*not a number"),
        (PRICES > 0, "not a number"),
        (PRICES.to_frame("eur"), r"DataFrame.*frame\['eur'\]"),
        (PRICES.set_axis(HOURS.astype(str)), "pd.to_datetime"),
        (PRICES.set_axis(HOURS.where(HOURS.hour != 3)), "NaT.* position 3"),
        (pd.Series(VALUES, range(1, 25)), "to_numpy"),
        (pd.Series(1.0, pd.date_range("2024-01-01", periods=12, freq="ME")), "to_period"),
        (pd.Series(1.0, WEEKS), "W-SUN"),
        (pd.Series(1.0, list(WEEKS)), "W-SUN"),
        (pd.Series(1.0, list(WEEKS.tz_localize("Europe/Berlin").delete(3))), "W-SUN"),
        (VALUES[:23], "23 values, but the run has 24 steps"),
        (VALUES.reshape(2, 12), "one dimension"),
        ([], "no values"),
        ({"daily": PRICES}, "daily must be a list"),
    ],
)
def test_faults_name_the_key_and_no_file(given, message):
    with pytest.raises(InputError, match=message) as caught:
        cosim.run(scenario(given))
    assert KEY in str(caught.value)
    assert not {"file", "file's", "file,", "line"} & set(str(caught.value).split())


@pytest.mark.parametrize("labels", [["2024-05-27", "2024-06-03"], ["2024-06-02", "2024-06-09"]])
def test_named_weeks_are_the_same_by_their_first_days_or_their_last(labels):
    weeks = pd.Series([10.0, 20.0], pd.to_datetime(labels)).to_period("W-SUN")
    assert prices_of(scenario(weeks, start="2024-06-02", duration="48h")) == 24 * [10] + 24 * [20]


def test_the_repeated_hour():
    autumn = {"start": "2024-10-27", "duration": "25h"}
    times = pd.date_range("2024-10-27", periods=25, freq="h", tz="Europe/Berlin")
    series = pd.Series(np.arange(50.0, 75), times)
    for given in series, series.tz_localize(None), series.to_numpy():
        assert prices_of(scenario(given, **autumn)) == series.tolist()
    once = series.tz_localize(None).groupby(level=0).first()
    with pytest.raises(InputError, match="repeated hour only once"):
        cosim.run(scenario(once, **autumn))


def test_long_periods_hold_until_their_ends():
    months = pd.Series([70.0, 90.0], pd.period_range("2024-05", periods=2, freq="M"))
    assert prices_of(scenario(months, start="2024-05-31T12:00")) == [70] * 12 + [90] * 12
    assert prices_of(scenario(months[1:])) == [90] * 24


def test_an_array_keeps_its_times():
    loaded = scenario(VALUES)
    later = {"time.start": "2024-06-03T12:00", "time.duration": "12h"}
    assert prices_of(cosim.load_scenario(loaded, later)) == VALUES[12:].tolist()
    halved = {"time.duration": "12h", "time.step": "30min"}
    assert prices_of(cosim.load_scenario(loaded, halved)) == VALUES[:12].repeat(2).tolist()
    with pytest.raises(InputError, match="covers 2024-06-03 00:00 to 2024-06-04 00:00"):
        cosim.run(cosim.load_scenario(loaded, {"time.start": "2024-06-04"}))
    assert prices_of(scenario([80, 90], duration="90min")) == [80, 90]


def test_a_saved_run_repeats_after_it_is_saved_again_and_moved(tmp_path):
    result = cosim.run(scenario(PRICES))
    first = result.save(tmp_path / "first")
    cosim.load_result(first).save(first)
    cosim.run(first / "scenario.toml").save(first)
    moved = first.rename(tmp_path / "moved")
    [(name, digest)] = cosim.load_result(moved).summary["files"].items()
    assert sha256((moved / name).read_bytes()).hexdigest() == digest
    script = "import cosim, sys; print(repr(cosim.run(sys.argv[1]).summary['profit']))"
    printed = subprocess.check_output([sys.executable, "-c", script, moved / "scenario.toml"])
    assert float(printed) == result.summary["profit"]
    cosim.run("paper-full").save(moved)
    assert not (moved / name).exists()


def test_studies_save_their_series(tmp_path):
    comparison = cosim.compare([scenario(PRICES), scenario(VALUES / 2)])
    folder = comparison.save(tmp_path / "compared")
    cosim.load_result(folder).save(folder)
    repeated = [prices_of(path) for path in sorted(folder.glob("*/scenario.toml"))]
    assert repeated == [VALUES.tolist(), (VALUES / 2).tolist()]


def test_a_sweep_varies_series_and_is_saved_later(tmp_path):
    options = [VALUES / 2, PRICES * 2]
    base = cosim.load_scenario(scenario(PRICES), {"grid.export_price": PRICES / 10})
    swept = cosim.sweep(base, vary={KEY: options}, workers=1)
    expected = [cosim.run(cosim.load_scenario(base, {KEY: each})) for each in options]
    profits = [result.summary["profit"] for result in expected]
    assert swept.table["profit"].tolist() == pytest.approx(profits)

    folder = pickle.loads(pickle.dumps(swept)).save(tmp_path / "swept")
    assert cosim.load_result(folder).table.equals(swept.table)
    assert {path.name for path in folder.glob("series-*")} >= set(swept.summary["files"])
    assert prices_of(folder / "scenario.toml") == VALUES.tolist()
    done = []
    cosim.sweep(base, folder, vary={KEY: options}, workers=1, progress=lambda n, _: done.append(n))
    assert done == [2]
    with pytest.raises(InputError, match="holds a result that is no sweep"):
        swept.save(expected[0].save(tmp_path / "run"))
    with pytest.raises(InputError, match="square brackets"):
        cosim.sweep(base, vary={KEY: PRICES})


def test_a_saved_run_keeps_the_series_of_its_sweep_table(tmp_path):
    loaded = cosim.load_scenario(scenario(100), {"sweep.vary": {KEY: [PRICES, VALUES * 2]}})
    cosim.load_result(cosim.run(loaded).save(tmp_path)).save(tmp_path)
    cosim.run(tmp_path / "scenario.toml").save(tmp_path)
    again = cosim.sweep(tmp_path / "scenario.toml", workers=1)
    assert again.table.equals(cosim.sweep(loaded, workers=1).table)


def test_a_model_takes_a_series():
    model = cosim.CoSimulation(scenario(100), **{KEY: PRICES})
    model.step()
    model.set("hydrogen.price", 9)
    model.run_to_end()
    assert prices_of(model.result().scenario) == VALUES.tolist()


def test_a_bill_of_a_series_is_that_of_its_file(tmp_path):
    load = PRICES.tz_localize("America/Chicago").rename("import_mw").rename_axis("time")
    load.to_csv(tmp_path / "meter.csv")
    expected = cosim.bill("saudi-industrial", tmp_path / "meter.csv")
    for given in load, {"series": load * 1000, "unit": "kW"}:
        statement = cosim.bill("saudi-industrial", given)
        pd.testing.assert_frame_equal(statement.bills, expected.bills)
        assert statement.summary["load"]["timezone"] == "America/Chicago"
    with pytest.raises(InputError, match="no times"):
        cosim.bill("saudi-industrial", VALUES)
    with pytest.raises(InputError, match="infinite"):
        cosim.bill("saudi-industrial", load * np.inf)
