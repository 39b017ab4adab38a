"""The `[plant]` table, and how it plans."""

from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from cosim.plant import trains, units
from cosim.plant.stores import NO_STORE, PerStore, Store
from cosim.plant.units import PerUnit
from cosim.scenario.costs import Costs
from cosim.scenario.fields import Duration, Reference, Share, Table
from cosim.scenario.renewables import Renewables
from cosim.scenario.signal import OptionalPower, default
from cosim.scenario.stores import Battery, PlantHydrogenTank, PlantWaterTank
from cosim.scenario.units import Electrolyzer, ReverseOsmosis, Thermal, Unit

PLANNING_POLICIES = ("lookahead", "foresight")
POLICIES = ("threshold", *PLANNING_POLICIES)


class ForecastError(Table):
    """A forecast that is wrong by a stated amount."""

    error: Share
    """Standard deviation, as a share of each uncertain signal's value."""


def _parse_forecast(value: Any) -> Any:
    if isinstance(value, dict):
        return ForecastError.model_validate(value)
    if value not in ("perfect", "persistence"):
        raise ValueError('must be "perfect", "persistence" or a table such as { error = 0.2 }')
    return value


_Forecast = Annotated[
    Literal["perfect", "persistence"] | ForecastError, BeforeValidator(_parse_forecast)
]


class Lookahead(Table):
    """How the `lookahead` policy plans."""

    horizon: Duration = default("48h")
    """How far the forecast reaches. A plan goes on past it, with what an operator would know."""
    replan: Duration | None = None
    """The longest time between plans; by default half the horizon."""
    forecast: _Forecast = "perfect"
    """`"perfect"`, `"persistence"` (the last 24 hours repeat), or `{ error = 0.2 }`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.replan and self.replan > self.horizon:
            raise ValueError("replan is longer than horizon. Shorten it")
        return self


class Plant(Table):
    """The desalination plant. Any unit or store may be left out."""

    policy: Reference | None = None
    """`threshold`, `lookahead`, `foresight` or `module:Class`. Default: `lookahead` with a store,
    an order, a start cost or time, or a minimum up or down time, and under a tariff with a demand
    charge, tiers or a minimum bill; else `threshold`."""
    agent: Reference | None = None
    """`module:Class`, a subclass of `cosim.PlantAgent`."""
    auxiliary_mw: OptionalPower = None
    """A load that always runs and makes nothing, such as intake, pretreatment and buildings."""
    thermal: Thermal | None = None
    ro: ReverseOsmosis | None = None
    electrolyzer: Electrolyzer | None = None
    renewables: Renewables = default({})
    battery: Battery | None = None
    water_tank: PlantWaterTank | None = None
    hydrogen_tank: PlantHydrogenTank | None = None
    lookahead: Lookahead = default({})
    costs: Costs | None = None

    @model_validator(mode="after")
    def _knows_policy(self) -> Self:
        if self.policy is not None and self.policy not in POLICIES and ":" not in self.policy:
            raise ValueError(
                f'policy "{self.policy}" is unknown. Use {", ".join(POLICIES)} or module:Class'
            )
        return self

    @property
    def has_stores(self) -> bool:
        """Whether it has a battery or a tank, even one of no capacity."""
        return bool(self.battery or self.water_tank or self.hydrogen_tank)

    @property
    def policy_name(self) -> str:
        """The policy that is named, or else the default for the plant alone."""
        if self.policy:
            return self.policy
        starts_bind = any(rules.links_rows for rules in filter(None, self.commitments()))
        return "lookahead" if self.has_stores or starts_bind else "threshold"

    @property
    def has_auxiliary_load(self) -> bool:
        """Whether any load makes nothing: its own, or that of trains that stand by or start."""
        thermal, ro, electrolyzer = self.commitments()
        stands_by = any(
            rules and rules.standby_mw is not None for rules in (thermal, ro, electrolyzer)
        )
        draws_to_start = any(rules and rules.start_time_s for rules in (ro, electrolyzer))
        return self.auxiliary_mw is not None or stands_by or draws_to_start

    def commitments(self) -> PerUnit[trains.Commitment | None]:
        """Return the rules of each unit's trains; None where it has none, or no capacity."""
        tables = (self.thermal, self.ro, self.electrolyzer)
        return PerUnit._make(
            table.commitment.rules(unit.max_mw)
            if table and table.commitment and unit.max_mw
            else None
            for table, unit in zip(tables, self.units().units, strict=True)
        )

    def stores(self) -> PerStore[Store]:
        """Return the battery and the tanks. One that is left out has no capacity."""
        return PerStore(
            battery=self.battery.store() if self.battery else NO_STORE,
            water_tank=self.water_tank.store() if self.water_tank else NO_STORE,
            hydrogen_tank=self.hydrogen_tank.store() if self.hydrogen_tank else NO_STORE,
        )

    def ramps_mw_per_h(self) -> PerUnit[float]:
        """Return each unit's ramp limit, which is infinite where it has none."""
        return PerUnit(
            thermal=_ramp_mw_per_h(self.thermal),
            ro=_ramp_mw_per_h(self.ro),
            electrolyzer=_ramp_mw_per_h(self.electrolyzer),
        )

    def units(self) -> units.Plant:
        """Return the units at their full capacity. One that is left out has none."""
        empty = units.Plant()
        return units.Plant(
            thermal=self.thermal.unit() if self.thermal else empty.thermal,
            ro=self.ro.unit() if self.ro else empty.ro,
            electrolyzer=self.electrolyzer.unit() if self.electrolyzer else empty.electrolyzer,
        )


def _ramp_mw_per_h(unit: Unit | None) -> float:
    if unit is None or unit.ramp_mw_per_h is None:
        return inf
    return unit.ramp_mw_per_h
