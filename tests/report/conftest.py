"""Each kind of report, written once and only when a test asks for it."""

from datetime import datetime
from functools import cache

import pytest

import cosim
from tests.finance.test_appraisal import small
from tests.helpers import scenario, shock
from tests.report.reading import HOSTILE


def _hostile():
    shocks = [
        shock("grid.import_price", f"{3 * at}h", "2h", scale=0.5, name=name)
        for at, name in enumerate(HOSTILE)
    ]
    return scenario(name=" ".join(HOSTILE), currency="$<b>$", shocks=shocks)


# Importing pvlib would take longer than the run.
_WITHOUT_PVLIB = {"plant__renewables": scenario().plant.renewables.model_dump(exclude_none=True)}
_MAKERS = {
    "run": lambda: cosim.run(scenario("two-week-market", time__duration="4d", **_WITHOUT_PVLIB)),
    "year": lambda: cosim.run(
        scenario(
            time__start=datetime(2025, 1, 1),
            time__duration="365d",
            time__timezone="Europe/Berlin",
            shocks=[shock("grid.import_price", datetime(2025, 7, 9, 18), "1h", set=987)],
        )
    ),
    "shock": lambda: cosim.study_shocks(_hostile()),
    "appraisal": lambda: cosim.appraise(small()),
    "comparison": lambda: cosim.compare(["paper-ro-pv", "paper-full", "paper-thermal-pv"]),
}


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    """The folder of a saved result of some kind, with the report drawn from its files."""

    @cache
    def folder_of(kind):
        folder = tmp_path_factory.mktemp(kind)
        if kind == "sweep":
            vary = {"water.price": [0.4, 0.8], "hydrogen.price": [2, 5, 9]}
            cosim.sweep(
                scenario("three-modes", time__duration="1d"),
                folder,
                vary=vary,
                replicas=3,
                workers=1,
            )
        else:
            _MAKERS[kind]().save(folder)
        cosim.write_report(cosim.load_result(folder), folder)
        return folder

    return folder_of
