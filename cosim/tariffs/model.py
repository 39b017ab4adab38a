"""One model for every tariff. Energy is in MWh and demand in MW."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from cosim.tariffs.cycles import billing_cycles
from cosim.tariffs.holidays import Holidays
from cosim.tariffs.rates import (
    FREE_ENERGY,
    NO_RATCHET,
    ContractedCapacity,
    DemandRate,
    EnergyPeriod,
    Peaks,
    Ratchet,
    Recurring,
    Tiers,
)
from cosim.tariffs.schedule import (
    HOLIDAY,
    NO_PERIOD,
    PeriodNumbers,
    Schedule,
    day_of_year,
    uniform_schedule,
)
from cosim.timebase import (
    DAY_S,
    MINUTE_S,
    Seconds,
    Window,
    clock_edges,
    inside,
    merged,
    wall_seconds,
)

ExportRule = Literal["net_billing", "net_billing_hourly", "net_metering", "none"]


class Eligibility(NamedTuple):
    """Whom a tariff is for, and when. None of this changes a bill, but each gives a warning.

    Attributes
    ----------
    least_peak, most_peak, peak_unit
        The customer's peak, in ``kW``, ``kVA`` or ``hp``.
    least_kwh, most_kwh
        The customer's imports in a month.
    first_date, last_date
        The days on which it is in force.
    """

    least_peak: float = 0.0
    most_peak: float = inf
    peak_unit: str = "kW"
    least_kwh: float = 0.0
    most_kwh: float = inf
    first_date: date = date.min
    last_date: date = date.max


class PeriodsInForce(NamedTuple):
    """The number of the energy period and of the demand period at each of some times."""

    energy: PeriodNumbers
    demand: PeriodNumbers


@dataclass(frozen=True, eq=False)
class Tariff:
    """The rates and rules of a tariff, whichever kind of file gave them. The default is free.

    Attributes
    ----------
    energy, energy_schedule
        The energy periods, and when each applies. Every minute has one.
    tou_rates, demand_schedule
        The time-of-use demand periods, and when each applies. A minute may have `NO_PERIOD`.
    tou_ratchets
        The ratchets of those that have one, by period number.
    flat_rates, flat_schedule
        The charges on billing demand, and the days on which each applies.
    ratchet
        That of billing demand.
    earlier_peaks
        Those from before the run, by `month_index`.
    demand_window_s
        The length over which demand is averaged; None for the step.
    power_factor
        MW per MVA; None if the file states none, and then it is 1.
    billing_day
        The day of the month on which a billing month begins.
    minimum, minimum_per_year
        The least that a month's charges come to, and a calendar year's.
    export_rule_is_default
        Whether the rule is a URDB record's, which a scenario's own export price overrides.
    true_up_month
        Under net metering, the month that pays for the surplus; None if each pays for its own.
    sells_at_real_time
        Whether exports earn the real-time price on top of their tier's `sell`.
    warnings
        What looks wrong in the file, or is not billed.
    """

    name: str = ""
    energy: tuple[EnergyPeriod, ...] = (FREE_ENERGY,)
    energy_schedule: Schedule = field(default_factory=lambda: uniform_schedule(0))
    tou_rates: tuple[DemandRate, ...] = ()
    demand_schedule: Schedule = field(default_factory=lambda: uniform_schedule(NO_PERIOD))
    tou_ratchets: Mapping[int, Ratchet] = field(default_factory=dict)
    flat_rates: tuple[DemandRate, ...] = ()
    flat_schedule: Schedule = field(default_factory=lambda: uniform_schedule(NO_PERIOD))
    ratchet: Ratchet = NO_RATCHET
    contracted_capacity: ContractedCapacity | None = None
    earlier_peaks: Mapping[int, Peaks] = field(default_factory=dict)
    demand_window_s: int | None = None
    power_factor: float | None = None
    billing_day: int = 1
    fixed: Recurring = field(default_factory=Recurring)
    minimum: Recurring = field(default_factory=Recurring)
    minimum_per_year: float = 0.0
    export_rule: ExportRule = "net_billing"
    export_rule_is_default: bool = False
    true_up_month: int | None = None
    sells_at_real_time: bool = False
    holidays: Holidays = field(default_factory=Holidays)
    eligibility: Eligibility = field(default_factory=Eligibility)
    warnings: tuple[str, ...] = ()

    @property
    def demand_tou(self) -> tuple[Tiers, ...]:
        """The tiers of each time-of-use demand period, as they are stated."""
        return tuple(rate.tiers for rate in self.tou_rates)

    @property
    def demand_flat(self) -> tuple[Tiers, ...]:
        """The tiers of each flat demand charge and of contracted capacity, as they are stated."""
        return tuple(rate.tiers for rate in self.demand_rates[len(self.tou_rates) :])

    @property
    def demand_rates(self) -> tuple[DemandRate, ...]:
        """Every price on a peak."""
        rates = (*self.tou_rates, *self.flat_rates)
        if self.contracted_capacity:
            return (*rates, self.contracted_capacity.excess)
        return rates

    @property
    def uses_billing_demand(self) -> bool:
        """Whether `ratchet` has anything to act on."""
        return bool(self.flat_rates) or any(period.follows_demand for period in self.energy)

    @property
    def needs_plan(self) -> bool:
        """Whether it has a demand charge, tiers or a minimum bill, which no single row can see."""
        has_demand_charge = any(tier.price for rate in self.demand_rates for tier in rate.tiers)
        return (
            has_demand_charge or self._has_tiers or any(self.minimum) or self.minimum_per_year > 0
        )

    @property
    def links_rows(self) -> bool:
        """Whether one row's flow can change what another row's costs."""
        return self.needs_plan or self._nets_flows

    @property
    def has_set_rates(self) -> bool:
        """Whether the rates in each row are known before any flow: no tiers, and no netting."""
        return not (self._has_tiers or self._nets_flows)

    @property
    def mw_per_mva(self) -> float:
        """The power factor that bills are made with."""
        return self.power_factor or 1.0

    @property
    def pays_for_exports(self) -> bool:
        """Whether its own terms for exports are enough to replace a scenario's export price."""
        has_sell_rate = any(tier.sell for period in self.energy for tier in period.tiers)
        states_net_metering = self.export_rule == "net_metering" and not self.export_rule_is_default
        return has_sell_rate or self.sells_at_real_time or states_net_metering

    def periods_at(self, times_s: Seconds, window: Window) -> PeriodsInForce:
        """Return the energy period and the demand period in force at each time.

        Parameters
        ----------
        times_s
            Instants, in UTC seconds.
        window
            Its clock is the one that the schedules follow.
        """
        days, second_of_day = np.divmod(wall_seconds(times_s, window.zone), DAY_S)
        # The calendar is worked out once for each date, since there are far more times.
        dates = np.arange(days.min(), days.max() + 1).astype("datetime64[D]").tolist()
        date_of_time = days - days.min()
        day_kinds = np.array([self._day_kind(each) for each in dates])[date_of_time]
        days_of_year = np.array([day_of_year(each) for each in dates])[date_of_time]
        minutes = second_of_day // MINUTE_S
        return PeriodsInForce(
            energy=self.energy_schedule.at(day_kinds, days_of_year, minutes),
            demand=self.demand_schedule.at(day_kinds, days_of_year, minutes),
        )

    def changes_s(self, window: Window) -> Seconds:
        """Return the window's ends, and each instant between when a period or a bill begins.

        Parameters
        ----------
        window
            The stretch of time in UTC seconds, with its clock.
        """
        minutes = merged(self.energy_schedule.start_minutes(), self.demand_schedule.start_minutes())
        candidates_s = clock_edges(window, minutes * MINUTE_S)[:-1]
        periods = self.periods_at(candidates_s, window)
        has_changed = (np.diff(periods.energy) != 0) | (np.diff(periods.demand) != 0)
        cycles_s = np.array([cycle.start_s for cycle in billing_cycles(window, self.billing_day)])
        return inside(window, merged(candidates_s[1:][has_changed], cycles_s))

    @property
    def _has_tiers(self) -> bool:
        return any(len(period.tiers) > 1 for period in self.energy)

    @property
    def _nets_flows(self) -> bool:
        return self.export_rule in ("net_metering", "net_billing_hourly")

    def _day_kind(self, day: date) -> int:
        return HOLIDAY if self.holidays.includes(day) else day.weekday()
