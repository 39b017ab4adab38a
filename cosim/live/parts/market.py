"""The four agents in the last round, with the prices and flows between them."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from cosim.live.run import Snapshot
from cosim.market.goods import HYDROGEN, WATER, Good
from cosim.market.quotes import Quote
from cosim.plant.stores import STORES
from cosim.plant.units import PerUnit
from cosim.report import colours
from cosim.report.labels import MODE_LABELS
from cosim.report.resources import GOOD_COLOURS, UNIT_STYLES, columns_of
from cosim.report.words import SMALLEST_SHOWN, amount, brief, megawatts

_MODE_MEANINGS = {
    "import": "it buys power",
    "net_zero": "it neither buys nor sells power",
    "export": "it sells power",
}
_UNIT_LABELS = PerUnit(thermal="Thermal", ro="RO", electrolyzer="Electrolyzer")
_STORE_COLOURS = (colours.BATTERY, colours.WATER, colours.HYDROGEN)
# A flow below this shows as 0.
_LEAST_MW = 0.0005


class Gauge(NamedTuple):
    """A bar that is filled to a share, with its label and its reading."""

    label: str
    reading: str
    share: float
    colour: str
    note: str = ""


class Partner(NamedTuple):
    """An agent that the plant trades with.

    Attributes
    ----------
    flow, direction
        What passes between the two, and whether it goes ``in`` to the plant, ``out``, or is
        ``idle``.
    """

    name: str
    terms: list[str]
    alarms: list[str]
    stock: Gauge | None
    flow: str
    direction: str
    colour: str


class Market(NamedTuple):
    """The plant and its partners. Without a hydrogen buyer there is one buyer."""

    mode: str
    meaning: str
    gauges: list[Gauge]
    grid: Partner
    buyers: list[Partner]


def market_of(snapshot: Snapshot) -> Market:
    """Return who traded what in the last round.

    Parameters
    ----------
    snapshot
        The run as it stands.
    """
    situation = snapshot.row.situation
    buyers = [_buyer(snapshot, "Water utility", WATER, situation.water)]
    if snapshot.scenario.hydrogen:
        buyers.append(_buyer(snapshot, "Hydrogen buyer", HYDROGEN, situation.hydrogen))
    mode = snapshot.row.dispatch.mode
    return Market(
        mode=MODE_LABELS[mode],
        meaning=_MODE_MEANINGS[mode],
        gauges=[*_unit_gauges(snapshot), *_store_gauges(snapshot)],
        grid=_grid(snapshot),
        buyers=buyers,
    )


def _price(price: float, currency: str, unit: str) -> str:
    return f"{brief(price, 2 if abs(price) >= 10 else 3)} {currency}/{unit}"


def _grid(snapshot: Snapshot) -> Partner:
    quote = snapshot.row.situation.grid
    currency = snapshot.scenario.currency
    terms = []
    for name, price, limit_mw in (
        ("Import", quote.import_price, quote.max_import_mw),
        ("Export", quote.export_price, quote.max_export_mw),
    ):
        text = f"{name} {_price(price, currency, 'MWh')}"
        if limit_mw < inf:
            text += f", up to {megawatts(limit_mw)} MW"
        terms.append(text if limit_mw else f"No {name.lower()}s")
    if quote.import_blocks or quote.export_blocks:
        terms.append("Further blocks have other prices")
    grid_mw = snapshot.row.dispatch.grid_mw
    direction = "in" if grid_mw > 0 else "out"
    return Partner(
        name="Grid",
        terms=terms,
        alarms=[] if quote.max_import_mw or quote.max_export_mw else ["Cut off"],
        stock=None,
        flow=f"{megawatts(abs(grid_mw))} MW",
        direction=direction if abs(grid_mw) >= _LEAST_MW else "idle",
        colour=colours.EXPORT if grid_mw <= -_LEAST_MW else colours.IMPORT,
    )


def _buyer(snapshot: Snapshot, name: str, good: Good, quote: Quote) -> Partner:
    last = {column: float(values[-1]) for column, values in snapshot.disturbed.columns.items()}
    columns = columns_of(good)
    colour = GOOD_COLOURS[good]
    terms = [f"Pays {_price(quote.price, snapshot.scenario.currency, good.symbol)}"]
    if quote.blocks:
        terms.append("Further blocks have other prices")
    alarms = []
    if last[columns.shortfall] >= SMALLEST_SHOWN:
        alarms.append(f"{amount(last[columns.shortfall])} {good.symbol}/h short")
    stock = None
    if held := snapshot.scenario.buyer_terms(good).stock:
        level = last[columns.stock_level]
        reading = f"{amount(level)} {good.symbol}"
        stock = Gauge(good.stock.capitalize(), reading, _share(level, held.capacity), colour)
    return Partner(
        name=name,
        terms=terms,
        alarms=alarms,
        stock=stock,
        flow=f"{amount(last[columns.delivered])} {good.symbol}/h",
        direction="out" if last[columns.delivered] >= SMALLEST_SHOWN else "idle",
        colour=colour,
    )


def _unit_gauges(snapshot: Snapshot) -> Iterator[Gauge]:
    situation = snapshot.row.situation
    dispatch = snapshot.row.dispatch
    if highest_mw := snapshot.highest_renewable_mw:
        is_curtailed = dispatch.curtailed_mw >= _LEAST_MW
        yield Gauge(
            label="Renewables",
            reading=f"{megawatts(situation.renewable_mw)} MW",
            share=situation.renewable_mw / highest_mw,
            colour=colours.RENEWABLES,
            note=f"{megawatts(dispatch.curtailed_mw)} MW not used" if is_curtailed else "",
        )
    for place, unit in enumerate(snapshot.scenario.plant.units().units):
        if unit.max_mw:
            power_mw = dispatch.set_points[place]
            yield Gauge(
                label=_UNIT_LABELS[place],
                reading=f"{megawatts(power_mw)} MW",
                share=_share(power_mw, unit.max_mw),
                colour=UNIT_STYLES[place].colour,
                note=_unit_note(snapshot, place),
            )
    if load_mw := dispatch.auxiliary_mw + dispatch.auxiliary_shed_mw:
        is_shed = dispatch.auxiliary_shed_mw >= _LEAST_MW
        yield Gauge(
            label="Other load",
            reading=f"{megawatts(dispatch.auxiliary_mw)} MW",
            share=dispatch.auxiliary_mw / load_mw,
            colour=colours.SHOCK,
            note=f"{megawatts(dispatch.auxiliary_shed_mw)} MW not served" if is_shed else "",
        )


def _unit_note(snapshot: Snapshot, place: int) -> str:
    situation = snapshot.row.situation
    options = situation.trains[place] if situation.trains else None
    if options is None:
        return "" if situation.plant.units[place].max_mw else "unavailable"
    trains = snapshot.row.trains[place]
    note = f"{trains.on} of {options.commitment.count} trains on"
    if trains.starting:
        note += f", {trains.starting} starting"
    if trains.standby:
        note += f", {trains.standby} in standby"
    return note


def _store_gauges(snapshot: Snapshot) -> Iterator[Gauge]:
    row = snapshot.row
    for place, store in enumerate(row.situation.stores):
        if not store.capacity:
            continue
        outflow = row.dispatch.store_flows[place]
        movement = "emptying" if outflow > 0 else "filling"
        yield Gauge(
            label=STORES[place].label,
            reading=f"{amount(row.levels[place])} {STORES[place].symbol}",
            share=_share(row.levels[place], store.capacity),
            colour=_STORE_COLOURS[place],
            note=movement if abs(outflow) >= _LEAST_MW else "",
        )


def _share(part: float, whole: float) -> float:
    return min(max(part / whole, 0.0), 1.0) if whole else 0.0
