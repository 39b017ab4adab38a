"""The paper's own figures, and the cases that it leaves open."""

import pytest

from cosim import (
    Block,
    Electrolyzer,
    FuelCost,
    GridQuote,
    Plant,
    Quote,
    ReverseOsmosis,
    Segment,
    StoreFlows,
    Thermal,
    find_thresholds,
    optimal_dispatch,
)
from tests.helpers import refusal

PLANT = Plant(
    Thermal(4.0, 80.0, 3000, FuelCost(0.008, 2.0)),
    ReverseOsmosis(166.67, 8333),
    Electrolyzer(18.2, 0.01, 30),
)
GRID = GridQuote(120, 40)


@pytest.mark.parametrize(
    ("water", "hydrogen", "priority", "expected"),
    [
        (0.50, 5.5, "hydrogen", [-18.75, -15.626, 14.374, 16.979, 66.976, 73.747]),
        (0.65, 4.5, "ro", [-20.625, -18.802, 31.195, 35.344, 65.344, 71.872]),
    ],
)
def test_thresholds_of_scenarios_a_and_b(water, hydrogen, priority, expected):
    found = find_thresholds(PLANT, GRID, Quote(water), Quote(hydrogen))
    assert list(found.thresholds_mw.values()) == pytest.approx(expected, abs=1e-3)
    assert (found.priority, found.notes) == (priority, [])
    assert [span.from_mw for span in found.spans[1:]] == pytest.approx(expected[2:], abs=1e-3)
    assert [span.first.region for span in found.spans] == [3, 4, 5, 6, 7]


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        (GridQuote(50, 40), "on imports"),
        (GridQuote(120, 130), "Exports pay more"),
        (GridQuote(120, -5), "negative"),
        (GridQuote(120, 40, max_export_mw=5), "A limit"),
    ],
)
def test_terms_outside_the_theorem_are_named(grid, words):
    assert words in " ".join(find_thresholds(PLANT, grid, Quote(0.5), Quote(5.5)).notes)


def test_at_a_negative_price_the_plant_curtails_and_imports():
    found = optimal_dispatch(PLANT, 50, GridQuote(-100, -100), Quote(0.5), Quote(5.5))
    assert (found.curtailed_mw, found.thermal_mw, found.mode) == (50, 0, "import")
    assert found.grid_mw == pytest.approx(30 + 8333 / 166.67)


def test_the_electrolyzer_never_uses_more_water_than_is_made():
    found = optimal_dispatch(
        Plant(ro=PLANT.ro, electrolyzer=PLANT.electrolyzer), 10, GRID, Quote(0.5), Quote(5.5)
    )
    assert found.water_m3_per_h == pytest.approx(0, abs=1e-6)
    assert found.ro_mw * 166.67 == pytest.approx(found.electrolyzer_mw * 18.2 * 0.01)


@pytest.mark.parametrize("min_mw", [0, 8, 15, 25])
@pytest.mark.parametrize(("water_m3_per_h", "mw"), [(1.5, 7.5), (2.75, 15), (3.8, 23)])
@pytest.mark.parametrize("grid", [GridQuote(0, 0), GridQuote(50, 0, max_import_mw=0)])
def test_an_electrolyzer_short_of_water_keeps_to_its_yield_curve(min_mw, water_m3_per_h, mw, grid):
    # The three pieces of 10 MW use 2, 1.5 and 1 m³/h.
    segments = (Segment(10, 15), Segment(20, 10))
    electrolyzer = Electrolyzer(20, 0.01, 30, min_mw=min_mw, segments=segments)
    plant = Plant(ro=ReverseOsmosis(100, water_m3_per_h), electrolyzer=electrolyzer)
    found = optimal_dispatch(plant, 28, grid, Quote(1), Quote(5, minimum=900))
    assert found.electrolyzer_mw == pytest.approx(mw)
    assert found.hydrogen_kg_per_h == pytest.approx(100 * water_m3_per_h)


@pytest.mark.parametrize("export_price", [0, 10])
def test_firm_water_comes_before_filling_the_hydrogen_tank_on_any_segment(export_price):
    # The 0.5 m³/h that is not owed makes 50 kg/h, from 2.5 MW.
    electrolyzer = Electrolyzer(20, 0.01, 30, segments=(Segment(10, 15), Segment(20, 10)))
    plant = Plant(ro=ReverseOsmosis(100, 5), electrolyzer=electrolyzer)
    quotes = (GridQuote(50, export_price), Quote(1, minimum=4.5), Quote(5))
    found = optimal_dispatch(plant, 28, *quotes, StoreFlows(0, 0, -300))
    assert (found.electrolyzer_mw, found.water_m3_per_h) == pytest.approx((2.5, 4.5))


def test_ties_go_to_ro_then_stay_low_and_export_before_curtailing():
    plant = Plant(ro=ReverseOsmosis(200, 4000), electrolyzer=Electrolyzer(20, 0, 30))
    assert optimal_dispatch(plant, 25, GRID, Quote(0.5), Quote(5))[1:3] == (20, 5)
    assert optimal_dispatch(plant, 0, GridQuote(100, 40), Quote(0.5), Quote(5))[1:4] == (0, 0, 0)
    assert optimal_dispatch(plant, 60, GridQuote(120, 0), Quote(0.5), Quote(5))[3:5] == (-10, 0)


def test_an_efficiency_curve_stops_the_load_where_its_yield_stops_paying():
    plant = Plant(electrolyzer=Electrolyzer(20, 0, 30, segments=(Segment(12, 15),)))
    found = optimal_dispatch(plant, 0, GridQuote(90, 0), Quote(0), Quote(5))
    assert (found.electrolyzer_mw, found.hydrogen_kg_per_h) == (12, 240)


def test_what_the_closed_form_cannot_solve_is_refused():
    assert "import_blocks" in refusal(
        optimal_dispatch, PLANT, 0, GRID._replace(import_blocks=(Block(5, -1),)), Quote(1)
    )
    assert "finite" in refusal(optimal_dispatch, PLANT, float("nan"), GRID, Quote(1))
