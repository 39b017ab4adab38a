"""Many runs and long runs. Memory is measured in fresh processes."""

import re
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, TypeVar

import psutil
from jobs import job_files
from timing import Figure, best_of, process_s

import cosim

_T = TypeVar("_T")
_YEARS = 500
_WARM_RUNS = 50
_FEW_EVENTS = 1000
_YEAR_MIN = 365 * 24 * 60
# A daily shape, since the year's file does not reach so far.
_LONG_PLAN = {
    "time.duration": "3650d",
    "plant.renewables.available_mw": {"daily": [0, 0, 50, 90, 40, 0]},
}
_TENTH = {"time.duration": "365d"}


class _Cost(NamedTuple):
    seconds: float
    peak_bytes: int


def sweep() -> list[Figure]:
    """Time the command that sweeps a year at hourly prices on two workers, and draws its page."""
    with job_files() as files:
        folder = files["swept"].with_suffix("")
        seconds = process_s(
            1, "-m", "cosim", "sweep", files["swept"], "--workers=2", "--out", folder
        )
        summary = cosim.load_result(folder).summary
    if summary["failed"]:
        raise RuntimeError(summary["warnings"][0])
    label = f"Sweep of {summary['runs']:,} years on two workers"
    return [Figure(label, f"{summary['runs'] * 60 / seconds:.0f} years a minute")]


def events() -> list[Figure]:
    """Measure how a year's time grows with its shocks, which overlap, and with its outages."""
    figures = []
    with job_files() as files:
        for name, tables in ("overlapping shocks", _shocks), ("outages", _outages):
            few_s, many_s = (
                _mean_run_s(cosim.load_scenario(files["varying"], tables(count)), runs=1)
                for count in (_FEW_EVENTS, 10 * _FEW_EVENTS)
            )
            text = f"{many_s / few_s:.1f} times the time: {few_s:.2f} s, {many_s:.2f} s"
            figures.append(Figure(f"Ten times {_FEW_EVENTS:,} {name}", text))
    return figures


def length() -> list[Figure]:
    """Measure how time grows with a run's length, and what the longest run takes."""
    with job_files() as files:
        short = cosim.load_scenario(files["endless"], {"time.duration": "365d"})
        long = cosim.load_scenario(files["endless"], {"time.duration": "3650d"})
        # As many intervals in each timing, so that a short lull cannot favour the short run.
        short_s = _mean_run_s(short, runs=10)
        long_s = _mean_run_s(long, runs=1)
        cost = _in_fresh_process(_ten_years, files["endless"])
    return [
        Figure(
            "Ten times the intervals",
            f"{long_s / short_s:.1f} times the time: {short_s:.3f} s, {long_s:.2f} s",
        ),
        Figure(
            "Ten years at five minutes",
            f"{cost.seconds:.1f} s, peak memory {cost.peak_bytes / 1e6:.0f} MB",
        ),
    ]


def planned() -> list[Figure]:
    """Measure how the time of `lookahead` grows with a run's length, and its memory."""
    with job_files() as files:
        short_s = _mean_run_s(cosim.load_scenario(files["demand"], _LONG_PLAN | _TENTH), runs=1)
        cost = _in_fresh_process(_long_plan, files["demand"])
    text = (
        f"{cost.seconds / short_s:.1f} times the time, peak memory {cost.peak_bytes / 1e6:.0f} MB"
    )
    return [Figure("Ten times the length, with plans", text)]


def sizing() -> list[Figure]:
    """Time the search for two sizes over an hourly year, without wear and with it."""
    vary = {"plant.renewables.solar.capacity_mw": (0, 250), "plant.electrolyzer.max_mw": (0, 80)}
    figures = []
    for label, wear in ("", 0), (", with an array that wears", 0.005):
        changes = {"plant.renewables.solar.costs.degradation_per_year": wear}
        scenario = cosim.load_scenario("solar-and-hydrogen", changes)
        timing = best_of(1, partial(cosim.size, scenario, vary, workers=2))
        text = f"{timing.seconds:.0f} s for {timing.result.summary['trials']} trials"
        figures.append(Figure(f"Sizing two keys on two workers{label}", text))
    return figures


def memory() -> list[Figure]:
    """Measure whether a worker's memory grows from run to run."""
    with job_files() as files:
        sizes_mb = _in_fresh_process(_sizes_over_a_sweep_mb, files["noisy"])
    # The first size is from before any run.
    early_mb = max(sizes_mb[: _WARM_RUNS + 1])
    late_mb = max(sizes_mb[-_WARM_RUNS:])
    text = (
        f"at most {early_mb:.0f} MB in the first {_WARM_RUNS}, "
        f"{late_mb:.0f} MB in the last {_WARM_RUNS}"
    )
    return [Figure(f"Memory over {_YEARS} runs in one worker", text)]


def _shocks(count: int) -> dict[str, Any]:
    """Each lasts a quarter of a year, and fades. Together they raise the price by about 30."""
    random = Random(1)
    shock = {"target": "grid.import_price", "duration": "90d", "fade": "30d"}
    shocks = [
        shock | {"start": f"{random.randrange(_YEAR_MIN)}min", "add": 100 / count}
        for _ in range(count)
    ]
    return {"shocks": shocks}


def _outages(count: int) -> dict[str, Any]:
    repair_min = _YEAR_MIN // count // 4
    outage = {
        "target": "plant.ro",
        "mean_time_to_failure": f"{3 * repair_min}min",
        "mean_time_to_repair": f"{repair_min}min",
    }
    return {"outages": [outage]}


def _mean_run_s(scenario: cosim.Scenario, runs: int) -> float:
    def work() -> None:
        for _ in range(runs):
            cosim.run(scenario)

    return best_of(3, work).seconds / runs


def _in_fresh_process(work: Callable[[Path], _T], scenario: Path) -> _T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, scenario).result()


def _ten_years(scenario: Path) -> _Cost:
    started_s = time.perf_counter()
    cosim.run(cosim.load_scenario(scenario, {"time.duration": "3652d", "time.step": "5min"}))
    return _Cost(seconds=time.perf_counter() - started_s, peak_bytes=_peak_bytes())


def _long_plan(scenario: Path) -> _Cost:
    started_s = time.perf_counter()
    cosim.run(cosim.load_scenario(scenario, _LONG_PLAN))
    return _Cost(seconds=time.perf_counter() - started_s, peak_bytes=_peak_bytes())


def _peak_bytes() -> int:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    if sys.platform == "linux":
        # Linux's ru_maxrss starts from the parent's peak.
        status = Path("/proc/self/status").read_text()
        (peak_kib,) = re.findall(r"VmHWM:\s*(\d+)", status)
        return 1024 * int(peak_kib)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _sizes_over_a_sweep_mb(scenario: Path) -> list[float]:
    process = psutil.Process()
    sizes_mb = []

    def note_size(done: int, total: int) -> None:
        sizes_mb.append(process.memory_info().rss / 1e6)

    cosim.sweep(scenario, scenario.with_suffix(""), replicas=_YEARS, workers=1, progress=note_size)
    return sizes_mb
