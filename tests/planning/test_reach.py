"""How far a plan must look for its bill."""

import pytest

import cosim
from cosim.planning.reach import bill_binds_until_s
from tests.helpers import write

YEARLY_TRUE_UP = """
energy = [{ price = 90 }]
export = { rule = "net_metering", true_up_month = 12 }
"""


@pytest.mark.parametrize(("may_export", "last_month"), [(True, 6), (False, 0)])
def test_only_a_surplus_waits_for_the_true_up(tmp_path, may_export, last_month):
    tariff = write(tmp_path, "netted.toml", YEARLY_TRUE_UP)
    changes = {"grid.tariff": tariff, "time.duration": "300d", "plant.policy": "threshold"}
    billing = cosim.CoSimulation("paper-a", **changes).grid.billing
    months = billing.timeline.months
    until_s = bill_binds_until_s(billing.tariff, months, may_export=may_export)
    assert until_s == months[last_month].end_s
