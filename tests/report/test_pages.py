"""What the pages say, against the saved summaries."""

import re

import pytest

import cosim
from cosim.formatting import number
from cosim.report.pages.blocks import Table
from cosim.report.pages.comparison import comparison_page
from cosim.report.pages.run import run_page
from cosim.report.words import brief, moment, percent
from tests.helpers import refusal, scenario, shock, write
from tests.report.reading import HOSTILE, shown, summary_of, table_of, text_of, tiles_of


def tables(page):
    return {
        each.title: each
        for blocks in page.sections.values()
        for each in blocks
        if isinstance(each, Table)
    }


def test_a_runs_numbers_are_the_summarys(report):
    folder = report("run")
    summary = summary_of(folder)
    assert tiles_of(folder) == {
        "Operating profit": shown(summary["profit"]),
        "Water delivered": shown(summary["water_m3"]),
        "Hydrogen delivered": shown(summary["hydrogen_kg"]),
        "Power bought": shown(summary["import_mwh"]),
        "Power sold": shown(summary["export_mwh"]),
    }
    signs = {
        "water_revenue": 1,
        "hydrogen_revenue": 1,
        "electricity_cost": -1,
        "fuel_cost": -1,
        "profit": 1,
    }
    assert table_of(folder, "Money by day")["Total"] == [
        shown(sign * summary[name]) for name, sign in signs.items()
    ]
    hours, _, entries = table_of(folder, "Trade with the grid")["Import: buying power"]
    assert float(hours) == pytest.approx(summary["hours_in_mode"]["import"], abs=0.05)
    changes = summary["mode_changes"]
    assert int(entries) == changes["net_zero"]["import"] + changes["export"]["import"]
    assert table_of(folder, "Money by trading")["Grid"][1] == shown(-summary["electricity_cost"])
    carbon = summary["carbon"]
    emissions = table_of(folder, "Emissions")
    assert emissions["CO₂ in all, t"] == [shown(carbon["total_t"])]
    for rule, words in ("hourly", "hour by hour"), ("monthly", "month by month"):
        [share] = emissions[f"Hydrogen matched with on-site renewables, {words}"]
        assert float(share[:-1]) == pytest.approx(
            100 * carbon[f"hydrogen_matched_{rule}"], abs=0.05
        )
    assert f" {shown(summary['electricity_cost'])} USD for net electricity" in text_of(folder)


def test_a_comparison_ranks_and_cites_the_paper(report):
    folder = report("comparison")
    summary = summary_of(folder)
    ranking = table_of(folder, "Options")
    best_first = sorted(summary["profits"].items(), key=lambda pair: -pair[1])
    assert [ranking[rank][:2] for rank in "123"] == [
        [name, shown(profit)] for name, profit in best_first
    ]
    assert table_of(folder, "Simulated and published")["as published"] == [
        "75,945",
        "51,226",
        "29,828",
    ]
    assert summary["notes"][0] in text_of(folder)


def test_a_sweep_lists_its_failed_runs(tmp_path, monkeypatch):
    code = (
        "import cosim\n"
        "class Broken(cosim.Policy):\n"
        "    def dispatch(self, _): raise ValueError('<b>no</b>')"
    )
    write(tmp_path, "report_policy.py", code)
    monkeypatch.syspath_prepend(tmp_path)
    vary = {"plant.policy": ["report_policy:Broken", "threshold"]}
    folder = tmp_path / "out"
    cosim.write_report(cosim.sweep("paper-full", folder, vary=vary, replicas=2, workers=1), folder)
    assert tiles_of(folder)["Failed runs"] == "2"
    assert table_of(folder, "Left out")["1"][-1] == "ValueError: <b>no</b>"
    assert not re.search(r"\bnan\b", text_of(folder))


def test_a_bills_charges_add_up_as_shown():
    study = cosim.compare("three-modes", tariffs=["summer-peak"])
    bill = tables(run_page(study.runs["summer-peak"]))["Electricity bill, USD"]
    _label, *charges, total = bill.rows[-1]
    assert any(charge.startswith("−") for charge in charges)
    sums = [float(text.replace(",", "").replace("−", "-")) for text in (*charges, total)]
    assert sum(sums[:-1]) == pytest.approx(sums[-1], abs=0.03)
    assert "–" in tables(comparison_page(study))["Electricity bill, USD"].rows[-1]


def test_long_logs_point_to_their_files(report):
    count = summary_of(report("year"))["transitions"]["mode"]
    told = re.search(r"The first 100 of ([\d,]+) moments; transitions.csv", text_of(report("year")))
    assert int(told[1].replace(",", "")) >= count
    assert (report("year") / "report.html").stat().st_size < 8e6


def test_a_page_is_drawn_without_the_input_files_and_again_the_same(tmp_path):
    prices = write(
        tmp_path,
        "p.csv",
        "time,price\n2019-06-01 00:00,80\n2019-06-01 01:00,90\n2019-06-01 02:00,70\n",
    )
    result = cosim.run(
        scenario(
            "paper-pv",
            time__duration="2h",
            plant__renewables__available_mw=5,
            grid__import_price={"file": str(prices)},
        )
    )
    one = result.save(tmp_path / "one")
    other = result.save(tmp_path / "other")
    cosim.write_report(result, one, ["svg", "pdf"])
    prices.unlink()
    cosim.write_report(cosim.load_result(other), other, ["svg", "pdf"])
    names = [path.relative_to(one) for path in [one / "report.html", *(one / "figures").iterdir()]]
    assert {name.suffix for name in names} == {".html", ".png", ".svg", ".pdf"}
    assert [
        name for name in names if (one / name).read_bytes() != (other / name).read_bytes()
    ] == []
    assert result.summary["files"][str(prices)] in text_of(other)


def test_a_new_report_replaces_only_the_old_one(tmp_path):
    study = cosim.compare(["paper-pv", "paper-ro-pv"])
    cosim.write_report(study, study.save(tmp_path), ["svg"])
    write(tmp_path / "figures", "mine.txt", "kept")
    assert cosim.write_report(study, tmp_path) == tmp_path / "report.html"
    assert {path.suffix for path in (tmp_path / "figures").iterdir()} == {".png", ".txt"}
    assert cosim.load_result(tmp_path).summary["best"] == "paper-ro-pv"


def test_refusals(tmp_path):
    load = write(tmp_path, "load.csv", "time,load_mw\n2025-06-01 00:00,8\n2025-06-01 01:00,9\n")
    statement = cosim.bill("summer-peak", {"file": str(load)}, timezone="UTC")
    assert "bill has no report" in refusal(cosim.write_report, statement, tmp_path / "out")
    assert "gif" in refusal(cosim.write_report, cosim.run("paper-pv"), tmp_path / "out", ["gif"])
    assert "load_result" in refusal(cosim.write_report, "outputs/run", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.filterwarnings("error")
def test_names_stay_plain_in_figures_without_a_warning(tmp_path, capfd, caplog):
    study = cosim.compare(
        [scenario(name=name, currency="$x^$", water__price=at) for at, name in enumerate(HOSTILE)]
    )
    cosim.write_report(study, tmp_path)
    assert all(name in text_of(tmp_path) for name in HOSTILE)
    axes = cosim.figures.profit_ranking(study).axes[0]
    assert not any(text.get_parse_math() for text in [axes.xaxis.label, *axes.get_yticklabels()])
    assert not capfd.readouterr().err and not caplog.text


@pytest.mark.filterwarnings("error")
def test_a_plant_that_does_nothing_for_one_row_still_has_pages(tmp_path):
    idle = scenario(
        "paper-pv", time__duration="1h", shocks=[shock("water.price", "0h", "1h", scale=2)]
    )
    for result in cosim.run(idle), cosim.study_shocks(idle):
        cosim.write_report(result, tmp_path)
        assert [path.name for path in (tmp_path / "figures").iterdir()] == ["time-chart.png"]


def test_rounding_claims_nothing():
    assert [percent(share) for share in (0, 1e-5, 0.5, 0.99996, 1, None)] == [
        "0%",
        "<0.1%",
        "50%",
        ">99.9%",
        "100%",
        "–",
    ]
    assert [number(-0.2), number(0.2, signed=True), brief(100), brief(0)] == ["0", "0", "100", "0"]


def test_a_repeated_hour_says_which_it_is(report):
    times = cosim.load_result(report("year")).timeseries["time"]
    texts = [moment(time) for time in times[(times.dt.month == 10) & (times.dt.day == 26)][1:4]]
    assert texts == [
        "26 Oct 2025 01:00",
        "26 Oct 2025 02:00 (UTC+0200)",
        "26 Oct 2025 02:00 (UTC+0100)",
    ]
