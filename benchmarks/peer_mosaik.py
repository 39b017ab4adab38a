"""The job in mosaik: four in-process simulators, with cosim's own threshold policy in the plant.

It does less than cosim: pandas reads its file unchecked, and it logs nothing but the money.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import mosaik
import mosaik_api_v3
from jobs import read_year

import cosim
from cosim.market.pricing import hourly_grid_cost
from cosim.plant.costs import hourly_fuel_cost, hourly_running_cost
from cosim.scenario.inputs import Inputs
from cosim.simulation.running import situation_at

_PARTIES = ("grid", "water", "hydrogen")
# Turns an hour and what an agent received in it into what the agent sends.
_Trade = Callable[[int, dict[str, Any]], dict[str, Any]]


class _Simulator(mosaik_api_v3.Simulator):
    """One entity, whose `trade` turns an hour's inputs into its outputs."""

    def __init__(self) -> None:
        attributes = ["quote", "flow", *_PARTIES]
        model = {"public": True, "params": ["trade"], "attrs": attributes}
        super().__init__({"type": "time-based", "models": {"Agent": model}})

    def create(self, num: int, model: str, trade: _Trade) -> Any:
        self._trade = trade
        return [{"eid": "agent", "type": model}]

    def step(self, time: int, inputs: Any, max_advance: int) -> int:
        # mosaik lists each input by its senders, and here each has one.
        received = {name: next(iter(sent.values())) for name, sent in inputs["agent"].items()}
        self._outputs = self._trade(time, received)
        return time + 1

    def get_data(self, outputs: Any) -> Any:
        return {"agent": self._outputs}


class _Plant:
    """Turns the three quotes into three flows, and pays for its fuel and its running."""

    def __init__(self, first: cosim.Situation, renewables_mw: list[float]) -> None:
        self._situation = replace(first)
        self._renewables_mw = renewables_mw
        self._policy = cosim.Policy()
        self.costs = 0.0

    def trade(self, hour: int, quotes: dict[str, Any]) -> dict[str, float]:
        # The step after the last hour only lets the other parties settle that hour.
        if hour == len(self._renewables_mw):
            return dict.fromkeys(_PARTIES, 0.0)
        situation = self._situation
        situation.renewable_mw = self._renewables_mw[hour]
        situation.grid = quotes["grid"]
        situation.water = quotes["water"]
        situation.hydrogen = quotes["hydrogen"]
        dispatch = self._policy.dispatch(situation)
        self.costs += hourly_fuel_cost(situation.plant.thermal, dispatch.thermal_mw)
        self.costs += hourly_running_cost(situation.plant, dispatch.set_points)
        return {
            "grid": dispatch.grid_mw,
            "water": dispatch.water_m3_per_h,
            "hydrogen": dispatch.hydrogen_kg_per_h,
        }


class _Counterparty:
    """The grid or a buyer: it pays for the last hour's flow, and quotes for this hour."""

    def __init__(
        self, quote_at: Callable[[int], Any], payment: Callable[[Any, float], float]
    ) -> None:
        self._quote_at = quote_at
        self._payment = payment
        self._last_quote = quote_at(0)
        self.paid = 0.0

    def trade(self, hour: int, received: dict[str, Any]) -> dict[str, Any]:
        # Flows arrive one step late, which is mosaik's cheapest way to close a loop.
        self.paid += self._payment(self._last_quote, received["flow"])
        self._last_quote = self._quote_at(hour)
        return {"quote": self._last_quote}


def profit(path: Path) -> float:
    """Return the plant's profit, as mosaik simulates it.

    Parameters
    ----------
    path
        The scenario of the year at hourly prices.
    """
    # The plant and the buyers are those of the example that the job extends.
    example = Inputs(cosim.load_scenario("paper-full"))
    first = situation_at(example, example.window.start_s)
    year = read_year(path)
    renewables_mw = year["solar_mw"].tolist()
    import_prices = year["import_price"].tolist()
    export_prices = year["export_price"].tolist()
    hours = len(renewables_mw)

    def grid_quote(hour: int) -> cosim.GridQuote:
        # Any quote will do for the step after the last hour.
        row = hour % hours
        return cosim.GridQuote(import_prices[row], export_prices[row])

    plant = _Plant(first, renewables_mw)
    counterparties = {
        "grid": _Counterparty(grid_quote, _grid_payment),
        "water": _Counterparty(lambda _: first.water, _buyer_payment),
        "hydrogen": _Counterparty(lambda _: first.hydrogen, _buyer_payment),
    }
    _simulate(plant, counterparties, steps=hours + 1)
    return sum((party.paid for party in counterparties.values()), start=-plant.costs)


def _grid_payment(quote: cosim.GridQuote, grid_mw: float) -> float:
    return -hourly_grid_cost(quote, grid_mw)


def _buyer_payment(quote: cosim.Quote, flow: float) -> float:
    return quote.price * flow


def _simulate(plant: _Plant, counterparties: dict[str, _Counterparty], steps: int) -> None:
    settings = {"Agent": {"python": f"{__name__}:_Simulator"}}
    with mosaik.World(settings, skip_greetings=True, configure_logging=False) as world:
        seller = world.start("Agent").Agent(trade=plant.trade)
        for name, party in counterparties.items():
            other = world.start("Agent").Agent(trade=party.trade)
            world.connect(other, seller, ("quote", name))
            world.connect(
                seller, other, (name, "flow"), time_shifted=True, initial_data={name: 0.0}
            )
        world.run(until=steps, print_progress=False)


if __name__ == "__main__":
    print(profit(Path(sys.argv[1])))
