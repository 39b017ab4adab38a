"""The page's log: a row for each moment at which the plant changed what it did, and why."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cosim.dispatch import theorem
from cosim.market.goods import GOODS, HYDROGEN, WATER, Good
from cosim.plant.units import UNITS, UnitKind
from cosim.report.happenings import without_keys
from cosim.report.pages.blocks import MOST_ROWS, Table
from cosim.report.resources import columns_of
from cosim.report.words import capitalized, isolated, moment, price, quoted
from cosim.results.result import Result
from cosim.timebase import seconds_of

_Row = dict[Any, Any]

_MOST_ROWS_UNFOLDED = 12
_OFF_MW = 1e-6
_MODE_CHANGES = {
    "import": "starts buying power",
    "export": "starts selling power",
}
_MODE_ENDS = {"import": "stops buying power", "export": "stops selling power"}
_PRIORITIES = {"ro": "water now comes before hydrogen", "hydrogen": "hydrogen now comes first"}
_STORAGE_AS_PLANNED = "storage was used as planned"
_THRESHOLD = r"(?:threshold \d|the (?:im|ex)port threshold)"
_CROSSING = re.compile(rf", crossing {_THRESHOLD}(?: (?:and|through) {_THRESHOLD})?")
_THRESHOLD_WORDS = {
    "the import threshold": "the level below which buying power pays",
    "the export threshold": "the level above which selling power pays",
}


def log_table(result: Result) -> Table | None:
    """Return the log; None if the plant never changed what it did.

    A moment at which only the theorem's region changed is left out, unless a unit started or
    stopped then.

    Parameters
    ----------
    result
        A run.
    """
    rows = result.timeseries
    transitions = result.transitions
    if not _has_both_loads(result):
        transitions = transitions[transitions["what"] != "priority"]
    row_of_change = np.searchsorted(seconds_of(rows["time"]), seconds_of(transitions["time"]))
    is_on = rows[[kind.power_column for kind in UNITS]].to_numpy() > _OFF_MW
    has_switched = np.asarray(np.diff(is_on, axis=0, prepend=is_on[:1]).any(axis=1))
    is_told = (transitions["what"] != "region").to_numpy() | has_switched[row_of_change]
    moments = np.unique(row_of_change[is_told])
    if not len(moments):
        return None

    shown = moments[:MOST_ROWS]
    changes: dict[int, list[_Row]] = {int(row): [] for row in shown}
    is_shown = np.isin(row_of_change, shown)
    records = transitions[is_shown].to_dict("records")
    for row, change in zip(row_of_change[is_shown], records, strict=True):
        changes[row].append(change)
    befores = rows.iloc[np.maximum(shown - 1, 0)].to_dict("records")
    afters = rows.iloc[shown].to_dict("records")
    trucks = _trucks(result.events, until=afters[-1]["time"])
    lines = []
    for now, before, after in zip(changes.values(), befores, afters, strict=True):
        what = "; ".join(_changes(now, before, after))
        why = [*trucks.get(after["time"].value, []), *_causes(result, now, before, after)]
        lines.append([moment(after["time"]), capitalized(what), capitalized("; ".join(why))])
    note = ""
    if len(moments) > MOST_ROWS:
        note = f"The first {MOST_ROWS} of {len(moments):,} moments; transitions.csv has the rest."
    return Table(
        title=f"Changes, and why ({len(moments):,})",
        header=["Time", "What changed", "Why"],
        rows=lines,
        note=note,
        text_columns=range(3),
        is_folded=len(moments) > _MOST_ROWS_UNFOLDED,
    )


def _has_both_loads(result: Result) -> bool:
    plant = result.scenario.plant.units()
    return bool(plant.ro.max_mw and plant.electrolyzer.max_mw)


def _trucks(events: pd.DataFrame, until: pd.Timestamp) -> dict[int, list[str]]:
    """Return what the trucks loaded, by their time in UTC nanoseconds."""
    pickups = events[(events["what"] == "pickup") & (events["time"] <= until)]
    trucks: dict[int, list[str]] = {}
    for pickup in pickups.to_dict("records"):
        words = f"{quoted(pickup['name'])} {pickup['detail']}"
        trucks.setdefault(pickup["time"].value, []).append(words)
    return trucks


def _changes(changes: list[_Row], before: _Row, after: _Row) -> Iterator[str]:
    by_kind = {change["what"]: change for change in changes}
    if mode := by_kind.get("mode"):
        yield _MODE_CHANGES.get(mode["to"]) or _MODE_ENDS[mode["from"]]
    for kind in UNITS:
        was_on = before[kind.power_column] > _OFF_MW
        is_on = after[kind.power_column] > _OFF_MW
        if trains := by_kind.get(f"{kind.key}_trains"):
            yield f"trains of {kind.title} go from {trains['from']} to {trains['to']}"
        elif was_on != is_on:
            yield f"{kind.title} {'starts' if is_on else 'stops'}"
    if priority := by_kind.get("priority"):
        yield _PRIORITIES[priority["to"]]


def _causes(result: Result, changes: list[_Row], before: _Row, after: _Row) -> list[str]:
    causes = list(dict.fromkeys(_plain_cause(result, change["cause"]) for change in changes))
    # One change's cause often holds another's.
    causes = [one for one in causes if not any(one != other and one in other for other in causes)]
    if any(" price " in cause for cause in causes):
        causes += _break_evens(result, before, after)
    elif causes == [_STORAGE_AS_PLANNED] and before["import_price"] != after["import_price"]:
        move = f"from {price(before['import_price'])} to {price(after['import_price'])}"
        return [f"{_STORAGE_AS_PLANNED}, as import price went {move}"]
    return causes


def _plain_cause(result: Result, cause: str) -> str:
    def crossed(match: re.Match[str]) -> str:
        names = re.findall("|".join(_THRESHOLD_WORDS), match[0])
        return f", past {_THRESHOLD_WORDS[names[-1]]}" if names else ""

    if not result.summary["export_mwh"]:
        cause = re.sub(r" and export price \w+ from \S+ to [-\d.,e]*\d", "", cause)
    cause = _CROSSING.sub(crossed, cause)
    cause = cause.replace("the policy's plan", "planned")
    cause = cause.replace("the planned store flows changed", _STORAGE_AS_PLANNED)
    return without_keys(cause)


def _break_evens(result: Result, before: _Row, after: _Row) -> Iterator[str]:
    """Yield each load's break-even that a price of power crossed, if the load moved to match."""
    unit = f"{isolated(result.summary['currency'])}/MWh"
    penalties = {good: _penalty(result, good, before, after) for good in GOODS}
    values_before = _load_values(result, before, penalties)
    values = _load_values(result, after, penalties)
    for kind, value in values.items():
        moved_mw = after[kind.power_column] - before[kind.power_column]
        for mode in "import", "export":
            paid_before = before[f"{mode}_price"] < values_before[kind]
            pays = after[f"{mode}_price"] < value
            has_followed = moved_mw > _OFF_MW if pays else moved_mw < -_OFF_MW
            if pays != paid_before and has_followed and mode in (before["mode"], after["mode"]):
                side = "below" if pays else "above"
                yield (
                    f"the {mode} price is now {side} {kind.title}'s break-even, {price(value)} "
                    f"{unit}"
                )
    if len(values) > 1 and before["priority"] != after["priority"]:
        in_ro = values[UNITS.ro]
        in_hydrogen = values[UNITS.electrolyzer]
        if (in_hydrogen > in_ro) == (after["priority"] == "hydrogen"):
            yield (
                f"power now breaks even at {price(in_hydrogen)} {unit} in hydrogen, "
                f"and at {price(in_ro)} in water"
            )


def _penalty(result: Result, good: Good, before: _Row, after: _Row) -> float:
    """Return what a unit saves besides its price, where the output that moves is owed."""
    column = columns_of(good).shortfall
    is_short = before[column] > 0 or after[column] > 0
    return (result.scenario.buyer_terms(good).shortfall_penalty or 0.0) if is_short else 0.0


def _load_values(result: Result, row: _Row, penalties: dict[Good, float]) -> dict[UnitKind, float]:
    """Return what a MWh earns in each load whose product is simply worth the row's price."""
    scenario = result.scenario
    plant = scenario.plant.units()
    stores = scenario.plant.stores()
    water_worth = row["water_price"] + penalties[WATER]
    hydrogen_worth = row["hydrogen_price"] + penalties[HYDROGEN]
    values = {}
    if plant.ro.max_mw and not (stores.water_tank.capacity or scenario.buyer_terms(WATER).order):
        values[UNITS.ro] = theorem.ro_value(plant.ro, water_worth)
    is_planned = stores.hydrogen_tank.capacity or scenario.buyer_terms(HYDROGEN).order
    if plant.electrolyzer.max_mw and not is_planned:
        values[UNITS.electrolyzer] = theorem.electrolyzer_value(
            plant.electrolyzer, water_worth, hydrogen_worth
        )
    return values
