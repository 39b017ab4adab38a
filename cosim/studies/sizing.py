"""The sizes with the best NPV: a coarse grid, a search from its best point, and a look around."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cosim.errors import InputError
from cosim.finance.additions import penalties_at_size_0, size_0_warning
from cosim.finance.lifetime import Lifetime
from cosim.results.result import write_scenario
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario, overridden
from cosim.scenario.schema import ASSET_TABLES, Scenario
from cosim.simulation.model import Progress
from cosim.simulation.running import summarise
from cosim.studies.appraisal import FIRST_YEAR, Appraisal, appraise, finance_of
from cosim.studies.sweep.run import check_workers, sweep
from cosim.studies.sweep.shared_files import SharedFiles
from cosim.timebase import Floats

_MOST_KEYS = 4
# The first grid's points along each key, for one to four keys.
_GRID_POINTS = {1: 9, 2: 4, 3: 3, 4: 3}
_SEARCH_TRIALS_PER_KEY = 30
# Per range, as a share of the spread of NPV.
_SLOPE_OUTSIDE = 0.1
# The search ends when it is this close, as a share of each range.
_FINAL_RADIUS = 0.004
# Where NPV is drawn on each side of the best, as shares of the range.
_PROFILE_OFFSETS = np.array([-0.3, -0.12, -0.04, 0.04, 0.12, 0.3])
_MOST_ROUNDS = 3
# A trial that is better by less than this share of NPV starts no further round.
_WORTHWHILE_SHARE = 2e-4
_SIGNIFICANT_DIGITS = 4

_Sizes = tuple[float, ...]


class Sizing(Appraisal):
    """The appraisal of a plant at the sizes with the best NPV.

    Attributes
    ----------
    summary
        As an appraisal's. `best` has each key's value, `bounds` its range, and `profiles` NPV
        along it with the others at their best.
    """

    @property
    def scenario(self) -> Scenario:
        """The scenario with the best sizes."""
        return self.runs[FIRST_YEAR].scenario

    def _write_further_files(self, stage: Path, folder: Path) -> None:
        write_scenario(self.scenario, stage, folder)


class _Axis(NamedTuple):
    """A key that is sized, and its range."""

    key: str
    low: float
    high: float
    is_whole: bool

    def value(self, share: float) -> float:
        """Return the size at a share of the range, rounded as one would order it."""
        if not 0 < share < 1:
            return self.low if share <= 0 else self.high
        exact = self.low + share * (self.high - self.low)
        rounded = round(exact) if self.is_whole else float(f"{exact:.{_SIGNIFICANT_DIGITS}g}")
        return min(max(rounded, self.low), self.high)

    def share(self, value: float) -> float:
        """Return where in the range a size lies."""
        return (value - self.low) / (self.high - self.low)


def size(
    scenario: Source,
    vary: Mapping[str, Sequence[float] | str],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sizing:
    """Find the sizes with the best NPV. Every trial has the same random draws.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, a dict, or a `Scenario`. It needs `[finance]`.
    vary
        One to four dotted keys, each with its lowest and highest value, or text such as `"0:200"`.
    workers, scheduler
        As for `sweep`.
    progress
        Called with the trials done, and about how many there will be.

    Raises
    ------
    InputError
        If the scenario has no `[finance]`, a range is wrong, or a size in it is refused.
    """
    scenario = load_scenario(scenario)
    finance_of(scenario)
    check_workers(workers, scheduler)
    axes = _axes(scenario, vary)
    with _cluster(workers, scheduler) as address:
        trials = _Trials(scenario, axes, address, progress)
        shares = np.linspace(0, 1, _GRID_POINTS[len(axes)])
        trials.run_grid([[axis.value(share) for share in shares] for axis in axes])
        for _ in range(_MOST_ROUNDS):
            trials.search()
            found = trials.npvs[trials.best]
            trials.look_around()
            if trials.npvs[trials.best] - found <= _WORTHWHILE_SHARE * abs(found):
                break
        # The profiles must pass through the best point.
        while not trials.has_looked_around:
            trials.look_around()

    best = dict(zip((axis.key for axis in axes), trials.best, strict=True))
    appraisal = appraise(load_scenario(scenario, best))
    summary = appraisal.summary | {
        "kind": "sizing",
        "best": best,
        "bounds": {axis.key: [axis.low, axis.high] for axis in axes},
        "trials": len(trials.npvs),
        "profiles": trials.profiles(),
        "warnings": [*_size_warnings(scenario, axes, best), *appraisal.summary["warnings"]],
    }
    return Sizing(appraisal.table, appraisal.runs, summary)


class _Trials:
    """The sizes that have been tried, and the ways to try more."""

    def __init__(
        self, scenario: Scenario, axes: list[_Axis], address: str | None, progress: Progress | None
    ) -> None:
        self._scenario = scenario
        self._axes = axes
        self._address = address
        self._progress = progress
        self._files = SharedFiles()
        self._looked_around: _Sizes | None = None
        per_key = _SEARCH_TRIALS_PER_KEY + len(_PROFILE_OFFSETS)
        self._expected = _GRID_POINTS[len(axes)] ** len(axes) + per_key * len(axes)
        self.npvs: dict[_Sizes, float] = {}

    @property
    def best(self) -> _Sizes:
        """The best so far; the smallest of any that tie."""
        return max(sorted(self.npvs), key=self.npvs.__getitem__)

    @property
    def has_looked_around(self) -> bool:
        """Whether the last profiles pass through the best point."""
        return self._looked_around == self.best

    def run_grid(self, values: list[list[float]]) -> None:
        """Try every combination of some values of each key, on the workers."""
        vary = {axis.key: sorted(set(each)) for axis, each in zip(self._axes, values, strict=True)}
        before = len(self.npvs)
        table = sweep(
            self._scenario,
            vary=vary,
            replicas=1,
            workers=None if self._address else 1,
            scheduler=self._address,
            progress=lambda done, _: self._report(before + done),
        ).table
        if (table["status"] != "ok").any():
            raise InputError(f"A trial failed: {table['error'][table['status'] != 'ok'].iloc[0]}")
        for row in table.to_dict("records"):
            sizes = (axis.value(axis.share(row[axis.key])) for axis in self._axes)
            self.npvs[tuple(sizes)] = row["npv"]

    def search(self) -> None:
        """Close in from the best point. A simplex follows the sharp ridges that NPV has."""
        from scipy.optimize import minimize

        spread = max(self.npvs.values()) - min(self.npvs.values())

        def loss(shares: Floats) -> float:
            # A slope past the bounds keeps the simplex from lying flat against one.
            outside = float(np.abs(shares - shares.clip(0, 1)).sum())
            return _SLOPE_OUTSIDE * spread * outside - self._npv(shares)

        pairs = zip(self._axes, self.best, strict=True)
        start: Floats = np.array([axis.share(value) for axis, value in pairs])
        half_step = 0.5 / (_GRID_POINTS[len(self._axes)] - 1)
        inward = np.diag(np.where(start > 0.5, -half_step, half_step))
        minimize(
            loss,
            start,
            method="Nelder-Mead",
            options={
                "initial_simplex": np.vstack([start, start + inward]),
                "xatol": _FINAL_RADIUS,
                "fatol": np.inf,
                "maxfev": _SEARCH_TRIALS_PER_KEY * len(self._axes),
            },
        )

    def look_around(self) -> None:
        """Try each key on both sides of the best, and a whole one at its neighbours."""
        best = self.best
        self._looked_around = best
        for place, (axis, value) in enumerate(zip(self._axes, best, strict=True)):
            offsets = _PROFILE_OFFSETS
            if axis.is_whole:
                offsets = np.append(offsets, np.array([-1, 1]) / (axis.high - axis.low))
            around = {axis.value(axis.share(value) + offset) for offset in offsets}
            new = [each for each in around if _with(best, place, each) not in self.npvs]
            if new:
                self.run_grid(
                    [new if other == place else [held] for other, held in enumerate(best)]
                )

    def profiles(self) -> dict[str, list[list[float]]]:
        """Return each key's tried values with their NPV, where the others are at their best."""
        best = self.best
        return {
            axis.key: [
                [sizes[place], npv]
                for sizes, npv in sorted(self.npvs.items())
                if _with(sizes, place, best[place]) == best
            ]
            for place, axis in enumerate(self._axes)
        }

    def _npv(self, shares: Floats) -> float:
        sizes = tuple(axis.value(share) for axis, share in zip(self._axes, shares, strict=True))
        if sizes not in self.npvs:
            overrides = {axis.key: value for axis, value in zip(self._axes, sizes, strict=True)}
            scenario = overridden(self._scenario, overrides, self._files)
            self.npvs[sizes] = Lifetime(scenario, self._files).npv()
            self._report(len(self.npvs))
        return self.npvs[sizes]

    def _report(self, done: int) -> None:
        if self._progress:
            self._progress(done, max(self._expected, done + 1))


def _with(sizes: _Sizes, place: int, value: float) -> _Sizes:
    return (*sizes[:place], value, *sizes[place + 1 :])


@contextmanager
def _cluster(workers: int | None, scheduler: str | None) -> Iterator[str | None]:
    """Give the address of the one cluster that all the grids share; None to use this process."""
    if scheduler or workers == 1:
        yield scheduler
        return
    from dask.system import CPU_COUNT

    from cosim.studies.sweep.cluster import local_client

    with local_client(workers or CPU_COUNT) as client:
        yield client.scheduler_info()["address"]


def _axes(scenario: Scenario, vary: Mapping[str, Sequence[float] | str]) -> list[_Axis]:
    if not 1 <= len(vary) <= _MOST_KEYS:
        raise InputError(f"Give 1 to {_MOST_KEYS} keys to size, each as --vary KEY=LOW:HIGH.")
    axes = []
    for key, given in vary.items():
        no_range = InputError(f"{key}: {given!r} is no range. Write LOW:HIGH, such as 0:200.")
        try:
            low, high = map(float, given.split(":") if isinstance(given, str) else given)
        except (ValueError, TypeError):
            raise no_range from None
        if not -np.inf < low < high < np.inf:
            raise no_range
        is_whole = key.endswith((".count", "years"))
        if is_whole and not (low.is_integer() and high.is_integer()):
            raise InputError(f"{key} is a whole number. Give a range between whole numbers.")
        axes.append(
            _Axis(key, int(low), int(high), True) if is_whole else _Axis(key, low, high, False)
        )
    # Refuse a wrong key before a cluster is started.
    load_scenario(scenario, {axis.key: axis.high for axis in axes})
    return axes


def _size_warnings(scenario: Scenario, axes: list[_Axis], best: dict[str, Any]) -> Iterator[str]:
    for axis in axes:
        value = best[axis.key]
        if value == axis.high or (value == axis.low and value > 0):
            side = "upper" if value == axis.high else "lower"
            yield (
                f"The best {axis.key} lies on its {side} bound, {value:,g}. "
                "Widen the range to see whether a size past it is better."
            )
        table, _, name = axis.key.rpartition(".")
        if name.startswith("max_") and axis.low == 0 < value:
            unbuilt = load_scenario(scenario, best | {axis.key: 0})
            if buyer := penalties_at_size_0(unbuilt, summarise(Inputs(unbuilt))).get(table):
                yield size_0_warning(table, buyer)
        is_size = table in ASSET_TABLES and name.startswith(("max_", "capacity_"))
        if is_size and not scenario.table_at(f"{table}.costs"):
            yield f"[{table}] has no costs, so a larger one is free. Give [{table}.costs]."
