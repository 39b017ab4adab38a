import pytest

import cosim
from cosim.live.run import checked_inputs

AGENTS = """
import random

import cosim


class Breaks(cosim.GridAgent):
    def quote(self, interval):
        if interval.row == 2:
            raise KeyError("<b>no price</b>")
        return super().quote(interval)


class Unseeded(cosim.BuyerAgent):
    def quote(self, interval):
        return super().quote(interval)._replace(price=1 + random.random())


class Quits(cosim.GridAgent):
    def quote(self, interval):
        self.model.running = interval.row < 2
        return super().quote(interval)
"""
# RO takes 4 MW for 1,000 m³/h. Each hour earns 1,000 for water, and pays 400 for power.
SMALL = """
name = "small"
time = { start = 2025-01-01T00:00:00, duration = "12h" }
plant.ro = { max_m3_per_h = 1000, kwh_per_m3 = 4 }
grid = { import_price = 100, export_price = 40 }
water = { price = 1.0, min_m3_per_h = 300, shortfall_penalty = 2 }
"""


@pytest.fixture
def small(tmp_path):
    """The inputs of a plant whose sums can be done by hand, with some keys changed."""
    (tmp_path / "agents.py").write_text(AGENTS, encoding="utf-8")
    (tmp_path / "small.toml").write_text(SMALL, encoding="utf-8")

    def inputs(changes=None):
        if changes:
            folder = f"{tmp_path}/agents.py:"
            changes = {
                key: folder + value if key.endswith(".agent") else value
                for key, value in changes.items()
            }
        return checked_inputs(cosim.load_scenario(tmp_path / "small.toml", changes))

    return inputs
