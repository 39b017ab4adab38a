"""What Mesa's data collector takes from the model after each step."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import mesa

from cosim.market.settlement import PLANT_ACCOUNTS

_OF_LAST_DISPATCH = ("mode", "grid_mw", "water_m3_per_h", "hydrogen_kg_per_h")


def data_collector() -> mesa.DataCollector:
    """Return a collector of the profit so far, how far the run has come, and the last flows."""
    paths = {"hours": "hours_done", "is_finished": "is_finished"}
    paths |= {name: f"plant.last_dispatch.{name}" for name in _OF_LAST_DISPATCH}
    reporters = {name: _reporter(path) for name, path in paths.items()}
    return mesa.DataCollector({"profit": _profit, **reporters})


def _profit(model: mesa.Model) -> float:
    """Any further account that a user's plant keeps is no part of the result's profit."""
    return float(sum(model.plant.ledger.get(account, 0.0) for account in PLANT_ACCOUNTS))


def _reporter(path: str) -> Callable[[mesa.Model], Any]:
    # A plain function is the one kind of reporter that every Mesa calls with the model.
    read = attrgetter(path)
    return lambda model: read(model)
