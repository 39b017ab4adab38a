"""A result in a notebook: one figure, and a few lines of HTML."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from cosim.formatting import number
from cosim.report.keys import case_names
from cosim.report.words import amount, counted, money_digits
from cosim.results.result import Result
from cosim.results.totals import LEAST_SHORTFALL
from cosim.studies.appraisal import FIRST_YEAR, Appraisal
from cosim.studies.compare import Comparison
from cosim.studies.shock import ShockStudy
from cosim.studies.sizing import Sizing
from cosim.studies.sweep.result import Sweep

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AnyResult = Result | ShockStudy | Comparison | Appraisal | Sweep
_Line = tuple[str, str]

# What was not delivered comes before profit, which may hold no charge for it.
_NOT_DELIVERED = {
    "water_shortfall_m3": "Water short, m³",
    "water_unmet_m3": "Water that customers lacked, m³",
    "hydrogen_shortfall_kg": "Hydrogen short, kg",
    "hydrogen_unmet_kg": "Hydrogen that customers lacked, kg",
    "auxiliary_shed_mwh": "Auxiliary load not served, MWh",
}
_MOST_ROWS = 10
_MOST_WARNINGS = 3


def main_figure(result: _AnyResult) -> "Figure":
    """Return a result's main figure, which a notebook shows as the value of a cell.

    Parameters
    ----------
    result
        A run, study or sweep.
    """
    # Imported here, so that a summary does not wait for matplotlib.
    from cosim.report import figures
    from cosim.report.figures.style import file_bytes

    if isinstance(result, Sizing):
        figure = figures.npv_profiles(result)
    elif isinstance(result, Appraisal):
        figure = figures.cumulative_cash(result)
    elif isinstance(result, Comparison):
        figure = figures.profit_ranking(result)
    elif not isinstance(result, Sweep):
        figure = figures.time_chart(result)
    elif len(result.points) == 1:
        figure = figures.profit_distribution(result)
    else:
        keys = [key for key in result.summary["keys"] if result.points[key].nunique() > 1]
        if len(keys) == 1:
            figure = figures.profit_curve(result, keys[0])
        else:
            figure = figures.profit_map(result, keys[0], keys[1])
    # IPython knows how to show a figure only once pyplot is in use.
    vars(figure)["_repr_png_"] = partial(file_bytes, figure, "png")
    return figure


def summary_html(result: _AnyResult) -> str:
    """Return a result's name, its headline figures and its first warnings.

    Parameters
    ----------
    result
        A run, study or sweep.
    """
    summary = result.summary
    if isinstance(result, Result):
        body = _lines(_run_lines(summary))
    elif isinstance(result, Appraisal):
        body = _lines(_appraisal_lines(result))
    elif isinstance(result, Sweep):
        body = _sweep_table(result)
    else:
        body = _study_table(result)
    title = f"<p><strong>{escape(summary['name'])}</strong> ({escape(summary['kind'])})</p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{title}{body}{_warnings(summary)}</div>'


def _study_table(study: ShockStudy | Comparison) -> str:
    if isinstance(study, Comparison):
        return _profit_table(study.table, ["option"], study.summary["currency"])
    cases = study.table.assign(case=case_names(study.table))
    return _profit_table(cases, ["case"], study.summary["currency"])


def _run_lines(summary: Mapping[str, Any]) -> Iterator[_Line]:
    yield from _not_delivered(summary)
    yield (
        f"Profit, {summary['currency']}",
        number(summary["profit"], money_digits(summary["profit"])),
    )
    yield "Hours", f"{summary['hours']:,.6g}"
    yield "Policy", summary["policy"].rpartition(":")[2]
    yield "Water, m³", amount(summary["water_m3"])
    if summary["hydrogen_kg"]:
        yield "Hydrogen, kg", amount(summary["hydrogen_kg"])
    yield "Imports, MWh", number(summary["import_mwh"], 1)
    yield "Exports, MWh", number(summary["export_mwh"], 1)


def _not_delivered(summary: Mapping[str, Any]) -> Iterator[_Line]:
    for key, label in _NOT_DELIVERED.items():
        if summary.get(key, 0.0) > LEAST_SHORTFALL:
            yield label, number(summary[key], 1)


def _appraisal_lines(appraisal: Appraisal) -> Iterator[_Line]:
    summary = appraisal.summary
    currency = summary["currency"]
    for label, missed in _not_delivered(appraisal.runs[FIRST_YEAR].summary):
        yield f"{label} (in the run)", missed
    for key, size in summary.get("best", {}).items():
        yield f"Best {key}", f"{size:,g}"
    figures = appraisal.deciding_figures
    of_what = " of the new equipment" if summary.get("added") else ""
    yield f"NPV{of_what}, {currency}", number(figures["npv"])
    yield f"IRR{of_what}, %", number(None if figures["irr"] is None else 100 * figures["irr"], 1)
    yield f"Payback{of_what}, years", number(figures["payback_years"], 1)
    yield f"Capital, {currency}", number(summary["capital"])
    yield f"Cost of water, {currency}/m³", number(summary["water_cost_per_m3"], 2)
    if summary["hydrogen_cost_per_kg"] is not None:
        yield f"Cost of hydrogen, {currency}/kg", number(summary["hydrogen_cost_per_kg"], 2)


def _sweep_table(sweep: Sweep) -> str:
    summary = sweep.summary
    figures = [name for name in (*_NOT_DELIVERED, "profit", "npv") if name in sweep.table]
    means = sweep.table.groupby("point")[figures].mean()
    labels = ["point", *summary["keys"]]
    points = sweep.points[labels].join(means, on="point")
    points = points.sort_values(summary.get("ranked_by", "profit"), ascending=False, kind="stable")
    caption = (
        f"<p>Means of {counted(summary['replicas'], 'run')} at each point, the best first.</p>"
    )
    table = _profit_table(points, labels, summary["currency"])
    return caption + table


def _profit_table(table: pd.DataFrame, labels: list[str], currency: str) -> str:
    titles = {
        name: title
        for name, title in _NOT_DELIVERED.items()
        if name in table and table[name].max() > LEAST_SHORTFALL
    }
    money = {"profit": "Profit", "profit_change": "Change", "npv": "NPV"}
    for name, title in money.items():
        if name in table and table[name].notna().any():
            titles[name] = f"{title}, {currency}"

    digits = money_digits(*table["profit"].dropna())
    rows = [_row("th", [*labels, *titles.values()])]
    for record in table.head(_MOST_ROWS).to_dict("records"):
        figures = [number(record[name], digits if name in money else 1) for name in titles]
        rows.append(_row("td", [*(str(record[label]) for label in labels), *figures]))
    more = f"<p>{len(table) - _MOST_ROWS:,} more rows.</p>" if len(table) > _MOST_ROWS else ""
    return f"<table>{''.join(rows)}</table>{more}"


def _lines(lines: Iterable[_Line]) -> str:
    return f"<table>{''.join(_row('td', line) for line in lines)}</table>"


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _warnings(summary: Mapping[str, Any]) -> str:
    texts = summary["warnings"][:_MOST_WARNINGS]
    if more := len(summary["warnings"]) - len(texts):
        texts.append(f'{more:,} more in summary["warnings"].')
    items = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return f"<p>Warnings:</p><ul>{items}</ul>" if items else ""
