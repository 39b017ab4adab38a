"""A scenario's tariff, laid on its rows with the shocks and prices that act on it."""

from functools import partial
from hashlib import sha256

import numpy as np

from cosim.scenario.episodes import Effect
from cosim.scenario.inputs import AUXILIARY, EXPORT_PRICE, IMPORT_PRICE, RENEWABLES, Inputs
from cosim.scenario.reuse import reused
from cosim.tariffs.billing import Billing
from cosim.tariffs.charges import Adjustment
from cosim.tariffs.timeline import Timeline
from cosim.timebase import Floats


def billing_of(inputs: Inputs) -> Billing:
    """Return the billing of a run, with no month billed yet.

    Parameters
    ----------
    inputs
        The rows and signals of a scenario that has a tariff.
    """
    assert inputs.tariff_file
    tariff = inputs.tariff_file.tariff
    lay_out = partial(Timeline, tariff, inputs.window, inputs.edges_s, inputs.calendar_edges_s)
    # As hashes, since arrays do not compare with ==.
    edges_s = (inputs.edges_s, inputs.calendar_edges_s)
    edge_hashes = [sha256(each.tobytes()).digest() for each in edges_s]
    return Billing(
        tariff,
        reused(inputs.files, "timeline", (tariff, inputs.window, edge_hashes), lay_out),
        buy=adjustment_of(inputs, IMPORT_PRICE),
        sell=adjustment_of(inputs, EXPORT_PRICE),
    )


def rate_scale(inputs: Inputs, key: str, effect: Effect | None) -> Floats | float:
    """Return what multiplies the tariff's own rate; 0 where `grid.export_price` replaces it.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    key
        That of the import price for the buy rate, or of the export price for the sell rate.
    effect
        What shocks do to that price, in each row or in each period of a plan.
    """
    if key == EXPORT_PRICE and inputs.scenario.grid.export_price is not None:
        return 0.0
    return effect.scale if effect else 1.0


def largest_flow_mw(inputs: Inputs) -> float:
    """Return a flow that the plant can pass neither by import nor by export, in MW.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    """
    plant = inputs.scenario.plant
    units_mw = sum(unit.max_mw for unit in plant.units())
    battery = plant.stores().battery
    battery_mw = battery.max_flow if battery.capacity else 0.0
    standby_mw = sum(
        each.count * (each.standby_mw or 0.0) for each in filter(None, plant.commitments())
    )
    auxiliary_mw = standby_mw + np.max(inputs.signals.get(AUXILIARY, 0.0))
    return float(units_mw + battery_mw + auxiliary_mw + inputs.signals[RENEWABLES].max())


def adjustment_of(inputs: Inputs, key: str) -> Adjustment:
    """Return what changes the tariff's own rate in each row.

    Parameters
    ----------
    inputs, key
        As for `rate_scale`.
    """
    row_count = len(inputs.edges_s) - 1
    scale = rate_scale(inputs, key, inputs.effect(key))
    # With a tariff, a grid price signal holds only what is added to the tariff's rate.
    return Adjustment(scale=np.broadcast_to(scale, row_count), add=inputs.signals[key])
