"""What the pages of a comparison and of an appraisal say."""

import re
from datetime import datetime
from pathlib import Path

import pytest

import cosim
from cosim.report.pages.appraisal import appraisal_page
from cosim.report.pages.comparison import comparison_page
from tests.helpers import write
from tests.report.reading import text_of
from tests.report.study_plants import plant, said, tables


def flat(folder, price, more=""):
    return write(folder, f"flat-{price}.toml", f"{more}\n[[energy]]\nprice = {price}\nsell = 1")


def test_the_cheapest_tariff_has_its_lead_and_its_mean_price(tmp_path):
    # A day of January pays 24 of the 744: one more for each MWh.
    tariffs = [flat(tmp_path, 50), flat(tmp_path, 30, "fixed_per_month = 744")]
    page = comparison_page(cosim.compare(plant(), tariffs=tariffs))
    assert page.answer == [
        "“flat-30” is the best tariff, with 456 USD (38%) more profit than “flat-50”.",
        "All of that lead is a lower electricity bill.",
    ]
    assert page.table.rows == [
        ("flat-30", "30 per MWh; fixed 744 a month", "31.00", "744", "1,656"),
        ("flat-50", "50 per MWh", "50.00", "1,200", "1,200"),
    ]
    assert page.cautions == ["The monthly charges of “flat-30” are prorated, for 3.2% of a month."]
    assert tables(page)["Electricity bill, USD"].rows[-1] == ["Total", "−744", "−1,200"]


def test_plants_of_one_kind_are_told_apart_by_their_sizes():
    options = [plant(name="bare")]
    options += [
        plant(name=f"tank {m3}", **{"plant.water_tank.capacity_m3": m3}) for m3 in (500, 2000)
    ]
    page = comparison_page(cosim.compare(options))
    assert {row[0]: row[1] for row in page.table.rows} == {
        "bare": "Reverse-osmosis plant",
        "tank 500": "Water tank 500 m³",
        "tank 2000": "Water tank 2,000 m³",
    }


def test_the_lowest_bill_is_not_called_the_best(tmp_path):
    page = comparison_page(cosim.compare(plant(), tariffs=[flat(tmp_path, 150)]))
    assert page.answer[0].startswith("“own terms” is the best tariff, with 1,440 USD more")
    assert page.answer[1] == (
        "The electricity bill is 960 USD lower with “flat-150”, but there the plant buys no power "
        "and its sales are lower."
    )
    assert [row[2] for row in page.table.rows] == ["40.00", "None bought"]
    assert "The lead would be 1,200 USD larger if the plant did not adapt to" in said(page)


def test_a_winner_that_needs_adapting_says_so(tmp_path):
    # At 150 the plant stands still, so a lower rate alone gains it nothing.
    tariffs = [flat(tmp_path, 150), flat(tmp_path, 30, "fixed_per_month = 744")]
    accounts, _volumes, split = comparison_page(cosim.compare(plant(), tariffs=tariffs)).findings
    assert accounts.endswith("gains 2,400 USD on water sales, but loses 744 USD on electricity.")
    assert split == (
        "Without changing how it runs, the plant would earn 24 USD less with “flat-30” than with "
        "“flat-150”. Adapting gains 1,680 USD."
    )
    tariffs = [flat(tmp_path, 150), flat(tmp_path, 30)]
    split = comparison_page(cosim.compare(plant(), tariffs=tariffs)).findings[-1]
    assert "would earn the same with “flat-30” as with “flat-150”. Adapting gains 1,680" in split


def test_a_caution_names_a_bundled_tariff_without_its_folders(tmp_path):
    study = cosim.compare(plant(currency="EUR"), tariffs=["saudi-industrial"])
    assert any("Nothing is converted" in warning for warning in study.summary["warnings"])
    cosim.write_report(study, tmp_path)
    assert re.search(r"\ssaudi-industrial.toml is in USD, and its rates", text_of(tmp_path))
    assert str(Path(cosim.__file__).parent.parent) not in text_of(tmp_path)


def test_a_tie_has_no_winner(tmp_path):
    page = comparison_page(cosim.compare(plant(), tariffs=[flat(tmp_path, 40)]))
    assert page.answer == ["It makes no difference: all give a profit of 1,440 USD."]
    assert page.findings == []


@pytest.mark.parametrize(
    ("start", "is_met"),
    [(datetime(2025, 1, 1), False), (datetime(2025, 6, 7), False), (datetime(2025, 6, 8), True)],
    ids=["winter", "a summer Saturday", "a summer Sunday"],
)
def test_a_peak_that_is_never_met_is_named(start, is_met):
    study = cosim.compare(
        plant(**{"time.start": start}), tariffs=["summer-peak"], policies=["threshold"]
    )
    page = comparison_page(study)
    caution = (
        "do not test the 160 per MWh rate or the peak charge of 6,000 per MW a month "
        "(1 May to 30 Sep, Sun to Thu, 12:00-21:00)"
    )
    assert (caution in page.cautions[0]) != is_met
    peak, off_peak, *_ = tables(page)["The rates, USD"].rows
    assert peak[-1] == ("Yes" if is_met else "No")
    assert off_peak[2:] == ["65 per MWh", "All other times", "Yes"]


def test_a_whole_month_is_not_prorated_and_older_results_draw(tmp_path):
    month = plant(**{"time.duration": "31d", "time.step": "1d"})
    study = cosim.compare(month, tariffs=[flat(tmp_path, 30, "fixed_per_month = 744")])
    assert comparison_page(study).cautions == []
    del study.summary["tariffs"]
    assert comparison_page(study).table.rows[0][1:3] == ("30 per MWh", "31.00")


def test_foresight_is_no_choice_and_a_shortage_comes_first():
    owed = {"water.min_m3_per_h": 50, "water.shortfall_penalty": 0.1, "grid.import_price": 500}
    study = cosim.compare(plant(**owed), policies=["foresight", "threshold", "lookahead"])
    shortage, verdict = comparison_page(study).answer
    assert shortage == "Water runs short by 1,200 m³ whichever is chosen."
    assert verdict.startswith("Of those that an operator can follow, it makes no difference")


@pytest.mark.parametrize(
    ("capital", "verdict"),
    [
        (1_000_000, "It pays: after earning back the 1,000,000 USD invested, the owner is 51,200"),
        (1_100_000, "It does not pay: it falls 48,800 USD short of earning back the 1,100,000"),
    ],
)
def test_an_appraisal_opens_with_its_verdict(capital, verdict):
    # Two years of 8,760 hours at 60, undiscounted.
    terms = {"finance": {"years": 2, "discount_rate": 0}, "plant.costs.capital": capital}
    page = appraisal_page(cosim.appraise(plant(**terms)))
    assert page.answer[0].startswith(verdict)
    assert "would overturn the verdict" in page.findings[2]


def test_the_cheapest_power_is_named_where_another_bill_is_lower(tmp_path):
    tariffs = [flat(tmp_path, price) for price in (150, 50, 30)]
    page = comparison_page(cosim.compare(plant(), tariffs=tariffs))
    assert page.answer[2] == "The power bought is cheapest with “flat-30”, at 30.00 USD per MWh."


def test_a_bill_holds_no_hedge(tmp_path):
    hedge = {"name": "swap", "mw": 1, "price": 40, "reference": 100}
    tariffs = [flat(tmp_path, 50), flat(tmp_path, 80)]
    page = comparison_page(cosim.compare(plant(**{"grid.hedges": [hedge]}), tariffs=tariffs))
    assert page.table.header[3:5] == ["Electricity bill", "Hedges"]
    assert [row[3:5] for row in page.table.rows] == [("1,200", "+1,440"), ("1,920", "+1,440")]


def test_the_mean_price_holds_blocks_with_or_without_a_tariff(tmp_path):
    blocks = {"grid.import_blocks": [{"above": 0.5, "add": 20}]}
    tariff = flat(tmp_path, 60, "minimum_per_month = 31")
    page = comparison_page(cosim.compare(plant(**blocks), tariffs=[tariff]))
    assert [row[1:3] for row in page.table.rows] == [
        ("40 per MWh; 20 more above 0.5 MW", "50.00"),
        ("60 per MWh; 20 more above 0.5 MW; at least 31 a month", "70.00"),
    ]


def test_power_that_exports_cancel_is_not_called_cheap():
    sun = {"plant.renewables.available_mw": {"daily": [0, 1.75, 1.75, 0]}, "water.price": 0.6}
    study = cosim.compare(plant(**sun, **{"grid.export_price": 39}), tariffs=["net-metering"])
    page = comparison_page(study)
    assert "USD lower with “net-metering”" in page.answer[-1]
    assert "cheapest with" not in said(page)
    assert "With “net-metering” it is what is left once exports cancel" in page.table.note


def test_the_largest_offset_to_a_lower_bill_is_named(tmp_path):
    sheet = (
        '[[energy]]\nhours = "12:00-13:00"\nprice = 5000\n[[energy]]\notherwise = true\nprice = 38'
    )
    owed = {"water.min_m3_per_h": 100, "water.shortfall_penalty": 10}
    study = cosim.compare(plant(**owed), tariffs=[write(tmp_path, "noon.toml", sheet)])
    assert comparison_page(study).answer[-1].endswith("there the plant pays more in penalties.")


def test_gains_under_several_policies_name_their_own_reference(tmp_path):
    tariffs = [flat(tmp_path, 50), flat(tmp_path, 80)]
    page = comparison_page(
        cosim.compare(plant(), tariffs=tariffs, policies=["threshold", "lookahead"])
    )
    note = tables(page)["What each tariff gains, USD"].note
    assert note.startswith("Gains are against the first tariff, with the same plant and policy.")
    planned = cosim.compare(plant(), tariffs=tariffs, policies=["foresight"])
    assert "yardstick" not in said(comparison_page(planned))


def test_the_capital_that_decides_is_named():
    terms = {"finance": {"years": 2, "discount_rate": 0}}
    battery = {"capacity_mwh": 2, "costs": {"capital_per_mwh": 9000}}
    options = [plant(name="big", **terms, **{"plant.battery": battery}), plant(**terms)]
    page = comparison_page(cosim.compare(options))
    assert page.findings[0] == "“small” costs 18,000 USD less to build than “big”."
