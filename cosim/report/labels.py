"""What the pages and the console call each mode, account, charge and total."""

from typing import NamedTuple

from cosim.market.goods import GOODS, Good
from cosim.results.columns import COLUMNS, COSTS, INCOME

MODE_LABELS = {"import": "Import", "net_zero": "Net zero", "export": "Export"}
# In a legend, where no sentence can explain the paper's word.
MODE_LEGEND = MODE_LABELS | {"net_zero": "Net zero (no trade)"}

CHARGE_LABELS = {
    "energy": "Energy",
    "export_credit": "Export credit",
    "demand_tou": "Time-of-use demand",
    "demand_flat": "Flat demand",
    "fixed": "Fixed",
    "minimum_topup": "Minimum top-up",
    "total": "Total",
}
# Shown with these signs, a bill's charges add up to its total.
CHARGE_SIGNS = dict.fromkeys(CHARGE_LABELS, 1) | {"export_credit": -1}

# Shown with these signs, the plant's accounts add up to its profit.
ACCOUNT_SIGNS = dict.fromkeys(INCOME, 1) | dict.fromkeys(COSTS, -1)
ACCOUNT_LABELS = {account: COLUMNS[account].label for account in ACCOUNT_SIGNS}
# Electricity is a cost in one run and an income in the next.
ACCOUNT_LABELS["electricity_cost"] = "Electricity, net"
# The accounts as a sentence names them.
ACCOUNT_WORDS = {
    "water_revenue": "water",
    "hydrogen_revenue": "hydrogen",
    "electricity_cost": "net electricity",
    "fuel_cost": "fuel",
    "penalties": "penalties",
    "other_costs": "running costs",
}

# The accounts, followed by the profit that they add up to.
MONEY_SIGNS = ACCOUNT_SIGNS | {"profit": 1}
MONEY_LABELS = ACCOUNT_LABELS | {"profit": "Profit"}
# The lines of a cash flow, the assets, and what else an appraisal names.
FINANCE_LABELS = ACCOUNT_LABELS | {
    "capital": "Capital",
    "fixed_costs": "Fixed costs",
    "stacks": "New stacks",
    "replacements": "Replacements",
    "salvage": "Unused life",
    "tax": "Tax",
    "cash_flow": "Cash flow",
    "plant": "Cost of the site",
    "thermal": "Cost of the thermal unit",
    "ro": "Cost of the RO plant",
    "electrolyzer": "Cost of the electrolyzer",
    "solar": "Cost of the solar array",
    "wind": "Cost of the wind farm",
    "battery": "Cost of the battery",
    "water_tank": "Cost of the water tank",
    "hydrogen_tank": "Cost of the hydrogen tank",
    "water_given_up": "Water sales given up",
    "discount_rate": "Discount rate",
}


def column_label(column: str) -> str:
    """Return what a chart calls a column's line.

    Parameters
    ----------
    column
        A column of the time series.
    """
    # "Grid" would not say which way is up.
    return "Net import" if column == "grid_mw" else COLUMNS[column].label


class Metric(NamedTuple):
    """One number that describes a whole run.

    Attributes
    ----------
    key
        Its key in a run's summary, or its column in a study's table.
    unit
        As a sentence spells it; empty if the label says it.
    digits
        How many decimals a table shows.
    """

    key: str
    label: str
    unit: str = ""
    digits: int = 0

    @property
    def heading(self) -> str:
        """Its label, with its unit."""
        return f"{self.label}, {self.unit}" if self.unit else self.label


def _delivered(good: Good) -> Metric:
    return Metric(f"{good.name}_{good.unit}", f"{good.name.capitalize()} delivered", good.symbol)


def _shortfall(good: Good) -> Metric:
    label = f"{good.name.capitalize()} short of the minimum"
    return Metric(good.shortfall_total, label, good.symbol)


def _unmet(good: Good) -> Metric:
    label = f"{good.name.capitalize()} demand unmet"
    return Metric(f"{good.name}_unmet_{good.unit}", label, good.symbol)


def _lowest_level(good: Good) -> Metric:
    return Metric(f"lowest_{good.stock}_{good.unit}", f"Lowest {good.stock} level", good.symbol)


DELIVERED = {good: _delivered(good) for good in GOODS}
SHORTFALL = {good: _shortfall(good) for good in GOODS}
UNMET = {good: _unmet(good) for good in GOODS}
LOWEST_LEVEL = {good: _lowest_level(good) for good in GOODS}
NOT_DELIVERED = [metric for good in GOODS for metric in (SHORTFALL[good], UNMET[good])]
ENERGY = [
    Metric("import_mwh", "Imported", "MWh"),
    Metric("export_mwh", "Exported", "MWh"),
    Metric("curtailed_mwh", "Curtailed", "MWh"),
]
PEAK_IMPORT = Metric("peak_import_mw", "Peak import", "MW", digits=1)


def recovery_time(store: str, unit: str) -> Metric:
    """Return the metric of how long a store takes to recover from shocks.

    Parameters
    ----------
    store
        A key of a shock study's ``recovery_hours``.
    unit
        How to spell hours.
    """
    name = store.replace("_", " ").capitalize()
    return Metric(f"{store}_recovery_hours", f"{name} recovers in", unit, digits=1)
