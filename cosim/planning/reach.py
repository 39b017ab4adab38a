"""How far a plan must reach: as far as today's choice binds."""

from math import inf

from cosim.tariffs.model import Tariff
from cosim.tariffs.timeline import BillingMonth
from cosim.timebase import DAY_S, HOUR_S

# A plan forces its stores back to their first levels at its end, so that end must lie well past
# anything that matters.
MARGIN_S = 7 * DAY_S
_TURNOVERS = 4
_LONGEST_FOR_STORES_S = 365 * DAY_S
# A store that has next to no flow left to fill or empty it is taken to have this share.
_LEAST_FLOW_SHARE = 0.05


def store_reach_s(capacity: float, inflow: float, outflow: float, full_flow: float) -> int:
    """Return a few times what a store takes to fill or to empty, in seconds.

    Parameters
    ----------
    capacity
        In MWh, m³ or kg.
    inflow, outflow
        What is left to fill it, and what can empty it, in MW, m³/h or kg/h.
    full_flow
        The most that the plant makes or uses, in the same unit.
    """
    flow = max(min(inflow, outflow), _LEAST_FLOW_SHARE * full_flow) or inf
    return round(min(_TURNOVERS * capacity / flow * HOUR_S, _LONGEST_FOR_STORES_S))


def bill_binds_until_s(tariff: Tariff, months: list[BillingMonth], *, may_export: bool) -> int:
    """Return the end of the last bill that today's flow can change, in UTC seconds.

    Parameters
    ----------
    tariff
        The rates and rules.
    months
        The open billing month, and all later ones.
    may_export
        Whether the plant has any power of its own. Without it, no surplus waits for a true-up.
    """
    open_month = months[0]
    ratchets = [tariff.ratchet, *tariff.tou_ratchets.values()]
    last = next(month for month in months if month.ends_with_true_up or not may_export)
    for month in months:
        is_ratcheted = any(
            each.share(month.month_index, open_month.month_index) for each in ratchets
        )
        shares_minimum = tariff.minimum_per_year and month.year == open_month.year
        if (is_ratcheted or shares_minimum) and month.end_s > last.end_s:
            last = month
    return last.end_s
