"""The values at which a sweep's answers switch, and where the scenario itself stands.

A key is followed with the other keys at the scenario's own values. Where such a value lies between
two that were tried, an answer counts only if it is the same at both.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cosim.market.goods import GOODS
from cosim.report.grid import (
    best_point,
    own_values,
    point_text,
    value_text,
    value_with_unit,
    varied_keys,
)
from cosim.report.keys import key_name
from cosim.report.risk import amounts_short
from cosim.report.words import SMALLEST_SHOWN, quoted
from cosim.results.totals import LEAST_SHORTFALL
from cosim.studies.sweep.result import Sweep
from cosim.studies.sweep.statistics import mean_interval

# A load comes first at a point if it has priority for more than this share of the hours.
MAJORITY = 0.5
STANDINGS = {
    "below": "has not passed that point",
    "above": "is past that point",
    "between": "lies between those values, so finer steps would tell",
    "outside": "is outside the range tried",
}
SPARE_POWER = "Water or hydrogen first"


class _Question(NamedTuple):
    """What may switch.

    Attributes
    ----------
    answers
        At each point, the clause that tells of arriving at its answer; None where that is unclear.
        If it compares the values of a key, the best of them.
    """

    topic: str
    answers: "pd.Series[Any]"
    compared_key: str = ""


class Switch(NamedTuple):
    """One change of one answer along one key.

    Attributes
    ----------
    low, high
        The values tried between which it changes.
    topic
        What switches, as a label.
    change
        What happens on the way from `low` to `high`, as a clause.
    held
        The values at which the other keys are held.
    stands
        Where the scenario's own value is: ``below``, ``above``, ``between`` or ``outside`` the
        values tried. Empty if it has none, if other keys are not at their own, or if the answer
        switches again on the way there.
    """

    key: str
    low: float
    high: float
    topic: str
    change: str
    held: dict[str, Any]
    stands: str


def switches(sweep: Sweep) -> list[Switch]:
    """Return every switch along each numeric key, the weightiest question first.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    keys = varied_keys(sweep)
    numeric_keys = [key for key in keys if key not in sweep.summary["text_keys"]]
    if not numeric_keys:
        return []
    own = own_values(sweep)
    found: list[Switch] = []
    for question in _questions(sweep):
        for key in numeric_keys:
            others = [other for other in keys if other not in (key, question.compared_key)]
            found += _switches_along(sweep, question, key, others, own)
    return found


def switch_sentence(sweep: Sweep, switch: Switch) -> str:
    """Return a switch in words, and where the scenario stands.

    Parameters
    ----------
    sweep
        A finished sweep.
    switch
        One of its `switches`.
    """
    key = switch.key
    high = value_with_unit(sweep, key, switch.high)
    held = f", with {point_text(sweep, switch.held, list(switch.held))}" if switch.held else ""
    sentence = (
        f"As {key_name(key).words} rises from {value_text(switch.low)} to {high}{held}, "
        f"{switch.change}."
    )
    if not switch.stands:
        return sentence
    own = value_with_unit(sweep, key, own_values(sweep)[key])
    return f"{sentence} This plant, at {own}, {STANDINGS[switch.stands]}."


def _questions(sweep: Sweep) -> Iterator[_Question]:
    points = sweep.points
    runs = sweep.table.dropna(subset="profit")

    def by_point(values: "pd.Series[Any]") -> "pd.Series[float]":
        means = values.groupby(runs["point"]).mean()
        return means.reindex(points["point"]).reset_index(drop=True)

    for key in varied_keys(sweep):
        if key in sweep.summary["text_keys"]:
            yield _Question("Best choice changes", _best_choices(sweep, key), key)

    has_replicas = sweep.summary["replicas"] > 1
    for good in GOODS:
        chance = by_point(amounts_short(runs, good) > LEAST_SHORTFALL)
        starts = f"{good.name} starts to run short{' at times' if has_replicas else ''}"
        answers = _either(chance > 0, starts, chance == 0, f"{good.name} stops running short")
        yield _Question(f"{good.name.capitalize()} shortage", answers)

    if "npv_mean" in points:
        column = "npv"
        what = "the investment"
        if "added_npv_mean" in points:
            column = "added_npv"
            what = "the new equipment"
        answers = _signs(sweep, column, f"{what} starts to pay", f"{what} stops paying")
        yield _Question("Investment breaks even", answers)
    even = f"the plant breaks even{' on average' if has_replicas else ''}"
    gain = f"{even}: a loss turns into a profit"
    loss = f"{even}: a profit turns into a loss"
    yield _Question("Break-even", _signs(sweep, "profit", gain, loss))

    share = points["hydrogen_priority_share"]
    hydrogen = "priority for spare power moves from water to hydrogen"
    water = "priority for spare power moves from hydrogen to water"
    # A priority moves no power unless the product that has it is made.
    hydrogen_first = (share > MAJORITY) & (by_point(runs["hydrogen_kg"]) >= SMALLEST_SHOWN)
    water_first = (share <= MAJORITY) & (by_point(runs["water_m3"]) >= SMALLEST_SHOWN)
    yield _Question(SPARE_POWER, _either(hydrogen_first, hydrogen, water_first, water))

    for column, topic, trade in (
        ("water_m3", "Water sales", "selling water"),
        ("hydrogen_kg", "Hydrogen sales", "selling hydrogen"),
        ("import_mwh", "Buying power", "buying grid power"),
    ):
        mean = by_point(runs[column])
        starts = f"the plant starts {trade}"
        stops = f"the plant stops {trade}"
        yield _Question(
            topic, _either(mean >= SMALLEST_SHOWN, starts, mean < SMALLEST_SHOWN, stops)
        )


def _either(
    is_one: "pd.Series[bool]", one: str, is_other: "pd.Series[bool]", other: str
) -> "pd.Series[Any]":
    answers = pd.Series(None, index=is_one.index, dtype=object)
    answers[is_one] = one
    answers[is_other] = other
    return answers


def _by_replica(sweep: Sweep, column: str) -> np.ndarray:
    """Return a figure of every run, with a row for each point."""
    return sweep.table[column].to_numpy().reshape(len(sweep.points), -1)


def clear_sign(values: np.ndarray) -> int:
    """Return the sign of a mean of money; 0 if it is under a cent, or could be chance.

    Parameters
    ----------
    values
        One for each replica; NaN if it failed.
    """
    mean = mean_interval(values[~np.isnan(values)])
    if not abs(mean.value) >= SMALLEST_SHOWN or mean.low <= 0 <= mean.high:
        return 0
    return 1 if mean.value > 0 else -1


def _signs(sweep: Sweep, column: str, positive: str, negative: str) -> "pd.Series[Any]":
    signs = pd.Series([clear_sign(values) for values in _by_replica(sweep, column)])
    return _either(signs > 0, positive, signs < 0, negative)


def leader(sweep: Sweep, points: pd.DataFrame) -> int | None:
    """Return the index of the point that is clearly ahead of each of the others, if one is.

    Parameters
    ----------
    sweep
        A finished sweep. It is judged by NPV if it has one, and otherwise by profit.
    points
        Some of its points. Those at which every run failed are left out.
    """
    figure = "npv" if "npv_mean" in points else "profit"
    means = points[f"{figure}_mean"].dropna()
    if len(means) < 2:
        return None
    best = int(means.index[int(means.argmax())])
    values = _by_replica(sweep, figure)
    leads = (clear_sign(values[best] - values[other]) for other in means.index if other != best)
    return best if all(lead > 0 for lead in leads) else None


def _best_choices(sweep: Sweep, key: str) -> "pd.Series[Any]":
    """Return which value of a text key does best, given each point's other values."""
    others = [other for other in varied_keys(sweep) if other != key]
    answers = pd.Series(None, index=sweep.points.index, dtype=object)
    for _, rivals in sweep.points.groupby(others):
        best = leader(sweep, rivals)
        if best is not None:
            answers[rivals.index] = quoted(sweep.points[key].iloc[best])
    return answers


def values_around(sweep: Sweep, key: str, value: Any) -> list[Any]:
    """Return the value if it was tried, or the two tried on either side; none if it is outside.

    Parameters
    ----------
    sweep
        A finished sweep.
    key, value
        One of its keys, and the scenario's own value; None if it has none.
    """
    tried = sweep.points[key].unique().tolist()
    if value in tried:
        return [value]
    if value is None or not min(tried) < value < max(tried):
        return []
    below = max(each for each in tried if each < value)
    above = min(each for each in tried if each > value)
    return [below, above]


def _switches_along(
    sweep: Sweep, question: _Question, key: str, others: list[str], own: dict[str, Any]
) -> Iterator[Switch]:
    points = sweep.points
    held = {}
    is_at_own = True
    for other in others:
        around = values_around(sweep, other, own.get(other))
        if around:
            held[other] = own[other]
        else:
            held[other] = best_point(sweep)[other]
            around = [held[other]]
            is_at_own = False
        points = points[points[other].isin(around)]

    clear = {}
    for value, at_value in question.answers[points.index].groupby(points[key]):
        if at_value.notna().all() and at_value.nunique() == 1:
            clear[float(value)] = at_value.iloc[0]
    gaps = [(low, high) for low, high in pairwise(sorted(clear)) if clear[low] != clear[high]]
    for low, high in gaps:
        stands = ""
        if is_at_own and key in own:
            stands = _standing(own[key], low, high, clear, points[key].tolist())
        change = clear[high]
        if question.compared_key:
            choice = key_name(question.compared_key).words
            change = f"the best {choice} changes from {clear[low]} to {clear[high]}"
        yield Switch(key, low, high, question.topic, change, held, stands)


def _standing(
    own: float, low: float, high: float, clear: dict[float, str], tried: list[float]
) -> str:
    if not min(tried) <= own <= max(tried):
        return "outside"
    if low < own < high:
        return "between"
    # Every value tried on the way, up to the first at or past its own, must agree.
    if own <= low:
        farthest = max(value for value in tried if value <= own)
        answers = {clear.get(value) for value in tried if farthest <= value <= low}
        return "below" if len(answers) == 1 else ""
    farthest = min(value for value in tried if value >= own)
    answers = {clear.get(value) for value in tried if high <= value <= farthest}
    return "above" if len(answers) == 1 else ""
