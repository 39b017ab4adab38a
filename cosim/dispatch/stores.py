"""The plant's battery and tanks."""

from math import inf
from typing import NamedTuple


class Store(NamedTuple):
    """A battery or a tank. A flow is measured outside it, and is positive outwards."""

    capacity: float
    initial: float
    max_flow: float = inf
    efficiency_in: float = 1.0
    efficiency_out: float = 1.0
    wear_cost: float = 0.0

    def level_after(self, level: float, flow: float, hours: float) -> float:
        moved = flow / self.efficiency_out if flow > 0 else flow * self.efficiency_in
        return min(max(level - moved * hours, 0.0), self.capacity)

    def flow_towards(self, level: float, target: float, hours: float) -> float:
        """The flow that brings the level nearest to a target."""
        moved = (level - min(max(target, 0.0), self.capacity)) / hours
        if moved > 0:
            return min(moved * self.efficiency_out, self.max_flow)
        return max(moved / self.efficiency_in, -self.max_flow)

    def flow_range(self, level: float, hours: float) -> tuple[float, float]:
        """The fastest filling and emptying that can be kept up for these hours."""
        return self.flow_towards(level, inf, hours), self.flow_towards(level, 0.0, hours)


NO_STORE = Store(0.0, 0.0)
