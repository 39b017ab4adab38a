"""Several scenarios, tariffs or policies, on the same random draws."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from cosim.errors import InputError, listing
from cosim.finance.lifetime import Lifetime
from cosim.plant.stores import STORES
from cosim.policies.threshold import Policy
from cosim.readers.files import Files
from cosim.results.result import Result, header
from cosim.scenario.given import as_written
from cosim.scenario.given_code import HeldCode
from cosim.scenario.inputs import Inputs
from cosim.scenario.loading import Source, load_scenario
from cosim.scenario.schema import Scenario
from cosim.scenario.tariff_file import load_tariff
from cosim.simulation.model import Progress
from cosim.simulation.running import simulate
from cosim.studies.appraisal import scaling_warnings
from cosim.studies.fixed_dispatch import run_fixed_dispatch
from cosim.studies.paper import NOTE, published_figures
from cosim.studies.rows import money_changes, summary_row
from cosim.studies.study import RunProgress, Study, run_warnings
from cosim.studies.tariff_terms import tariff_terms

# In place of a tariff or a policy: the scenario keeps its own.
_OWN = ""
# Profits that agree to this many decimals share a rank.
_RANK_DECIMALS = 2


class Comparison(Study):
    """Options that were run on the same random draws, and ranked by profit.

    Attributes
    ----------
    table
        A row for each `option`, the most profitable first; with `[finance]`, the highest `npv`.
        Changes are against the first option given. With tariffs, `gain_from_prices` is what a
        tariff gives on the first tariff's dispatch, and `gain_from_redispatch` is what dispatching
        again adds.
    runs
        Each option's run, in the order given.
    summary
        The `reference` and the `best` option, each option's profit, the rates of its tariff
        (`tariffs`), and the warnings.
    """

    _TEXT_COLUMNS = ("option",)
    _TABLE_NAME = "comparison"


class _Option(NamedTuple):
    """One scenario under one policy and one tariff.

    Attributes
    ----------
    first_tariff_index
        The place among the options of the one with the same scenario and policy, but the first
        tariff. That may be this option itself.
    """

    name: str
    scenario: Scenario
    first_tariff_index: int


def compare(
    scenarios: Source | Sequence[Source],
    *,
    tariffs: Sequence[str | Path] = (),
    policies: Sequence[str | type[Policy] | Policy] = (),
    progress: Progress | None = None,
) -> Comparison:
    """Run each scenario under each tariff and policy, and rank them by profit.

    Parameters
    ----------
    scenarios
        One or several: paths, bundled examples' names, dicts, or scenarios from `load_scenario`.
        All run with the first one's seed.
    tariffs
        Paths or bundled tariffs' names. A lone tariff for a lone scenario is compared with the
        scenario's own terms.
    policies
        Values for `plant.policy`: names, classes, or objects, of which each run gets a copy.
        Without them, `lookahead` takes the place of `threshold` under
        every tariff if any has a charge that no single row can see.
    progress
        Called after each run with the runs done and their total.

    Raises
    ------
    InputError
        If there is only one option, the currencies differ, or a scenario is refused.

    Examples
    --------
    >>> comparison = compare(["paper-ro-pv", "paper-full"])
    >>> list(comparison.table["option"])
    ['paper-full', 'paper-ro-pv']
    """
    if isinstance(policies, str | type | Policy):
        policies = [policies]
    if isinstance(tariffs, str | Path):
        tariffs = [tariffs]
    sources = [scenarios] if isinstance(scenarios, str | Path | Scenario | Mapping) else scenarios
    bases = [load_to_compare(source, tariffs) for source in sources]
    if len(tariffs) == 1 and len(bases) == 1:
        tariffs = [_OWN, *tariffs]
    references = [as_written(policy, "plant.policy") for policy in policies]
    options = _options(bases, tariffs, references)
    _check_comparable(bases, options)

    # Every file is read before the first run, so that a bad one is refused at once.
    files = Files()
    policy_warnings: list[str] = []
    if tariffs and not policies:
        options, policy_warnings = _seeing_their_tariffs(options, files)
    all_inputs = [Inputs(option.scenario, files) for option in options]
    fixed_dispatch_runs = sum(
        option.first_tariff_index != index for index, option in enumerate(options)
    )
    run_progress = RunProgress(progress, len(options) + fixed_dispatch_runs)
    results = []
    for inputs in all_inputs:
        results.append(simulate(inputs))
        run_progress.advance()

    rows = []
    runs = {}
    wear_warnings = []
    for option, result in zip(options, results, strict=True):
        row = _row(option, result, reference=results[0])
        if tariffs:
            on_first_tariff = results[option.first_tariff_index]
            row |= _tariff_gains(option.scenario, result, on_first_tariff, files, run_progress)
        if option.scenario.finance:
            lifetime = Lifetime(option.scenario, files, result.summary)
            row["npv"] = lifetime.npv()
            wear_warnings += [f"{option.name}: {text}" for text in lifetime.warnings]
        rows.append(row)
        runs[option.name] = result
    ranked_by = "npv" if all(base.finance for base in bases) else "profit"
    table = _ranked(rows, ranked_by)

    first = bases[0]
    warnings = [
        *_scenario_warnings(bases),
        *_head_start_warnings(options),
        *wear_warnings,
        *_export_price_warnings(options, all_inputs),
        *_hedge_warnings(options),
        *policy_warnings,
        *(scaling_warnings(results[0].summary) if first.finance else []),
        *_blind_warnings(options, all_inputs),
        *run_warnings(runs),
    ]
    summary = header("comparison", f"{first.name} compared", first.currency) | {
        "seed": first.seed,
        "reference": options[0].name,
        "ranked_by": ranked_by,
        "best": table["option"].iloc[0],
        "profits": {name: result.summary["profit"] for name, result in runs.items()},
        "tariffs": {
            option.name: tariff_terms(inputs)
            for option, inputs in zip(options, all_inputs, strict=True)
        },
        "notes": [NOTE] if "published_profit" in table else [],
        "warnings": warnings,
    }
    return Comparison(table, runs, summary)


def load_to_compare(
    source: Source, tariffs: Sequence[str | Path], overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a scenario, which needs no price of its own if several tariffs will replace it.

    Parameters
    ----------
    source, overrides
        As for `load_scenario`.
    tariffs
        Those that are compared.
    """
    try:
        return load_scenario(source, overrides)
    except InputError:
        if len(tariffs) < 2:
            raise
    return load_scenario(source, {**(overrides or {}), "grid.tariff": tariffs[0]})


def _options(
    bases: list[Scenario], tariffs: Sequence[str | Path], policies: Sequence[str]
) -> list[_Option]:
    """Every combination, with the tariff varying fastest."""
    options: list[_Option] = []
    times_named: Counter[str] = Counter()
    for base, policy in product(bases, policies or [_OWN]):
        first_tariff_index = len(options)
        for tariff in tariffs or [_OWN]:
            scenario = _changed(base, bases[0].seed, policy, tariff)

            # An option is named by what sets it apart from the others.
            parts = []
            if len(bases) > 1:
                parts.append(base.name)
            parts.append(policy.rpartition(":")[2] if isinstance(policy, HeldCode) else policy)
            if tariffs:
                parts.append(Path(tariff).stem if tariff else "own terms")
            name = ", ".join(part for part in parts if part) or base.name
            times_named[name] += 1
            if times_named[name] > 1:
                name = f"{name} ({times_named[name]})"

            options.append(_Option(name, scenario, first_tariff_index))
    return options


def _changed(base: Scenario, seed: int, policy: str, tariff: str | Path) -> Scenario:
    overrides: dict[str, Any] = {"seed": seed}
    if policy != _OWN:
        overrides["plant.policy"] = policy
    if tariff != _OWN:
        overrides["grid.tariff"] = tariff
    return load_scenario(base, overrides)


def _seeing_their_tariffs(options: list[_Option], files: Files) -> tuple[list[_Option], list[str]]:
    """Where any tariff ties rows together, plan under all of them: like must meet like."""
    if not any(_links_rows(option.scenario, files) for option in options):
        return options, []
    seeing = []
    warnings = []
    for option in options:
        scenario = option.scenario
        if scenario.plant.policy == "threshold":
            warnings.append(
                f"{scenario.name} names the threshold policy, which is blind to a month's peaks "
                "and totals, so the tariffs were compared under lookahead. To keep it, give "
                "--policy threshold."
            )
        if scenario.plant.policy_name == "threshold":
            scenario = scenario.with_policy("lookahead")
        seeing.append(option._replace(scenario=scenario))
    return seeing, list(dict.fromkeys(warnings))


def _links_rows(scenario: Scenario, files: Files) -> bool:
    tariff = scenario.grid.tariff
    try:
        return tariff is not None and load_tariff(files, tariff).tariff.links_rows
    except InputError as error:
        raise InputError(f"{scenario.source}: {error}") from None


def _check_comparable(bases: list[Scenario], options: list[_Option]) -> None:
    if len(options) < 2:
        raise InputError(
            "There is nothing to compare. Give several scenarios, tariffs or policies."
        )
    currencies = sorted({base.currency for base in bases})
    if len(currencies) > 1:
        raise InputError(f"The scenarios are in {listing(currencies)}. Give them all one currency.")


def _row(option: _Option, result: Result, reference: Result) -> dict[str, Any]:
    return {
        "option": option.name,
        **summary_row(result.summary),
        **money_changes(result.summary, reference.summary),
        **published_figures(option.scenario),
    }


def _tariff_gains(
    scenario: Scenario,
    result: Result,
    on_first_tariff: Result,
    files: Files,
    run_progress: RunProgress,
) -> dict[str, float]:
    """Split a tariff's gain over the first one, by running it on the first one's dispatch."""
    if result is on_first_tariff:
        fixed_dispatch = result
    else:
        fixed_dispatch = run_fixed_dispatch(scenario, files, on_first_tariff)
        run_progress.advance()
    fixed_dispatch_profit = fixed_dispatch.summary["profit"]
    return {
        "gain_from_prices": fixed_dispatch_profit - on_first_tariff.summary["profit"],
        "gain_from_redispatch": result.summary["profit"] - fixed_dispatch_profit,
    }


def _ranked(rows: list[dict[str, Any]], figure: str) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    table = table.sort_values(figure, ascending=False, kind="stable", ignore_index=True)
    ranks = table[figure].round(_RANK_DECIMALS).rank(method="min", ascending=False)
    table.insert(0, "rank", ranks)
    return table


def _scenario_warnings(bases: list[Scenario]) -> Iterator[str]:
    windows = [base.time.window for base in bases]
    if len({(window.start_s, window.end_s) for window in windows}) > 1:
        yield "The scenarios cover different times, so their profits do not compare like with like."
    if len({base.finance is None for base in bases}) > 1:
        yield "Only some of the scenarios have [finance], so they are ranked by profit, not NPV."
    elif any(base.finance != bases[0].finance for base in bases):
        yield "The scenarios' [finance] differ, so their NPVs do not compare like with like."
    if len({base.seed for base in bases}) > 1:
        yield f"The scenarios have different seeds. All ran with the first one's, {bases[0].seed}."


def _head_start_warnings(options: list[_Option]) -> Iterator[str]:
    """A store that starts fuller can win by that alone, even if it ends as full as it began."""
    all_stores = zip(*(option.scenario.plant.stores() for option in options), strict=True)
    for kind, stores in zip(STORES, all_stores, strict=True):
        levels: dict[float, str] = {}
        for option, store in zip(options, stores, strict=True):
            if store.capacity:
                levels.setdefault(store.initial, option.name)
        if len(levels) > 1:
            starts = [f"{level:,.10g} {kind.symbol} in {name}" for level, name in levels.items()]
            yield (
                f"The {kind.label.lower()} starts with {' and '.join(starts)}. A part of the "
                "difference may come from that head start. To judge size alone, start them level."
            )


def _blind_warnings(options: list[_Option], all_inputs: list[Inputs]) -> Iterator[str]:
    if len({option.scenario.grid.tariff for option in options}) == 1:
        return
    for option, inputs in zip(options, all_inputs, strict=True):
        is_threshold = inputs.scenario.plant.policy_name == "threshold"
        if is_threshold and inputs.tariff_file and inputs.tariff_file.tariff.links_rows:
            yield (
                f"{option.name}: the threshold policy is blind to this tariff's monthly peaks and "
                "totals, so it may rank too low. Compare under lookahead too."
            )


def _hedge_warnings(options: list[_Option]) -> Iterator[str]:
    if len({option.scenario.grid.tariff for option in options}) == 1:
        return
    hedges = [hedge for option in options for hedge in option.scenario.grid.hedges]
    for name in dict.fromkeys(hedge.name for hedge in hedges if hedge.reference is None):
        yield (
            f'Hedge "{name}" settles against each option\'s own market price, so its payments are '
            f"a part of the differences. Give grid.hedges.{name}.reference to hold them equal."
        )


def _export_price_warnings(options: list[_Option], all_inputs: list[Inputs]) -> Iterator[str]:
    """Where tariffs are compared, say which of them do not set the price of their own exports."""
    if len({option.scenario.grid.tariff for option in options}) == 1:
        return
    for option, inputs in zip(options, all_inputs, strict=True):
        if inputs.tariff_file is None or not option.scenario.grid.export_price:
            continue
        tariff = inputs.tariff_file.tariff
        if tariff.export_rule == "none":
            continue
        if tariff.pays_for_exports:
            why = "in place of the tariff's sell rates"
        else:
            why = "as the tariff has no sell rate"
        yield f"{option.name}: exports earn the scenario's grid.export_price, {why}."
