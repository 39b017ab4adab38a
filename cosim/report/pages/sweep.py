"""A sweep's page."""

from collections.abc import Iterator
from math import isnan

import pandas as pd

from cosim.formatting import DASH, number
from cosim.report import figures
from cosim.report.figures.sweeps import has_priority_boundary
from cosim.report.grid import (
    Point,
    base_scenario,
    cross_section,
    key_label,
    point_text,
    value_text,
    varied_keys,
)
from cosim.report.keys import key_name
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
from cosim.report.pages.opening import plant_in_words, plant_sizes
from cosim.report.pages.risk import RiskAtPoint, what_was_random
from cosim.report.pages.sweep_answer import (
    focus_point,
    grid_sentences,
    grid_tiles,
    inputs_table,
    switch_table,
)
from cosim.report.risk import risk_at, run_lengths_h, run_noun
from cosim.report.switches import Switch, switches
from cosim.report.words import (
    amount,
    capitalized,
    counted,
    days_between,
    duration,
    isolated,
    joined,
    money_digits,
    percent,
    quoted,
)
from cosim.studies.sweep.result import Sweep

# A table's cells from the top down, by the heading of their column.
_Columns = dict[str, list[str]]

_MOST_DIFFERENCES_DRAWN = 30
_MOST_ROWS_UNFOLDED = 30
_MOST_KEYS_IN_TITLE = 2
_MOST_SWITCHES_FIRST = 3


def sweep_page(sweep: Sweep) -> Page:
    """Return all that a sweep's report says.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    summary = sweep.summary
    digits = money_digits(*sweep.table["profit"].dropna())
    keys = varied_keys(sweep)
    focus = focus_point(sweep)
    found = switches(sweep)
    risk = RiskAtPoint(sweep, focus, digits)
    table: Table | None
    if keys:
        answer, findings = grid_sentences(sweep, found, digits)
        findings += what_was_random(sweep)
        if risk.has_spread:
            findings.append(" ".join([f"At {point_text(sweep, focus, keys)}:", *risk.answer()]))
        tiles = list(grid_tiles(sweep, found, digits))
        table = inputs_table(sweep)
        if len(found) > 1:
            table = switch_table(sweep, found[:_MOST_SWITCHES_FIRST], "Turning points")
    else:
        answer = list(risk.answer())
        findings = [*what_was_random(sweep), *risk.findings()]
        if risk.has_spread:
            findings = [*_period_note(sweep), *findings]
        tiles = [*risk.tiles(), *_npv_tiles(sweep)]
        table = risk.table()
    # A key with one value changes the scenario in every run.
    set_keys = [key for key in summary["keys"] if key not in keys]
    if set_keys:
        findings.append(f"Every run has {point_text(sweep, focus, set_keys)}.")
    has_own_sizes = not any(key.startswith("plant.") for key in set_keys)
    if summary["failed"]:
        of_all = f"of {summary['runs']:,}"
        tiles.append(Tile("Failed runs", number(summary["failed"]), of_all, is_bad=True))

    sections = without_empty(
        {
            "Net present value": _npv_section(sweep),
            "Profit in each case": _grid_section(sweep, digits),
            "Further turning points": _further_switches(sweep, found),
            "Risk": _risk_section(sweep, focus, risk, digits),
            "Failed runs": _failures_section(sweep),
            "Inputs": _inputs_section(sweep),
        }
    )
    scenario = base_scenario(sweep)
    warnings = sorted_warnings(summary["warnings"])
    subject = plant_in_words(scenario) if scenario else summary["name"]
    return Page(
        kind="Sweep" if keys else "Risk",
        title=f"{subject}: {_question(sweep)}",
        subtitle=_subtitle(sweep),
        description=(scenario and scenario.description) or "",
        plant=plant_sizes(scenario) if scenario and has_own_sizes else (),
        answer=answer,
        cautions=[*warnings.cautions, *risk.cautions()],
        tiles=tiles,
        findings=findings,
        table=table,
        notes=warnings.notes,
        sections=sections,
    )


def _period_note(sweep: Sweep) -> Iterator[str]:
    lengths_h = run_lengths_h(sweep)
    if len(lengths_h) == 1 and run_noun(sweep) != "year":
        yield f"Each period is {duration(lengths_h[0])}, so these are not yearly figures."


def _question(sweep: Sweep) -> str:
    keys = varied_keys(sweep)
    if not keys:
        return f"how bad is a bad {run_noun(sweep)}?"
    if len(keys) > _MOST_KEYS_IN_TITLE:
        return f"the effect of {counted(len(keys), 'input')}"
    return f"the effect of {joined([key_name(key).words for key in keys])}"


def _subtitle(sweep: Sweep) -> str:
    summary = sweep.summary
    lengths_h = run_lengths_h(sweep)
    length = f"{duration(lengths_h[0])} each" if len(lengths_h) == 1 else "different lengths"
    text = f"{quoted(summary['name'])}: {counted(summary['runs'], 'simulation')} of {length}"
    scenario = base_scenario(sweep)
    if scenario and not any(key.startswith("time.") for key in summary["keys"]):
        window = scenario.time.window
        start = pd.Timestamp(window.start_s, unit="s", tz=window.zone)
        end = pd.Timestamp(window.end_s, unit="s", tz=window.zone)
        text += f", {days_between(start, end)}"
    if summary["points"] > 1 and summary["replicas"] > 1:
        text += (
            f"; {counted(summary['points'], 'case')}, each simulated {summary['replicas']:,} times"
        )
    return text


def _further_switches(sweep: Sweep, found: list[Switch]) -> Iterator[Table]:
    if further := found[_MOST_SWITCHES_FIRST:]:
        yield switch_table(sweep, further, "Where else something changes")


def _npv_tiles(sweep: Sweep) -> Iterator[Tile]:
    is_added = "added_npv_mean" in sweep.points
    if "npv_mean" in sweep.points:
        npv = sweep.points["added_npv_mean" if is_added else "npv_mean"].iloc[0]
        label = "Mean net present value" + (" added" if is_added else "")
        yield Tile(label, number(npv), sweep.summary["currency"], is_bad=npv < 0)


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
            title="Each case against the first",
            caption=(
                "Dots are means and bars are 95% confidence intervals, which may be narrower than "
                "the dots. Every case meets the same random draws, so like is compared with like."
            ),
        )
    yield _profit_table(sweep, digits)


def _npv_section(sweep: Sweep) -> Iterator[Block]:
    keys = varied_keys(sweep)
    if not keys or "npv_mean" not in sweep.points:
        return
    ranked = sweep.points.sort_values("npv_mean", ascending=False, kind="stable")
    headings = {"npv_mean": "Net present value"}
    if "added_npv_mean" in ranked:
        headings = {"npv_mean": "Whole plant", "added_npv_mean": "Added by the new equipment"}
    headings["profit_mean"] = "Profit of the run"
    rows = [
        [capitalized(point_text(sweep, point, keys)), *(number(point[name]) for name in headings)]
        for _, point in ranked.head(MOST_ROWS).iterrows()
    ]
    yield Table(
        title=f"Cases, the highest net present value first, {sweep.summary['currency']}",
        header=["Case", *headings.values()],
        rows=rows,
        note=truncation_note(len(ranked), "points.csv"),
        is_folded=len(rows) > _MOST_ROWS_UNFOLDED,
    )


def _map_picture(sweep: Sweep, x: str, y: str) -> Picture:
    points = cross_section(sweep, [x, y]).points
    notes = []
    if has_priority_boundary(points):
        notes.append(
            "On each side of the line, spare power went first to the product named in most hours."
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
        columns["Water owed and not delivered, m³"] = list(
            map(amount, points["water_shortfall_mean_m3"])
        )
    if sweep.points["hydrogen_priority_share"].any():
        shares = points["hydrogen_priority_share"]
        columns["Hours when hydrogen comes first"] = list(map(percent, shares))
    return _point_table(sweep, f"Profit of each case, {sweep.summary['currency']}", columns)


def _risk_section(sweep: Sweep, focus: Point, risk: RiskAtPoint, digits: int) -> Iterator[Block]:
    if sweep.summary["replicas"] == 1:
        return
    keys = varied_keys(sweep)
    if risk.has_spread:
        figure = figures.profit_distribution(sweep, int(focus["point"]))
        caption = " ".join(risk.findings()) if keys else ""
        yield Picture("profit-distribution", figure, "How often each profit came up", caption)
    if keys:
        yield _spread_table(sweep, digits)
    if sweep.points[["water_shortfall_chance", "water_unmet_chance"]].any(axis=None):
        yield _water_table(sweep)


def _spread_table(sweep: Sweep, digits: int) -> Table:
    points = sweep.points.head(MOST_ROWS)
    risks = [risk_at(sweep, point) for point in points["point"]]
    columns = {
        "Mean": _money_cells(points["profit_mean"], digits),
        "Mean of the worst 5%": _money_cells(points["profit_expected_shortfall"], digits),
        "5th percentile": _money_cells(points["profit_p5"], digits),
        "P90": [number(risk.p90, digits) for risk in risks],
        "Median": _money_cells(points["profit_p50"], digits),
        "95th percentile": _money_cells(points["profit_p95"], digits),
        "Made a loss": [percent(risk.loss_chance.value) for risk in risks],
    }
    noun = run_noun(sweep)
    note = (
        f"One {noun} in twenty earns the 5th percentile or less. "
        f"P90 counts from the top, as lenders do: nine {noun}s of ten earn that or more."
    )
    return _point_table(sweep, f"Spread of profit, {sweep.summary['currency']}", columns, note)


def _water_table(sweep: Sweep) -> Table:
    points = sweep.points.head(MOST_ROWS)
    columns = {
        "Chance of delivering less than is owed": list(
            map(percent, points["water_shortfall_chance"])
        ),
        "95% confidence": list(map(_chance_interval, points.to_dict("records"))),
        "Mean not delivered, m³": list(map(amount, points["water_shortfall_mean_m3"])),
    }
    if sweep.points["water_unmet_chance"].any():
        columns["Chance that customers go short"] = list(map(percent, points["water_unmet_chance"]))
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
    columns = {"Case": list(map(str, rows["point"]))}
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
    rows.append(["Runs of each case (replicas)", number(summary["replicas"])])
    rows.append(["Seed", str(summary["seed"])])
    yield Table("The sweep", header=[], rows=rows, text_columns=(0, 1))
    yield files_read(summary["files"])
