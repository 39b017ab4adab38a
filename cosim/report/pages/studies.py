"""What the pages of a shock study and of a comparison share: runs side by side."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

import pandas as pd

from cosim.formatting import number
from cosim.market.goods import GOODS
from cosim.report.labels import (
    ACCOUNT_SIGNS,
    ACCOUNT_WORDS,
    DELIVERED,
    ENERGY,
    MONEY_LABELS,
    MONEY_SIGNS,
    NOT_DELIVERED,
    PEAK_IMPORT,
    Metric,
)
from cosim.report.pages.blocks import Table
from cosim.report.words import SMALLEST_SHOWN, amount, isolated, joined, money_digits, percent

SIGNS_NOTE = "Plus raises profit, and minus lowers it."

_MOST_RUNS_ON_A_SHEET = 6
_ACCOUNT_WORDS = ACCOUNT_WORDS | {
    "water_revenue": "water sales",
    "hydrogen_revenue": "hydrogen sales",
    "electricity_cost": "electricity",
}
_MODE_WORDS = {
    "import": "Buying from the grid",
    "net_zero": "Neither buying nor selling power",
    "export": "Selling to the grid",
}
_OPERATION = [
    *DELIVERED.values(),
    *NOT_DELIVERED,
    *ENERGY,
    PEAK_IMPORT,
    *(Metric(f"{mode}_hours", label, "hours", digits=1) for mode, label in _MODE_WORDS.items()),
    Metric("mode_changes", "Changes between those three"),
    Metric("co2_t", "CO₂", "t"),
]


class Row(NamedTuple):
    """One quantity, with its value in each run.

    Attributes
    ----------
    digits, signed
        How many decimals to show, and whether a positive value gets a plus.
    """

    label: str
    values: "pd.Series[float]"
    digits: int = 0
    signed: bool = False


def side_by_side(
    title: str,
    names: Sequence[str],
    rows: Sequence[Row],
    note: str = "",
    *,
    has_total: bool = False,
) -> Iterator[Table]:
    """Yield a table with a column for each run, in as many parts as fit a sheet of paper.

    Parameters
    ----------
    title
        The table's title.
    names
        The runs' names.
    rows
        The quantities. Without any there is no table.
    note
        Stands under the last part.
    has_total
        Whether the last row is the sum of the others.
    """
    if not rows:
        return
    part_count = ceil(len(names) / _MOST_RUNS_ON_A_SHEET)
    runs_in_part = ceil(len(names) / part_count)
    for start in range(0, len(names), runs_in_part):
        part = slice(start, start + runs_in_part)
        yield Table(
            title=f"{title} (continued)" if start else title,
            header=["", *names[part]],
            rows=[[row.label, *_cells(row)[part]] for row in rows],
            note=note if part.stop >= len(names) else "",
            has_total=has_total,
        )


def _cells(row: Row) -> list[str]:
    return [number(value, row.digits, signed=row.signed) for value in row.values]


def money_tables(table: pd.DataFrame, names: Sequence[str], currency: str) -> Iterator[Table]:
    """Return the runs' accounts and profits, side by side.

    Parameters
    ----------
    table
        A study's table, with a row for each run.
    names
        The runs' names.
    currency
        The label for money.
    """
    digits = money_digits(*table["profit"])
    rows = [
        Row(MONEY_LABELS[column], sign * table[column], digits)
        for column, sign in MONEY_SIGNS.items()
        if column == "profit" or table[column].round(2).any()
    ]
    title = f"From revenue to profit, {currency}"
    return side_by_side(title, names, rows, note=SIGNS_NOTE, has_total=True)


def operation_tables(
    table: pd.DataFrame, names: Sequence[str], more: Sequence[Metric] = (), note: str = ""
) -> Iterator[Table]:
    """Return the runs' volumes and modes side by side, without those that are zero in all.

    Parameters
    ----------
    table
        A study's table, with a row for each run.
    names
        The runs' names.
    more
        Further metrics, which are shown whatever their values.
    note
        Stands under the table.
    """
    metrics = [metric for metric in _OPERATION if table[metric.key].round(metric.digits).any()]
    metrics += more
    rows = [Row(metric.heading, table[metric.key], metric.digits) for metric in metrics]
    return side_by_side("Volumes and hours", names, rows, note)


def has_changes(table: pd.DataFrame) -> bool:
    """Return whether any account of any run differs from the reference run's by a cent.

    Parameters
    ----------
    table
        A study's table, with a row for each run.
    """
    return any(table[f"{account}_change"].round(2).any() for account in ACCOUNT_SIGNS)


def account_effects(changes: Mapping[Any, Any], digits: int, currency: str) -> str:
    """Return all that a run gains and loses, as a clause; empty if it does neither.

    Parameters
    ----------
    changes
        Holds each account's change against another run, as ``<account>_change``.
    digits
        How many decimals to show.
    currency
        The label for money.
    """
    effects = {
        account: round(sign * changes[f"{account}_change"], digits)
        for account, sign in ACCOUNT_SIGNS.items()
    }
    largest_first = sorted(effects, key=lambda account: -abs(effects[account]))
    # The side that wins comes first, so that the clause points the way that the headline does.
    sides = [("gains", 1), ("loses", -1)]
    if sum(effects.values()) < 0:
        sides.reverse()
    clauses = []
    for verb, sign in sides:
        accounts = [account for account in largest_first if sign * effects[account] > 0]
        sums = [number(abs(effects[account]), digits) for account in accounts]
        if accounts:
            sums[0] += f" {isolated(currency)}"
            parts = [
                f"{text} on {_ACCOUNT_WORDS[account]}"
                for text, account in zip(sums, accounts, strict=True)
            ]
            clauses.append(f"{verb} {joined(parts)}")
    return ", but ".join(clauses)


def changes_between(run: Mapping[Any, Any], other: Mapping[Any, Any]) -> dict[str, float]:
    """Return how far each account of one run lies above another's, as ``<account>_change``.

    Parameters
    ----------
    run, other
        Rows of a study's table.
    """
    return {f"{account}_change": run[account] - other[account] for account in ACCOUNT_SIGNS}


def volume_changes(run: Mapping[Any, Any], other: Mapping[Any, Any], least_share: float) -> str:
    """Return what one run delivers and buys beyond another, as a clause; empty if nothing.

    Parameters
    ----------
    run, other
        Rows of a study's table.
    least_share
        A change of less than this share of a volume is left out.
    """

    def change(column: str, unit: str, what: str) -> list[str]:
        gap = run[column] - other[column]
        if abs(gap) < max(SMALLEST_SHOWN, least_share * max(run[column], other[column])):
            return []
        return [f"{amount(abs(gap))} {unit} {'more' if gap > 0 else 'less'} {what}"]

    delivered = []
    for good in GOODS:
        delivered += change(DELIVERED[good].key, good.symbol, good.name)
    verbs = {
        "delivers": delivered,
        "buys": change("import_mwh", "MWh", "power"),
        "sells": change("export_mwh", "MWh", "power"),
    }
    clauses = [f"{verb} {joined(parts)}" for verb, parts in verbs.items() if parts]
    return ", and ".join(clauses) if len(clauses) == 2 else joined(clauses)


def money_text(value: float, digits: int, currency: str, *, signed: bool = False) -> str:
    """Return a sum with its currency, for a sentence.

    Parameters
    ----------
    value
        The sum.
    digits
        How many decimals to show.
    currency
        The label for money.
    signed
        Whether a positive sum gets a plus.
    """
    return f"{number(value, digits, signed=signed)} {isolated(currency)}"


def share_of_profit(change: float, profit: float) -> str:
    """Return a change as a share of a profit, in brackets; empty where that would mislead.

    Parameters
    ----------
    change, profit
        Sums of money.
    """
    return f" ({percent(abs(change) / profit)})" if profit > abs(change) else ""
