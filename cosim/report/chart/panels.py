"""Which panels the time chart has, for a run and for a shock study."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cosim.market.goods import GOODS, HYDROGEN, WATER, Good
from cosim.plant.stores import STORES
from cosim.plant.trains import Trains
from cosim.plant.units import UNITS
from cosim.report import colours
from cosim.report.booked import pickups, spread_shortfall_per_h
from cosim.report.chart.lanes import event_lanes
from cosim.report.chart.parts import Chart, Panel, Shape, Trace
from cosim.report.happenings import row_edges_s
from cosim.report.labels import MODE_LEGEND, column_label
from cosim.report.resources import GOOD_COLOURS, LEVEL_GROUPS, UNIT_STYLES, columns_of
from cosim.results.columns import COLUMNS
from cosim.results.result import Result
from cosim.scenario.schema import Scenario
from cosim.studies.shock import ShockStudy
from cosim.timebase import Series, seconds_of

_ROUNDING_ERROR = 1e-6
_SMALLEST_CHANGE = 1e-4
_LONGEST_MONTH_HOURS = 24 * 31

_BAND_HEIGHT = 0.25
_GOOD_PRICE_HEIGHT = 0.6
_SHOCK_HEIGHT = 0.7
_LINES_HEIGHT = 0.75
_BALANCE_HEIGHT = 1.9

# A shock study shows these even if the shocks leave them as they were.
_MAIN_FLOWS = ("grid_mw", *(columns_of(good).delivered for good in GOODS))


def chart_of(subject: Result | ShockStudy) -> Chart:
    """Return the time chart, without the panels that would be empty.

    Parameters
    ----------
    subject
        A run, or a shock study, whose chart lays the run with shocks over the one without.
    """
    if isinstance(subject, ShockStudy):
        baseline = subject.runs["baseline"]
        result = subject.runs["shocked"]
        panels = list(_shock_panels(baseline, result))
        if not panels:
            # The plant stands still in both runs, and the chart shows that.
            panels = [_overlay(baseline, result, columns_of(WATER).delivered, GOOD_COLOURS[WATER])]
    else:
        result = subject
        panels = list(_run_panels(result))
    time = result.scenario.time
    return Chart(
        panels=[panel for panel in panels if panel.traces],
        lanes=event_lanes(result),
        zone=time.window.zone,
        zone_name=time.timezone,
    )


def mode_band(result: Result, title: str = "Trade with the grid") -> Panel:
    """Return a band with a trace for each mode that occurs: 1 while it holds, and else 0.

    Parameters
    ----------
    result
        A run.
    title
        The band's heading.
    """
    edges_s = row_edges_s(result)
    traces = []
    for mode, label in MODE_LEGEND.items():
        is_in_mode = np.asarray(result.timeseries["mode"] == mode, float)
        traces.append(Trace(label, colours.OF_MODE[mode], edges_s, is_in_mode, shape="above"))
    return Panel(title, unit="", traces=_in_use(traces), height=_BAND_HEIGHT, is_band=True)


def _run_panels(result: Result) -> Iterator[Panel]:
    if result.summary["transitions"]["mode"]:
        yield mode_band(result)
    yield _power_prices(result)
    yield _power_balance(result)
    if result.summary["hours"] > _LONGEST_MONTH_HOURS:
        # A long run is shown as means, and a stack of means would hide the peak that a tariff
        # charges for.
        yield _line_panel(result, column_label("grid_mw"), {"grid_mw": colours.IMPORT})
    if result.scenario.plant.renewables.wind:
        sources = {"wind_mw": colours.WIND, "solar_mw": colours.RENEWABLES}
        if result.scenario.plant.renewables.has_available_mw:
            sources["renewable_mw"] = colours.INK
        yield _line_panel(result, "Renewable power available", sources)
    for kind, style in zip(UNITS, UNIT_STYLES, strict=True):
        states = {f"{kind.key}_{state}": style.colour for state in Trains._fields}
        states[f"{kind.key}_starting"] = colours.MUTED
        yield _line_panel(result, f"Trains of {kind.title}", states, _GOOD_PRICE_HEIGHT)
    for good in GOODS:
        yield from _good_panels(result, good)
    for group in LEVEL_GROUPS:
        yield _line_panel(result, group.title, dict.fromkeys(group.columns, group.colour))
        value = {group.value_column: group.colour}
        yield _line_panel(result, column_label(group.value_column), value, _GOOD_PRICE_HEIGHT)


def _power_prices(result: Result) -> Panel:
    rows = result.timeseries
    plant = result.scenario.plant
    traces = [_line(result, "import_price", colours.IMPORT)]
    if plant.thermal or plant.battery or result.summary["renewable_mwh"]:
        traces.append(_line(result, "export_price", colours.EXPORT))
    if not np.allclose(rows["power_value"], rows["import_price"]):
        traces.append(replace(_line(result, "power_value", colours.MUTED), is_dashed=True))
    return Panel("Power prices", _unit(result, "import_price"), traces, is_price=True)


def _power_balance(result: Result) -> Panel:
    rows = result.timeseries
    edges_s = row_edges_s(result)

    def area(label: str, colour: str, flow_mw: "pd.Series[float]", side: Shape) -> Trace:
        return Trace(label, colour, edges_s, np.maximum(flow_mw.to_numpy(float), 0), side)

    generators = []
    loads = []
    for unit in UNIT_STYLES:
        label = column_label(unit.column)
        if unit.is_load:
            loads.append(area(label, unit.colour, rows[unit.column], "below"))
        else:
            generators.append(area(label, unit.colour, rows[unit.column], "above"))

    renewables_used_mw = rows["renewable_mw"] - rows["curtailed_mw"]
    auxiliary_mw = rows.reindex(columns=["auxiliary_mw"], fill_value=0.0)["auxiliary_mw"]
    discharge_mw = rows[STORES.battery.flow_column]
    # Each side is stacked outwards from zero, in this order.
    traces = [
        *generators,
        area("Renewables used", colours.RENEWABLES, renewables_used_mw, "above"),
        area(STORES.battery.label, colours.BATTERY, discharge_mw, "above"),
        area("Import", colours.IMPORT, rows["grid_mw"], "above"),
        area(column_label("curtailed_mw"), colours.CURTAILED, rows["curtailed_mw"], "above"),
        *loads,
        area(column_label("auxiliary_mw"), colours.MUTED, auxiliary_mw, "below"),
        area(STORES.battery.label, colours.BATTERY, -discharge_mw, "below"),
        area("Export", colours.EXPORT, -rows["grid_mw"], "below"),
    ]
    title = "Power supplied (+) and used (−)"
    return Panel(title, _unit(result, "grid_mw"), _in_use(traces), height=_BALANCE_HEIGHT)


def _good_panels(result: Result, good: Good) -> Iterator[Panel]:
    columns = columns_of(good)
    colour = GOOD_COLOURS[good]
    made = {columns.delivered: colour, columns.spilled: colour}
    yield _line_panel(result, column_label(columns.delivered), made)
    missed = {columns.shortfall: colours.MISSING, columns.unmet: colours.INK}
    yield _line_panel(result, f"{good.name.capitalize()} not delivered", missed)
    if np.ptp(result.timeseries[columns.price]) > _ROUNDING_ERROR:
        title = column_label(columns.price)
        yield _line_panel(result, title, {columns.price: colour}, height=_GOOD_PRICE_HEIGHT)


def _line_panel(
    result: Result, title: str, column_colours: dict[str, str], height: float = _LINES_HEIGHT
) -> Panel:
    """Return a panel of those columns that the run has and that are not zero throughout."""
    lines = [
        _line(result, column, colour)
        for column, colour in column_colours.items()
        if column in result.timeseries
    ]
    # A second line may have the first's colour, or lie right on it.
    traces = [replace(line, is_dashed=index > 0) for index, line in enumerate(_in_use(lines))]
    first_column = next(iter(column_colours))
    return Panel(
        title, _unit(result, first_column), traces, height, is_price=_is_price(first_column)
    )


def _shock_panels(baseline: Result, shocked: Result) -> Iterator[Panel]:
    """Yield each quantity that the shocks change, and the main flows even if they do not."""
    if len({*baseline.timeseries["mode"], *shocked.timeseries["mode"]}) > 1:
        yield mode_band(baseline, "Grid trade without shocks")
        yield mode_band(shocked, "Grid trade with shocks")
    for column, colour in _shock_column_colours().items():
        if column not in shocked.timeseries:
            continue
        panel = _overlay(baseline, shocked, column, colour)
        with_shocks, without_shocks = panel.traces
        is_main_flow = column in _MAIN_FLOWS and _is_in_use(with_shocks)
        if is_main_flow or _differ(without_shocks, with_shocks):
            yield panel


def _overlay(baseline: Result, shocked: Result, column: str, colour: str) -> Panel:
    traces = [
        replace(_line(shocked, column, colour), label="With shocks"),
        replace(_line(baseline, column, colours.MUTED), label="Without shocks", is_dashed=True),
    ]
    unit = _unit(shocked, column)
    return Panel(column_label(column), unit, traces, _SHOCK_HEIGHT, is_price=_is_price(column))


def _shock_column_colours() -> dict[str, str]:
    """Return the columns that a shock study may show, from the top down, with their colours."""
    column_colours = {
        "import_price": colours.IMPORT,
        "export_price": colours.EXPORT,
        "renewable_mw": colours.RENEWABLES,
        "curtailed_mw": colours.RENEWABLES,
        "grid_mw": colours.IMPORT,
    }
    for kind, unit in zip(UNITS, UNIT_STYLES, strict=True):
        column_colours[unit.column] = unit.colour
        column_colours[f"{kind.key}_on"] = unit.colour
    column_colours["auxiliary_mw"] = colours.MUTED
    for good in GOODS:
        columns = columns_of(good)
        column_colours[columns.delivered] = GOOD_COLOURS[good]
        column_colours[columns.price] = GOOD_COLOURS[good]
        column_colours[columns.shortfall] = colours.MISSING
        column_colours[columns.unmet] = colours.MISSING
    for group in LEVEL_GROUPS:
        column_colours |= dict.fromkeys(group.columns, group.colour)
    return column_colours


def _differ(baseline: Trace, shocked: Trace) -> bool:
    """Compare on the shocked run's rows, which are the finer because a shock adds edges."""
    if baseline.shape == "level":
        expected = np.interp(shocked.edges_s, baseline.edges_s, baseline.values)
    else:
        expected = Series(baseline.edges_s, baseline.values).at(shocked.edges_s[:-1])
    return not np.allclose(expected, shocked.values, atol=_SMALLEST_CHANGE)


def _line(result: Result, column: str, colour: str) -> Trace:
    values = result.timeseries[column].to_numpy(float)
    shape: Shape = "step"
    if COLUMNS[column].role == "level":
        # A row holds the level at its end, so the first edge needs the scenario's.
        values = np.append(_initial_levels(result.scenario)[column], values)
        shape = "level"
    for good in GOODS:
        if column == columns_of(good).shortfall:
            values = spread_shortfall_per_h(result, good)
    trace = Trace(column_label(column), colour, row_edges_s(result), values, shape)
    return _with_pickups(trace, result) if column == columns_of(HYDROGEN).stock_level else trace


def _with_pickups(depot: Trace, result: Result) -> Trace:
    """Let the level drop in the second after each truck, and not in the course of the next row."""
    trucks = pickups(result)
    loaded_kg = trucks["loaded_kg"].groupby(seconds_of(trucks["time"])).sum()
    loaded_kg = loaded_kg[loaded_kg.index < depot.edges_s[-1]]
    loaded_kg = loaded_kg[~np.isin(loaded_kg.index + 1, depot.edges_s)]
    times_s = loaded_kg.index.to_numpy(np.int64)
    edges = depot.edges_s.searchsorted(times_s)
    left_kg = np.maximum(depot.values[edges] - loaded_kg.to_numpy(), 0.0)
    return replace(
        depot,
        edges_s=np.insert(depot.edges_s, edges + 1, times_s + 1),
        values=np.insert(depot.values, edges + 1, left_kg),
    )


def _initial_levels(scenario: Scenario) -> dict[str, float]:
    """Return what each store and stock holds when the run starts, by its column."""
    levels = {}
    for kind, store in zip(STORES, scenario.plant.stores(), strict=True):
        levels[kind.level_column] = store.initial
    for good in GOODS:
        stock = scenario.buyer_terms(good).stock
        if stock:
            levels[columns_of(good).stock_level] = stock.initial
    return levels


def _unit(result: Result, column: str) -> str:
    return COLUMNS[column].unit_in(result.summary["currency"])


def _is_price(column: str) -> bool:
    return COLUMNS[column].unit.startswith("¤/")


def _is_in_use(trace: Trace) -> bool:
    return bool(np.abs(trace.values).max() > _ROUNDING_ERROR)


def _in_use(traces: list[Trace]) -> list[Trace]:
    return [trace for trace in traces if _is_in_use(trace)]
