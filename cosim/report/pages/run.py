"""A run's page: its headline figures and findings, and the order of its sections."""

from collections.abc import Iterator
from typing import Any

from cosim.formatting import number
from cosim.market.goods import GOODS, HYDROGEN, WATER
from cosim.plant.units import UNITS
from cosim.report.labels import (
    ACCOUNT_SIGNS,
    ACCOUNT_WORDS,
    DELIVERED,
    LOWEST_LEVEL,
    NOT_DELIVERED,
    SHORTFALL,
    UNMET,
    Metric,
)
from cosim.report.pages.blocks import Page, Tile, without_empty
from cosim.report.pages.carbon import carbon_section
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import inputs_section, period_and_policy
from cosim.report.pages.modes import modes_section
from cosim.report.pages.money import money_section
from cosim.report.pages.policy import policy_section
from cosim.report.pages.timeline import timeline_section
from cosim.report.words import (
    SMALLEST_SHOWN,
    amount,
    counted,
    isolated,
    joined,
    megawatts,
    money_digits,
    percent,
)
from cosim.results.result import Result

_MODE_VERBS = {"import": "imported", "net_zero": "ran at net zero", "export": "exported"}


def run_page(result: Result) -> Page:
    """Return all that a run's report says.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    findings = [
        *_money_findings(summary),
        _mode_finding(summary),
        *_power_findings(summary),
        *_train_findings(summary),
        *_goods_findings(summary),
        *overlap_note(summary),
    ]
    sections = without_empty(
        {
            "Over time": timeline_section(result),
            "Policy": policy_section(result),
            "Modes": modes_section(result),
            "Money": money_section(result),
            "Carbon": carbon_section(result),
            "Inputs": inputs_section({summary["name"]: result}),
        }
    )
    warnings = sorted_warnings(summary["warnings"])
    return Page(
        kind="Run",
        title=summary["name"],
        subtitle=period_and_policy(result),
        tiles=list(_tiles(result)),
        findings=findings,
        cautions=warnings.cautions,
        notes=warnings.notes,
        sections=sections,
    )


def overlap_note(summary: dict[str, Any]) -> Iterator[str]:
    """Yield a caution against adding a good's shortfall to its unmet demand, if a run has both.

    Parameters
    ----------
    summary
        A run's summary.
    """
    for good in GOODS:
        if min(summary[SHORTFALL[good].key], summary[UNMET[good].key]) >= SMALLEST_SHOWN:
            yield (
                "A shortfall is what the buyer asked of the plant and did not get; unmet demand is "
                "what the buyer's own customers went without. The two overlap, so do not add them."
            )
            return


def _tiles(result: Result) -> Iterator[Tile]:
    summary = result.summary
    plant = result.scenario.plant

    def volume_tile(metric: Metric, *, is_bad: bool = False) -> Tile:
        return Tile(metric.label, amount(summary[metric.key]), metric.unit, is_bad)

    profit = summary["profit"]
    profit_text = number(profit, money_digits(profit))
    yield Tile("Profit", profit_text, summary["currency"], is_bad=profit < 0)

    can_make = {WATER: plant.ro or plant.thermal, HYDROGEN: plant.electrolyzer}
    for good, delivered in DELIVERED.items():
        if can_make[good] or summary[delivered.key]:
            yield volume_tile(delivered)

    missed = [metric for metric in NOT_DELIVERED if summary[metric.key] >= SMALLEST_SHOWN]
    for metric in missed:
        yield volume_tile(metric, is_bad=True)
    if not missed:
        yield Tile("Not delivered", "None")


def _money_findings(summary: dict[str, Any]) -> Iterator[str]:
    currency = isolated(summary["currency"])
    earned = {account: sign * summary[account] for account, sign in ACCOUNT_SIGNS.items()}
    paid = {account: -value for account, value in earned.items()}
    digits = money_digits(*earned.values())

    def largest_first(sums: dict[str, float], preposition: str) -> list[str]:
        return [
            f"{number(sums[account], digits)} {currency} {preposition} {ACCOUNT_WORDS[account]}"
            for account in sorted(sums, key=lambda account: -sums[account])
            if sums[account] >= SMALLEST_SHOWN
        ]

    if income := largest_first(earned, "from"):
        yield f"The plant earned {joined(income)}."
    if costs := largest_first(paid, "for"):
        yield f"The plant paid {joined(costs)}."


def _mode_finding(summary: dict[str, Any]) -> str:
    shares = [
        f"{_MODE_VERBS[mode]} for {percent(hours / summary['hours'])}"
        for mode, hours in summary["hours_in_mode"].items()
        if hours
    ]
    sentence = f"It {joined(shares)} of the time"
    changes = summary["transitions"]["mode"]
    if changes:
        sentence += f", with {counted(changes, 'change')} of mode"
    return f"{sentence}."


def _power_findings(summary: dict[str, Any]) -> Iterator[str]:
    import_mwh = summary["import_mwh"]
    export_mwh = summary["export_mwh"]
    curtailed_mwh = summary["curtailed_mwh"]
    parts = []
    if import_mwh >= SMALLEST_SHOWN:
        peak = f"at most {megawatts(summary['peak_import_mw'])} MW over a step"
        parts.append(f"bought {amount(import_mwh)} MWh from the grid ({peak})")
    if export_mwh >= SMALLEST_SHOWN:
        parts.append(f"sold {amount(export_mwh)} MWh to the grid")
    if curtailed_mwh >= SMALLEST_SHOWN:
        share = percent(curtailed_mwh / summary["renewable_mwh"])
        parts.append(f"curtailed {amount(curtailed_mwh)} MWh, {share} of its renewable output")
    if parts:
        yield f"It {joined(parts)}."


def _train_findings(summary: dict[str, Any]) -> Iterator[str]:
    for kind in UNITS:
        if trains := summary.get("trains", {}).get(kind.key):
            parts = [f"ran for {amount(trains['running_hours'])} hours in all"]
            if trains["standby_hours"]:
                parts.append(f"stood by for {amount(trains['standby_hours'])}")
            yield (
                f"The trains of {kind.title} {joined(parts)}, with "
                f"{counted(trains['starts'], 'start')}."
            )


def _goods_findings(summary: dict[str, Any]) -> Iterator[str]:
    spilled_m3 = summary["water_spilled_m3"]
    if spilled_m3 >= SMALLEST_SHOWN:
        yield f"It spilled {amount(spilled_m3)} m³ of water that the utility did not take."
    for good in GOODS:
        lowest = summary[LOWEST_LEVEL[good].key]
        if lowest is None:
            continue
        if lowest < SMALLEST_SHOWN:
            yield f"The {good.stock} ran empty."
        else:
            yield f"The {good.stock} was never below {amount(lowest)} {good.symbol}."
