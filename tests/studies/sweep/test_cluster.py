"""Real Dask processes on loopback. Each way of running must give the table of a serial run."""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from distributed import Client

import cosim
from cosim.studies.sweep import cluster as cluster_module

VARY = {"plant.policy": ["inputs/mine.py:Fragile"], "grid.tariff": ["paper", "summer-peak"]}


@contextmanager
def started(*arguments, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, *arguments], **quiet, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(is_ready):
    deadline = time.monotonic() + 120
    while not is_ready():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def serial_table(scenario, **options):
    cosim.sweep(scenario, "serial", workers=1, **options)
    return Path("serial/sweep.csv").read_bytes()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address and process, and its two workers."""
    folder = tmp_path_factory.mktemp("dask")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    options = {"cwd": folder, "env": os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}}
    with ExitStack() as stack:

        def dask(*arguments):
            command = ["-m", "dask", *arguments, *local, "--scheduler-file", "scheduler.json"]
            return stack.enter_context(started(*command, **options))

        scheduler = dask("scheduler", "--port", "0")
        workers = [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads((folder / "scheduler.json").read_text())["address"], scheduler, workers


def test_a_cluster_survives_the_loss_of_the_sweep_a_worker_and_the_disk(scenario, cluster):
    address, scheduler, workers = cluster
    expected = serial_table(scenario, vary=VARY, replicas=60)
    table = Path("out/sweep.csv")

    flags = []
    for key, values in VARY.items():
        flags += ["--vary", f"{key}={','.join(values)}"]
    flags += ["--replicas", "60", "--scheduler", address, "--out", "out", "--no-report"]
    with started("-m", "cosim", "sweep", scenario, *flags):
        wait_until(lambda: table.exists() and table.read_bytes().count(b"\n") > 10)
    kept = table.read_bytes().count(b"\n") - 1
    assert not Path("out/summary.json").exists()

    counts = []

    def sabotage(done, total):
        if not counts:
            shutil.move(scenario.parent, "moved")
        if len(counts) == 10:
            workers[0].kill()
        counts.append(done)

    cosim.sweep(scenario, "out", vary=VARY, replicas=60, scheduler=address, progress=sabotage)
    assert counts == list(range(kept, 121))
    assert workers[0].wait() != 0
    assert table.read_bytes() == expected

    def kill_scheduler(done, total):
        if done == 3:
            scheduler.kill()

    shutil.move("moved", scenario.parent)
    with pytest.raises(cosim.InputError, match=r"was lost.*resume"):
        cosim.sweep(scenario, "lost", replicas=500, scheduler=address, progress=kill_scheduler)
    assert Path("lost/sweep.csv").read_bytes().count(b",ok,") >= 3


SCRIPT = """
import json, cosim, dask, psutil

def look(done, total):
    if done == total:
        links = [link for link in psutil.Process().net_connections() if link.status == "LISTEN"]
        print(json.dumps([link.laddr.ip for link in links]))

dask.config.set({"distributed.scheduler.allowed-failures": 0})
vary = {"plant.policy": ["inputs/mine.py:Fragile"], "water.price": [0.4, 0.6, 0.8, 9]}
cosim.sweep("inputs/day.toml", "out", vary=vary, workers=2, progress=look)
"""


def test_an_unguarded_script_runs_on_loopback_and_a_deadly_run_fails_alone(scenario):
    Path("script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert set(json.loads(done.stdout)) == {"127.0.0.1"}
    *good, deadly = Path("out/sweep.csv").read_bytes().splitlines(keepends=True)
    vary = {"plant.policy": VARY["plant.policy"], "water.price": [0.4, 0.6, 0.8]}
    assert b"".join(good) == serial_table(scenario, vary=vary)
    assert b",failed," in deadly and b"killed its worker" in deadly


def test_an_unreachable_scheduler_is_refused_and_leaves_nothing(scenario, monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_S", 0.3)
    threads_before = set(threading.enumerate())
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        for address in (
            f"127.0.0.1:{unused.getsockname()[1]}",
            "tcp://127.0.0.1:port",
            "nonsense://127.0.0.1",
        ):
            with pytest.raises(cosim.InputError, match="No Dask scheduler answers"):
                cosim.sweep(scenario, "out", replicas=2, scheduler=address)
            # A client that is left open can make the next one hang.
            assert set(threading.enumerate()) <= threads_before
    assert not Path("out").exists()
