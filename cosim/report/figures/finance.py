"""Whether a plant pays: its cumulative cash, its levelised costs, and what moves its NPV."""

from matplotlib.figure import Figure

from cosim.report import colours
from cosim.report.figures.style import (
    WIDTH_IN,
    legend_below,
    named_rows,
    new_axes,
    number_axis,
    styled,
)
from cosim.report.keys import key_name
from cosim.report.labels import FINANCE_LABELS
from cosim.scenario.schema import ASSET_TABLES
from cosim.studies.appraisal import Appraisal
from cosim.studies.sizing import Sizing

_MILLION = 1e6
_ROW_IN = 0.32
_MARGIN_IN = 1.0
_MOST_SWINGS = 8
# The dispatch is held, so it is a price that moves, and never a volume. A revenue keeps its own
# name, since it holds a contract's payments too.
SWING_LABELS = FINANCE_LABELS | {
    "electricity_cost": "Price of electricity",
    "fuel_cost": "Price of fuel",
}


def _money_scale(largest: float, currency: str) -> tuple[float, str]:
    """Return what to divide sums of money by, and the unit that they are then in."""
    return (_MILLION, f"million {currency}") if largest >= 10 * _MILLION else (1.0, currency)


@styled
def cumulative_cash(appraisal: Appraisal) -> Figure:
    """Draw each year's cash flow, and its running total with and without discounting.

    Where a part of the plant is already owned, it is the cash that the new equipment adds.

    Parameters
    ----------
    appraisal
        From `appraise` or `size`.
    """
    table = appraisal.table
    is_added = "added_cash_flow" in table
    cash = table["added_cash_flow" if is_added else "cash_flow"]
    scale, unit = _money_scale(cash.cumsum().abs().max(), appraisal.summary["currency"])
    figure, axes = new_axes(3.2)
    years = table["year"]
    axes.bar(years, cash / scale, color=colours.NET_ZERO, label="In the year")
    axes.plot(years, cash.cumsum() / scale, color=colours.WATER, label="Running total")
    discounted = (cash * table["discount_factor"]).cumsum() / scale
    axes.plot(years, discounted, "--", color=colours.IMPORT, label="Running total, discounted")
    axes.axhline(0, color=colours.INK, linewidth=0.8)
    axes.set_title(f"{'Cash that the new equipment adds' if is_added else 'Cash flow'}, {unit}")
    axes.set_xlabel("Year")
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    number_axis(axes.yaxis)
    # Within the axes, the key is in sight wherever the lines are.
    axes.legend(loc="best")
    return figure


@styled
def cost_parts(parts: dict[str, float], unit: str, colour: str) -> Figure:
    """Draw what makes up a levelised cost.

    Parameters
    ----------
    parts
        Each part by its name, as a summary has them.
    unit, colour
        Such as ``USD/m³``, and the colour of the total.
    """
    names = sorted(parts, key=lambda name: -parts[name])
    values = [*(parts[name] for name in names), sum(parts.values())]
    figure, axes = new_axes(_MARGIN_IN + _ROW_IN * len(values))
    bars = axes.barh(range(len(values)), values, color=[colours.BATTERY] * len(names) + [colour])
    axes.bar_label(
        bars,
        [f"{value:,.3g}" if abs(value) < 100 else f"{value:,.0f}" for value in values],
        padding=3,
    )
    named_rows(axes, [*(FINANCE_LABELS[name] for name in names), "Break-even price"])
    axes.margins(x=0.12)
    axes.set_title(unit)
    return figure


@styled
def npv_swings(appraisal: Appraisal) -> Figure:
    """Draw how far NPV moves when each input is a tenth lower or higher.

    Parameters
    ----------
    appraisal
        From `appraise` or `size`.
    """
    summary = appraisal.summary
    deciding = appraisal.deciding_figures
    swings = deciding["sensitivities"][:_MOST_SWINGS]
    largest = max((abs(swing["higher"] - swing["lower"]) for swing in swings), default=0.0)
    scale, unit = _money_scale(largest, summary["currency"])
    figure, axes = new_axes(1.4 * _MARGIN_IN + _ROW_IN * len(swings))
    for side, colour in ("lower", colours.EXPORT), ("higher", colours.IMPORT):
        changes = [(swing[side] - deciding["npv"]) / scale for swing in swings]
        axes.barh(range(len(swings)), changes, color=colour, label=f"A tenth {side}")
    named_rows(axes, [SWING_LABELS[swing["name"]] for swing in swings])
    axes.set_title(f"Change in net present value, {unit}")
    legend_below(figure)
    return figure


@styled
def npv_profiles(sizing: Sizing) -> Figure:
    """Draw NPV against each size, with the others at their best.

    Parameters
    ----------
    sizing
        From `size`.
    """
    summary = sizing.summary
    profiles = summary["profiles"]
    # Only the sizes of new equipment leave the plant without it the same all along a curve.
    is_added = summary.get("added") and all(_is_of_new_equipment(sizing, key) for key in profiles)
    without = summary["added"]["npv_without"] if is_added else 0.0
    title = "Net present value added" if is_added else "Net present value of the whole plant"
    largest = max(abs(npv - without) for points in profiles.values() for _, npv in points)
    scale, unit = _money_scale(largest, summary["currency"])
    figure = Figure((WIDTH_IN, 2.2 * len(profiles)), layout="constrained")
    all_axes = figure.subplots(len(profiles), sharey=True, squeeze=False).ravel()
    for axes, (key, points) in zip(all_axes, profiles.items(), strict=True):
        sizes = [size for size, _ in points]
        npvs = [(npv - without) / scale for _, npv in points]
        axes.plot(sizes, npvs, "o-", color=colours.WATER, markersize=3)
        axes.plot(summary["best"][key], (summary["npv"] - without) / scale, "o", color=colours.INK)
        axes.set_title(f"{title}, {unit}")
        axes.set_xlabel(key_name(key, summary["currency"]).heading)
        number_axis(axes.xaxis)
        number_axis(axes.yaxis, most_steps=4)
    return figure


def _is_of_new_equipment(sizing: Sizing, key: str) -> bool:
    table, _, _ = key.rpartition(".")
    is_owned = table in sizing.summary["added"]["owned"]
    return (
        table in ASSET_TABLES and not is_owned and bool(sizing.scenario.table_at(f"{table}.costs"))
    )
