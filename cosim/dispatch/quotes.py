"""What the counterparties offer the plant, and what it answers."""

from math import inf
from typing import NamedTuple

MODES = ("import", "net_zero", "export")
PRIORITIES = ("ro", "hydrogen")
MODE_OF_REGION = {1: "import", **dict.fromkeys(range(2, 7), "net_zero"), 7: "export"}

# Flows closer than this are equal: far above rounding error, far below any meter.
FLOW_TOLERANCE = 1e-6


class Block(NamedTuple):
    """Flow past `above` is priced at the base price plus `add`."""

    above: float
    add: float


class GridQuote(NamedTuple):
    """The grid's terms for one interval, with prices per MWh."""

    import_price: float
    export_price: float
    max_import_mw: float = inf
    max_export_mw: float = inf
    import_blocks: tuple[Block, ...] = ()
    export_blocks: tuple[Block, ...] = ()


class Quote(NamedTuple):
    """A buyer's terms for one interval, per m³ or per kg. Without a penalty the minimum is firm."""

    price: float
    minimum: float = 0.0
    maximum: float = inf
    blocks: tuple[Block, ...] = ()
    shortfall_penalty: float | None = None


class StoreFlows(NamedTuple):
    """Flows out of the plant's own stores; a negative one fills its store."""

    battery_mw: float = 0.0
    water_tank_m3_per_h: float = 0.0
    hydrogen_tank_kg_per_h: float = 0.0


NO_BUYER = Quote(0.0, maximum=0.0)
IDLE = StoreFlows()


class Dispatch(NamedTuple):
    """The plant's set points and flows for one interval. Grid and store flows are positive into the plant."""

    thermal_mw: float
    ro_mw: float
    electrolyzer_mw: float
    grid_mw: float
    curtailed_mw: float
    water_m3_per_h: float
    water_spilled_m3_per_h: float
    hydrogen_kg_per_h: float
    battery_mw: float
    water_tank_m3_per_h: float
    hydrogen_tank_kg_per_h: float
    below_minimum_mw: float
    power_value: float
    region: int
    hydrogen_first: bool

    @property
    def mode(self) -> str:
        """`import`, `net_zero` or `export`."""
        return MODE_OF_REGION[self.region]

    @property
    def priority(self) -> str:
        """`ro` or `hydrogen`: the load that a spare MWh is worth more to."""
        return PRIORITIES[self.hydrogen_first]

    @property
    def store_flows(self) -> StoreFlows:
        """The flows out of the battery and the two tanks."""
        return StoreFlows(self.battery_mw, self.water_tank_m3_per_h, self.hydrogen_tank_kg_per_h)


def stock_limits(
    minimum: float, maximum: float, demand: float, room: float, above_reserve: float, hours: float
) -> tuple[float, float]:
    """A contract's limits, narrowed so that in these hours a buyer's stock neither overflows nor loses its reserve."""
    maximum = min(maximum, demand + room / hours)
    return min(maximum, max(minimum, demand - above_reserve / hours)), maximum


def price_steps(price: float, blocks: tuple[Block, ...], limit: float) -> list[tuple[float, float]]:
    """A price curve as (flow up to, price), ending at the limit."""
    if not blocks:
        return [(limit, price)]
    steps, step_price = [], price
    for above, add in blocks:
        if above >= limit:
            break
        steps.append((above, step_price))
        step_price = price + add
    steps.append((limit, step_price))
    return steps


def value_steps(quote: Quote) -> list[tuple[float, float]]:
    """What delivering is worth, as (flow up to, value): the price, plus the penalty it avoids."""
    steps = price_steps(quote.price, quote.blocks, quote.maximum)
    minimum = quote.minimum
    if minimum <= 0:
        return steps
    penalty = inf if quote.shortfall_penalty is None else quote.shortfall_penalty
    owed = [
        (end, price + penalty) for end, price in price_steps(quote.price, quote.blocks, min(minimum, quote.maximum))
    ]
    return owed + [step for step in steps if step[0] > minimum]


def block_surcharge(blocks: tuple[Block, ...], flow: float) -> float:
    """What the blocks add, an hour, to the base price of a flow."""
    total = add_before = 0.0
    for above, add in blocks:
        if flow <= above:
            break
        total += (add - add_before) * (flow - above)
        add_before = add
    return total


def hourly_payment(price: float, blocks: tuple[Block, ...], flow: float) -> float:
    """What a flow is paid an hour, each block at its own price."""
    return price * flow + block_surcharge(blocks, flow) if blocks else price * flow


def hourly_grid_cost(grid: GridQuote, grid_mw: float) -> float:
    """What the plant pays the grid an hour; negative when it is paid."""
    if grid_mw >= 0:
        return hourly_payment(grid.import_price, grid.import_blocks, grid_mw)
    return -hourly_payment(grid.export_price, grid.export_blocks, -grid_mw)


def shortfall(quote: Quote, delivered: float) -> float:
    """How far a delivery falls below the minimum. A buyer cannot miss what it would not take."""
    missing = min(quote.minimum, quote.maximum) - delivered
    return missing if missing > FLOW_TOLERANCE * (1 + delivered) else 0.0


def firm_shortfall(quote: Quote, delivered: float) -> float:
    """The shortfall, where no penalty can settle it."""
    return shortfall(quote, delivered) if quote.shortfall_penalty is None else 0.0
