"""An hourly year in one process: alone, with stores, and against the peers."""

import subprocess
import sys
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from io import BytesIO
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from jobs import BINDING_M3_PER_H, job_files
from timing import Figure, best_of, process_s

import cosim

_LABELS = {
    "fixed": "Hourly year, fixed prices",
    "varying": "Hourly year, hourly prices",
    "binding": "Hourly year, water minimum binding every hour",
    "ramp": "Hourly year row by row, with a ramp",
    "reservoir": "Hourly year row by row, with a reservoir",
    "foresight": "Hourly year, three stores, foresight",
    "lookahead": "Hourly year, three stores, daily look-ahead",
    "demand": "The same under demand charges",
    "trains": "Hourly year, 14 trains, look-ahead",
}
_RUN_SCRIPT = "import sys, cosim; cosim.run(sys.argv[1])"
_TIMING_SCRIPT = """
import gc, sys, timeit, cosim
print(min(timeit.repeat(lambda: cosim.run(sys.argv[1]), gc.enable, repeat=4, number=1)))
"""
_FIRST_RELEASE = "155d459"
_PROFIT_TOLERANCE = 1e-6
_FLOW_TOLERANCE_M3_PER_H = 1e-6


def year() -> list[Figure]:
    """Time the threshold policy over a year."""
    return _alone(["fixed", "varying", "binding", "ramp", "reservoir"], repeats=7)


def first_release() -> list[Figure]:
    """Time the years that must go row by row, here and in the first release."""
    root = Path(__file__).parents[1]
    command = ["git", "-C", str(root), "archive", "--format=zip", _FIRST_RELEASE]
    archive = subprocess.run(command, capture_output=True, check=False)
    if archive.returncode:
        return [Figure("The first release", "not measured: this needs the project's git history")]
    figures = []
    with job_files() as files, TemporaryDirectory() as released:
        ZipFile(BytesIO(archive.stdout)).extractall(released)
        for job in "ramp", "reservoir":
            # In turns, as with the peers.
            pairs_s = [(_run_s(root, files[job]), _run_s(released, files[job])) for _ in range(3)]
            own_s, released_s = map(min, zip(*pairs_s, strict=True))
            text = f"{own_s / released_s:.2f} times the first release's time"
            figures.append(Figure(_LABELS[job], text))
    return figures


def stores() -> list[Figure]:
    """Time the policies that plan, over a year with three stores."""
    return _alone(["foresight", "lookahead", "demand", "trains"], repeats=2)


def mosaik() -> list[Figure]:
    """Time the same year in cosim and in mosaik."""
    return _against("mosaik", packages=["mosaik"], repeats=3)


def pypsa() -> list[Figure]:
    """Time the same year in cosim and in PyPSA."""
    return _against("PyPSA", packages=["pypsa", "highspy"], repeats=2)


def start() -> list[Figure]:
    """Time the command's start-up."""
    seconds = process_s(7, "-m", "cosim", "--help")
    return [Figure("cosim --help", f"{seconds:.2f} s")]


def _alone(jobs: list[str], repeats: int) -> list[Figure]:
    figures = []
    with job_files() as files:
        for job in jobs:
            timing = best_of(repeats, partial(cosim.run, files[job]))
            if job == "binding":
                _check_minimum_binds(timing.result)
            whole_s = _whole_process_s(files[job])
            text = f"{timing.seconds:.3f} s; whole process {whole_s:.2f} s"
            figures.append(Figure(_LABELS[job], text))
    return figures


def _run_s(checkout: Path | str, scenario: Path) -> float:
    command = [sys.executable, "-c", _TIMING_SCRIPT, scenario]
    return float(subprocess.run(command, cwd=checkout, check=True, capture_output=True).stdout)


def _check_minimum_binds(result: cosim.Result) -> None:
    gaps_m3_per_h = (result.timeseries["water_m3_per_h"] - BINDING_M3_PER_H).abs()
    if gaps_m3_per_h.max() > _FLOW_TOLERANCE_M3_PER_H:
        raise RuntimeError("The water minimum does not bind every hour.")


def _whole_process_s(scenario: Path) -> float:
    return process_s(2, "-c", _RUN_SCRIPT, scenario)


def _against(name: str, packages: list[str], repeats: int) -> list[Figure]:
    """Time the year at hourly prices on both sides, each from the files, and as a whole process."""
    if not all(find_spec(package) for package in packages):
        return [Figure(name, 'not installed; add the peers with: pip install ".[peers]"')]
    peer = import_module(f"peer_{name.lower()}")
    with job_files() as files:
        scenario = files["varying"]
        # The sides take turns, so that both meet the same changes in the machine's speed.
        own_timings = []
        peer_timings = []
        for _ in range(repeats):
            own_timings.append(best_of(7, partial(cosim.run, scenario)))
            peer_timings.append(best_of(1, partial(peer.profit, scenario)))
        peer_process_s = process_s(1, str(peer.__file__), scenario)
        own_process_s = _whole_process_s(scenario)

    own_profit = own_timings[0].result.summary["profit"]
    peer_profit = peer_timings[0].result
    if not isclose(peer_profit, own_profit, rel_tol=_PROFIT_TOLERANCE):
        raise RuntimeError(f"{name} earns {peer_profit:,.2f}, but cosim {own_profit:,.2f}.")
    own_s = min(timing.seconds for timing in own_timings)
    peer_s = min(timing.seconds for timing in peer_timings)
    gap = f"profits differ by {abs(peer_profit - own_profit):.2f} in {own_profit:,.0f}"
    return [
        Figure(f"{name}: hourly year, hourly prices", f"{_ratio_text(peer_s, own_s)}; {gap}"),
        Figure(f"{name}: whole process", _ratio_text(peer_process_s, own_process_s)),
    ]


def _ratio_text(peer_s: float, own_s: float) -> str:
    return f"{peer_s:.2f} s against {own_s:.3f} s: {peer_s / own_s:.1f} times"
