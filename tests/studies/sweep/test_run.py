import gc
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import cosim
from cosim.cli.commands import app
from cosim.studies.sweep.design import SweepDesign, replica_seed

PRICES = {"water.price": [0.4, 0.8]}


def sweep(scenario, folder="out", **options):
    return cosim.sweep(scenario, folder, **{"workers": 1} | options)


def test_each_row_is_the_run_with_its_values_and_seed(scenario):
    base = cosim.load_scenario(scenario, {"seed": 2**63 - 1})
    study = sweep(base, vary=PRICES | {"grid.tariff": "paper,summer-peak"}, replicas=2)
    assert study.table["seed"].tolist() == [base.seed, replica_seed(base.seed, 2)] * 4
    assert study.table["profit"].is_unique
    for row in study.table.to_dict("records"):
        changes = {key: row[key] for key in ("seed", "water.price", "grid.tariff")}
        assert cosim.run(cosim.load_scenario(scenario, changes)).summary["profit"] == row["profit"]


def test_neighbouring_seeds_share_no_replica():
    seeds = {replica_seed(seed, replica) for seed in range(10) for replica in range(1, 101)}
    assert len(seeds) == 1000


def test_a_saved_sweep_opens_as_it_was(scenario):
    study = sweep(
        scenario,
        vary={"name": ["=1+1", 'é, "x"'], "grid.max_import_mw": "5,inf"},
        formats=["parquet", "xlsx"],
    )
    saved = cosim.load_result("out")
    assert saved.summary == study.summary
    assert saved.points["name"].unique().tolist() == ["=1+1", 'é, "x"']
    assert ",'=1+1," in Path("out/sweep.csv").read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(saved.table, pd.read_parquet("out/sweep.parquet"))
    pd.testing.assert_frame_equal(saved.points, study.points)
    assert pd.read_excel("out/sweep.xlsx", "Runs", engine="calamine").shape == study.table.shape


def test_the_profit_map_shows_the_priority_boundary():
    points = sweep("profit-map").points
    ro_value = 166.67 * points["water.price"]
    hydrogen_value = 18.2 * (points["hydrogen.price"] - 0.010 * points["water.price"])
    assert len(points) == 13 * 15
    assert (points["hydrogen_priority_share"] == (hydrogen_value > ro_value)).all()


def test_the_risk_study_is_200_random_years():
    design = SweepDesign(cosim.load_scenario("risk-study"), None, None)
    assert (len(design.runs), design.base.time.duration) == (200, 365 * 86400)


def test_the_scenario_own_grid_has_paths_beside_it_and_yields_to_flags(scenario):
    (scenario.parent / "flat.toml").write_text("[[energy]]\nprice = 50\n")
    with scenario.open("a") as file:
        file.write(
            "[sweep]\n"
            "replicas = 2\n"
            'vary.grid.tariff = ["flat.toml", "paper"]\n'
            'vary.water.price = "1:3:1"\n'
        )
    assert len(sweep(scenario).table) == 12
    for flags, keys in (
        (["--set", "water.price=1"], ["grid.tariff"]),
        (["--vary", "name=a,b"], ["name"]),
    ):
        folder = keys[0]
        command = ["sweep", str(scenario), "--workers", "1", "--no-report", "--out", folder, *flags]
        assert "Most profitable" in CliRunner().invoke(app, command).output
        assert cosim.load_result(folder).summary["keys"] == keys


def test_a_key_inside_a_varied_table_is_not_wiped_out(scenario):
    study = sweep(scenario, vary={"water.price.scale": [1, 2], "water.price": [0.4, 0.8]})
    assert study.table["profit"][1] == study.table["profit"][2] < study.table["profit"][3]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {"water.prise": [1, 2]}}, "Did you mean price"),
        ({"vary": {"plant.ro.max_m3_per_h": [1, -1]}}, "point plant.ro.max_m3_per_h=-1"),
        ({"vary": {"grid.tariff": ["paper", "lost.toml"]}}, "lost.toml does not exist"),
        ({"vary": {"time.duration": ["1d", "3d"]}}, "sun.csv"),
        ({"vary": {"plant.policy": ["threshold", "inputs/mine.py:Lost"]}}, "no subclass"),
        ({"vary": {"water.agent": ["inputs/mine.py:Fragile"]}}, "no subclass of cosim.BuyerAgent"),
        ({"vary": {"time.step": ["1h", "60min"]}}, "same scenario"),
        ({"vary": {"grid.import_price": [50, 60], "grid.tariff": ["paper"]}}, "same scenario"),
        ({"vary": {"seed": [1, 2]}}, "replicas instead"),
        ({"vary": {"water.price": range(101), "hydrogen.price": range(100)}}, "limits are 10,000"),
        ({"replicas": 200_001}, "and 200,000"),
        ({"replicas": 0}, "from 1 up"),
        ({}, "nothing to sweep"),
        ({"replicas": 2, "workers": 0}, "from 1 up"),
        ({"replicas": 2, "scheduler": "unused"}, "not both"),
    ],
)
def test_bad_input_is_refused_before_any_work(scenario, options, words):
    with pytest.raises(cosim.InputError, match=words):
        sweep(scenario, **options)
    assert not Path("out").exists()


def test_a_failed_run_is_recorded_and_the_rest_go_on(scenario):
    study = sweep(
        scenario, vary={"plant.policy": ["inputs/mine.py:Fragile"], "water.price": [2, 0.5]}
    )
    assert study.table["status"].tolist() == ["failed", "ok"]
    assert study.table["error"].tolist() == ["RuntimeError: too dear, =by far", ""]
    assert (study.summary["failed"], study.summary["best_point"]) == (1, 2)
    assert "1 of 2 runs failed" in study.summary["warnings"][0]


def test_a_sweep_without_a_good_run_is_no_result_and_blocks_nothing(scenario):
    with pytest.raises(cosim.InputError, match=r"Every run failed.*too dear"):
        sweep(scenario, vary={"plant.policy": ["inputs/mine.py:Fragile"], "water.price": [2, 3]})
    assert sweep(scenario, vary=PRICES).summary["failed"] == 0


def test_replicas_of_a_certain_scenario_are_warned_of(scenario):
    certain = sweep("paper-full", "certain", replicas=2)
    assert "say nothing about risk" in certain.summary["warnings"][0]
    assert sweep(scenario, replicas=2).summary["warnings"] == []


def test_warnings_that_differ_only_in_figures_are_given_once(scenario):
    study = sweep(scenario, vary={"water.min_m3_per_h": [0, 20_000, 30_000]})
    _, warning = study.summary["warnings"]
    assert warning.startswith("In 2 of 3 runs, such as point 2, replica 1: The firm water minimum")


def test_files_are_read_once(scenario, monkeypatch):
    paths = []
    read_bytes = Path.read_bytes

    def counted(path):
        paths.append(path.name)
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", counted)
    sweep(scenario, vary=PRICES | {"plant.policy": ["inputs/mine.py:Fragile"]}, replicas=2)
    assert (paths.count("sun.csv"), paths.count("mine.py")) == (1, 1)


def test_what_is_made_of_files_does_not_grow_with_the_grid(scenario):
    design = SweepDesign(
        cosim.load_scenario(scenario), {"time.duration": "300min:1440min:10min"}, 1
    )
    assert len(design.files._made) <= 50 < len(design.runs)  # noqa: SLF001


def test_models_are_released(scenario):
    def models():
        gc.collect()
        return sum(type(each) is cosim.CoSimulation for each in gc.get_objects())

    before = models()
    sweep(
        scenario,
        vary={"plant.policy": ["inputs/mine.py:Fragile"], "water.price": [2, 0.5]},
        replicas=3,
    )
    assert models() <= before
