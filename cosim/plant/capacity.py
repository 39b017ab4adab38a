"""The most water and hydrogen that the plant could make."""

from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple

from cosim.plant.units import Plant


class Output(NamedTuple):
    """A flow of each good: water in m³/h, and hydrogen in kg/h."""

    water: float
    hydrogen: float


def most_output(
    plant: Plant,
    supply_mw: float = inf,
    max_export_mw: float = inf,
    lesser: Callable[[Any, Any], Any] = min,
) -> Output:
    """Return the most that the plant could make of each good, if it put that good first.

    Parameters
    ----------
    plant
        The units as they can run now.
    supply_mw
        The power that it could get from renewables and the grid, in MW.
    max_export_mw
        The most that the grid takes, in MW. The thermal unit needs an outlet for its power.
    lesser
        Gives the lesser of two numbers. With `numpy.minimum`, any of them may be an array.

    Examples
    --------
    >>> from cosim import ReverseOsmosis
    >>> most_output(Plant(ro=ReverseOsmosis(m3_per_mwh=250, max_m3_per_h=2000)), supply_mw=3).water
    750.0
    """
    thermal, ro, electrolyzer = plant
    thermal_mw = lesser(thermal.max_mw, ro.max_mw + electrolyzer.max_mw + max_export_mw)
    lacking_mw = lesser(supply_mw + thermal_mw, 0.0)
    power_mw = supply_mw + thermal_mw - lacking_mw
    thermal_m3_per_h = lesser(thermal.max_m3_per_h, thermal_mw * thermal.m3_per_mwh)
    ro_m3_per_h = lesser(ro.max_m3_per_h, power_mw * ro.m3_per_mwh)
    water_m3_per_h = thermal_m3_per_h + ro_m3_per_h
    hydrogen_kg_per_h = electrolyzer.hydrogen_kg_per_h(lesser(electrolyzer.max_mw, power_mw))
    if electrolyzer.water_m3_per_kg:
        hydrogen_kg_per_h = lesser(hydrogen_kg_per_h, water_m3_per_h / electrolyzer.water_m3_per_kg)
    return Output(water=water_m3_per_h, hydrogen=hydrogen_kg_per_h)
