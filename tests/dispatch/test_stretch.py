"""Many rows at once against the merit order, on round numbers that tie and meet their limits."""

from math import inf
from random import Random

import numpy as np
import pytest

from cosim import (
    Block,
    Electrolyzer,
    FuelCost,
    GridQuote,
    Plant,
    Quote,
    ReverseOsmosis,
    Thermal,
    optimal_dispatch,
)
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.stretch import Offers, dispatch_stretch
from cosim.market.dispatch import IDLE
from cosim.market.stretch import one_row

ROWS = 150


def random_offers(seed):
    random = Random(seed)

    def one(*values):
        return random.choice(values)

    def each(*values):
        return np.array(random.choices(values, k=ROWS), dtype=float)

    def limit(usual, *others):
        return one(usual, usual, each(usual, *others))

    def blocks(above, add):
        return one((), (), (), (Block(above, add),))

    thermal_m3_per_h = each(0, 1600, 1600, 1600)
    ro_m3_per_h = one(0.0, 8000.0, 8000.0, each(0, 4000, 8000))
    stack_mw = one(0.0, 30.0, 30.0, each(0, 10, 30))
    fuel_cost = FuelCost(one(0, 0.0125, each(0, 0.0125)), one(2, 5, 7))
    plant = Plant(
        Thermal(4, 80, thermal_m3_per_h, fuel_cost, thermal_m3_per_h * one(0, 0.25, 1)),
        ReverseOsmosis(200, ro_m3_per_h, ro_m3_per_h * one(0, 0, 0.25), one(0, 0.1)),
        Electrolyzer(20, one(0, 0.01), stack_mw, stack_mw * one(0, 0, 0.5), one(0, 0.5)),
    )
    grid = GridQuote(
        import_price=each(-10, 0, 60, 100, 120, 120, 200, 200),
        export_price=each(-10, 0, 0, 40, 40, 60, 100),
        max_import_mw=limit(inf, 0, 10, 40),
        max_export_mw=limit(inf, 0, 10),
        import_blocks=blocks(20, 25),
        export_blocks=blocks(10, -15),
    )
    most_m3_per_h = limit(inf, 2000, 8000)
    water = Quote(
        price=each(-0.1, 0, 0.25, 0.5, 0.5, 0.75, 0.75),
        minimum=np.minimum(limit(0.0, 2000, 8000), most_m3_per_h),
        maximum=most_m3_per_h,
        blocks=blocks(4000, -0.2),
        shortfall_penalty=one(None, 1.0),
    )
    most_kg_per_h = limit(inf, 0, 300, 600)
    hydrogen = Quote(
        price=each(0, 2, 4, 5, 5.5, 8),
        minimum=np.minimum(limit(0.0, 300), most_kg_per_h),
        maximum=most_kg_per_h,
        blocks=blocks(300, -1),
        shortfall_penalty=one(None, 3.0),
    )
    return Offers(plant, grid, water, hydrogen, one(0.0, each(0, 5))), each(*range(0, 100, 5))


@pytest.mark.parametrize("seed", range(40))
def test_each_row_is_the_merit_orders(seed):
    offers, renewable_mw = random_offers(seed)
    found = dispatch_stretch(offers, renewable_mw)
    for row in range(ROWS):
        plant, grid, water, hydrogen, auxiliary_mw = one_row(offers, row)
        optimum = Optimum(plant, grid, water, hydrogen, IDLE, auxiliary_mw)
        expected = optimum.at(renewable_mw[row].item())
        assert one_row(found, row)[:-1] == pytest.approx(expected[:-1], abs=1e-6), row


def test_a_grid_may_list_its_blocks():
    plant = Plant(ro=ReverseOsmosis(m3_per_mwh=200, max_m3_per_h=8000))
    grid = GridQuote(80, 40, import_blocks=[Block(above=10, add=50)])
    assert optimal_dispatch(plant, 0.0, grid, Quote(0.5)).grid_mw == pytest.approx(10)
