"""The reports' figures. Each is a matplotlib `Figure`, made without pyplot or your `rcParams`."""

from cosim.report.figures.carbon import carbon_by_month
from cosim.report.figures.finance import cumulative_cash, npv_profiles, npv_swings
from cosim.report.figures.modes import mode_map
from cosim.report.figures.money import profit_by_period, profit_waterfall
from cosim.report.figures.policy import policy_diagram
from cosim.report.figures.studies import profit_changes, profit_ranking
from cosim.report.figures.sweeps import (
    paired_differences,
    profit_curve,
    profit_distribution,
    profit_map,
)
from cosim.report.figures.timeline import time_chart

__all__ = [
    "carbon_by_month",
    "cumulative_cash",
    "mode_map",
    "npv_profiles",
    "npv_swings",
    "paired_differences",
    "policy_diagram",
    "profit_by_period",
    "profit_changes",
    "profit_curve",
    "profit_distribution",
    "profit_map",
    "profit_ranking",
    "profit_waterfall",
    "time_chart",
]
