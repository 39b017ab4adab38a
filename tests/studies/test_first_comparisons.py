"""What a new user writes to compare two tariffs, or two tanks."""

import pytest

import cosim
from tests.helpers import command, refusal, scenario

NO_GRID = """
[time]
start = 2025-01-01T00:00:00
duration = "1d"
[plant.ro]
max_m3_per_h = 100
kwh_per_m3 = 4
[water]
price = 0.9
"""


def test_tariffs_are_compared_for_a_plant_with_no_price_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.toml").write_text(NO_GRID)
    for price in 50, 100:
        (tmp_path / f"at-{price}.toml").write_text(f"[[energy]]\nprice = {price}\n")
    line = "compare plant.toml --tariff at-50.toml --tariff at-100.toml --no-report --out out"
    assert command(line) == 0
    profits = cosim.load_result("out").summary["profits"]
    assert profits == pytest.approx({"at-50": 2400 * 0.7, "at-100": 2400 * 0.5})
    # A lone tariff is held against the plant's own terms, so it needs some.
    assert "grid is missing" in refusal(cosim.compare, "plant.toml", tariffs=["at-50.toml"])


def test_a_daily_limit_is_not_sent_to_the_hourly_key():
    message = refusal(scenario, water__min_m3_per_day=50_000)
    assert "divide it by 24" in message and "[water.order]" in message


@pytest.mark.parametrize("initial_m3", [100, 900])
def test_a_larger_tank_that_starts_fuller_is_pointed_out(initial_m3):
    small = scenario(name="small", plant__water_tank={"capacity_m3": 200, "initial_m3": 100})
    tank = {"capacity_m3": 1000, "initial_m3": initial_m3}
    study = cosim.compare([small, scenario(name="large", plant__water_tank=tank)])
    said = [text.partition(". ")[0] for text in study.summary["warnings"] if "head start" in text]
    fuller = ["The water tank starts with 100 m³ in small and 900 m³ in large"]
    assert said == (fuller if initial_m3 > 100 else [])
