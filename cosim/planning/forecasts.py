"""What the agents tell the plant about the periods ahead. Each array has one value a period."""

from typing import NamedTuple

from cosim.market.contracts import BuyerTerms, OpenPeriod
from cosim.market.quotes import Block
from cosim.planning.periods import Periods
from cosim.plant.fleet import FleetState
from cosim.plant.ramps import RampState
from cosim.plant.stores import PerStore
from cosim.plant.units import PerUnit
from cosim.tariffs.billing import MonthSoFar
from cosim.tariffs.model import Tariff
from cosim.tariffs.timeline import Timeline
from cosim.timebase import CalendarMonth, Floats, Seconds


class PlantForecast(NamedTuple):
    """The plant's own conditions, and its state now.

    Attributes
    ----------
    availability
        The share of each unit that can run.
    levels
        What the stores hold now, in MWh, m³ and kg.
    ramps
        Where the set points stand, and how far they may move; None if the first row is free.
    fleets
        Where each unit's trains stand; None for a unit that has none.
    """

    renewable_mw: Floats
    fuel_price_factor: Floats
    availability: PerUnit[Floats]
    levels: PerStore[float]
    ramps: RampState | None
    auxiliary_mw: Floats
    fleets: PerUnit[FleetState | None]


class BillForecast(NamedTuple):
    """The tariff, as the model that bills the run holds it.

    Attributes
    ----------
    so_far
        What the open month's bill rests on.
    open_window_mwh, open_hour_net_mwh
        The imports so far in the open demand window, and the net imports in the open clock hour.
    buy_scale, sell_scale
        What shocks, or an export price that replaces them, multiply the tariff's rates by.
    """

    tariff: Tariff
    timeline: Timeline
    so_far: MonthSoFar
    open_window_mwh: float
    open_hour_net_mwh: float
    buy_scale: Floats
    sell_scale: Floats


class GridForecast(NamedTuple):
    """The grid's terms. With a bill, the two prices hold only what is added to its rates."""

    import_price: Floats
    export_price: Floats
    max_import_mw: Floats
    max_export_mw: Floats
    import_blocks: tuple[Block, ...]
    export_blocks: tuple[Block, ...]
    bill: BillForecast | None


class StockForecast(NamedTuple):
    """A buyer's reservoir or depot, in m³ or kg.

    Attributes
    ----------
    level
        What it holds now.
    demand
        What the buyer's customers draw, an hour.
    loaded
        What trucks take at once, as the period starts.
    """

    level: float
    demand: Floats
    loaded: Floats


class ContractForecast(NamedTuple):
    """A buyer's contract.

    Attributes
    ----------
    months
        All the months of the run.
    so_far
        The totals of the periods that are open.
    """

    months: list[CalendarMonth]
    so_far: OpenPeriod


class OrderForecast(NamedTuple):
    """A buyer's order.

    Attributes
    ----------
    whole_edges_s
        The edges of all its whole periods, in UTC seconds.
    owed, room
        What must still be delivered in the open one, and what still may be, in m³ or kg.
    reserved
        The flow that the buyer keeps room for until each period comes, in m³/h or kg/h.
    """

    whole_edges_s: Seconds
    owed: float
    room: float
    reserved: Floats


class BuyerForecast(NamedTuple):
    """A buyer's price and the contract's limits, before a stock's level acts on them."""

    price: Floats
    minimum: Floats
    maximum: Floats
    terms: BuyerTerms
    stock: StockForecast | None
    contract: ContractForecast | None
    order: OrderForecast | None

    @property
    def asks_for_refill(self) -> bool:
        """Whether it asks for its stock's reserve to be refilled, as only a firm minimum does."""
        stock = self.terms.stock
        return bool(stock and stock.reserve and self.terms.shortfall_penalty is None)


class Forecast(NamedTuple):
    """All that a plan knows.

    Attributes
    ----------
    has_guesses
        Whether any signal is only guessed past the horizon.
    """

    periods: Periods
    has_guesses: bool
    plant: PlantForecast
    grid: GridForecast
    water: BuyerForecast
    hydrogen: BuyerForecast
