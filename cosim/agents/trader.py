"""What the four agents share: the interval that they trade in, a ledger, and their own signals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import NamedTuple, cast

import mesa
import numpy as np

from cosim.scenario.inputs import Inputs
from cosim.timebase import Floats


@dataclass(slots=True)
class Interval:
    """One row of the run: a step, or the part of one between events."""

    row: int
    start_s: int
    hours: float
    hours_left_in_step: float
    zone: tzinfo

    @property
    def time(self) -> datetime:
        """The start, on the site's clock."""
        return datetime.fromtimestamp(self.start_s, self.zone)


class Event(NamedTuple):
    time_s: int
    hours: float
    what: str
    name: str
    detail: str


class Trader(mesa.Agent):  # type: ignore[misc]
    """An agent with books. `ledger` holds money by account: positive is received, negative is paid."""

    def __init__(self, model: mesa.Model, inputs: Inputs) -> None:
        super().__init__(model)
        self.ledger: dict[str, float] = defaultdict(float)
        self._inputs = inputs
        self._log: Callable[[Event], None] = model.logger.events.append
        self._warnings: list[str] = model.logger.warnings

    @property
    def balance(self) -> float:
        """Money received less money paid so far."""
        return sum(self.ledger.values())

    def _signals(self, *keys_and_defaults: tuple[str, float]) -> tuple[list[Sequence[float]], Sequence[bool]]:
        """Each signal by row, and whether any of them differs from the row before."""
        count = len(self._inputs.edges_s) - 1
        arrays = [self._inputs.signals.get(key, np.broadcast_to(value, count)) for key, value in keys_and_defaults]
        changes = np.full(count, False)
        for array in arrays:
            changes[1:] |= array[1:] != array[:-1]
        return [by_row(array) for array in arrays], cast(Sequence[bool], changes.data)


def by_row(array: Floats) -> Sequence[float]:
    """A view that gives plain floats, which Python handles several times faster than NumPy's."""
    return cast(Sequence[float], array.data)
