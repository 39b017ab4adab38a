"""Orders by the day, week, month and year, against sums done by hand."""

import pytest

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
