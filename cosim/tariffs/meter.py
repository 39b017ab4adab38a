"""A run's flows row by row, and the month so far."""

from bisect import bisect
from math import inf

import numpy as np

from cosim.tariffs.billing import Bill, Billing, MonthSoFar
from cosim.tariffs.quoting import Position
from cosim.tariffs.rates import Tiers
from cosim.tariffs.tiers import tiers_in_mwh
from cosim.timebase import HOUR_S, Floats


class Meter:
    """Records a run's flows row by row, and has each month billed.

    It keeps running totals for `position`, which every row asks for. Bills do not rest on those.

    Parameters
    ----------
    billing
        The tariff on the run's rows, with no month billed yet.
    """

    def __init__(self, billing: Billing) -> None:
        self._billing = billing
        self._tariff = billing.tariff
        self._timeline = billing.timeline
        self._is_net_metered = billing.tariff.export_rule == "net_metering"
        self._nets_hours = billing.tariff.export_rule == "net_billing_hourly"
        self._tiers_follow_demand = any(period.follows_demand for period in billing.tariff.energy)
        # A view gives plain integers, which Python handles far faster than NumPy's.
        self._energy_period = billing.timeline.energy_period.data
        self._edges_s = billing.timeline.edges_s.data
        self._grid_mw = np.zeros(len(billing.timeline.hours))
        self._open_month()

    def _open_month(self) -> None:
        self._extra_charge = 0.0
        self._extra_credit = 0.0
        self._import_mwh = 0.0
        self._export_mwh = 0.0
        # Under net metering, what each energy period owes; a surplus is negative.
        self._balance_mwh: list[float] = (-self._billing.rolled_over.mwh).tolist()
        self._hour_net_mwh = 0.0
        self._hour_end_s = self._billing.month.start_s

        self._peaks = self._billing.opening_peaks
        self._highest_import_mw = 0.0
        self._rows_recorded = self._billing.month.rows.start
        self._rows_in_peaks = self._rows_recorded
        self._place_tiers()

    def record(self, row: int, grid_mw: float, hours: float, extra_cost: float = 0.0) -> None:
        """Add a row's flow to the month so far.

        Parameters
        ----------
        row
            Rows come in order. One without a flow may be left out.
        grid_mw
            Its net import, in MW.
        hours
            Its length.
        extra_cost
            Money that the plant paid for it beyond the tariff's rates; negative if it was paid.
        """
        self._grid_mw[row] = grid_mw
        self._rows_recorded = row + 1
        if grid_mw > self._highest_import_mw:
            self._highest_import_mw = grid_mw
        if grid_mw > 0:
            self._extra_charge += extra_cost
        else:
            self._extra_credit -= extra_cost

        if self._is_net_metered:
            self._balance_mwh[self._energy_period[row]] += grid_mw * hours
        elif self._nets_hours:
            self._net_within_hours(row, grid_mw)
        elif grid_mw > 0:
            self._import_mwh += grid_mw * hours
        else:
            self._export_mwh -= grid_mw * hours

    def record_stretch(self, rows: slice, grid_mw: Floats, extra_cost: Floats) -> None:
        """Add many rows' flows to the month so far, under set rates, which need no totals.

        Parameters
        ----------
        rows, grid_mw, extra_cost
            As for `record`, by row.
        """
        self._grid_mw[rows] = grid_mw
        self._rows_recorded = rows.stop
        self._extra_charge += float(extra_cost[grid_mw > 0].sum())
        self._extra_credit -= float(extra_cost[grid_mw < 0].sum())

    def month_so_far(self) -> MonthSoFar:
        """Return the exact state of the open month, after the rows that were recorded."""
        grid_mw = self._grid_mw[self._billing.month.rows]
        return self._billing.month_so_far(grid_mw, self._extra_charge, self._extra_credit)

    def close_month(self) -> Bill:
        """Bill the open month, and begin the next."""
        bill = self._billing.close_month(self.month_so_far())
        if not self._billing.is_finished:
            self._open_month()
        return bill

    def position(self, row: int) -> Position:
        """Return where the month so far stands in a row's tiers.

        Parameters
        ----------
        row
            The next row to be recorded.
        """
        is_within_open_hour = self._edges_s[row + 1] <= self._hour_end_s
        hour_net_mwh = self._hour_net_mwh if is_within_open_hour else 0.0
        return self._position(self._energy_period[row], hour_net_mwh)

    def open_window_mwh(self, now_s: int) -> float:
        """Return what has been imported in the demand window that is open.

        Parameters
        ----------
        now_s
            The start of the next row to be recorded, in UTC seconds.
        """
        windows_s = self._timeline.demand_edges_s
        start_s = windows_s[windows_s.searchsorted(now_s, side="right") - 1]
        rows = slice(bisect(self._edges_s, start_s) - 1, bisect(self._edges_s, now_s) - 1)
        hours = np.diff(np.maximum(self._timeline.edges_of(rows), start_s)) / HOUR_S
        return float(np.dot(np.maximum(self._grid_mw[rows], 0.0), hours))

    def open_hour_net_mwh(self, now_s: int) -> float:
        """Return the net import of the clock hour that is open, where the tariff nets hours.

        Parameters
        ----------
        now_s
            The start of the next row to be recorded, in UTC seconds.
        """
        return self._hour_net_mwh if now_s < self._hour_end_s else 0.0

    def _place_tiers(self) -> None:
        month = self._billing.month
        self._billing_demand_mw = self._billing.billing_demand_mw(self._peaks)
        # Until there is any demand, bounds per MW are out of reach.
        demand_mw = self._billing_demand_mw or inf
        periods = range(len(self._tariff.energy))
        self._tiers: list[Tiers] = [
            tiers_in_mwh(self._tariff, period, month, demand_mw) for period in periods
        ]

    def _position(self, period: int, hour_net_mwh: float = 0.0) -> Position:
        # No window's mean is above its highest row, so most rows need no update.
        if self._tiers_follow_demand and self._highest_import_mw > self._billing_demand_mw:
            self._update_peaks()
        tiers = self._tiers[period]
        if not self._is_net_metered:
            return Position(tiers, self._import_mwh, self._export_mwh, hour_net_mwh, False)
        owed_mwh = sum(mwh for mwh in self._balance_mwh if mwh > 0)
        surplus_mwh = -sum(mwh for mwh in self._balance_mwh if mwh < 0)
        return Position(tiers, owed_mwh, surplus_mwh, self._balance_mwh[period], True)

    def _net_within_hours(self, row: int, grid_mw: float) -> None:
        """Add a row to the totals, one clock hour of it at a time."""
        start_s = self._edges_s[row]
        row_end_s = self._edges_s[row + 1]
        while start_s < row_end_s:
            if start_s >= self._hour_end_s:
                hour_edges_s = self._timeline.hour_edges_s.data
                self._hour_end_s = hour_edges_s[bisect(hour_edges_s, start_s)]
                self._hour_net_mwh = 0.0
            end_s = min(row_end_s, self._hour_end_s)
            before_mwh = self._hour_net_mwh
            self._hour_net_mwh += grid_mw * (end_s - start_s) / HOUR_S
            self._import_mwh += max(self._hour_net_mwh, 0.0) - max(before_mwh, 0.0)
            self._export_mwh += min(before_mwh, 0.0) - min(self._hour_net_mwh, 0.0)
            start_s = end_s

    def _update_peaks(self) -> None:
        """Bring the peaks up to date, reading only the demand windows that have new rows."""
        if self._rows_in_peaks >= self._rows_recorded:
            return
        rows = slice(self._timeline.first_row_of_window(self._rows_in_peaks), self._rows_recorded)
        grid_mw = self._grid_mw[rows]
        self._peaks = self._peaks.raised_to(self._timeline.peaks(rows, grid_mw))
        self._rows_in_peaks = self._rows_recorded
        # Rows before these lie in windows that have closed.
        self._highest_import_mw = float(grid_mw.max())
        self._place_tiers()
