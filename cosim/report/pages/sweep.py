"""A sweep's page."""

from collections.abc import Iterator
from math import isnan

import pandas as pd

from cosim.formatting import DASH, number
from cosim.market.dispatch import MODES
from cosim.report import figures
from cosim.report.figures.sweeps import has_priority_boundary
from cosim.report.grid import (
    Point,
    best_point,
    cross_section,
    key_label,
    point_text,
    value_text,
    varied_keys,
)
from cosim.report.pages.blocks import (
    MOST_ROWS,
    Block,
    Page,
    Picture,
    Table,
    Tile,
    truncation_note,
    without_empty,
)
from cosim.report.pages.cautions import sorted_warnings
from cosim.report.pages.inputs import files_read
from cosim.report.words import (
    SMALLEST_SHOWN,
    amount,
    counted,
    duration,
    isolated,
    money_digits,
    percent,
)
from cosim.studies.sweep.result import Sweep

# A table's cells from the top down, by the heading of their column.
_Columns = dict[str, list[str]]

_MOST_DIFFERENCES_DRAWN = 30
_MOST_ROWS_UNFOLDED = 30
# With fewer runs, the worst 5 % is less than one run.
_FEWEST_RUNS_FOR_TAIL = 20
_SPREAD_COLUMNS = {
    "Mean": "profit_mean",
    "Expected shortfall": "profit_expected_shortfall",
    "P5": "profit_p5",
    "P50": "profit_p50",
    "P95": "profit_p95",
}


def sweep_page(sweep: Sweep) -> Page:
    """Return all that a sweep's report says.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    digits = money_digits(*sweep.table["profit"].dropna())
    sections = without_empty(
        {
            "Net present value": _npv_section(sweep),
            "Profit over the grid": _grid_section(sweep, digits),
            "Risk": _risk_section(sweep, digits),
            "Failed runs": _failures_section(sweep),
            "Inputs": _inputs_section(sweep),
        }
    )
    warnings = sorted_warnings(sweep.summary["warnings"])
    return Page(
        kind="Sweep",
        title=sweep.summary["name"],
        subtitle=_subtitle(sweep),
        tiles=list(_tiles(sweep, digits)),
        findings=[*_grid_findings(sweep), *_risk_findings(sweep, digits)],
        cautions=warnings.cautions,
        notes=warnings.notes,
        sections=sections,
    )


def _subtitle(sweep: Sweep) -> str:
    summary = sweep.summary
    hours_in_modes = sweep.table[[f"{mode}_hours" for mode in MODES]]
    lengths_h = hours_in_modes.sum(axis=1, min_count=1).dropna().round(4).unique()
    length = f"{duration(lengths_h[0])} each" if len(lengths_h) == 1 else "different lengths"
    return (
        f"{counted(summary['runs'], 'run')} of {length}: "
        f"{counted(summary['points'], 'grid point')} with {counted(summary['replicas'], 'replica')}"
    )


def _tiles(sweep: Sweep, digits: int) -> Iterator[Tile]:
    summary = sweep.summary
    best = best_point(sweep)

    def profit_tile(label: str, profit: float) -> Tile:
        return Tile(label, number(profit, digits), summary["currency"], is_bad=profit < 0)

    if "npv_mean" in sweep.points:
        yield profit_tile(
            "Highest NPV" if summary["points"] > 1 else "Mean NPV", sweep.points["npv_mean"].max()
        )
    if summary["points"] == 1:
        yield profit_tile("Mean profit", best["profit_mean"])
        yield profit_tile("Profit at P5", best["profit_p5"])
        yield profit_tile("Mean of the worst 5%", best["profit_expected_shortfall"])
        chance = best["water_shortfall_chance"]
        yield Tile("Chance of a water shortfall", percent(chance), is_bad=chance > 0)
    else:
        quantity = "mean profit" if summary["replicas"] > 1 else "profit"
        yield profit_tile(f"Highest {quantity}", best["profit_mean"])
        yield profit_tile(f"Lowest {quantity}", sweep.points["profit_mean"].min())
        count = int((sweep.points["water_shortfall_chance"] > 0).sum())
        of_all = f"of {summary['points']:,}"
        yield Tile("Points with a water shortfall", number(count), of_all, is_bad=count > 0)
    if summary["failed"]:
        yield Tile("Failed runs", number(summary["failed"]), f"of {summary['runs']:,}", is_bad=True)


def _grid_findings(sweep: Sweep) -> Iterator[str]:
    keys = varied_keys(sweep)
    if not keys:
        return
    if "npv_mean" in sweep.points:
        yield (
            "NPV is highest at "
            f"{point_text(sweep.points.iloc[sweep.summary['best_point'] - 1], keys)}."
        )
    best = best_point(sweep)
    worst = sweep.points.iloc[int(sweep.points["profit_mean"].argmin())]
    if best["profit_mean"] - worst["profit_mean"] < SMALLEST_SHOWN:
        yield "Profit is the same at every point."
    else:
        yield f"Profit is lowest at {point_text(worst, keys)}."
        yield f"Profit is highest at {point_text(best, keys)}."


def _risk_findings(sweep: Sweep, digits: int) -> Iterator[str]:
    best = best_point(sweep)
    finished = best["runs"] - best["failed"]
    if finished < 2:
        return
    currency = isolated(sweep.summary["currency"])
    has_grid = bool(varied_keys(sweep))
    subject = "At the most profitable point, mean profit" if has_grid else "Mean profit"
    interval = _money_interval(best["profit_mean_low"], best["profit_mean_high"], digits)
    yield (
        f"{subject} is {number(best['profit_mean'], digits)} {currency} "
        f"(95% confidence: {interval}). From P5 to P95, runs earn "
        f"{number(best['profit_p5'], digits)} to {number(best['profit_p95'], digits)} {currency}."
    )
    there = " there" if has_grid else ""
    yield (
        f"Water fell short of the minimum{there} in {percent(best['water_shortfall_chance'])} of "
        f"{counted(finished, 'run')} (95% confidence: {_chance_interval(best)})."
    )
    if finished < _FEWEST_RUNS_FOR_TAIL:
        yield (
            f"With fewer than {_FEWEST_RUNS_FOR_TAIL} runs at a point, P5, P95 and expected "
            "shortfall are only rough."
        )


def _money_interval(low: float, high: float, digits: int, *, signed: bool = False) -> str:
    if isnan(low):
        return DASH
    return f"{number(low, digits, signed=signed)} to {number(high, digits, signed=signed)}"


def _chance_interval(point: Point) -> str:
    low = point["water_shortfall_chance_low"]
    high = point["water_shortfall_chance_high"]
    return DASH if isnan(low) else f"{percent(low)} to {percent(high)}"


def _grid_section(sweep: Sweep, digits: int) -> Iterator[Block]:
    keys = varied_keys(sweep)
    if not keys:
        return
    # The map shows two keys, and each other key gets a curve.
    curve_keys = keys
    if len(keys) > 1:
        x, y, *curve_keys = keys
        yield _map_picture(sweep, x, y)
    for count, key in enumerate(curve_keys, start=1):
        name = "profit-curve" if count == 1 else f"profit-curve-{count}"
        yield Picture(name, figures.profit_curve(sweep, key))

    has_differences = sweep.summary["replicas"] > 1 and sweep.points["profit_change"].notna().any()
    if has_differences and len(sweep.points) <= _MOST_DIFFERENCES_DRAWN:
        yield Picture(
            "paired-differences",
            figures.paired_differences(sweep),
            title="Paired differences",
            caption=(
                "Dots are means and bars are 95% confidence intervals, which may be narrower than "
                "the dots. Every point has the same random draws, so runs are compared replica by "
                "replica."
            ),
        )
    yield _profit_table(sweep, digits)


def _npv_section(sweep: Sweep) -> Iterator[Block]:
    keys = varied_keys(sweep)
    if not keys or "npv_mean" not in sweep.points:
        return
    ranked = sweep.points.sort_values("npv_mean", ascending=False, kind="stable")
    rows = [
        [point_text(point, keys), number(point["npv_mean"]), number(point["profit_mean"])]
        for _, point in ranked.head(MOST_ROWS).iterrows()
    ]
    yield Table(
        title=f"Points, the highest NPV first, {sweep.summary['currency']}",
        header=["Point", "NPV", "Profit of the run"],
        rows=rows,
        note=truncation_note(len(ranked), "points.csv"),
        is_folded=len(rows) > _MOST_ROWS_UNFOLDED,
    )


def _map_picture(sweep: Sweep, x: str, y: str) -> Picture:
    points = cross_section(sweep, [x, y]).points
    notes = []
    if has_priority_boundary(points):
        notes.append(
            "On each side of the line, the load named had priority for spare power in most hours."
        )
    if points["profit_mean"].hasnans:
        notes.append("Every run of a blank cell failed.")
    return Picture("profit-map", figures.profit_map(sweep, x, y), caption=" ".join(notes))


def _profit_table(sweep: Sweep, digits: int) -> Table:
    points = sweep.points.head(MOST_ROWS)
    has_spread = sweep.summary["replicas"] > 1
    profit_heading = "Mean profit" if has_spread else "Profit"
    columns = {
        profit_heading: _money_cells(points["profit_mean"], digits),
        "Change from the first": _money_cells(points["profit_change"], digits, signed=True),
    }
    if has_spread:
        ends = zip(points["profit_change_low"], points["profit_change_high"], strict=True)
        columns["95% confidence in the change"] = [
            _money_interval(low, high, digits, signed=True) for low, high in ends
        ]
    elif sweep.points["water_shortfall_chance"].any():
        columns["Water shortfall, m³"] = list(map(amount, points["water_shortfall_mean_m3"]))
    if sweep.points["hydrogen_priority_share"].any():
        shares = points["hydrogen_priority_share"]
        columns["Hours with hydrogen priority"] = list(map(percent, shares))
    return _point_table(sweep, f"Profit at each point, {sweep.summary['currency']}", columns)


def _risk_section(sweep: Sweep, digits: int) -> Iterator[Block]:
    if sweep.summary["replicas"] == 1:
        return
    best = best_point(sweep)
    if best["profit_p95"] - best["profit_p5"] >= SMALLEST_SHOWN:
        figure = figures.profit_distribution(sweep)
        yield Picture("profit-distribution", figure, title="Distribution of profit")
    yield _spread_table(sweep, digits)
    if sweep.points[["water_shortfall_chance", "water_unmet_chance"]].any(axis=None):
        yield _water_table(sweep)
    else:
        yield "No finished run fell short of water."


def _spread_table(sweep: Sweep, digits: int) -> Table:
    points = sweep.points.head(MOST_ROWS)
    columns = {
        heading: _money_cells(points[column], digits) for heading, column in _SPREAD_COLUMNS.items()
    }
    note = (
        "One run in twenty earns less than P5; "
        "expected shortfall is the mean profit of those worst runs."
    )
    return _point_table(sweep, f"Spread of profit, {sweep.summary['currency']}", columns, note)


def _water_table(sweep: Sweep) -> Table:
    points = sweep.points.head(MOST_ROWS)
    columns = {
        "Chance of a shortfall": list(map(percent, points["water_shortfall_chance"])),
        "95% confidence": list(map(_chance_interval, points.to_dict("records"))),
        "Mean shortfall, m³": list(map(amount, points["water_shortfall_mean_m3"])),
    }
    if sweep.points["water_unmet_chance"].any():
        columns["Chance of unmet demand"] = list(map(percent, points["water_unmet_chance"]))
    note = (
        "The chance is the share of runs that ever miss the minimum. "
        "The mean is over all finished runs."
    )
    return _point_table(sweep, "Water", columns, note)


def _money_cells(sums: "pd.Series[float]", digits: int, *, signed: bool = False) -> list[str]:
    return [number(value, digits, signed=signed) for value in sums]


def _point_table(sweep: Sweep, title: str, columns: _Columns, note: str = "") -> Table:
    """Return a row for each of the first `MOST_ROWS` points: where it lies, then its cells."""
    points = sweep.points.head(MOST_ROWS)
    place = _place_columns(sweep, points)
    if sweep.summary["failed"]:
        columns = columns | {"Failed runs": list(map(number, points["failed"]))}
    return Table(
        title=title,
        header=[*place, *columns],
        rows=list(zip(*place.values(), *columns.values(), strict=True)),
        note=f"{note} {truncation_note(len(sweep.points), 'points.csv')}".strip(),
        text_columns=range(len(place)),
        is_folded=len(points) > _MOST_ROWS_UNFOLDED,
    )


def _place_columns(sweep: Sweep, rows: pd.DataFrame) -> _Columns:
    """Return the columns that say where on the grid some points or runs lie, if there is a grid."""
    keys = varied_keys(sweep)
    if not keys:
        return {}
    columns = {"Point": list(map(str, rows["point"]))}
    for key in keys:
        columns[key_label(sweep, key)] = list(map(value_text, rows[key]))
    return columns


def _failures_section(sweep: Sweep) -> Iterator[Block]:
    failed = sweep.table[sweep.table["status"] == "failed"]
    if failed.empty:
        return
    shown = failed.head(MOST_ROWS)
    columns = _place_columns(sweep, shown)
    columns["Replica"] = list(map(str, shown["replica"]))
    columns["Seed"] = list(map(str, shown["seed"]))
    columns["Reason"] = shown["error"].tolist()
    yield Table(
        title="Left out of every figure",
        header=list(columns),
        rows=list(zip(*columns.values(), strict=True)),
        note=truncation_note(len(failed), "sweep.csv"),
        text_columns=range(len(columns)),
        is_folded=len(failed) > _MOST_ROWS_UNFOLDED,
    )


def _inputs_section(sweep: Sweep) -> Iterator[Block]:
    summary = sweep.summary
    rows = []
    for key in summary["keys"]:
        values = [isolated(value_text(value)) for value in sweep.points[key].unique()]
        rows.append([key, "; ".join(values)])
    rows.append(["Replicas", number(summary["replicas"])])
    rows.append(["Seed", str(summary["seed"])])
    yield Table("The sweep", header=[], rows=rows, text_columns=(0, 1))
    yield files_read(summary["files"])
