"""A plant that does not react: the measure of what re-dispatching is worth."""

from bisect import bisect
from math import inf

import numpy as np

from cosim.agents.policy import Policy, Situation
from cosim.dispatch.optimum import Optimum
from cosim.dispatch.quotes import Dispatch, GridQuote, Quote, StoreFlows
from cosim.dispatch.units import narrowed, ranges_mw, with_ranges
from cosim.readers.files import Files
from cosim.scenario.inputs import Inputs
from cosim.scenario.schema import Scenario
from cosim.simulation.result import Result
from cosim.simulation.running import simulate
from cosim.timebase import seconds_of

_COLUMNS = [
    "thermal_mw",
    "ro_mw",
    "electrolyzer_mw",
    "renewable_mw",
    "curtailed_mw",
    "water_m3_per_h",
    "water_spilled_m3_per_h",
    "below_minimum_mw",
    *StoreFlows._fields,
]


def run_held(scenario: Scenario, files: Files, reference: Result) -> Result:
    """Run a scenario with the reference's set points, curtailment, spill and store flows, where physically possible."""
    starts_s = seconds_of(reference.timeseries["time"])
    return simulate(Inputs(scenario, files, starts_s), _Held(reference, starts_s.tolist()))


class _Held(Policy):
    def __init__(self, reference: Result, starts_s: list[int]) -> None:
        self._starts_s = starts_s
        self._rows = reference.timeseries.reindex(columns=_COLUMNS, fill_value=0.0).to_numpy(np.float64)

    def dispatch(self, situation: Situation) -> Dispatch:
        row = self._rows[bisect(self._starts_s, situation.interval.start_s) - 1].tolist()
        set_points_mw, (renewable_mw, curtailed_mw, delivered, spilled, shed_mw), flows = row[:3], row[3:8], row[8:]
        limits = zip(ranges_mw(situation.plant), set_points_mw, strict=True)
        held = [narrowed((0.0 if shed_mw else low, high), (mw, mw)) for (low, high), mw in limits]
        stores = StoreFlows(
            *(
                narrowed(store.flow_range(level, situation.interval.hours), (flow, flow))[0]
                for store, level, flow in zip(situation.stores, situation.levels, flows, strict=True)
            )
        )
        # At token prices the grid and the buyers just take what is left, so no real price moves anything.
        grid = GridQuote(1.0, 1.0, situation.grid.max_import_mw, situation.grid.max_export_mw)
        water = Quote(1.0, maximum=min(situation.water.maximum, delivered if spilled else inf))
        hydrogen = Quote(1.0, maximum=situation.hydrogen.maximum)
        optimum = Optimum(with_ranges(situation.plant, *held), grid, water, hydrogen, stores)
        used_mw = min(situation.renewable_mw, renewable_mw - curtailed_mw) if curtailed_mw else situation.renewable_mw
        if (dispatch := optimum.at(used_mw)).below_minimum_mw:
            return optimum.at(situation.renewable_mw)
        return dispatch._replace(curtailed_mw=dispatch.curtailed_mw + situation.renewable_mw - used_mw)
