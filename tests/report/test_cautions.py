"""Which warnings stand beside a page's answer."""

import ast
import re
from pathlib import Path

import pytest

import cosim
from cosim.readers.given import of_a_series
from cosim.report.pages.cautions import HARMLESS, REWORDED, sorted_warnings
from tests.report.study_plants import plant


def _wording(node):
    if isinstance(node, ast.Constant):
        return str(node.value)
    return "".join(part.value if isinstance(part, ast.Constant) else "{}" for part in node.values)


def test_every_rule_still_matches_the_warning_that_it_was_written_for():
    package = Path(cosim.__file__).parent
    wordings = []
    for path in package.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        if "warn" in source and package / "report" not in path.parents:
            nodes = ast.walk(ast.parse(source))
            wordings += [_wording(n) for n in nodes if isinstance(n, ast.JoinedStr | ast.Constant)]
    text = "\n".join(wordings)

    def is_in_source(rule):
        return re.search(".+".join(map(re.escape, rule.removeprefix("{}").split("{}"))), text)

    assert [rule for rule in (*HARMLESS, *REWORDED) if not is_in_source(rule)] == []


def test_each_rewording_is_whole_and_names_no_key():
    for wording in REWORDED:
        warning = wording.replace("{}", "X") + '. Set plant.policy = "lookahead".'
        [caution], notes = sorted_warnings([warning])
        assert notes == [warning]
        assert caution.endswith(".") and not re.search(r"[{}=\[]|policy|\w[._]\w", caution)


@pytest.mark.parametrize("warning", ["Something new went wrong.", "p.csv: filled 3 h of missing"])
def test_a_warning_that_no_rule_knows_is_not_hidden(warning):
    assert sorted_warnings([warning]) == ([warning], [])


def test_a_harmless_warning_is_folded():
    warning = "sun.epw is a typical year, and is taken as 2025."
    assert sorted_warnings([warning, warning]) == ([], [warning])


def test_a_study_still_says_which_run_gave_a_warning():
    warning = (
        "big tank: The water tank ends 1,500.0 m³ lower than it began. Profit counts what that "
        "earned, but not the cost of refilling it."
    )
    assert sorted_warnings([warning]).cautions == [
        "big tank: Profit is flattered: the water tank ends 1,500 m³ lower than it began, and "
        "refilling is not paid for."
    ]


def test_a_past_events_warning_names_its_signals_in_words():
    warning = (
        'Shock "storm": grid.export_price comes from the same data as grid.import_price, but keeps '
        "the event's values in the calm run. Add it to target."
    )
    [caution] = sorted_warnings([warning]).cautions
    assert caution.startswith('Shock "storm": export price keeps') and "grid power price" in caution


def test_a_rule_holds_for_a_series_as_for_a_file():
    for wording in (*HARMLESS, *REWORDED):
        assert of_a_series(wording) == wording


@pytest.mark.parametrize("folder", ["/my env/cosim/bundled/tariffs/", "C:\\a\\bundled\\tariffs\\"])
def test_an_installed_tariff_is_named_without_its_folders(folder):
    [caution], [note] = sorted_warnings(
        [f"a: {folder}b.toml has no sell rate, so exports earn nothing."]
    )
    assert caution == "a: b.toml pays nothing for power sent to the grid."
    assert note.startswith("a: b.toml has")


RARE_FAILURES = {"target": "plant.ro", "mean_time_to_failure": "9d", "mean_time_to_repair": "1d"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"outages": [RARE_FAILURES]}, "Each simulation begins with the RO working, so it is down"),
        ({"water.min_m3_per_h": 150}, "Water owed averages 150 m³/h, which is more than"),
        ({"water.min_m3_per_h": 100.04}, "Water owed averages 100.04 m³/h, which is more than"),
        ({"water.contract.take_or_pay_m3_per_h": 200}, "Water counts as contracted only up to the"),
        ({"plant.ro.commitment.count": 4, "plant.ro.availability": 0.9}, "only 3 of 4 trains."),
        ({"water.min_m3_per_h": {"value": 1, "noise": {"std": 9}}}, "Water owed is random but"),
    ],
)
def test_a_sound_scenarios_warnings_name_no_key_beside_the_answer(changes, words):
    sweep = cosim.sweep(plant(**changes), replicas=2, workers=1)
    cautions = " ".join(sorted_warnings(sweep.summary["warnings"]).cautions)
    assert words in cautions and not re.search(r"[=\[]|[a-z][._][a-z]", cautions)
