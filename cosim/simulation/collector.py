"""What Mesa's data collector takes from the model after each step."""

from functools import partial
from operator import attrgetter
from typing import Any

import mesa

_OF_LAST_DISPATCH = ("mode", "grid_mw", "water_m3_per_h", "hydrogen_kg_per_h")


def data_collector() -> mesa.DataCollector:
    """Return a collector of the profit so far, how far the run has come, and the last flows."""
    paths = {"profit": "plant.balance", "hours": "hours_done", "is_finished": "is_finished"}
    paths |= {name: f"plant.last_dispatch.{name}" for name in _OF_LAST_DISPATCH}
    return mesa.DataCollector({name: partial(_value_at, path) for name, path in paths.items()})


def _value_at(path: str, model: mesa.Model) -> Any:
    return attrgetter(path)(model)
