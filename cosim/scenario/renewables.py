"""The `[plant.renewables]` tables."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from cosim.renewables.wind import WindFarm
from cosim.scenario.costs import PowerCosts
from cosim.scenario.fields import Amount, Factor, Share, Table, require_one
from cosim.scenario.signal import OptionalShare, OptionalWindSpeed, SolarPower, default

_WEATHER_HEIGHT_M = 10.0
# A generic modern turbine, which follows the cube of the speed until it nears its rating.
_POWER_CURVE = [[3, 0.0], [5, 0.11], [7, 0.34], [9, 0.72], [10.5, 0.95], [12, 1.0], [25, 1.0]]


class Solar(Table):
    """A PV array, modelled by pvlib from a weather file or from its position."""

    capacity_mw: Amount
    """DC capacity."""
    weather: str | None = None
    """A [weather file](input-files.md#solar-output-from-weather); `pvlib:NAME` is one that pvlib
    ships."""
    capacity_factor: OptionalShare = None
    """The share of `capacity_mw` that is put out, in place of a sky. No losses are taken off it."""
    typical_year: bool | None = None
    """Lay the weather file's one year on the years of the run."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Degrees north, in place of `weather`."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Degrees east, in place of `weather`."""
    clearness: Annotated[float, Field(ge=0.1, le=1)] = 0.85
    """Without `weather`: the mean share of clear-sky sun that the seeded clouds let through."""
    tilt: Annotated[float, Field(ge=0, le=90)] | None = None
    """Degrees from horizontal; by default it follows the latitude."""
    azimuth: Annotated[float, Field(ge=0, le=360)] | None = None
    """Degrees clockwise from north; by default it faces the equator."""
    tracking: bool = False
    """Follow the sun on one axis."""
    losses: Share = 0.14
    """System losses, as a share."""
    dc_ac_ratio: Factor = 1.2
    """DC capacity over inverter capacity."""
    costs: PowerCosts | None = None

    @model_validator(mode="after")
    def _has_a_sky(self) -> Self:
        if self.weather or self.capacity_factor:
            has_both = self.weather and self.capacity_factor
            has_one_sky = not has_both and self.latitude is None and self.longitude is None
        else:
            has_one_sky = self.latitude is not None and self.longitude is not None
        if not has_one_sky:
            raise ValueError(
                "give either weather, or both latitude and longitude, or capacity_factor"
            )
        return self


def _checked_power_curve(points: list[list[float]]) -> list[list[float]]:
    is_pairs = len(points) > 1 and all(len(point) == 2 for point in points)
    if not is_pairs or any(before[0] >= after[0] for before, after in pairwise(points)):
        raise ValueError("list two or more [m/s, share] pairs, with the speed rising")
    if any(share > 1 for _, share in points):
        raise ValueError("give each output as a share of capacity_mw, from 0 to 1, not in kW")
    return points


_PowerCurve = Annotated[list[list[Amount]], AfterValidator(_checked_power_curve)]


class Wind(Table):
    """A wind farm, from a weather file, a wind speed or a capacity factor."""

    capacity_mw: Amount
    """The turbines' rated power."""
    weather: str | None = None
    """A weather file as for solar, whose wind is that at 10 m."""
    wind_speed: OptionalWindSpeed = None
    """In m/s, in place of `weather`."""
    capacity_factor: OptionalShare = None
    """The share of `capacity_mw` that is put out before `losses`, in place of a wind."""
    typical_year: bool | None = None
    """Lay the weather file's one year on the years of the run."""
    hub_height_m: Factor | None = None
    """Required with `weather`. Without it, `wind_speed` is that at the hub."""
    measured_at_m: Factor | None = None
    """The height of `wind_speed`, or of a weather file's wind that is not at 10 m."""
    shear_exponent: Share = 0.143
    """The speed at the hub is v · (hub height / measured height) to this power."""
    power_curve: _PowerCurve = default(_POWER_CURVE)
    """`[m/s, share]` points, linear between them and 0 outside. The default is illustrative."""
    losses: Share = 0.0
    """Wakes, downtime and cables, as a share."""
    costs: PowerCosts | None = None

    @model_validator(mode="after")
    def _has_one_wind(self) -> Self:
        require_one(self, "weather", "wind_speed", "capacity_factor")
        if self.weather and self.hub_height_m is None:
            raise ValueError("give hub_height_m, since a weather file's wind is near the ground")
        if self.wind_speed and (self.hub_height_m is None) != (self.measured_at_m is None):
            raise ValueError(
                "give both hub_height_m and measured_at_m, or neither if wind_speed is at the hub"
            )
        return self

    def farm(self) -> WindFarm:
        """Return the record that turns wind into power."""
        measured_at_m = self.measured_at_m or _WEATHER_HEIGHT_M
        return WindFarm(
            speeds_m_per_s=tuple(speed for speed, _ in self.power_curve),
            shares=tuple(share for _, share in self.power_curve),
            hub_factor=((self.hub_height_m or measured_at_m) / measured_at_m)
            ** self.shear_exponent,
            net_capacity_mw=self.capacity_mw * (1 - self.losses),
        )


class Renewables(Table):
    """Renewable power on site."""

    available_mw: SolarPower = default(0)
    """Added to the solar and wind tables' output. Its noise and shocks act on the sum."""
    solar: Solar | None = None
    """A PV array."""
    wind: Wind | None = None

    @property
    def has_available_mw(self) -> bool:
        """Whether `available_mw` brings power of its own, and not just noise for the others."""
        signal = self.available_mw
        has_values = signal.file or signal.value or any(signal.daily or ())
        return bool((has_values and signal.scale) or signal.add > 0)
