"""What the commands print, on a screen of 80 columns."""

import re

import pandas as pd
import pytest

import cosim
from cosim.cli.tables import table_lines
from cosim.report.figures.paper import dispatch_over_day
from cosim.studies.paper import reproduce
from tests.helpers import command, write

LONG = "the eastern desalination plant with its second reverse osmosis hall and a new intake"
# In a currency of small units, so that every figure is long.
HUGE_PLANT = f"""
name = "{LONG}"
extends = "paper-full"
currency = "Indonesian rupiah"
grid = {{ import_price = 1.2e8, export_price = 4e7 }}
water = {{ price = 575000, min_m3_per_h = 20000, shortfall_penalty = 1e6 }}
hydrogen.price = 5e6
finance = {{ years = 20, discount_rate = 0.07 }}
shocks = [
    {{ name = "{LONG} fails", target = "plant.ro.availability", start = "3h", set = 0 }},
    {{ name = "{"x" * 120}", target = "water.price", start = "5h", scale = 2 }},
    {{ target = "hydrogen.price", start = "5h", scale = 2 }},
]
"""
RATES = """
holiday_country = "SA"
fixed_per_month = 9e12
minimum_per_month = 9e14
demand_tou = [{ price = 9e8, hours = "22:00-06:00", dates = "Nov 15 to Feb 10" }]
demand_flat = [{ price = 9e8, tiers = [{ above = 5, price = 8e8 }] }]
[[energy]]
days = ["sat", "sun", "mon", "wed"]
hours = ["06:00-09:30", "17:00-21:00"]
price = 1.2e8
[[energy]]
otherwise = true
price = 61.25
tiers = [{ above = 500, price = 50 }]
sell = 3e7
"""


@pytest.fixture
def said(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("cosim.cli.console._console._width", 80)
    write(tmp_path, "huge.toml", HUGE_PLANT)
    write(tmp_path, "rates.toml", RATES)
    rows = "".join(f"2025-01-01T{hour:02}:00Z,{900 - 30 * hour}\n" for hour in range(24))
    write(tmp_path, "load.csv", "time,load_mw\n" + rows)

    def output_of(line):
        assert command(line) == 0
        return capsys.readouterr().out

    return output_of


@pytest.mark.parametrize(
    "line",
    [
        "examples",
        "tariff rates.toml",
        "check huge.toml --set plant.auxiliary_mw.file=load.csv --set time.start=2025-01-01T00:00Z",
        "thresholds huge.toml",
        "bill rates.toml --load load.csv",
        "run huge.toml --no-report",
        "shock huge.toml --no-report",
        "compare huge.toml --tariff paper --tariff zero-export --tariff net-metering --no-report",
        "appraise huge.toml --no-report",
        "sweep huge.toml --vary water.price=5e5,6e5 --replicas 2 --workers 1 --no-report",
    ],
)
def test_every_command_fits_the_screen(said, line):
    lines = [each for each in said(line).splitlines() if not each.startswith("Files: ")]
    assert max(map(len, lines)) <= 80
    # A figure that was cut would end in a comma or in a short group of digits.
    assert not [each for each in lines if re.search(r"\d,\d{1,2}\b|\d{3},$", each)]


@pytest.mark.parametrize("column_count", [1, 3, 9])
@pytest.mark.parametrize("numeric", [True, False])
def test_a_table_keeps_every_word_and_figure_whole(column_count, numeric):
    cells = [f"{-(10**15) - each:,}" for each in range(column_count)] if numeric else [LONG]
    header = ["", *(f"time-of-use option-{number}" for number in range(len(cells)))]
    lines = table_lines([[LONG, *cells]], header, 80, numeric=numeric)
    assert max(map(len, lines)) <= 80
    words = {word for word in " ".join(lines).split() if "─" not in word}
    assert words == set(" ".join([LONG, *cells, *header]).split())


def test_what_was_not_delivered_comes_before_money_that_adds_up(said):
    text = said("run huge.toml --no-report")
    assert text.index("short of the minimum") < text.index("Water revenue")
    *accounts, profit = [int(each.replace(",", "")) for each in re.findall(r"rupiah +(\S+)", text)]
    assert min(accounts) < 0 and sum(accounts) == pytest.approx(profit, abs=3)
    text = said("shock huge.toml --no-report")
    assert text.index("short of the") < text.index("Profit")


def test_check_says_when_two_arrays_are_added(said):
    text = said(
        "check paper-full --set 'plant.renewables.solar={capacity_mw=50,capacity_factor=0.2}'"
    )
    # The paper's day has 646.5 MWh.
    assert "These are added, to a mean of 36.9 MW" in text
    assert "up to 8,333 m³/h, drawing 50 MW" in text and "24 rows, 0 warnings" in text
    assert "added" not in said("check paper-full")


def test_tariff_says_when_each_rate_applies(said):
    text = " ".join(said("tariff rates.toml").split())
    assert "Wed and Sat to Mon and holidays, 06:00-09:30 and" in text and "17:00-21:00" in text
    assert "all other times up to 500 MWh a month 61.25 30,000,000 beyond that 50" in text
    assert "15 Nov to 10 Feb, 22:00-06:00 900,000,000 MW and month" in text


def test_tariff_shows_the_peaks_from_before_the_run(said, tmp_path):
    rates = """
    earlier_peaks_mw = { 2018-12 = 30 }
    energy = [{ price = 70 }]
    [[demand_tou]]
    hours = "16:00-21:00"
    price = 6000
    ratchet = { share = 0.6 }
    earlier_peaks_mw = { 2018-11 = 20, 2018-12 = 25 }
    """
    write(tmp_path, "peaks.toml", rates)
    text = " ".join(said("tariff peaks.toml").split())
    assert "Peak of 2018-12 30 MW Peak of 2018-12 16:00-21:00: 25 MW" in text
    assert "Peak of 2018-11 at least 20 MW" in text


@pytest.mark.parametrize("name", ["summer-peak", "rates.toml"])
def test_a_copied_tariff_has_the_same_rates_and_replaces_nothing(said, tmp_path, name):
    _, *rates = said(f"tariff {name} --copy new/mine").splitlines()[:-2]
    assert said("tariff new/mine.toml").splitlines() == ["mine", *rates]
    write(tmp_path, "new/mine.toml", "edited")
    assert command(f"tariff {name} --copy new/mine") == 2
    assert (tmp_path / "new/mine.toml").read_text() == "edited"


def test_paper_writes_its_figures_and_its_table(said, tmp_path):
    text = said("paper")
    assert re.search(r"Fuel cost .* -29,320\n  published .* -29,428\n", text)
    assert max(map(len, text.splitlines())) <= 80
    table = pd.read_csv(tmp_path / "outputs/paper/paper.csv")
    assert table["profit"].tolist() == pytest.approx(table["published_profit"].tolist(), rel=3e-4)
    assert len(list(tmp_path.glob("outputs/paper/figure-*.png"))) == 2


def test_in_the_papers_day_the_dearer_good_gets_the_sun_first():
    left, right = dispatch_over_day(reproduce().priority_runs).axes
    for axes, first, second in (left, "Electrolyzer", "RO"), (right, "RO", "Electrolyzer"):
        night_mw = {patch.get_label(): patch.get_data().values[0] for patch in axes.patches}
        assert night_mw[f"{first} load"] > 10 and night_mw[f"{second} load"] == 0


def test_each_example_is_called_illustrative_and_a_copy_drops_its_story(tmp_path):
    for name in cosim.examples()["scenarios"]:
        assert "illustrative" in cosim.load_scenario(name).description
        copy = cosim.load_scenario(cosim.new_scenario(tmp_path / f"my-{name}", name))
        assert copy.description.startswith(f"A copy of the example {name}.")
