"""What `cosim run`, `thresholds` and `bill` print."""

from math import inf
from typing import TYPE_CHECKING, Any

from cosim.cli.console import number, say, show_table
from cosim.plant.units import UNITS
from cosim.report.labels import (
    ACCOUNT_LABELS,
    ACCOUNT_SIGNS,
    CHARGE_LABELS,
    CHARGE_SIGNS,
    DELIVERED,
    ENERGY,
    LOWEST_LEVEL,
    MODE_LABELS,
    NOT_DELIVERED,
    Metric,
)
from cosim.report.words import SMALLEST_SHOWN, amount, money_digits
from cosim.timebase import clock_text, duration_text

if TYPE_CHECKING:
    from cosim import Result, Scenario, Statement, Thresholds
    from cosim.dispatch.spans import Span

MODE_HOURS = {
    "import": "Hours importing",
    "net_zero": "Hours with no import or export",
    "export": "Hours exporting",
}
MODE_CHANGES = "Changes between these"
# A smaller plant's thresholds are shown to the kW.
_LARGE_PLANT_MW = 10


def heading(scenario: "Scenario") -> None:
    """Print a scenario's name, period, step and policy.

    Parameters
    ----------
    scenario
        The scenario that the command is about.
    """
    time = scenario.time
    window = time.window
    length = duration_text(window.end_s - window.start_s)
    start = clock_text(window.start_s, window.zone)
    say(scenario.name, "bold")
    say(
        f"{length} from {start} ({time.timezone}), {duration_text(time.step)} steps, "
        f"{scenario.plant.policy_name} policy\n"
    )


def run(result: "Result") -> None:
    """Print what a run did not deliver, then its money, volumes and hours.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    heading(result.scenario)
    sections = [
        volume_rows(summary, NOT_DELIVERED),
        _money_rows(summary, result.scenario.currency),
        volume_rows(summary, [*DELIVERED.values(), *ENERGY]) + _level_rows(summary),
        _operation_rows(summary),
    ]
    blank_row = ["", ""]
    rows = [row for section in sections if section for row in (*section, blank_row)]
    show_table(rows[:-1])


def _money_rows(summary: dict[str, Any], currency: str) -> list[list[str]]:
    digits = money_digits(*(summary[account] for account in ACCOUNT_SIGNS))
    rows = [
        [f"{ACCOUNT_LABELS[account]}, {currency}", number(sign * summary[account], digits)]
        for account, sign in ACCOUNT_SIGNS.items()
        if summary[account]
    ]
    rows.append([f"Profit, {currency}", number(summary["profit"], digits)])
    return rows


def volume_rows(summary: dict[str, Any], metrics: list[Metric]) -> list[list[str]]:
    """Return a row for each volume that a run has any of.

    Parameters
    ----------
    summary
        A run's summary.
    metrics
        The volumes.
    """
    shown = [metric for metric in metrics if summary[metric.key] >= SMALLEST_SHOWN]
    return [[metric.heading, amount(summary[metric.key])] for metric in shown]


def _level_rows(summary: dict[str, Any]) -> list[list[str]]:
    shown = [metric for metric in LOWEST_LEVEL.values() if summary[metric.key] is not None]
    return [[metric.heading, number(summary[metric.key])] for metric in shown]


def _operation_rows(summary: dict[str, Any]) -> list[list[str]]:
    rows = [
        [label, number(summary["hours_in_mode"][mode], 1)] for mode, label in MODE_HOURS.items()
    ]
    rows.append([MODE_CHANGES, number(summary["transitions"]["mode"])])
    for kind in UNITS:
        if trains := summary.get("trains", {}).get(kind.key):
            rows.append([f"Starts of {kind.title}", number(trains["starts"])])
            rows.append(
                [f"Running hours of {kind.title}, all trains", number(trains["running_hours"])]
            )
    return rows


def thresholds(policy: "Thresholds", currency: str) -> None:
    """Print the marginal values, the six thresholds, the regions, and whether the theorem holds.

    Parameters
    ----------
    policy
        The policy under one set of quotes.
    currency
        The label for money.
    """
    if policy.moment:
        say(
            f"The quotes change during the run. These are those of {policy.moment}; "
            "choose another time with --at.\n"
        )
    show_table(_value_rows(policy), header=["", f"{currency}/MWh"])
    if policy.ro_value is not None and policy.hydrogen_value is not None:
        first = UNITS.ro if policy.priority == "ro" else UNITS.electrolyzer
        say(f"Priority: spare power goes first to {first.title}.\n")
    digits = 2 if max(policy.thresholds_mw.values()) >= _LARGE_PLANT_MW else 3
    show_table(
        [[name.capitalize(), number(mw, digits)] for name, mw in policy.thresholds_mw.items()],
        header=["", "Renewable MW"],
    )
    show_table(
        [_region_row(span, digits) for span in policy.spans],
        header=["Region", "Renewable MW", "What the plant does"],
        numeric=False,
    )
    if any(span.first.mode == "net_zero" for span in policy.spans):
        say("Net zero: the plant neither imports nor exports.")
    if min(policy.thresholds_mw.values()) < 0:
        say(
            "Renewable output is never below a negative threshold, so the regions below it do not "
            "occur."
        )
    if policy.notes:
        say("These terms are outside Theorem 1; the dispatch is still optimal.")
        for note in policy.notes:
            say(f"- {note}")
    else:
        say("Theorem 1 holds.")


def _value_rows(policy: "Thresholds") -> list[list[str]]:
    values = {
        "Import price": policy.grid.import_price,
        "Marginal value in RO": policy.ro_value,
        "Marginal value in the electrolyzer": policy.hydrogen_value,
        "Export price": policy.grid.export_price,
    }
    return [[label, number(value, 2)] for label, value in values.items() if value is not None]


def _region_row(span: "Span", digits: int) -> list[str]:
    region = f"{span.first.region} {MODE_LABELS[span.first.mode].lower()}"
    upper_end = "up" if span.to_mw == inf else f"to {number(span.to_mw, digits)}"
    return [region, f"{number(span.from_mw, digits)} {upper_end}", span.description]


def statement(billed: "Statement") -> None:
    """Print each month's charges and their totals, without the charges that never occur.

    Parameters
    ----------
    billed
        The bills of a metered load.
    """
    summary = billed.summary
    load = summary["load"]
    say(f"{summary['tariff']}: amounts to pay, in {summary['currency']}", "bold")
    say(
        f"Load: column {load['column']} in {load['unit']}, {load['span']}, "
        f"on the clock of {load['timezone']}\n"
    )
    bills = billed.bills
    charges = [charge for charge in CHARGE_LABELS if charge == "total" or bills[charge].any()]
    rows = []
    for month in [*bills.to_dict("records"), {"month": "Total"} | summary["bill"]]:
        sums = [number(CHARGE_SIGNS[charge] * month[charge], 2) for charge in charges]
        rows.append([month["month"], *sums])
    show_table(rows, header=["Month", *(CHARGE_LABELS[charge] for charge in charges)])
