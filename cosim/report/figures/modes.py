"""The mode at each time of each day."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cosim.report.chart.bins import Bins
from cosim.report.chart.panels import mode_band
from cosim.report.figures.style import legend_below, new_axes, period_ticks, styled
from cosim.report.happenings import row_edges_s
from cosim.results.result import Result
from cosim.timebase import DAY_S, HOUR_S

# From these numbers of days, the ticks are the starts of months, or of years.
_MONTH_TICKS_FROM = 100
_YEAR_TICKS_FROM = 1500


@styled
def mode_map(result: Result) -> Figure:
    """Draw the mode that held longest in each hour of each day.

    Parameters
    ----------
    result
        A run.
    """
    time = result.scenario.time
    modes = mode_band(result).traces
    hours = Bins(row_edges_s(result), time.window.zone, "hourly")
    longest_mode = np.argmax([hours.binned(mode).values for mode in modes], axis=0)
    days, after_midnight_s = np.divmod(hours.edges_s[:-1], DAY_S)
    first_day = days[0]
    day_count = days[-1] - first_day + 1

    # White is an hour outside the run, or one that the clock skips.
    pixels = np.ones((24, day_count, 3))
    palette = np.array([to_rgb(mode.colour) for mode in modes])
    pixels[after_midnight_s // HOUR_S, days - first_day] = palette[longest_mode]

    figure, axes = new_axes(height_in=2.9)
    axes.imshow(pixels, aspect="auto", interpolation="none", extent=(-0.5, day_count - 0.5, 24, 0))
    tick_hours = range(0, 25, 6)
    axes.set_yticks(tick_hours, [f"{hour:02}:00" for hour in tick_hours])
    axes.set_ylabel(f"Time of day ({time.timezone})")
    _date_ticks(axes, first_day, day_count)
    legend_below(figure, [Patch(color=mode.colour, label=mode.label) for mode in modes])
    return figure


def _date_ticks(axes: Axes, first_day: int, day_count: int) -> None:
    """Label a row of days, whose first is counted from 1970."""
    dates = np.arange(first_day, first_day + day_count).astype("datetime64[D]")
    if day_count >= _YEAR_TICKS_FROM:
        periods = dates.astype("datetime64[Y]")
    elif day_count >= _MONTH_TICKS_FROM:
        periods = dates.astype("datetime64[M]")
    else:
        periods = dates
    period_starts = np.flatnonzero(dates == periods)
    period_ticks(axes, periods[period_starts].astype(str).tolist(), period_starts.tolist())
