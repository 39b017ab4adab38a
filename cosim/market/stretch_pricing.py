"""What a stretch's flows cost or earn: `pricing`, with an array in place of each branch."""

import numpy as np

from cosim.market.quotes import Block, GridQuote, Quote
from cosim.market.stretch import ByRow
from cosim.plant.units import FLOW_TOLERANCE


def hourly_payments(price: ByRow, blocks: tuple[Block, ...], flow: ByRow) -> ByRow:
    """Return what each row's flow is paid an hour, each block at its own price.

    Parameters
    ----------
    price
        The base price, per MWh, m³ or kg.
    blocks
        The price blocks, in rising order of flow.
    flow
        In MW, m³/h or kg/h.
    """
    surcharge = 0.0
    add_before = 0.0
    for above, add in blocks:
        surcharge = surcharge + (add - add_before) * np.maximum(flow - above, 0.0)
        add_before = add
    return price * flow + surcharge


def hourly_grid_costs(grid: GridQuote, grid_mw: ByRow) -> ByRow:
    """Return what the plant pays the grid an hour in each row; negative where it is paid.

    Parameters
    ----------
    grid, grid_mw
        The grid's terms, and the net import in MW.
    """
    paid = hourly_payments(grid.import_price, grid.import_blocks, grid_mw)
    earned = hourly_payments(grid.export_price, grid.export_blocks, -grid_mw)
    return np.where(grid_mw >= 0, paid, -earned)


def shortfalls(quote: Quote, delivered: ByRow) -> ByRow:
    """Return how far each row's delivery falls below the minimum, in m³/h or kg/h.

    Parameters
    ----------
    quote, delivered
        The buyer's terms, whose minimum is no more than its maximum, and the flow.
    """
    missing = quote.minimum - delivered
    return np.where(missing > FLOW_TOLERANCE * (1 + delivered), missing, 0.0)
