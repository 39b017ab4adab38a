"""What the four agents share: a ledger, the log, and their own signals."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import cast

import mesa
import numpy as np

from cosim.market.events import Event
from cosim.market.stretch import ByRow, Stretch
from cosim.scenario.inputs import Inputs
from cosim.timebase import Floats


class Trader(mesa.Agent):  # type: ignore[misc]
    """An agent with books.

    Parameters
    ----------
    model
        The model that it trades in.
    inputs
        The run's rows and signals.

    Attributes
    ----------
    ledger
        Money by account: positive is received, negative is paid.
    """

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

    def _signal(self, key: str, otherwise: float = 0.0) -> Sequence[float]:
        """Return a signal by row; `otherwise` in each if the scenario lacks its table."""
        constant = np.broadcast_to(otherwise, len(self._inputs.edges_s) - 1)
        return by_row(self._inputs.signals.get(key, constant))

    def _signal_in(self, stretch: Stretch, key: str) -> ByRow:
        """Return a signal as a field of a stretch's message; 0 if the scenario lacks its table."""
        if key not in self._inputs.signals:
            return 0.0
        values = self._inputs.signals[key][stretch.rows]
        return values if (values != values[0]).any() else float(values[0])

    def _rows_that_change(self, keys: Iterable[str]) -> Sequence[bool]:
        """Tell for each row whether it is the first, or any of these signals has just changed."""
        changes = np.full(len(self._inputs.edges_s) - 1, False)
        changes[0] = True
        for key in keys:
            values = self._inputs.signals.get(key)
            if values is not None:
                changes[1:] |= values[1:] != values[:-1]
        return cast(Sequence[bool], changes.data)


def by_row(values: Floats) -> Sequence[float]:
    """Return a view that gives plain floats, which Python handles far faster than NumPy's.

    Parameters
    ----------
    values
        One value for each row.
    """
    return cast(Sequence[float], values.data)
