import subprocess
import sys

import pytest

from tests.helpers import command, write


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_run_prints_a_summary_and_writes_to_outputs(tmp_path, capsys):
    assert (
        command("run paper-full --no-report --set 'name=../[bold]x' --seed 3 --format parquet") == 0
    )
    said = capsys.readouterr().out
    assert "75,965" in said and "../[bold]x" in said
    assert "seed = 3" in (tmp_path / "outputs/bold-x/scenario.toml").read_text()
    assert (tmp_path / "outputs/bold-x/timeseries.parquet").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run paper-ful", "Did you mean paper-full?"),
        ("run paper-full --set water.price", "KEY=VALUE"),
        ("run paper-full --set water.prize=1", "Did you mean price?"),
        ("run paper-full --format doc", "doc is no format"),
        ("run paper-full --no-report --out taken", "taken cannot be written"),
        ("new x --from nothing", "no example named nothing"),
        ("bill paper --load absent.csv", "absent.csv"),
        ("report .", "no finished cosim result"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(tmp_path, capsys, line, words):
    write(tmp_path, "taken", "a file")
    assert command(line) == 2
    assert words in capsys.readouterr().err


def test_warnings_go_to_standard_error(capsys):
    assert command("run night-outage --no-report") == 0
    assert capsys.readouterr().err.startswith("Warning: Units ran")


def test_check_shows_how_a_file_was_read(tmp_path, capsys):
    write(
        tmp_path,
        "p.csv",
        "Zeit;Preis [ct/kWh]\n"
        + "".join(f"13.06.2019 {hour:02}:00;{hour},5\n" for hour in range(24)),
    )
    price = "--set grid.import_price.file=p.csv --set grid.import_price.add=10"
    assert command(f"check paper-a --set time.start=2019-06-13 {price}") == 0
    said = capsys.readouterr().out
    assert all(
        word in said
        for word in (
            "Preis",
            "kWh",
            "Asia/Riyadh",
            "1h",
            "minimum 15, mean 130, maximum 245 per MWh",
        )
    )


def test_thresholds_says_when_the_theorem_does_not_hold(capsys):
    assert (
        command("thresholds paper-a")
        == command("thresholds paper-a --set grid.import_price=50")
        == 0
    )
    inside, outside = capsys.readouterr().out.split("Theorem 1 holds.")
    assert "73.75" in inside and "outside Theorem 1" in outside


def test_help_imports_nothing_heavy():
    code = (
        "import sys, cosim.cli.commands\n"
        "print({'numpy', 'pandas', 'pydantic', 'mesa'} & set(sys.modules))"
    )
    finished = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert finished.stdout == "set()\n"


def test_a_narrow_screen_cuts_no_figure_and_the_changes_add_up(capsys, monkeypatch):
    monkeypatch.setattr("cosim.cli.console._console._width", 24)
    assert command("compare paper-a paper-b --no-report") == 0
    lines = capsys.readouterr().out.splitlines()
    figures = [
        int(line.split()[-1].replace(",", ""))
        for line in lines
        if line.startswith(("Change in", "  from"))
    ][:5]
    assert figures[0] > 1000 and figures[0] == pytest.approx(sum(figures[1:]), abs=2)


def test_a_fault_in_a_users_policy_is_traced_to_its_line(tmp_path, capsys):
    write(
        tmp_path,
        "mine.py",
        "import cosim\nclass P(cosim.Policy):\n    def dispatch(self, s):\n        return s.prize",
    )
    assert command("run paper-a --set plant.policy=mine:P") == 2
    assert "mine.py, line 4: AttributeError" in capsys.readouterr().err


def test_a_reader_that_leaves_costs_no_result(tmp_path):
    line = [sys.executable, "-m", "cosim", "run", "paper-pv", "--no-report", "--out", "kept"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.close()
    assert (tmp_path / "kept/summary.json").exists()


SMALL_PLANT = """
time = { start = 2025-01-01T00:00:00, duration = "1d" }
plant.ro = { max_m3_per_h = 0.1, kwh_per_m3 = 4 }
grid.import_price = 50
water = { price = 1, min_m3_per_h = 0.2, shortfall_penalty = 0.1 }
hydrogen = { price = 1, min_kg_per_h = 0.01 }
finance = { years = 1, discount_rate = 0 }
"""


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run small.toml", "Profit, USD 1.68"),
        ("compare small.toml --policy threshold --policy lookahead", "Profit, USD 1.68 1.68"),
        ("appraise small.toml", "Not delivered in the run simulated Water short"),
        ("sweep small.toml --vary water.price=1,2 --workers 1", "2.40 0.24"),
        ("compare small.toml --policy threshold --policy lookahead", "minimum, kg 0.24 0.24"),
    ],
)
def test_a_small_plants_money_and_shortages_are_printed(line, words, tmp_path, capsys):
    write(tmp_path, "small.toml", SMALL_PLANT)
    assert command(f"{line} --no-report") == 0
    assert words in " ".join(capsys.readouterr().out.split())
