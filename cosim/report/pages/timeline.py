"""The time chart on a page, and the table of events under it."""

from collections.abc import Iterator

import numpy as np

from cosim.market.goods import GOODS
from cosim.report import figures
from cosim.report.chart.panels import chart_of
from cosim.report.chart.spikes import axis_limits
from cosim.report.happenings import effect_in_words, row_edges_s, without_keys
from cosim.report.labels import column_label
from cosim.report.pages.blocks import MOST_ROWS, Block, Picture, Table
from cosim.report.resources import columns_of
from cosim.report.words import brief, isolated, moment
from cosim.results.columns import COLUMNS
from cosim.results.result import Result
from cosim.studies.shock import ShockStudy
from cosim.timebase import wall_seconds

_ROUTINE_EVENTS = ("pickup", "bill", "capacity_payment", "take_or_pay")
_MOST_EVENTS_UNFOLDED = 8


def timeline_section(subject: Result | ShockStudy) -> Iterator[Block]:
    """Yield the time chart and, if there are any, the events.

    Parameters
    ----------
    subject
        A run, or a shock study.
    """
    chart = chart_of(subject)
    notes = ["Shocks are shaded."] if chart.shaded_lanes else []
    if isinstance(subject, ShockStudy):
        result = subject.runs["shocked"]
        drawn = [result, subject.runs["baseline"]]
        events_file = "the shocked run's events.csv"
        notes.append("Prices, outputs and stores that the shocks leave unchanged are not shown.")
    else:
        result = subject
        drawn = [result]
        events_file = "events.csv"
        labels = [trace.label for panel in chart.panels for trace in panel.traces]
        if column_label("power_value") in labels:
            notes.append("The value of power is what one more MWh is worth inside the plant.")
        notes += _constant_price_notes(result)
    if any((run.events["what"] == "order_missed").any() for run in drawn):
        notes.append("What an order missed is spread evenly over its period.")
    if any(map(axis_limits, chart.panels)):
        notes.append("A price that runs off its scale is marked by a triangle, with its value.")
    if _clock_goes_back(result):
        notes.append("The hour that the clock repeats in autumn shows the mean of both passes.")
    yield Picture("time-chart", figures.time_chart(subject), caption=" ".join(notes), chart=chart)
    if len(result.events):
        yield _event_table(result, events_file)


def _constant_price_notes(result: Result) -> Iterator[str]:
    """Give each good's price that has no panel because it never moves."""
    for good in GOODS:
        name = columns_of(good).price
        prices = result.timeseries[name]
        first_price = prices.iloc[0]
        if prices.nunique() == 1 and first_price:
            column = COLUMNS[name]
            unit = column.unit_in(isolated(result.summary["currency"]))
            yield f"The {column.label.lower()} is {brief(first_price, 4)} {unit} throughout."


def _clock_goes_back(result: Result) -> bool:
    edges_s = row_edges_s(result)
    wall_s = wall_seconds(edges_s, result.scenario.time.window.zone)
    return bool((np.diff(wall_s) < np.diff(edges_s)).any())


def _event_table(result: Result, file: str) -> Table:
    events = result.events
    # Routine entries must not crowd the others out of a table that is cut short.
    is_routine = events["what"].isin(_ROUTINE_EVENTS)
    routine_last = is_routine.sort_values(kind="stable").index
    shown = events.loc[routine_last[:MOST_ROWS]].sort_index()
    rows = []
    for event in shown.to_dict("records"):
        what = event["what"].replace("_", " ").capitalize()
        hours = brief(event["hours"]) if event["hours"] else ""
        name = event["name"] if event["what"] == "shock" else without_keys(event["name"])
        detail = effect_in_words(event["detail"], isolated(result.summary["currency"]))
        rows.append([moment(event["time"]), what, name, hours, detail])
    note = ""
    if len(events) > MOST_ROWS:
        note = (
            f"{MOST_ROWS} of {len(events):,} events, with trucks and payments left out first; "
            f"{file} has them all."
        )
    return Table(
        title=f"Events ({len(events):,})",
        header=["Time", "Event", "Name", "Hours", "Detail"],
        rows=rows,
        note=note,
        text_columns=(0, 1, 2, 4),
        is_folded=len(events) > _MOST_EVENTS_UNFOLDED or bool(is_routine.all()),
    )
