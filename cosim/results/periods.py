"""A run's rows added up by hour, day, week, month or year of the site's clock."""

from collections.abc import Mapping
from datetime import tzinfo
from typing import Any

import numpy as np
import pandas as pd

from cosim.errors import InputError, suggestion
from cosim.timebase import (
    DAY_S,
    HOUR_S,
    Window,
    clock_edges,
    merged,
    on_clock,
    seconds_of,
    wall_seconds,
)

_DATE_TYPES = {"day": "D", "week": "D", "month": "M", "year": "Y"}
_PERIODS = ("hour", *_DATE_TYPES)

_Amounts = Mapping[str, "pd.Series[float]"]


def period_totals(
    times: "pd.Series[pd.Timestamp]", amounts: _Amounts, by: str, zone: tzinfo
) -> pd.DataFrame:
    """Return a row for each period, with its label and the sum of each amount.

    Parameters
    ----------
    times
        When each row starts.
    amounts
        What each row adds to each total. `hours` is among them.
    by
        As for `Result.totals`.
    zone
        The site's clock.
    """
    if by not in _PERIODS:
        raise InputError(f"by = {by!r} is no period. {suggestion(str(by), _PERIODS)}")
    if by == "hour":
        return _hourly_totals(times, amounts, zone)
    wall_times = times.dt.tz_localize(None).to_numpy("datetime64[s]")
    dates = wall_times.astype(f"datetime64[{_DATE_TYPES[by]}]")
    if by == "week":
        dates = np.busday_offset(dates, 0, roll="backward", weekmask="Mon")
    periods, period_of_row = np.unique(dates, return_inverse=True)
    columns: dict[str, Any] = {by: periods.astype(str)}
    for name, by_row in amounts.items():
        columns[name] = np.bincount(period_of_row, weights=by_row)
    return pd.DataFrame(columns)


def _hourly_totals(
    times: "pd.Series[pd.Timestamp]", amounts: _Amounts, zone: tzinfo
) -> pd.DataFrame:
    """A row that reaches into several hours is shared among them by time."""
    starts_s = seconds_of(times)
    end_s = int(starts_s[-1]) + round(amounts["hours"].iloc[-1] * HOUR_S)
    row_edges_s = np.append(starts_s, end_s)
    window = Window(int(starts_s[0]), end_s, zone)
    hour_edges_s = clock_edges(window, np.arange(0, DAY_S, HOUR_S))

    cuts_s = merged(row_edges_s, hour_edges_s)
    row_of_piece = np.searchsorted(row_edges_s, cuts_s[:-1], side="right") - 1
    hour_of_piece = np.searchsorted(hour_edges_s, cuts_s[:-1], side="right") - 1
    shares = np.diff(cuts_s) / np.diff(row_edges_s)[row_of_piece]

    hour_starts_s = hour_edges_s[:-1].copy()
    hour_starts_s[0] -= wall_seconds(hour_starts_s[:1], zone)[0] % HOUR_S
    labels = [time.isoformat(" ", "minutes") for time in on_clock(hour_starts_s, zone)]
    columns: dict[str, Any] = {"hour": labels}
    for name, by_row in amounts.items():
        columns[name] = np.bincount(hour_of_piece, weights=by_row.to_numpy()[row_of_piece] * shares)
    return pd.DataFrame(columns)
