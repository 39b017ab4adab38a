"""A live run, and what the page makes of it, without a browser."""

import gc
import re
import weakref
from html import unescape

import pytest

import cosim
from cosim.live import disturbances
from cosim.live.disturbances import TO_THE_END, grid_cut, price_shock
from cosim.live.parts import PARTS, messages_html, part_html
from cosim.live.parts.thresholds import scale_of
from cosim.live.player import Player
from cosim.live.run import LiveRun, checked_inputs
from cosim.live.saving import SaveFolder


def bundled(name, changes=None):
    return checked_inputs(cosim.load_scenario(name, changes))


def stepped(run, steps):
    for _ in range(steps):
        run.step()
    return run


def text(name, run):
    return " ".join(unescape(re.sub("<[^>]*>", " ", part_html(name, run.snapshot()))).split())


def finished(player):
    player.close()
    player.wait_until_closed()
    return player


def test_a_price_shock_costs_what_it_should_beside_the_undisturbed_run(small):
    inputs = small()
    run = stepped(LiveRun(inputs), 2)
    run.disturb(price_shock(disturbances.prices_of(inputs)[0], "scale", 2), 3)
    assert text("shocks", run) == "Import price times 2: begins with the next step"
    stepped(run, 1)
    assert text("shocks", run) == "Import price times 2: 2 hours left"
    assert "Import 200 USD/MWh Export 40 USD/MWh 4.0 MW" in text("market", run)
    assert "1,000 m³/h Water utility Pays 1 USD/m³" in text("market", run)
    stepped(run, 3)
    assert text("totals", run).endswith("Profit so far 2,400 USD −1,200 from your shocks")
    assert run.snapshot().undisturbed.totals["profit"] == 6 * 600
    assert inputs.scenario.shocks == []


@pytest.mark.parametrize("what", ["grid", "RO"])
def test_a_cut_or_a_trip_shows_the_missing_water_first(small, what):
    inputs = small()
    run = stepped(LiveRun(inputs), 1)
    run.disturb(grid_cut() if what == "grid" else disturbances.trips_of(inputs)[what], TO_THE_END)
    stepped(run, 2)
    assert text("totals", run) == (
        "Water short of the minimum 600 m³ +600 from your shocks "
        "Water delivered 1,000 m³ −2,000 from your shocks "
        "Profit so far −600 USD −2,400 from your shocks"
    )
    assert ("Cut off" if what == "grid" else "unavailable") in text("market", run)
    assert "Shortfall: water, for 2 hours 600.0 m³ short" in text("log", run)


def test_a_gain_that_comes_out_of_a_store_says_so(small):
    tank = {"capacity_m3": 5000, "initial_m3": 5000}
    inputs = small({"plant.water_tank": tank, "water.max_m3_per_h": 1000})
    run = stepped(LiveRun(inputs), 1)
    run.disturb(disturbances.trips_of(inputs)["RO"], 4)
    run.disturb(price_shock(disturbances.prices_of(inputs)[2], "set", 50), 4)
    stepped(run, 4)
    assert text("totals", run).endswith("with less in store")


def test_only_what_a_plant_has_is_offered(small):
    assert list(disturbances.trips_of(small())) == ["RO"]
    assert len(disturbances.prices_of(small())) == 3
    lengths = disturbances.lengths_of(small({"time.step": "2h"}))
    assert lengths == {1: "2 hours", 2: "4 hours", 3: "6 hours", 0: "the rest of the run"}
    full = bundled("paper-full")
    assert list(disturbances.trips_of(full)) == ["thermal unit", "RO", "electrolyzer", "renewables"]
    assert len(disturbances.prices_of(full)) == 5


@pytest.mark.parametrize("name", ["ro-trains", "storm-tank", "heat-wave"])
def test_a_run_saved_half_way_has_every_shock_and_the_log_that_was_shown(name, tmp_path):
    inputs = bundled(name, {"time.duration": "36h"})
    shocks = [price_shock(price, "scale", 2) for price in disturbances.prices_of(inputs)]
    shocks += [grid_cut(), *disturbances.trips_of(inputs).values()]
    run = LiveRun(inputs)
    for shock in shocks:
        run.disturb(shock, 2)
        snapshot = stepped(run, 3).snapshot()
        assert all(part_html(part, snapshot) for part in PARTS)
    halfway = run.result()
    halfway.save(tmp_path)

    snapshot = stepped(run, 72).snapshot()
    again = cosim.run(tmp_path / "scenario.toml")
    assert again.summary["profit"] == pytest.approx(halfway.summary["profit"])
    for key, total in snapshot.disturbed.totals.items():
        assert total == pytest.approx(again.summary[key])
    left_alone = cosim.run(inputs.scenario).summary["profit"]
    assert snapshot.undisturbed.totals["profit"] == pytest.approx(left_alone)
    expected = again.transitions.query("what == 'mode'")
    shown = [(each.time, each.detail) for each in snapshot.log if each.what == "mode"]
    assert shown[::-1] == list(zip(expected["time"], expected["cause"], strict=True))


def test_the_plant_has_its_place_among_the_thresholds(small):
    run = stepped(LiveRun(small({"plant.renewables.available_mw": 3})), 1)
    scale = scale_of(run.snapshot())
    assert [(band.mode, band.tick) for band in scale.bands] == [
        ("import", "0 MW"),
        ("export", "4.0"),
    ]
    assert scale.place / scale.bands[1].start == pytest.approx(3 / 4, abs=1e-4)
    assert scale.notes == []


def test_plans_trains_and_limits_are_owned_up_to(small):
    run = stepped(LiveRun(bundled("ro-trains", {"time.duration": "1d"})), 1)
    assert "A plan decides here" in text("thresholds", run)
    assert "leave out whole trains" in text("thresholds", run)
    assert "12 of 12 trains on" in text("market", run)
    assert "Limits" in text("thresholds", stepped(LiveRun(small({"grid.max_import_mw": 2})), 1))


def test_a_chart_draws_both_runs_on_one_scale(small):
    run = stepped(LiveRun(small()), 1)
    run.disturb(grid_cut(), 1)
    charts = PARTS["charts"](stepped(run, 1).snapshot())
    power = charts.charts[0]
    assert (power.bottom, power.top) == ("0", "4")
    assert power.disturbed == "0,0 83,0 83,1000 167,1000"
    assert power.undisturbed == "0,0 83,0 83,0 167,0"
    assert charts.shaded == [pytest.approx((1000 / 12, 1000 / 12), abs=0.1)]


def test_an_agents_error_is_shown_as_text_and_the_part_before_it_is_kept(small, tmp_path):
    inputs = small({"grid.agent": "Breaks"})
    player = Player(inputs, SaveFolder(tmp_path))
    for _ in range(4):
        player.step()
    player.disturb(grid_cut(), 1)
    message = messages_html(finished(player))
    assert "agents.py, line 10: KeyError: &#39;&lt;b&gt;no price" in message
    assert "cannot be shocked" in message
    summary = stepped(LiveRun(inputs), 4).result().summary
    assert summary["profit"] == 2 * 600
    assert "only a part" in summary["warnings"][-1]


def test_an_agent_may_end_the_run(small):
    run = stepped(LiveRun(small({"grid.agent": "Quits"})), 9)
    assert run.is_over
    assert run.result().summary["profit"] == 3 * 600


def test_a_run_that_does_not_repeat_is_not_passed_off_as_the_one_shown(small):
    with pytest.raises(cosim.InputError, match="Play to the end"):
        stepped(LiveRun(small({"water.agent": "Unseeded"})), 5).result()


def test_a_refused_shock_leaves_the_run_as_it_was(small):
    inputs = small()
    run = stepped(LiveRun(inputs), 1)
    price = disturbances.prices_of(inputs)[0]
    with pytest.raises(cosim.InputError, match="Type a number"):
        price_shock(price, "scale", None)
    with pytest.raises(cosim.InputError, match="set must be"):
        run.disturb({"name": "x", "target": "plant.ro.availability", "set": 2}, 1)
    assert stepped(run, 11).result().summary["profit"] == 12 * 600


def test_starting_again_drops_the_shocks_and_closing_frees_the_run(small, tmp_path):
    gc.collect()
    others = weakref.WeakSet(each for each in gc.get_objects() if type(each) is cosim.CoSimulation)
    player = Player(small(), SaveFolder(tmp_path))
    player.disturb(grid_cut(), 1)
    player.step()
    player.start_again()
    player.step()
    assert finished(player).snapshot.disturbed.totals["profit"] == 2 * 600
    gc.collect()
    assert {each for each in gc.get_objects() if type(each) is cosim.CoSimulation} <= set(others)


def test_a_save_replaces_nothing(small, tmp_path, monkeypatch):
    monkeypatch.setattr("cosim.live.saving.write_report", lambda _, folder: folder)
    out = tmp_path / "out"
    (out / "run-1").mkdir(parents=True)
    (out / "run-3").write_text("mine")
    result = stepped(LiveRun(small()), 1).result()
    folder = SaveFolder(out)
    assert [folder.save(result).folder.name for _ in range(2)] == ["run-2", "run-4"]
    assert (out / "run-3").read_text() == "mine"
    assert cosim.load_result(out / "run-4").summary["profit"] == 12 * 600
