"""What the plant answers to the quotes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cosim.plant.trains import NO_TRAINS, UnitTrains
from cosim.plant.units import PerUnit

MODES = ("import", "net_zero", "export")
PRIORITIES = ("ro", "hydrogen")

# The theorem's seven regions count from import. Those between these two are net zero.
IMPORT_REGION = 1
EXPORT_REGION = 7


def mode_numbers(regions: ArrayLike) -> NDArray[np.intp]:
    """Return each region's mode, as its place in `MODES`.

    Parameters
    ----------
    regions
        From 1 to 7.
    """
    return np.searchsorted((IMPORT_REGION + 1, EXPORT_REGION), regions, side="right")


class StoreFlows(NamedTuple):
    """Flows out of the plant's own stores; a negative one fills its store.

    Parameters
    ----------
    battery_mw
        At the battery's terminals, in MW.
    water_tank_m3_per_h
        In m³/h.
    hydrogen_tank_kg_per_h
        In kg/h.
    """

    battery_mw: float = 0.0
    water_tank_m3_per_h: float = 0.0
    hydrogen_tank_kg_per_h: float = 0.0


IDLE = StoreFlows()


class Dispatch(NamedTuple):
    """The plant's set points and flows for one interval.

    Parameters
    ----------
    thermal_mw
        The thermal unit's output, in MW.
    ro_mw, electrolyzer_mw
        The two loads, in MW.
    grid_mw
        Net import, in MW; negative is export.
    curtailed_mw
        Renewable power that is not used, in MW.
    water_m3_per_h, water_spilled_m3_per_h
        Water that is delivered, and water that is made but not taken, in m³/h.
    hydrogen_kg_per_h
        Hydrogen that is delivered, in kg/h.
    battery_mw, water_tank_m3_per_h, hydrogen_tank_kg_per_h
        Flows out of the stores, in MW, m³/h and kg/h; a negative one fills its store.
    below_minimum_mw
        How far the units run below their minimums, in all, in MW.
    power_value
        What one more MWh is worth inside the plant, in money per MWh.
    region
        From 1 to 7 as in the theorem, counted from import.
    hydrogen_first
        Whether a spare MWh is worth more to the electrolyzer than to RO.
    auxiliary_mw, auxiliary_shed_mw
        The load that makes nothing, in MW: what is served, and what power could not be found for.
    trains
        The `Trains` of ``thermal``, ``ro`` and ``electrolyzer``; None for a unit that has none.
    """

    thermal_mw: float
    ro_mw: float
    electrolyzer_mw: float
    grid_mw: float
    curtailed_mw: float
    water_m3_per_h: float
    water_spilled_m3_per_h: float
    hydrogen_kg_per_h: float
    battery_mw: float
    water_tank_m3_per_h: float
    hydrogen_tank_kg_per_h: float
    below_minimum_mw: float
    power_value: float
    region: int
    hydrogen_first: bool
    auxiliary_mw: float = 0.0
    auxiliary_shed_mw: float = 0.0
    trains: UnitTrains = NO_TRAINS

    @property
    def mode(self) -> str:
        """``import``, ``net_zero`` or ``export``."""
        if self.region == IMPORT_REGION:
            return "import"
        return "export" if self.region == EXPORT_REGION else "net_zero"

    @property
    def priority(self) -> str:
        """``ro`` or ``hydrogen``: the load that a spare MWh is worth more to."""
        return "hydrogen" if self.hydrogen_first else "ro"

    @property
    def set_points(self) -> PerUnit[float]:
        """Each unit's power, in MW."""
        return PerUnit(self.thermal_mw, self.ro_mw, self.electrolyzer_mw)

    @property
    def store_flows(self) -> StoreFlows:
        """The flows out of the battery and the two tanks."""
        return StoreFlows(self.battery_mw, self.water_tank_m3_per_h, self.hydrogen_tank_kg_per_h)
