"""The first screen of a sweep that varies keys: where the answer switches, and where it is best."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from cosim.formatting import DASH, number
from cosim.market.goods import GOODS
from cosim.report.grid import (
    Point,
    best_point,
    key_label,
    own_point,
    own_values,
    point_text,
    value_text,
    value_with_unit,
    varied_keys,
)
from cosim.report.keys import key_name
from cosim.report.pages.blocks import Table, Tile
from cosim.report.risk import amounts_short, run_lengths_h
from cosim.report.switches import (
    SPARE_POWER,
    STANDINGS,
    Switch,
    leader,
    switch_sentence,
    values_around,
)
from cosim.report.words import (
    SMALLEST_SHOWN,
    amount,
    capitalized,
    counted,
    duration,
    isolated,
    joined,
    shortened,
)
from cosim.results.totals import LEAST_SHORTFALL
from cosim.studies.sweep.result import Sweep

_MOST_TEXTS_LISTED = 4


def grid_sentences(sweep: Sweep, found: list[Switch], digits: int) -> tuple[list[str], list[str]]:
    """Return the answer, and the further findings.

    Parameters
    ----------
    sweep
        A finished sweep that varies a key.
    found
        Its `switches`.
    digits
        How many decimals money has.
    """
    shortages = list(_shortages(sweep))
    best = _best_sentence(sweep, digits)
    own = list(_own_sentence(sweep, digits))
    if found:
        findings = [*own, best]
        if any(switch.topic == SPARE_POWER for switch in found):
            findings.append(
                "Spare power is what is left once minimum loads and deliveries are met."
            )
        return [*shortages, switch_sentence(sweep, found[0]), *_added_sentence(sweep)], findings
    has_scale = any(key not in sweep.summary["text_keys"] for key in varied_keys(sweep))
    no_switch = [_no_switch_sentence(sweep)] if has_scale else []
    return [*shortages, *no_switch, *_added_sentence(sweep), best, *own], []


def _no_switch_sentence(sweep: Sweep) -> str:
    profits = sweep.points["profit_mean"].dropna()
    outcome = ""
    if (profits >= SMALLEST_SHOWN).all():
        outcome = ": every case makes a profit"
    elif (profits <= -SMALLEST_SHOWN).all():
        outcome = ": every case makes a loss"
    if len(profits) < len(sweep.points):
        outcome = outcome.replace("every case", "every case that finished")
    if outcome and sweep.summary["replicas"] > 1:
        outcome += " on average"
    if len(varied_keys(sweep)) > 1:
        return f"Changing one input at a time shows no clear turning point{outcome}."
    return f"The range tried shows no clear turning point{outcome}."


def _shortages(sweep: Sweep) -> Iterator[str]:
    for good in GOODS:
        short = amounts_short(sweep.table, good)
        short = short[short > LEAST_SHORTFALL]
        if short.empty:
            continue
        count = sweep.table["point"][short.index].nunique()
        finished = int(sweep.points["profit_mean"].notna().sum())
        cases = (
            "every case" if count == finished else f"{count:,} of the {counted(finished, 'case')}"
        )
        cases += " tried" if finished == len(sweep.points) else " that finished"
        at_times = " at times" if sweep.summary["replicas"] > 1 else ""
        size = amount(short.max())
        if amount(short.min()) != size:
            size = f"{amount(short.min())} to {size}"
        yield (
            f"{good.name.capitalize()} runs short{at_times} in {cases}, by {size} {good.symbol}."
        )


def _quantity(sweep: Sweep) -> tuple[str, str]:
    """Return the column that ranks the points, and what to call it."""
    mean = "mean " if sweep.summary["replicas"] > 1 else ""
    if "npv_mean" in sweep.points:
        whole = " with what is already owned" if "added_npv_mean" in sweep.points else ""
        return "npv_mean", f"{mean}net present value{whole}"
    return "profit_mean", f"{mean}profit"


def _added_sentence(sweep: Sweep) -> Iterator[str]:
    if "added_npv_mean" not in sweep.points:
        return
    lowest = number(sweep.points["added_npv_mean"].min(), signed=True)
    highest = number(sweep.points["added_npv_mean"].max(), signed=True)
    span = highest if lowest == highest else f"{lowest} to {highest}"
    currency = isolated(sweep.summary["currency"])
    yield f"The new equipment by itself changes the net present value by {span} {currency}."


def _best_sentence(sweep: Sweep, digits: int) -> str:
    column, quantity = _quantity(sweep)
    values = sweep.points[column].dropna()
    highest = f"{number(values.max(), digits)} {isolated(sweep.summary['currency'])}"
    if len(values) > 1 and values.max() - values.min() < SMALLEST_SHOWN:
        return f"The {quantity} is the same in every case, {highest}."
    best = sweep.points.iloc[int(sweep.points[column].argmax())]
    sentence = (
        f"The highest {quantity}, {highest}, is at {point_text(sweep, best, varied_keys(sweep))}"
    )
    runs = sweep.table[sweep.table["point"] == best["point"]]
    short = [good.name for good in GOODS if amounts_short(runs, good).max() > LEAST_SHORTFALL]
    if short:
        sentence += f" (where {joined(short)} {'runs' if len(short) == 1 else 'run'} short)"
    if ties := int((values.max() - values < SMALLEST_SHOWN).sum()) - 1:
        return f"{sentence}, and in {counted(ties, 'other case')}."
    if len(values) > 1 and leader(sweep, sweep.points) is None:
        return f"{sentence}, but its lead could be chance."
    return f"{sentence}."


def _points_around_own(sweep: Sweep) -> pd.DataFrame:
    own = own_values(sweep)
    points = sweep.points
    for key in varied_keys(sweep):
        points = points[points[key].isin(values_around(sweep, key, own.get(key)))]
    return points


def focus_point(sweep: Sweep) -> Point:
    """Return the point whose risk is told: the scenario's own, its poorest neighbour, or the best.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    around = _points_around_own(sweep).dropna(subset="profit_mean")
    if around.empty:
        return best_point(sweep)
    return around.iloc[int(around["profit_mean"].argmin())]


def _own_sentence(sweep: Sweep, digits: int) -> Iterator[str]:
    own = own_values(sweep)
    outside = [
        f"{key_name(key).words}, {value_with_unit(sweep, key, value)},"
        for key, value in own.items()
        if not values_around(sweep, key, value)
    ]
    if outside:
        verb = "lies" if len(outside) == 1 else "lie"
        yield f"This plant's own {joined(outside)} {verb} outside the range tried."
        return
    column, quantity = _quantity(sweep)
    values = _points_around_own(sweep)[column]
    if values.empty or values.hasnans:
        return
    where = point_text(sweep, own, list(own))
    highest = f"{number(values.max(), digits)} {isolated(sweep.summary['currency'])}"
    if len(values) == 1:
        yield f"As it stands, at {where}, this plant's {quantity} is {highest}."
    else:
        yield (
            f"This plant, at {where}, lies between cases with a {quantity} of "
            f"{number(values.min(), digits)} to {highest}."
        )


def grid_tiles(sweep: Sweep, found: list[Switch], digits: int) -> Iterator[Tile]:
    """Yield the first switch beside the scenario's own value, and the range of profit.

    Parameters
    ----------
    sweep
        A finished sweep that varies a key.
    found
        Its `switches`.
    digits
        How many decimals money has.
    """

    def tile(label: str, value: float) -> Tile:
        return Tile(label, number(value, digits), sweep.summary["currency"], is_bad=value < 0)

    if found:
        yield from _switch_tiles(sweep, found[0])
    if "added_npv_mean" in sweep.points:
        yield tile("Most net present value added", sweep.points["added_npv_mean"].max())
    elif "npv_mean" in sweep.points:
        yield tile("Highest NPV (net present value)", sweep.points["npv_mean"].max())
    quantity = "mean profit" if sweep.summary["replicas"] > 1 else "profit"
    lengths_h = run_lengths_h(sweep)
    if len(lengths_h) == 1:
        quantity += f" in {duration(lengths_h[0])}"
    profits = sweep.points["profit_mean"]
    yield tile(f"Lowest {quantity}", profits.min())
    if (own := own_point(sweep)) is not None:
        yield tile(f"This plant's {quantity}", own["profit_mean"])
    yield tile(f"Highest {quantity}", profits.max())


def _switch_tiles(sweep: Sweep, switch: Switch) -> Iterator[Tile]:
    words, unit = key_name(switch.key, sweep.summary["currency"])
    gap = f"{value_text(switch.low)} to {value_text(switch.high)}"
    yield Tile(f"{switch.topic}: {words}", gap, unit)
    if switch.stands:
        yield Tile(f"This plant's {words}", value_text(own_values(sweep)[switch.key]), unit)


def inputs_table(sweep: Sweep) -> Table:
    """Return what was varied, beside the scenario's own values.

    Parameters
    ----------
    sweep
        A finished sweep that varies a key.
    """
    own = own_values(sweep)
    rows = []
    for key in varied_keys(sweep):
        values = sweep.points[key].unique().tolist()
        if key not in sweep.summary["text_keys"]:
            tried = f"{value_text(min(values))} to {value_text(max(values))}"
            tried += f" ({counted(len(values), 'value')})"
        elif len(values) <= _MOST_TEXTS_LISTED:
            tried = "; ".join(isolated(shortened(value)) for value in values)
        else:
            tried = counted(len(values), "choice")
        own_cell = [value_text(own[key]) if key in own else DASH] if own else []
        rows.append([key_label(sweep, key), tried, *own_cell])
    header = ["Input", "Values tried", *(["This plant"] if own else [])]
    return Table("What was varied", header, rows, text_columns=(0, 1))


def switch_table(sweep: Sweep, found: list[Switch], title: str) -> Table:
    """Return a row for each switch, with the scenario's own value.

    Parameters
    ----------
    sweep
        A finished sweep.
    found
        Some of its `switches`.
    title
        The table's title.
    """
    own = own_values(sweep)
    rows = []
    held: dict[str, Any] = {}
    for switch in found:
        key = switch.key
        gap = f"{value_text(switch.low)} to {value_with_unit(sweep, key, switch.high)}"
        standing = (
            f"At {value_text(own[key])}, {STANDINGS[switch.stands]}" if switch.stands else DASH
        )
        rise = f"{capitalized(key_name(key).words)} rises from {gap}"
        rows.append([rise, capitalized(switch.change), standing])
        held |= switch.held
    note = ""
    if held:
        note = f"One input changes at a time, from {point_text(sweep, held, list(held))}."
    header = ["When", "What changes", "This plant"]
    if not any(switch.stands for switch in found):
        header.pop()
        rows = [row[:-1] for row in rows]
    return Table(title, header, rows, note, range(len(header)))
