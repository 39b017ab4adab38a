"""The tables of the three units, and of their trains."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from cosim.dispatch.checks import segment_fault
from cosim.plant import trains, units
from cosim.scenario.costs import DesalinationCosts, ElectrolyzerCosts
from cosim.scenario.fields import (
    LARGEST,
    Amount,
    Delay,
    Factor,
    Money,
    Number,
    Share,
    Table,
    require_order,
)
from cosim.scenario.signal import Availability, Ratio, default, is_number

_HOURS_PER_DAY = 24
_KWH_PER_MWH = 1000
# Each of the trade's own keys, with the key that it stands for and the way to that one's value.
TRADE_KEYS: dict[str, tuple[str, Callable[[float], float]]] = {
    "min_m3_per_day": ("min_m3_per_h", lambda per_day: per_day / _HOURS_PER_DAY),
    "max_m3_per_day": ("max_m3_per_h", lambda per_day: per_day / _HOURS_PER_DAY),
    "kwh_per_m3": ("m3_per_mwh", lambda kwh: _KWH_PER_MWH / kwh),
    "kwh_per_kg": ("kg_per_mwh", lambda kwh: _KWH_PER_MWH / kwh),
}
# The keys that say the same thing in another unit.
OTHER_SPELLINGS = {key: own for key, (own, _) in TRADE_KEYS.items()}
OTHER_SPELLINGS |= {own: key for key, own in OTHER_SPELLINGS.items()}


def in_trade_units(key: str, own_value: float) -> float:
    """Return the value of one of the trade's keys, from that of the key that it stands for.

    Parameters
    ----------
    key
        Such as ``kwh_per_m3``.
    own_value
        Such as that of ``m3_per_mwh``.
    """
    exact = own_value * _HOURS_PER_DAY if key.endswith("_per_day") else _KWH_PER_MWH / own_value
    # The way there and back leaves an error in the last digits.
    return float(f"{exact:.12g}")


class Commitment(Table):
    """Identical trains, stacks or units, each of which is on, in standby or off."""

    count: Annotated[int, Field(ge=1, le=200)] = 1
    """How many there are. Each has an equal part of the unit's maximum."""
    min_load: Share = 0.0
    """The share of one train's maximum at which it must run while it is on."""
    start_cost: Money = 0.0
    """For each train that leaves the off state."""
    start_time: Delay | None = None
    """How long a start takes. Meanwhile the train takes its minimum load and makes nothing."""
    min_up: Delay | None = None
    """The least time on or in standby, from the end of a start."""
    min_down: Delay | None = None
    """The least time off."""
    standby_mw: Amount | None = None
    """What each train in standby draws. Without it there is no standby."""
    initially_on: Annotated[int, Field(ge=0)] | None = None
    """How many are on as the run begins, long enough to switch. By default the first row is
    free."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.initially_on is not None:
            require_order(self, "initially_on", "count")
        return self

    def rules(self, max_mw: float) -> trains.Commitment:
        """Return the record that dispatch works with.

        Parameters
        ----------
        max_mw
            The whole unit's maximum.
        """
        return trains.Commitment(
            count=self.count,
            train_mw=max_mw / self.count,
            min_load=self.min_load,
            start_cost=self.start_cost,
            start_time_s=self.start_time or 0,
            min_up_s=self.min_up or 0,
            min_down_s=self.min_down or 0,
            standby_mw=self.standby_mw,
            initially_on=self.initially_on,
        )


class Unit(Table):
    """The keys that every unit has."""

    availability: Availability = default(1)
    """The share of its maximum that can run."""
    ramp_mw_per_h: Factor | None = None
    """The most that its set point moves in an hour."""
    commitment: Commitment | None = None

    @model_validator(mode="before")
    @classmethod
    def _in_own_units(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        data = dict(given)
        for key, (own_key, converted) in TRADE_KEYS.items():
            if key not in data or key not in cls.model_fields:
                continue
            if own_key in data:
                raise ValueError(f"give {key} or {own_key}, not both")
            value = data.pop(key)
            may_be_zero = key.endswith("_per_day")
            if not (is_number(value) and 0 <= value <= LARGEST and (value or may_be_zero)):
                raise ValueError(f"{key} is {value!r}. Give a number above 0")
            data[own_key] = converted(value)
        return data


class _Desalination(Unit):
    """The keys that both ways of making water have."""

    min_m3_per_h: Amount = 0.0
    """Lowest water output."""
    max_m3_per_h: Amount
    """Highest water output; or give `max_m3_per_day`."""
    min_m3_per_day: Amount | None = None
    """In place of `min_m3_per_h`. It still holds in every hour."""
    max_m3_per_day: Amount | None = None
    """In place of `max_m3_per_h`."""
    running_cost_per_m3: Amount = 0.0
    """Chemicals, wear and the like."""
    costs: DesalinationCosts | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_order(self, "min_m3_per_h", "max_m3_per_h")
        return self


class FuelCost(Table):
    """Burning p MMBtu/h costs a·p² + b·p + c an hour."""

    a: Amount = 0.0
    """Quadratic term."""
    b: Number = 0.0
    """Linear term."""
    c: Number = 0.0
    """Paid every hour; with `commitment`, by the units that are on."""


class Thermal(_Desalination):
    """Thermal desalination, which burns fuel and makes water and power."""

    m3_per_mmbtu: Factor
    """Water per million Btu of fuel."""
    m3_per_mwh: Factor
    """Water per MWh generated."""
    fuel_cost: FuelCost
    """The fuel cost curve."""
    fuel_price_factor: Ratio = default(1)
    """Multiplies the whole fuel cost."""

    def unit(self) -> units.Thermal:
        """Return the record that dispatch works with, before any signal acts on it."""
        return units.Thermal(
            m3_per_mmbtu=self.m3_per_mmbtu,
            m3_per_mwh=self.m3_per_mwh,
            max_m3_per_h=self.max_m3_per_h,
            fuel_cost=units.FuelCost(a=self.fuel_cost.a, b=self.fuel_cost.b, c=self.fuel_cost.c),
            min_m3_per_h=self.min_m3_per_h,
            running_cost_per_m3=self.running_cost_per_m3,
        )


class ReverseOsmosis(_Desalination):
    """Reverse osmosis, which turns power into water."""

    m3_per_mwh: Factor
    """Water per MWh used; or give `kwh_per_m3`."""
    kwh_per_m3: Factor | None = None
    """In place of `m3_per_mwh`."""

    def unit(self) -> units.ReverseOsmosis:
        """Return the record that dispatch works with, before any signal acts on it."""
        return units.ReverseOsmosis(
            m3_per_mwh=self.m3_per_mwh,
            max_m3_per_h=self.max_m3_per_h,
            min_m3_per_h=self.min_m3_per_h,
            running_cost_per_m3=self.running_cost_per_m3,
        )


class Segment(Table):
    """One straight piece of the electrolyzer's curve."""

    above_mw: Amount
    """The load at which it begins."""
    kg_per_mwh: Factor
    """What each further MWh yields; above any `min_load`, no more than the piece before."""


class Electrolyzer(Unit):
    """The electrolyzer, which turns power and water into hydrogen."""

    kg_per_mwh: Factor
    """Hydrogen per MWh, up to the first segment; or give `kwh_per_kg`."""
    kwh_per_kg: Factor | None = None
    """In place of `kg_per_mwh`."""
    water_m3_per_kg: Amount = 0.0
    """The plant's own water that a kg takes."""
    min_mw: Amount = 0.0
    """Lowest load."""
    max_mw: Amount
    """Highest load."""
    running_cost_per_kg: Amount = 0.0
    """Stack wear and the like."""
    segments: list[Segment] = Field(default=[], max_length=50)
    """Lower yields at higher loads."""
    costs: ElectrolyzerCosts | None = None

    @model_validator(mode="after")
    def _is_concave(self) -> Self:
        require_order(self, "min_mw", "max_mw")
        min_load_mw = self.commitment.min_load * self.max_mw if self.commitment else 0.0
        if fault := segment_fault(self.kg_per_mwh, self.unit().segments, min_load_mw):
            raise ValueError(fault)
        return self

    def unit(self) -> units.Electrolyzer:
        """Return the record that dispatch works with, before any signal acts on it."""
        segments = tuple(
            units.Segment(above_mw=segment.above_mw, kg_per_mwh=segment.kg_per_mwh)
            for segment in self.segments
        )
        return units.Electrolyzer(
            kg_per_mwh=self.kg_per_mwh,
            water_m3_per_kg=self.water_m3_per_kg,
            max_mw=self.max_mw,
            min_mw=self.min_mw,
            running_cost_per_kg=self.running_cost_per_kg,
            segments=segments,
        )
