"""Orders by the day, week, month and year, against sums done by hand."""

import pytest

from cosim import InputError
from cosim.report.pages.cautions import sorted_warnings
from tests.helpers import run, shock

POLICIES = ["threshold", "lookahead", "foresight"]
# RO of 10 MW in the dark. Each MWh makes 100 m³.
RO = {
    "plant__ro": {"m3_per_mwh": 100, "max_m3_per_h": 1000},
    "plant__renewables__available_mw": 0,
    "grid": {"import_price": {"daily": [20, 80]}},
}


def ordered(policy, order, price=0, **changes):
    water = {"price": price, "order": order}
    return run("paper-pv", plant__policy=policy, water=water, **RO | changes)


@pytest.mark.parametrize(("policy", "cost"), [("threshold", 150 * 50), (None, 120 * 20 + 30 * 80)])
def test_a_plan_fills_a_daily_order_in_the_cheap_hours_and_threshold_evenly(policy, cost):
    result = ordered(policy, {"min_m3": 15_000}, time__duration="6d")
    assert result.totals("day")["water_m3"].tolist() == pytest.approx([15_000] * 6)
    assert result.summary["electricity_cost"] == pytest.approx(6 * cost)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_maximum_leaves_room_for_the_hourly_minimum(policy):
    result = ordered(policy, {"max_m3": 9000}, price=2, water__min_m3_per_h=200)
    assert result.summary["water_m3"] == pytest.approx(9000)
    assert result.summary["water_shortfall_m3"] == 0


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("shocks", [[], [shock("water.min_m3_per_h", "18h", "6h", set=0)]])
def test_no_plan_spends_the_room_that_is_left_for_later_minimums(policy, shocks):
    # Paying the penalty in the dear hours would be cheaper, but the buyer keeps their 4,800 m³.
    terms = {"water__min_m3_per_h": 400, "water__shortfall_penalty": 0.4}
    summary = ordered(policy, {"max_m3": 12_000}, price=2, shocks=shocks, **terms).summary
    assert summary["water_shortfall_m3"] == 0
    assert summary["profit"] == pytest.approx(12_000 * 2 - 72 * 20 - 48 * 80)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("period", "days"), [("day", 1), ("week", 7)])
def test_a_reservoirs_needs_come_before_the_maximum_though_they_have_a_penalty(
    policy, period, days
):
    terms = {
        "time": {"start": "2025-01-06T00:00", "duration": "14d"},
        "water__reservoir": {"capacity_m3": 2000, "initial_m3": 2000, "demand_m3_per_h": 600},
        "water__shortfall_penalty": 5,
    }
    order = {"period": period, "max_m3": 9000 * days}
    summary = ordered(policy, order, price=2, **terms).summary
    assert summary["water_shortfall_m3"] == pytest.approx(0, abs=0.01)
    assert summary["water_m3"] == pytest.approx(14 * 24 * 600 - 2000)
    cautions = " ".join(sorted_warnings(summary["warnings"]).cautions)
    assert ("planning only estimates" in cautions) == (policy != "threshold")


@pytest.mark.parametrize("policy", ["lookahead", "foresight"])
def test_a_plan_knows_that_a_firm_reserve_is_refilled_past_the_maximum(policy):
    # The first day takes 12,000 m³ for the reserve and 9,600 for its customers, all of it owed.
    reservoir = {"capacity_m3": 12_000, "reserve_m3": 12_000, "initial_m3": 0}
    terms = {"time__duration": "2d", "water__reservoir": reservoir | {"demand_m3_per_h": 400}}
    summary = ordered(policy, {"max_m3": 10_000}, price=2, **terms).summary
    assert summary["water_m3"] == pytest.approx(12_000 + 2 * 9600)
    assert summary["profit_bound"] is None
    is_disclosed = "more may be owed than an order's maximum" in " ".join(summary["warnings"])
    assert is_disclosed == (policy == "foresight")


def reservoir_of(capacity_m3, reserve_m3, initial_m3, demand_m3_per_h):
    sizes = {"capacity_m3": capacity_m3, "reserve_m3": reserve_m3, "initial_m3": initial_m3}
    return sizes | {"demand_m3_per_h": demand_m3_per_h}


@pytest.mark.parametrize("policy", ["lookahead", "foresight"])
@pytest.mark.parametrize(
    ("demand", "shocks"),
    [
        (600, [shock("plant.ro.availability", "18h", "6h", set=0, announced=True)]),
        ({"daily": [0, 1200]}, []),
    ],
)
def test_a_tank_meets_a_firm_reserve_past_the_maximum_where_the_units_cannot(
    policy, demand, shocks
):
    terms = {
        "water__reservoir": reservoir_of(1000, 1000, 1000, demand),
        "plant__water_tank": {"capacity_m3": 4000, "initial_m3": 0},
    }
    summary = ordered(policy, {"max_m3": 6000}, price=2, shocks=shocks, **terms).summary
    assert summary["water_shortfall_m3"] == pytest.approx(0, abs=0.01)
    assert summary["water_m3"] == pytest.approx(24 * 600)


def test_foresight_claims_no_bound_that_a_policy_beats_within_the_order():
    terms = {
        "grid": {"import_price": {"daily": [20, 300]}},
        "water__min_m3_per_h": 200,
        "water__shortfall_penalty": 0.4,
        "water__reservoir": reservoir_of(12_000, 6000, 0, 400),
    }
    greedy = ordered("threshold", {"max_m3": 10_000}, price=2, **terms).summary
    planned = ordered("foresight", {"max_m3": 10_000}, price=2, **terms).summary
    assert greedy["water_m3"] <= 10_000 and greedy["profit"] > planned["profit"]
    assert planned["profit_bound"] is None
    assert "more may be owed than an order's maximum" in planned["warnings"][0]


def test_a_reservoir_that_stays_full_enough_is_not_blamed_for_a_surge():
    surge = shock("water.min_m3_per_h", "12h", "12h", set=800)
    terms = {"water__reservoir": reservoir_of(100_000, 0, 50_000, 100), "shocks": [surge]}
    (warning,) = ordered("lookahead", {"max_m3": 6000}, price=2, **terms).summary["warnings"]
    assert "9,600.0 m³ past the order's maximum" in warning


@pytest.mark.parametrize("policy", POLICIES)
def test_room_that_a_plant_leaves_unused_is_there_for_cheaper_hours(policy):
    # A surge would take all the room, but its power costs more than its penalty.
    terms = {
        "grid": {"import_price": {"daily": [300, 20]}},
        "shocks": [shock("water.min_m3_per_h", "0h", "12h", set=1000)],
        "water__shortfall_penalty": 0.1,
    }
    summary = ordered(policy, {"max_m3": 9000}, price=2, **terms).summary
    assert summary["profit"] == pytest.approx(9000 * 2 - 90 * 20 - 12_000 * 0.1)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    ("period", "hours_in_periods"), [("day", [24, 23, 24]), ("week", [167, 168]), ("month", [743])]
)
def test_periods_follow_the_sites_clock_and_are_prorated(policy, period, hours_in_periods):
    # From Saturday noon to Monday's end, through the change to summer time.
    time = {"start": "2025-03-29T12:00", "end": "2025-04-01T00:00", "timezone": "Europe/Berlin"}
    covered = {"day": [12, 23, 24], "week": [35, 24], "month": [59]}[period]
    result = ordered(policy, {"period": period, "min_m3": 9000}, time=time)
    shares = sum(part / whole for part, whole in zip(covered, hours_in_periods, strict=True))
    assert result.summary["water_m3"] == pytest.approx(9000 * shares)


@pytest.mark.parametrize("policy", POLICIES)
def test_a_missed_order_is_a_shortfall_with_its_own_account(policy):
    failure = shock("plant.ro.availability", "0h", "14h", set=0)
    summary = ordered(policy, {"min_m3": 15_000, "shortfall_penalty": 3}, shocks=[failure]).summary
    assert summary["water_shortfall_m3"] == pytest.approx(5000)
    assert summary["ledgers"]["plant"]["order_penalties"] == pytest.approx(-15_000)
    assert summary["penalties"] == pytest.approx(15_000)
    assert summary["warnings"] == []
    firm = ordered(policy, {"min_m3": 15_000}, shocks=[failure]).summary
    assert firm["warnings"][0].startswith("The firm water order was missed by 5,000.0 m³")


def test_an_hourly_minimum_that_passes_the_maximum_is_warned_of():
    surge = shock("water.min_m3_per_h", "20h", "4h", set=500)
    result = ordered("threshold", {"max_m3": 9000}, price=2, shocks=[surge])
    assert "2,000.0 m³ past the order's maximum" in result.summary["warnings"][0]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("order", "key"), [({"min_m3": 12_000}, "max_m3_per_h"), ({"max_m3": 12_000}, "min_m3_per_h")]
)
def test_an_unlucky_draw_of_noise_refuses_no_order(order, key, seed):
    # Without its noise, the hourly limit comes to just the order.
    limit = {f"water__{key}": {"value": 500, "noise": {"std": 50}}}
    result = ordered("threshold", order, seed=seed, **limit)
    assert result.summary["water_m3"] == pytest.approx(12_000, rel=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_a_lucky_draw_of_noise_lets_no_impossible_order_through(seed):
    limit = {"value": 500, "noise": {"std": 50}}
    with pytest.raises(InputError, match="allows only 12,000 m³ a day"):
        ordered("threshold", {"min_m3": 12_001}, seed=seed, water__max_m3_per_h=limit)


@pytest.mark.parametrize("seed", range(6))
def test_an_unlucky_draw_of_noise_refuses_no_stack(seed):
    # The stack makes at least 500 kg/h.
    limit = {"value": 501, "noise": {"std": 50, "reversion_time": "300d"}}
    result = run(
        "paper-pv",
        seed=seed,
        plant__electrolyzer={"max_mw": 50, "kwh_per_kg": 50, "commitment": {"min_load": 0.5}},
        hydrogen={"price": 9, "min_kg_per_h": 300, "max_kg_per_h": limit},
    )
    rows = result.timeseries
    assert (rows["hydrogen_kg_per_h"] + rows["hydrogen_shortfall_kg_per_h"] >= 300 - 1e-6).all()


def test_a_miss_that_the_buyers_own_limit_causes_is_said_to_be_so():
    # Half of the day's order is owed from noon, when the buyer takes 300 m³/h.
    terms = {"water__max_m3_per_h": {"daily": [900, 300]}}
    order = {"min_m3": 12_000, "shortfall_penalty": 1}
    time = {"start": "2025-01-06T12:00", "duration": "36h"}
    summary = ordered("threshold", order, time=time, **terms).summary
    assert summary["water_shortfall_m3"] == pytest.approx(6000 - 12 * 300)
    (caution,) = sorted_warnings(summary["warnings"]).cautions
    assert "will take less than it orders, first in the day from 2025-01-06 12:00" in caution
    assert ordered("threshold", order, **terms).summary["warnings"] == []
