"""A scenario with its shocks against the same one without them."""

from collections.abc import Iterator
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cosim.errors import InputError
from cosim.market.goods import GOODS
from cosim.readers.files import Files
from cosim.results.columns import COLUMNS, LEVELS
from cosim.results.result import Result, header
from cosim.results.totals import LEAST_SHORTFALL
from cosim.scenario.events import Shock
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.scenario.schema import Scenario
from cosim.simulation.model import Progress
from cosim.simulation.running import simulate
from cosim.studies.fixed_dispatch import run_fixed_dispatch
from cosim.studies.rows import money_changes, summary_row
from cosim.studies.study import RunProgress, Study, run_warnings
from cosim.timebase import HOUR_S, Floats, seconds_of

# A store has recovered once it is within this share of its capacity of its level without shocks.
RECOVERED_WITHIN = 0.01
# With all shocks, with none, and with all on a fixed dispatch.
_RUNS_IN_EVERY_STUDY = 3


class ShockStudy(Study):
    """What a scenario's shocks cost, and what reacting to them is worth.

    Attributes
    ----------
    table
        A row for each `case`, told apart by `kind`:

        - `baseline`, without shocks, and with calm values in place of past events;
        - `shocked`, with all shocks;
        - `alone`, for each of several shocks;
        - `held`, with all shocks and the baseline's set points.

        `<store>_recovery_hours` count from the end of the last shock that ends within the run, and
        are NaN if the store does not recover by the run's end.
    runs
        The runs `baseline` and `shocked`.
    summary
        What all the shocks change, the `redispatch_value`, the `recovery_hours` and the warnings.
    """

    _TEXT_COLUMNS = ("case", "kind")
    _TABLE_NAME = "shock"


class _Store(NamedTuple):
    """A store or stock, the column of its level, and how near to another level counts as it."""

    name: str
    column: str
    tolerance: float


def study_shocks(scenario: Source, *, progress: Progress | None = None) -> ShockStudy:
    """Run a scenario without its shocks, with all, with each alone, and with no re-dispatch.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, a dict, or a `Scenario`.
    progress
        Called after each run with the runs done and their total.

    Raises
    ------
    InputError
        If the scenario has no shocks, or is refused.

    Examples
    --------
    >>> study = study_shocks("evening-spike")
    >>> list(study.table["kind"])
    ['baseline', 'shocked', 'held']
    >>> study.summary["redispatch_value"] > 0
    True
    """
    scenario = load_scenario(scenario)
    shocks = [shock for shock in scenario.shocks if not shock.calm]
    if not shocks:
        raise InputError(
            f"{scenario.source} has no [[shocks]] to study. "
            "Add one, without calm = true; the example evening-spike shows how."
        )
    if len(shocks) > 1:
        shocked_case = "all shocks"
        shocks_run_alone = shocks
    else:
        shocked_case = shocks[0].name
        shocks_run_alone = []
    files = Files()
    run_progress = RunProgress(progress, _RUNS_IN_EVERY_STUDY + len(shocks_run_alone))

    shocked = _run_with(scenario, shocks, files)
    run_progress.advance()
    baseline = _run_with(scenario, [], files)
    run_progress.advance()
    fixed_dispatch = run_fixed_dispatch(scenario, files, baseline)
    run_progress.advance()

    rows = [
        _row("no shocks", "baseline", baseline, baseline),
        _row(shocked_case, "shocked", shocked, baseline),
    ]
    for shock in shocks_run_alone:
        alone = _run_with(scenario, [shock], files)
        run_progress.advance()
        rows.append(_row(shock.name, "alone", alone, baseline))
    rows.append(_row("set points held", "held", fixed_dispatch, baseline))

    runs = {"baseline": baseline, "shocked": shocked}
    recovery_hours = _recovery_hours(shocked, baseline)
    summary = header("shock", scenario.name, scenario.currency) | {
        "baseline_profit": baseline.summary["profit"],
        "shocked_profit": shocked.summary["profit"],
        **money_changes(shocked.summary, baseline.summary),
        "redispatch_value": shocked.summary["profit"] - fixed_dispatch.summary["profit"],
        # JSON has no NaN.
        "recovery_hours": {
            store: None if isnan(hours) else hours for store, hours in recovery_hours.items()
        },
        "warnings": [*run_warnings(runs), *_shortfall_warnings(fixed_dispatch, shocked)],
    }
    return ShockStudy(pd.DataFrame(rows), runs, summary)


def stores_apart_at_end(result: Result, baseline: Result) -> list[str]:
    """Return the stores and stocks that end a run away from the baseline's level, by name.

    Parameters
    ----------
    result, baseline
        The runs with and without shocks.
    """
    last_row = result.timeseries.iloc[-1]
    usual_row = baseline.timeseries.iloc[-1]
    return [
        store.name
        for store in _stores(result)
        if abs(last_row[store.column] - usual_row[store.column]) > store.tolerance
    ]


def _stores(result: Result) -> Iterator[_Store]:
    for column in LEVELS:
        if column in result.timeseries:
            table_key = COLUMNS[column].needs
            capacity = result.scenario.table_at(table_key).store().capacity
            _, _, name = table_key.rpartition(".")
            yield _Store(name, column, tolerance=RECOVERED_WITHIN * capacity)


def _run_with(scenario: Scenario, shocks: list[Shock], files: Files) -> Result:
    """Run with only these shocks. Another that is already in the input is replaced by calm."""
    kept = []
    for shock in scenario.shocks:
        if any(shock is chosen for chosen in shocks):
            kept.append(shock)
        elif shock.baseline is not None:
            kept.append(shock.model_copy(update={"calm": True}))
    return simulate(Inputs(scenario.model_copy(update={"shocks": kept}), files))


def _row(case: str, kind: str, result: Result, baseline: Result) -> dict[str, Any]:
    row = {
        "case": case,
        "kind": kind,
        **summary_row(result.summary),
        **money_changes(result.summary, baseline.summary),
    }
    for store, hours in _recovery_hours(result, baseline).items():
        row[f"{store}_recovery_hours"] = hours
    return row


def _shortfall_warnings(fixed_dispatch: Result, shocked: Result) -> Iterator[str]:
    """Missing a firm minimum has no price, which flatters the plant that does not react."""
    for good in GOODS:
        total = good.shortfall_total
        extra_shortfall = fixed_dispatch.summary[total] - shocked.summary[total]
        is_firm = shocked.scenario.buyer_terms(good).shortfall_penalty is None
        if is_firm and extra_shortfall > LEAST_SHORTFALL:
            yield (
                f"Without adapting, the plant would miss {extra_shortfall:,.0f} "
                f"{good.symbol} more of the firm {good.name} minimum, at no charge. "
                "The value of adapting leaves that out."
            )


def _recovery_hours(result: Result, baseline: Result) -> dict[str, float]:
    """How long after the shocks each store and stock is back at the baseline's level, or NaN."""
    ends_s = _ends_s(result.timeseries)
    baseline_ends_s = _ends_s(baseline.timeseries)
    shocks_over_s = _shocks_over_s(result.events, ends_s)
    hours = {}
    for store in _stores(result):
        # Shocks split rows, so the two runs' rows need not end together.
        baseline_levels = np.interp(ends_s, baseline_ends_s, baseline.timeseries[store.column])
        gaps = np.abs(result.timeseries[store.column].to_numpy() - baseline_levels)
        is_recovered = (gaps <= store.tolerance) & (ends_s >= shocks_over_s)
        if is_recovered.any():
            hours[store.name] = float(ends_s[is_recovered].min() - shocks_over_s) / HOUR_S
        else:
            hours[store.name] = nan
    return hours


def _shocks_over_s(events: pd.DataFrame, row_ends_s: Floats) -> float:
    """When recovery starts to count: at the end of the last shock that ends within the run."""
    shocks = events[events["what"] == "shock"]
    if shocks.empty:
        return float(row_ends_s[0])
    run_end_s = row_ends_s[-1]
    shock_ends_s = _ends_s(shocks)
    return float(max(shock_ends_s[shock_ends_s < run_end_s], default=run_end_s))


def _ends_s(table: pd.DataFrame) -> Floats:
    ends_s: Floats = np.rint(seconds_of(table["time"]) + table["hours"].to_numpy() * HOUR_S)
    return ends_s
