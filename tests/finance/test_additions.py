"""What new equipment adds to an owned plant, against sums done by hand."""

import json

import numpy_financial as npf
import pytest

import cosim
from cosim.report.pages.appraisal import appraisal_page
from cosim.report.pages.cautions import sorted_warnings
from tests.helpers import command, shock

ANNUITY = npf.pv(0.1, 4, -1)
# It earns 0.5 on each of 876,000 m³ a year.
RO = {"max_m3_per_h": 100, "kwh_per_m3": 4}
# It saves 876 MWh a year.
SOLAR = {"capacity_mw": 0.4, "capacity_factor": 0.25, "costs": {"capital_per_mw": 750_000}}
# It earns 0.4 on each of 438,000 m³ a year, and makes next to no power.
THERMAL = {"m3_per_mmbtu": 4, "m3_per_mwh": 1e9, "max_m3_per_h": 50}
THERMAL["fuel_cost"] = {"a": 0, "b": 2, "c": 0}


def owned_ro(**changes):
    tables = {
        "finance": {"years": 4, "discount_rate": 0.1},
        "time": {"start": "2025-01-01T00:00:00", "duration": "1d"},
        "plant": {"ro": RO},
        "grid": {"import_price": 100},
        "water": {"price": 0.9},
    }
    overrides = {key.replace("__", "."): value for key, value in changes.items()}
    return cosim.load_scenario(tables, overrides)


def added_npv(**changes):
    return cosim.appraise(owned_ro(**changes)).summary["added"]["npv"]


def test_an_array_that_loses_is_not_carried_by_the_plant_that_is_owned(tmp_path):
    appraisal = cosim.appraise(owned_ro(plant__renewables__solar=SOLAR))
    added = appraisal.summary["added"]
    flows = [-300_000, *[87_600] * 4]
    assert appraisal.table["added_cash_flow"].tolist() == pytest.approx(flows)
    assert added["npv"] == pytest.approx(-22_320, abs=1)
    assert added["irr"] == pytest.approx(npf.irr(flows))
    assert added["payback_years"] == pytest.approx(300_000 / 87_600)
    assert added["npv_without"] == pytest.approx(438_000 * ANNUITY)
    assert appraisal.summary["npv"] == pytest.approx(1_366_081, abs=1)

    swings = {swing["name"]: swing["higher"] - added["npv"] for swing in added["sensitivities"]}
    assert swings["electricity_cost"] == pytest.approx(8_760 * ANNUITY)
    assert swings["solar"] == pytest.approx(-30_000)
    assert "water_revenue" not in swings

    page = appraisal_page(cosim.load_result(appraisal.save(tmp_path / "saved", ["xlsx"])))
    assert page.answer[0].startswith("Adding the solar array does not pay: it falls 22,320 ")
    assert [tile.value for tile in page.tiles][1:] == ["300,000", "6.5%", "3.4"]
    assert "sells for 0.900" in page.findings[1]


def test_the_terminal_leads_with_what_is_added(tmp_path, capsys):
    folder = cosim.run(owned_ro(plant__renewables__solar=SOLAR)).save(tmp_path / "run")
    assert command(f"appraise {folder}/scenario.toml --no-report --out {tmp_path}/out") == 0
    said = capsys.readouterr().out
    assert said.index("-22,320") < said.index("1,366,081")


def test_the_difference_is_taxed():
    # A loss on paper would earn a credit, but 87,600 is above the depreciation of 75,000.
    yearly = 87_600 - 0.25 * (87_600 - 75_000)
    found = added_npv(plant__renewables__solar=SOLAR, finance__tax_rate=0.25)
    assert found == pytest.approx(yearly * ANNUITY - 300_000)


def test_upkeep_without_capital_is_that_of_something_owned():
    upkeep = {"fixed_per_year": 50_000}
    changes = {"plant__ro__costs": upkeep, "plant__costs": upkeep}
    assert added_npv(plant__renewables__solar=SOLAR, **changes) == pytest.approx(-22_320, abs=1)


def test_a_new_electrolyzer_brings_its_buyer_with_it():
    stack = {"max_mw": 1, "kg_per_mwh": 20, "water_m3_per_kg": 0, "costs": {"capital": 1e6}}
    buyer = {"price": 7, "min_kg_per_h": 10, "shortfall_penalty": 50}
    found = added_npv(plant__electrolyzer=stack, hydrogen=buyer)
    assert found == pytest.approx(40 * 8760 * ANNUITY - 1e6)


def test_a_new_unit_gains_the_penalties_of_an_order_that_the_old_plant_would_miss():
    unit = THERMAL | {"min_m3_per_h": 10, "costs": {"capital": 1e5}}
    unit["fuel_cost"] = {"a": 0, "b": 2, "c": 3}
    order = {"min_m3": 3000, "shortfall_penalty": 2}
    found = added_npv(plant__thermal=unit, water__order=order)
    yearly = 0.4 * 438_000 - 3 * 8760 + 2 * 600 * 365
    assert found == pytest.approx(yearly * ANNUITY - 1e5, rel=1e-5)


def test_a_firm_minimum_that_the_old_plant_would_miss_is_said_to_have_no_price():
    unit = THERMAL | {"costs": {"capital": 1e5}}
    revival = shock("plant.thermal.availability", "0h", "1d", set=1)
    appraisal = cosim.appraise(
        owned_ro(plant__thermal=unit, water__min_m3_per_h=120, shocks=[revival])
    )
    found = appraisal.summary["added"]["npv"]
    assert found == pytest.approx(0.4 * 438_000 * ANNUITY - 1e5, rel=1e-5)
    caution = appraisal_page(appraisal).cautions[-1]
    assert caution.startswith("Without the new equipment: No penalty is counted for the 480 m³")


def test_a_capacity_payment_is_earned_for_the_share_that_stands():
    unit = THERMAL | {"costs": {"capital": 1e5}}
    contract = {"capacity_payment_per_month": 3100}
    found = added_npv(plant__thermal=unit, water__contract=contract)
    yearly = 0.4 * 438_000 + 100 * 365 * 50 / 150
    assert found == pytest.approx(yearly * ANNUITY - 1e5, rel=1e-5)


def test_a_new_battery_earns_the_spread():
    battery = {"capacity_mwh": 1, "costs": {"capital_per_mwh": 50_000}}
    found = added_npv(plant__battery=battery, grid__import_price={"daily": [40, 100]})
    assert found == pytest.approx(60 * 365 * ANNUITY - 50_000, rel=1e-5)


def test_a_first_ro_plant_beside_an_owned_array_brings_its_buyer_with_it():
    changes = {
        "plant__ro__costs": {"capital": 1e6},
        "plant__renewables__solar": {"capacity_mw": 0.4, "capacity_factor": 0.25},
        "grid__export_price": 30,
        "water": {"price": 0.9, "min_m3_per_h": 100, "shortfall_penalty": 9},
    }
    yearly = 438_000 + 876 * (100 - 30)
    assert added_npv(**changes) == pytest.approx(yearly * ANNUITY - 1e6)


def test_a_new_plant_is_judged_whole():
    changes = {"plant__ro__costs": {"capital": 1e6}, "plant__water_tank": {"capacity_m3": 10}}
    assert cosim.appraise(owned_ro(**changes)).summary["added"] is None
    site = owned_ro(plant__renewables__solar=SOLAR, plant__costs={"capital": 1e6})
    summary = cosim.appraise(site).summary
    assert summary["added"] is None
    assert "is taken to buy plant.ro" in summary["warnings"][1]


def test_sizes_are_drawn_against_adding_nothing():
    cheap = SOLAR | {"costs": {"capital_per_mw": 500_000}}
    vary = {"plant.renewables.solar.capacity_mw": (0, 3.2)}
    sizing = cosim.size(owned_ro(plant__renewables__solar=cheap), vary, workers=1)
    # At 1.6 MW it meets the whole load, and exports earn nothing.
    best = 4 * 87_600 * ANNUITY - 800_000
    assert sizing.summary["added"]["npv"] == pytest.approx(best)
    curve = cosim.figures.npv_profiles(sizing).axes[0].lines[0].get_ydata()
    assert (curve[0], max(curve)) == pytest.approx((0, best), abs=1e-3)


def test_an_appraisal_that_was_saved_without_the_difference_still_draws(tmp_path):
    appraisal = cosim.appraise(owned_ro(plant__renewables__solar=SOLAR))
    del appraisal.table["added_cash_flow"]
    saved = appraisal.save(tmp_path / "saved") / "summary.json"
    summary = json.loads(saved.read_text())
    del summary["added"]
    summary["warnings"].append("Without costs, and so already owned: plant.ro. NPV counts it.")
    saved.write_text(json.dumps(summary))
    page = appraisal_page(cosim.load_result(saved.parent))
    assert page.answer[0].startswith("The plant as a whole pays")
    assert "do not show whether the new equipment pays" in page.cautions[0]


@pytest.mark.parametrize(
    "renewables", [{"available_mw": 2}, {"solar": {"capacity_mw": 8, "capacity_factor": 0.25}}]
)
def test_a_new_plant_gets_no_credit_for_power_that_is_owned(renewables):
    changes = {"plant__renewables": renewables, "grid__export_price": 80}
    appraisal = cosim.appraise(owned_ro(plant__ro__costs={"capital": 2e6}, **changes))
    # Each m³ takes away 0.32 of exports.
    assert appraisal.summary["added"]["npv"] == pytest.approx(876_000 * 0.58 * ANNUITY - 2e6)
    break_even = 0.32 + 2e6 / ANNUITY / 876_000
    assert (
        appraisal_page(appraisal).findings[1].startswith(f"Water breaks even at {break_even:.3f}")
    )


def test_an_owned_hydrogen_tank_is_no_cost_of_a_new_electrolyzer():
    electrolyzer = {"max_mw": 1, "kwh_per_kg": 50, "water_m3_per_kg": 0, "costs": {"capital": 5e5}}
    tank = {"capacity_kg": 10, "costs": {"fixed_per_year": 50_000}}
    changes = {"plant__electrolyzer": electrolyzer, "hydrogen": {"price": 6}}
    appraisal = cosim.appraise(owned_ro(plant__hydrogen_tank=tank, **changes))
    # It earns 1 on each of 175,200 kg a year.
    assert appraisal.summary["added"]["npv"] == pytest.approx(175_200 * ANNUITY - 5e5)
    break_even = 5 + 5e5 / ANNUITY / 175_200
    assert f"Hydrogen breaks even at {break_even:.2f}" in appraisal_page(appraisal).findings[2]


def test_a_new_arrays_noise_makes_no_power_without_it():
    noisy = {"solar": SOLAR, "available_mw": {"value": 0, "noise": {"std": 0.04}}}
    added = cosim.appraise(owned_ro(plant__renewables=noisy)).summary["added"]
    assert added["npv_without"] == pytest.approx(438_000 * ANNUITY)


@pytest.mark.parametrize("penalty", [None, 3])
def test_sizing_and_sweeps_say_where_a_penalty_favours_building(penalty):
    electrolyzer = {"max_mw": 1, "kwh_per_kg": 50, "costs": {"capital_per_mw": 1e6}}
    hydrogen = {"price": 6, "min_kg_per_h": 10, "shortfall_penalty": penalty}
    scenario = owned_ro(plant__electrolyzer=electrolyzer, hydrogen=hydrogen)
    sizing = cosim.size(scenario, {"plant.electrolyzer.max_mw": "0:2"}, workers=1)
    assert sizing.summary["best"]["plant.electrolyzer.max_mw"] == (0.5 if penalty else 0)
    assert sum("favours building" in text for text in sizing.summary["warnings"]) == bool(penalty)
    sweep = cosim.sweep(scenario, vary={"plant.electrolyzer.max_mw": [0, 1]}, workers=1)
    assert sum("favours building" in text for text in sweep.summary["warnings"]) == bool(penalty)


@pytest.mark.parametrize(
    ("changes", "caution"),
    [
        ({"hydrogen.min_kg_per_h": 10}, "The whole plant's NPV favours building"),
        ({"hydrogen.depot": {"capacity_kg": 9, "demand_kg_per_h": 5}}, "The whole plant's NPV"),
        ({"hydrogen.min_kg_per_h": 10, "plant.ro.costs.capital": 1e5}, "Building nothing is"),
        ({"hydrogen.min_kg_per_h": 10, "plant.costs.capital": 1e5}, "Building nothing is"),
        ({}, None),
    ],
)
def test_a_sweep_speaks_of_a_penalty_at_size_0_only_where_one_is_paid(changes, caution):
    electrolyzer = {"max_mw": 1, "kwh_per_kg": 50, "costs": {"capital_per_mw": 1e6}}
    hydrogen = {"price": 6, "shortfall_penalty": 3}
    scenario = owned_ro(plant__electrolyzer=electrolyzer, hydrogen=hydrogen, **changes)
    sweep = cosim.sweep(scenario, vary={"plant.electrolyzer.max_mw": [0, 1]}, workers=1)
    cautions = sorted_warnings(sweep.summary["warnings"]).cautions
    said = [text for text in cautions if "penalty" in text]
    assert [caution in text for text in said] == ([True] if caution else [])


def test_a_sweep_does_not_speak_of_a_unit_that_none_of_its_points_builds():
    hydrogen = {"price": 6, "min_kg_per_h": 10, "shortfall_penalty": 3}
    scenario = owned_ro(plant__electrolyzer={"max_mw": 0, "kwh_per_kg": 50}, hydrogen=hydrogen)
    sweep = cosim.sweep(scenario, vary={"water.price": [0.9, 1.0]}, workers=1)
    assert (sweep.table["penalties"] == 24 * 10 * 3).all()
    assert "size 0" not in " ".join(sweep.summary["warnings"])


SOLAR_COST = "plant.renewables.solar.costs.capital_per_mw"


@pytest.mark.parametrize(
    ("vary", "expected"),
    [
        ({SOLAR_COST: [0, 750_000]}, [87_600 * ANNUITY, 87_600 * ANNUITY - 300_000]),
        ({"plant.renewables.solar.capacity_mw": [0, 0.4]}, [0, 87_600 * ANNUITY - 300_000]),
        ({"plant.ro.costs.capital": [0, 1e6]}, []),
        ({"plant.costs.capital": [0, 1e5]}, []),
    ],
    ids=["free", "not built", "nothing owned", "all bought"],
)
def test_what_a_sweep_buys_at_any_point_is_new_at_all(vary, expected):
    points = cosim.sweep(owned_ro(plant__renewables__solar=SOLAR), vary=vary, workers=1).points
    assert list(points.get("added_npv_mean", [])) == pytest.approx(expected)


def test_a_sweep_warns_of_the_plant_without_its_new_equipment():
    firm = {"grid__max_import_mw": 0.3, "water__min_m3_per_h": 100}
    scenario = owned_ro(plant__renewables__solar=SOLAR, **firm)
    warnings = cosim.sweep(scenario, vary={SOLAR_COST: [1, 2]}, workers=1).summary["warnings"]
    assert warnings[-1].startswith("Without the new equipment: The firm water minimum was missed")


def test_a_sweep_keeps_its_figures_if_the_plant_cannot_run_without_the_equipment():
    class NeedsSun(cosim.Policy):
        def dispatch(self, situation):
            assert situation.renewable_mw, "no sun"
            return super().dispatch(situation)

    scenario = owned_ro(plant__renewables__solar=SOLAR, plant__policy=NeedsSun)
    sweep = cosim.sweep(scenario, vary={SOLAR_COST: [0, 750_000]}, workers=1)
    assert sweep.points["npv_mean"].iloc[1] == pytest.approx(1_366_081, abs=1)
    assert "What the new equipment adds is unknown" in sweep.summary["warnings"][-1]


def test_an_owned_electrolyzers_power_is_no_credit_to_water():
    electrolyzer = {"max_mw": 1, "kwh_per_kg": 50, "water_m3_per_kg": 0}
    changes = {"plant__electrolyzer": electrolyzer, "hydrogen": {"price": 6}}
    page = appraisal_page(cosim.appraise(owned_ro(plant__ro__costs={"capital": 1e6}, **changes)))
    assert page.findings[1].startswith(f"Water breaks even at {0.4 + 1e6 / ANNUITY / 876_000:.3f}")
