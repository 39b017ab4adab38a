"""Which inputs differ from one replica to the next."""

from collections.abc import Iterator
from typing import NamedTuple

from cosim.readers.files import Files
from cosim.scenario.inputs import IMPORT_PRICE, policy_of
from cosim.scenario.plant import ForecastError
from cosim.scenario.schema import Scenario
from cosim.scenario.signal import signals_of
from cosim.scenario.tariff_file import load_tariff


class RandomInput(NamedTuple):
    """One source of chance.

    Attributes
    ----------
    kind
        ``noise``, ``spikes``, ``clouds``, ``outage``, ``trucks`` or ``forecast``.
    key
        The dotted key that it acts on.
    """

    kind: str
    key: str


def random_inputs(scenario: Scenario, files: Files) -> Iterator[RandomInput]:
    """Yield a scenario's sources of chance. Those in a user's own code are not seen.

    Parameters
    ----------
    scenario
        Any scenario.
    files
        Reads its tariff, whose real-time price may have noise.
    """
    signals = {entry.key: entry.signal for entry in signals_of(scenario)}
    if scenario.grid.tariff:
        signals[IMPORT_PRICE] = load_tariff(files, scenario.grid.tariff).real_time
    for key, signal in signals.items():
        noise = signal.noise if signal else None
        if noise and (noise.std or noise.relative_std):
            yield RandomInput("noise", key)
        if noise and noise.spikes:
            yield RandomInput("spikes", key)

    solar = scenario.plant.renewables.solar
    if solar and solar.capacity_mw and solar.latitude is not None and solar.clearness < 1:
        yield RandomInput("clouds", "plant.renewables.solar")
    for outage in scenario.outages:
        yield RandomInput("outage", outage.target)
    if any(pickup.mean_time_between for pickup in scenario.pickups):
        yield RandomInput("trucks", "hydrogen.depot.pickups")
    forecast = scenario.plant.lookahead.forecast
    is_planned = policy_of(scenario, files) == "lookahead"
    if is_planned and isinstance(forecast, ForecastError) and forecast.error:
        yield RandomInput("forecast", "plant.lookahead.forecast")
