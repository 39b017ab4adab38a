"""What `cosim shock`, `compare` and `paper` print: runs side by side."""

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from cosim.cli.console import fits, number, say, show_table
from cosim.cli.show import MODE_CHANGES, MODE_HOURS, heading
from cosim.report.labels import (
    ACCOUNT_LABELS,
    ACCOUNT_SIGNS,
    CHARGE_LABELS,
    CHARGE_SIGNS,
    DELIVERED,
    MONEY_LABELS,
    MONEY_SIGNS,
    NOT_DELIVERED,
    PEAK_IMPORT,
    Metric,
    recovery_time,
)
from cosim.report.words import amount_digits, money_digits

if TYPE_CHECKING:
    from cosim import Comparison, ShockStudy

_NOT_ADAPTING = "without adapting"


class _Row(NamedTuple):
    """One column of a study's table, printed as a row.

    Attributes
    ----------
    digits
        How many decimals to show; None for as many as each volume needs.
    signed
        Whether a positive value gets a plus.
    factor
        Minus one for a value that must be negated, so that the rows add up to their total.
    is_always_shown
        Whether it is printed even if it is zero or missing in every run.
    """

    column: str
    label: str
    digits: int | None = 0
    signed: bool = False
    factor: int = 1
    is_always_shown: bool = False


def shock(study: "ShockStudy") -> None:
    """Print each case of a shock study, and what the shocks and adapting to them are worth.

    Parameters
    ----------
    study
        A scenario's runs with and without its shocks.
    """
    summary = study.summary
    currency = summary["currency"]
    heading(study.runs["shocked"].scenario)
    recovery_times = [recovery_time(store, "h") for store in summary["recovery_hours"]]
    digits = money_digits(*study.table["profit"])
    rows = [*_profit_rows(currency, digits), *_operation_rows()]
    rows += [_metric_row(metric, is_always_shown=True) for metric in recovery_times]
    is_held = study.table["kind"] == "held"
    _side_by_side(study.table, study.table["case"].mask(is_held, _NOT_ADAPTING).tolist(), rows)
    if any(study.table[metric.key].hasnans for metric in recovery_times):
        say("A dash: the store is not back at its no-shock level when the run ends.")
    say(f'"{_NOT_ADAPTING}" meets the shocks, but runs as it would have without them.')
    shock_count = sum(not each.calm for each in study.runs["shocked"].scenario.shocks)
    subject = "The shock changes" if shock_count == 1 else "The shocks change"
    say(f"{subject} profit by {number(summary['profit_change'], digits, signed=True)} {currency}.")
    value = number(summary["redispatch_value"], digits, signed=True)
    say(f"Against not adapting, adapting changes profit by {value} {currency}.")


def comparison(study: "Comparison") -> None:
    """Print each option of a comparison, and the paper's figures where it gives any.

    Parameters
    ----------
    study
        Ranked runs of several scenarios, tariffs or policies.
    """
    summary = study.summary
    say(f"{summary['name']}, best first; changes are against {summary['reference']}\n", "bold")
    digits = money_digits(*study.table["profit"])
    rows = [*_profit_rows(summary["currency"], digits), *_tariff_rows(digits), *_operation_rows()]
    _side_by_side(study.table, study.table["option"].tolist(), rows + _published_rows(study.table))
    for note in summary["notes"]:
        say(note)


def paper(table: pd.DataFrame) -> None:
    """Print each figure of the paper's table under cosim's own.

    Parameters
    ----------
    table
        That of a `Reproduction`.
    """
    say("One day's profit in the paper's five plants, USD\n", "bold")
    _side_by_side(table, table["plant"].tolist(), _published_rows(table))


def _profit_rows(currency: str, digits: int) -> list[_Row]:
    """Return the money, after whatever was not delivered: a profit may hide that."""
    rows = [
        *map(_volume_row, NOT_DELIVERED),
        _Row("npv", f"NPV, {currency}"),
        _Row("profit", f"Profit, {currency}", digits),
        _Row("profit_change", "Change in profit", digits, signed=True),
    ]
    for account, sign in ACCOUNT_SIGNS.items():
        label = f"  from {ACCOUNT_LABELS[account].lower()}"
        rows.append(_Row(f"{account}_change", label, digits, signed=True, factor=sign))
    return rows


def _tariff_rows(digits: int) -> list[_Row]:
    rows = [
        _Row("gain_from_prices", "Gain from prices alone", digits, signed=True),
        _Row("gain_from_redispatch", "Gain from adapting", digits, signed=True),
    ]
    # Beside a profit, a charge is negative like any other cost.
    for charge, label in CHARGE_LABELS.items():
        rows.append(
            _Row(f"bill_{charge}", f"Bill: {label.lower()}", digits, factor=-CHARGE_SIGNS[charge])
        )
    return rows


def _operation_rows() -> list[_Row]:
    rows = [*map(_volume_row, DELIVERED.values()), _metric_row(PEAK_IMPORT)]
    for mode, label in MODE_HOURS.items():
        rows.append(_Row(f"{mode}_hours", label, digits=1))
    rows.append(_Row("mode_changes", MODE_CHANGES))
    return rows


def _published_rows(table: pd.DataFrame) -> list[_Row]:
    rows = []
    for column, sign in MONEY_SIGNS.items():
        if f"published_{column}" in table:
            rows.append(_Row(column, MONEY_LABELS[column], factor=sign))
            rows.append(_Row(f"published_{column}", "  published", factor=sign))
    return rows


def _metric_row(metric: Metric, *, is_always_shown: bool = False) -> _Row:
    return _Row(metric.key, metric.heading, metric.digits, is_always_shown=is_always_shown)


def _volume_row(metric: Metric) -> _Row:
    return _Row(metric.key, metric.heading, digits=None)


def _side_by_side(table: pd.DataFrame, names: list[str], rows: list[_Row]) -> None:
    """Print a column for each run, leaving out the rows that have no figure."""
    lines = []
    for row in rows:
        if row.column not in table:
            continue
        cells = []
        has_figure = False
        for value in table[row.column]:
            digits = amount_digits(value) if row.digits is None else row.digits
            cells.append(number(row.factor * value, digits, signed=row.signed))
            has_figure |= abs(round(value, digits)) > 0
        if row.is_always_shown or has_figure:
            lines.append([row.label, *cells])
    numbers = [f"({place})" for place in range(1, len(names) + 1)]
    if not fits(lines, ["", *names]) and fits(lines, ["", *numbers]):
        show_table(list(zip(numbers, names, strict=True)), numeric=False)
        names = numbers
    show_table(lines, header=["", *names])
