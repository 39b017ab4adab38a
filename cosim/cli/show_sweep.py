"""What `cosim sweep` prints."""

from textwrap import fill
from typing import TYPE_CHECKING

from cosim.cli.console import number, say, show_table
from cosim.market.goods import GOODS
from cosim.report.grid import Point, best_point, varied_keys
from cosim.report.keys import key_name
from cosim.report.risk import amounts_short, risk_at, run_noun
from cosim.report.switches import switch_sentence, switches
from cosim.report.words import amount_digits, counted, money_digits
from cosim.results.totals import LEAST_SHORTFALL

if TYPE_CHECKING:
    from cosim import Sweep

_MOST_POINTS_SHOWN = 25
_MOST_SWITCHES_SHOWN = 2
_LINE_WIDTH = 80


def sweep(study: "Sweep") -> None:
    """Print the profit of each case, or of three if there are many, and where answers switch.

    Parameters
    ----------
    study
        A finished sweep.
    """
    summary = study.summary
    points = study.points.to_dict("records")
    digits = money_digits(*study.table["profit"].dropna())
    say(summary["name"], "bold")
    each = " each" if len(points) > 1 else ""
    runs = counted(summary["replicas"], "run")
    say(f"{counted(len(points), 'case')}, {runs}{each}, money in {summary['currency']}\n")
    if len(points) == 1:
        show_table(list(_single_cells(study, points[0], digits).items()))
        return
    if len(points) > _MOST_POINTS_SHOWN:
        say("The first, the least profitable and the best case; all are in points.csv.\n")
        worst_index = int(study.points["profit_mean"].argmin())
        best_index = summary["best_point"] - 1
        points = [points[index] for index in sorted({0, worst_index, best_index})]
    keys = varied_keys(study)
    columns = _columns(study, points, digits)
    places = [_place(point, keys) for point in points]
    heading = ", ".join(key_name(key).words for key in keys)
    show_table(list(zip(places, *columns.values(), strict=True)), header=[heading, *columns])
    say(f"Most profitable: {_place(best_point(study), keys)}")
    if "npv_mean" in study.points:
        say(f"Highest NPV: {_place(study.points.iloc[summary['best_point'] - 1], keys)}")
    for switch in switches(study)[:_MOST_SWITCHES_SHOWN]:
        say(fill(switch_sentence(study, switch), _LINE_WIDTH))


def _place(point: Point, keys: list[str]) -> str:
    """Say where a point lies. Commas part its values, so none has a thousands separator."""
    values = [point[key] for key in keys]
    return ", ".join(value if isinstance(value, str) else f"{value:.12g}" for value in values)


def _single_cells(study: "Sweep", point: Point, digits: int) -> dict[str, str]:
    """Return the figures of a sweep's only point, by their labels."""
    risk = risk_at(study, point["point"])
    noun = run_noun(study)
    cells = {}
    for shortage in risk.shortages:
        label = f"{noun.capitalize()}s short of {shortage.good.name}"
        cells[label] = f"{shortage.runs:,} of {risk.runs:,}"
    cells["Mean profit"] = number(point["profit_mean"], digits)
    if "npv_mean" in point:
        cells["NPV"] = number(point["npv_mean"])
    if "added_npv_mean" in point:
        cells["  added by the new equipment"] = number(point["added_npv_mean"])
    if risk.runs > 1:
        cells["Mean of the worst 5%"] = number(point["profit_expected_shortfall"], digits)
        cells["5th percentile"] = number(point["profit_p5"], digits)
        cells[f"P90, exceeded in nine {noun}s of ten"] = number(risk.p90, digits)
        cells["Median"] = number(point["profit_p50"], digits)
        cells["95th percentile"] = number(point["profit_p95"], digits)
        cells[f"{noun.capitalize()}s with a loss"] = f"{risk.losses:,} of {risk.runs:,}"
    return cells


def _columns(study: "Sweep", points: list[Point], digits: int) -> dict[str, list[str]]:
    """Return as many columns as fit a line, by their headings. points.csv has the rest."""

    def money(column: str, *, signed: bool = False) -> list[str]:
        return [number(point[column], digits, signed=signed) for point in points]

    has_spread = study.summary["replicas"] > 1
    columns = {"Mean profit" if has_spread else "Profit": money("profit_mean")}
    if "npv_mean" in study.points:
        columns["NPV"] = money("npv_mean")
        if "added_npv_mean" in study.points:
            columns["NPV added"] = money("added_npv_mean", signed=True)
    else:
        columns["Change from the first"] = money("profit_change", signed=True)
        if has_spread:
            margins = [point["profit_change_high"] - point["profit_change"] for point in points]
            columns["± at 95%"] = [number(margin, digits) for margin in margins]
    if has_spread:
        columns["5th percentile"] = money("profit_p5")
    elif study.points["hydrogen_priority_share"].any():
        shares = [point["hydrogen_priority_share"] for point in points]
        columns["Hydrogen first, % of hours"] = [number(100 * share) for share in shares]

    for good in GOODS:
        short = amounts_short(study.table, good)
        is_short = (short > LEAST_SHORTFALL).where(short.notna()).astype(float)
        if is_short.any():
            heading = (
                f"{good.name.capitalize()} short, {'% of runs' if has_spread else good.symbol}"
            )
            means = (100 * is_short if has_spread else short).groupby(study.table["point"]).mean()
            values = [means[point["point"]] for point in points]
            columns[heading] = [
                number(value, 1 if has_spread else amount_digits(value)) for value in values
            ]
    return columns
