"""A sweep runs the code and the files that were meant, and never waits for ever."""

import logging
import pickle
import re
import subprocess
import sys
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

import pytest
from distributed import LocalCluster

import cosim
from cosim.scenario.sweep_settings import SweepSettings
from cosim.studies.sweep import watch
from cosim.studies.sweep.design import SweepDesign

PRICES = {"water.price": [0.4, 0.6]}


def with_limits(scenario, **limits_s):
    return scenario.model_copy(update={"sweep": SweepSettings().model_copy(update=limits_s)})


@contextmanager
def scheduler_with(workers):
    """A cluster in this process, on loopback."""
    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    ) as cluster:
        yield cluster.scheduler_address


def test_inherited_paths_start_from_the_file_that_names_them():
    Path("base").mkdir()
    for path, price in ("base/a.csv", 100), ("base/b.csv", 200), ("a.csv", 900), ("b.csv", 900):
        rows = [f"2019-06-01T{hour:02}:00+03:00,{price}\n" for hour in range(24)]
        Path(path).write_text("time,price\n" + "".join(rows))
    vary = '[sweep.vary]\n"grid.import_price.file" = "a.csv,b.csv"'
    Path("base/base.toml").write_text(f'extends = "paper-full"\n{vary}')
    Path("inherits.toml").write_text('extends = "base/base.toml"')
    Path("own.toml").write_text(f'extends = "base/base.toml"\n{vary}')

    def folders(scenario, out):
        digests = cosim.sweep(scenario, out, workers=1).summary["files"].values()
        return {
            path.parent.name
            for path in Path().rglob("[ab].csv")
            if sha256(path.read_bytes()).hexdigest() in digests
        }

    assert folders("inherits.toml", "first") == {"base"}
    assert folders(
        cosim.load_scenario(cosim.load_scenario("inherits.toml"), {"seed": 2}), "second"
    ) == {"base"}
    assert folders("own.toml", "third") == {""}


def test_short_replicas_name_the_random_start():
    outage = {"target": "plant.ro", "mean_time_to_failure": "9d", "mean_time_to_repair": "1d"}

    def warnings(out, overrides):
        scenario = cosim.load_scenario("paper-full", {"outages": [outage], **overrides})
        return " ".join(cosim.sweep(scenario, out, replicas=2, workers=1).summary["warnings"])

    assert re.search(r'down 3.96 %.*not the 10 %.*initially = "random"', warnings("short", {}))
    assert "initially" not in warnings("cured", {"outages.1.initially": "random"})
    assert "initially" not in warnings("long", {"time.duration": "30d", "time.step": "1d"})


ENDLESS = """
import cosim

class Endless(cosim.Policy):
    def dispatch(self, situation):
        while situation.water.price > 0.5:
            pass
        return super().dispatch(situation)
"""


def test_a_run_that_hangs_fails_alone():
    Path("endless.py").write_text(ENDLESS)
    scenario = cosim.load_scenario("paper-full", {"plant.policy": "endless.py:Endless"})
    vary = {"water.price": [0.6, 0.4]}
    table = cosim.sweep(with_limits(scenario, run_timeout=2), "out", vary=vary, workers=1).table
    assert table["status"].tolist() == ["failed", "ok"]
    assert "sweep.run_timeout" in table["error"][0]


def test_a_cluster_without_workers_is_given_up():
    scenario = with_limits(cosim.load_scenario("paper-full"), worker_timeout=2)
    with scheduler_with(0) as address, pytest.raises(cosim.InputError, match="no worker for 2 s"):
        cosim.sweep(scenario, "out", vary=PRICES, scheduler=address)


def test_a_silent_cluster_is_given_up(monkeypatch):
    class Frozen:
        def nthreads(self, **options):
            return {"worker": 1}

        def run(self, *arguments, **options):
            return {"worker": watch.COSIM_VERSION}

    watching = watch.ClusterWatch(Frozen(), SweepSettings())
    watching.look()
    later_s = watch.monotonic() + 3700
    monkeypatch.setattr(watch, "monotonic", lambda: later_s)
    with pytest.raises(cosim.InputError, match="No run has ended for 3,700 s"):
        watching.look()


def test_a_worker_with_stale_code_or_another_cosim_is_refused(monkeypatch):
    Path("code").mkdir()
    Path("code/sweep_limit.py").write_text("LIMIT = 1\n")
    Path("mine.py").write_text("from sweep_limit import LIMIT\nfrom cosim import Policy\n")
    monkeypatch.syspath_prepend(Path("code").resolve())
    scenario = cosim.load_scenario("paper-full", {"plant.policy": "mine.py:Policy"})
    with scheduler_with(1) as address:
        assert cosim.sweep(scenario, "old", vary=PRICES, scheduler=address).summary["failed"] == 0
        Path("code/sweep_limit.py").write_text("LIMIT = 22\n")
        with pytest.raises(cosim.InputError, match="another copy of your module sweep_limit"):
            cosim.sweep(scenario, "new", vary=PRICES, scheduler=address)
        with pytest.raises(cosim.InputError, match=r"sweep_limit\.py changed since"):
            cosim.sweep(scenario, "old", vary=PRICES, scheduler=address)
        monkeypatch.setattr(watch, "COSIM_VERSION", "99")
        with pytest.raises(cosim.InputError, match="Install cosim 99 there"):
            cosim.sweep("paper-full", "other", vary=PRICES, scheduler=address)


SCRIPT = """
import cosim

FACTOR = 0.5

class Cautious(cosim.Policy):
    def dispatch(self, situation):
        return super().dispatch(situation) if situation.water.price < FACTOR else 1 / 0

scenario = cosim.load_scenario("paper-full", {"plant.policy": "__main__:Cautious"})
for workers in 1, 2:
    cosim.sweep(scenario, str(workers), vary={"water.price": [0.4, 0.6]}, workers=workers)
"""


def test_a_class_of_the_script_runs_on_two_workers():
    Path("script.py").write_text(SCRIPT)
    subprocess.run([sys.executable, "script.py"], check=True, timeout=300)
    table = Path("2/sweep.csv").read_text()
    assert table == Path("1/sweep.csv").read_text()
    assert ",ok," in table and "ZeroDivisionError" in table


def test_what_a_run_works_out_is_not_sent_to_workers():
    changes = {"time.duration": "30d", "time.step": "1min"}
    design = SweepDesign(cosim.load_scenario("paper-a", changes), {"water.price": [0.4, 0.5]}, 1)
    assert len(pickle.dumps(design.files)) < 1000
