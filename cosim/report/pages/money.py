"""A run's money: its accounts, their course over time, the bill and the ledgers."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from cosim.formatting import number
from cosim.market.goods import GOODS
from cosim.report import figures
from cosim.report.figures.money import usual_period
from cosim.report.labels import (
    ACCOUNT_LABELS,
    ACCOUNT_SIGNS,
    CHARGE_LABELS,
    CHARGE_SIGNS,
    MONEY_LABELS,
    MONEY_SIGNS,
)
from cosim.report.pages.blocks import MOST_ROWS, Block, Picture, Table, truncation_note
from cosim.report.words import SMALLEST_SHOWN, joined, money_digits
from cosim.results.result import Result

_AGENT_LABELS = {
    "grid": "Grid",
    "water_utility": "Water utility",
    "hydrogen_buyer": "Hydrogen buyer",
}
_LEDGER_LABELS = ACCOUNT_LABELS | {
    "take_or_pay": "Take-or-pay",
    "electricity": ACCOUNT_LABELS["electricity_cost"],
}
# How a time in ISO 8601 ends, before its offset, if a period starts at it.
_PERIOD_STARTS = {"day": "T00:00:00", "month": "-01T00:00:00", "year": "-01-01T00:00:00"}
_LENGTH_BEFORE_OFFSET = len("YYYY-MM-DDThh:mm:ss")
_MOST_PERIODS_UNFOLDED = 14


def money_section(result: Result) -> Iterator[Block]:
    """Yield the figures and tables of a run's money, leaving out those that would be empty.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    sums = [summary[account] for account in ACCOUNT_SIGNS]
    digits = money_digits(*sums)
    if any(sums):
        yield Picture(
            "profit-waterfall",
            figures.profit_waterfall(result),
            title="From revenue to profit",
            caption=" ".join(_account_notes(result)),
        )
        yield from _by_period(result, digits)
    if result.bills is not None:
        yield _bill_table(result.bills, summary)
    yield from _ledger_table(summary, digits)


def _account_notes(result: Result) -> Iterator[str]:
    yield "Here and in every table, plus raises profit and minus lowers it."
    incomes = []
    if result.summary["export_mwh"]:
        incomes.append("power sold")
    if result.scenario.grid.hedges:
        incomes.append("hedges")
    if incomes:
        yield f"Electricity is net of the income from {joined(incomes)}."


def _by_period(result: Result, digits: int) -> Iterator[Block]:
    summary = result.summary
    by = usual_period(result)
    totals = result.totals(by)
    if len(totals) < 2:
        return
    yield Picture(
        "profit-by-period",
        figures.profit_by_period(result),
        title=f"Profit by {by}",
        caption=" ".join(_period_notes(result, by)),
    )
    columns = [account for account in ACCOUNT_SIGNS if totals[account].any()]
    columns.append("profit")
    periods: list[Any] = [*totals.to_dict("records"), summary | {by: "Total"}]
    rows = []
    for period in periods:
        sums = [number(MONEY_SIGNS[column] * period[column], digits) for column in columns]
        rows.append([period[by], *sums])
    yield Table(
        title=f"Money by {by}, {summary['currency']}",
        header=[by.capitalize(), *(MONEY_LABELS[column] for column in columns)],
        rows=rows,
        has_total=True,
        is_folded=True,
    )


def _period_notes(result: Result, by: str) -> Iterator[str]:
    summary = result.summary
    has_contract = any(result.scenario.buyer_terms(good).contract for good in GOODS)
    if by == "day" and (summary["bill"] or has_contract):
        yield "What is settled by the month is booked on that month's last day in the run."
    yield from part_period_note(summary, by)


def part_period_note(summary: dict[str, Any], by: str) -> Iterator[str]:
    """Yield a note if a figure's first or last bar stands for less than the others.

    Parameters
    ----------
    summary
        A run's summary.
    by
        ``day``, ``month`` or ``year``.
    """
    if not (_starts_period(summary["start"], by) and _starts_period(summary["end"], by)):
        yield f"The run covers only part of its first or last {by}."


def _starts_period(iso_time: str, by: str) -> bool:
    return iso_time[:_LENGTH_BEFORE_OFFSET].endswith(_PERIOD_STARTS[by])


def _bill_table(bills: pd.DataFrame, summary: dict[str, Any]) -> Table:
    charges = [charge for charge in CHARGE_LABELS if charge == "total" or bills[charge].any()]
    months = [*bills.head(MOST_ROWS).to_dict("records"), summary["bill"] | {"month": "Total"}]
    rows = []
    for month in months:
        sums = [number(-CHARGE_SIGNS[charge] * month[charge], 2) for charge in charges]
        rows.append([month["month"], *sums])
    return Table(
        title=f"Electricity bill, {summary['currency']}",
        header=["Month", *(CHARGE_LABELS[charge] for charge in charges)],
        rows=rows,
        note=f"Charges are negative. {truncation_note(len(bills), 'bill.csv')}",
        has_total=True,
        is_folded=len(bills) > _MOST_PERIODS_UNFOLDED,
    )


def _ledger_table(summary: dict[str, Any], digits: int) -> Iterator[Table]:
    """The other agents' ledgers, from the plant's side like every other table."""
    rows = []
    for agent, name in _AGENT_LABELS.items():
        for account, balance in summary["ledgers"][agent].items():
            if abs(balance) >= SMALLEST_SHOWN:
                label = _LEDGER_LABELS.get(account, account.replace("_", " ").capitalize())
                rows.append([name, label, number(-balance, digits, signed=True)])
    if rows:
        header = ["With", "For", f"Effect on profit, {summary['currency']}"]
        yield Table("Money by trading partner", header, rows, text_columns=(0, 1), is_folded=True)
