"""A run's summary, gathered from its log and its agents."""

from typing import Any

from cosim.agents.buyer import BuyerAgent
from cosim.formatting import plural
from cosim.market.goods import GOODS
from cosim.market.stock import Stock
from cosim.policies.lookahead import Foresight, Lookahead
from cosim.results.bound import NO_BOUND, Bound, proven_bound
from cosim.results.carbon import carbon_summary
from cosim.results.result import bill_totals, header
from cosim.results.totals import LEAST_SHORTFALL, end_levels, totals
from cosim.results.warnings import outcome_warnings
from cosim.scenario.given_code import shown_name
from cosim.scenario.inputs import Inputs
from cosim.simulation.logger import Logger
from cosim.simulation.round import Parties
from cosim.timebase import Floats, on_clock


def summary_of(
    inputs: Inputs, parties: Parties, logger: Logger, columns: dict[str, Floats]
) -> dict[str, Any]:
    """Return what ``summary.json`` holds, for the rows so far.

    Parameters
    ----------
    inputs
        The run's rows and signals.
    parties
        The agents.
    logger, columns
        The run's log, and its rows as numbers.
    """
    scenario = inputs.scenario
    start, end = on_clock(inputs.edges_s[[0, logger.rows]], inputs.window.zone)
    summary = {
        **header("run", scenario.name, scenario.currency),
        "seed": scenario.seed,
        "policy": shown_name(scenario.plant.policy_name),
        "start": start.isoformat(),
        "end": end.isoformat(),
        **totals(inputs, columns),
        "water_unmet_m3": parties.water_utility.unmet,
        "hydrogen_unmet_kg": parties.hydrogen_buyer.unmet,
        "water_order_missed_m3": _order_missed(parties.water_utility),
        "hydrogen_order_missed_kg": _order_missed(parties.hydrogen_buyer),
        "lowest_reservoir_m3": parties.water_utility.lowest_stock_level,
        "lowest_depot_kg": parties.hydrogen_buyer.lowest_stock_level,
        "end_levels": end_levels(columns),
        "bill": bill_totals(parties.grid.bills) if inputs.tariff_file else None,
        "ledgers": {
            "plant": dict(parties.plant.ledger),
            "grid": dict(parties.grid.ledger),
            "water_utility": dict(parties.water_utility.ledger),
            "hydrogen_buyer": dict(parties.hydrogen_buyer.ledger),
        },
        "carbon": carbon_summary(inputs, columns),
        "files": inputs.file_hashes(),
    }
    bound = _bound_of(inputs, parties, logger, summary)
    summary |= {"profit_bound": bound.profit, "proven_gap": bound.gap}
    warnings = [*logger.warnings, *outcome_warnings(inputs, summary), *bound.warnings]
    for good, buyer in zip(GOODS, (parties.water_utility, parties.hydrogen_buyer), strict=True):
        if buyer.order_book and buyer.order_book.excess:
            warnings.append(
                f"Hourly minimums took {good.name} deliveries {buyer.order_book.excess:,.1f} "
                f"{good.symbol} past the order's maximum. That was paid for like the rest."
            )
        is_planned = isinstance(parties.plant.policy, Lookahead)
        is_short = summary[good.shortfall_total] > LEAST_SHORTFALL
        if is_planned and _outran_order(buyer, scenario.buyer_terms(good).stock, is_short):
            warnings.append(
                f"A plan only estimates what the {good.stock} needs past an order's maximum. "
                "The threshold policy may fall short less, and earn more: compare the two."
            )
    failures = sum(event.what == "fallback" for event in logger.events)
    if failures:
        warnings.append(
            f"The solver found no plan {plural(failures, 'time')}, so the threshold policy ran "
            "instead; see the events."
        )
    return summary | {"warnings": list(dict.fromkeys(warnings))}


def _order_missed(buyer: BuyerAgent) -> float:
    return buyer.order_book.missed if buyer.order_book else 0.0


def _outran_order(buyer: BuyerAgent, stock: Stock | None, is_short: bool) -> bool:
    """Tell whether a stock fell to its reserve, and more was owed than the order had room for."""
    book = buyer.order_book
    lowest = buyer.lowest_stock_level
    if book is None or stock is None or lowest is None:
        return False
    ran_low = lowest <= stock.reserve + LEAST_SHORTFALL
    return ran_low and (book.excess > 0 or (book.was_full and is_short))


def _bound_of(inputs: Inputs, parties: Parties, logger: Logger, summary: dict[str, Any]) -> Bound:
    policy = parties.plant.policy
    if not isinstance(policy, Foresight) or logger.rows < len(inputs.edges_s) - 1:
        return NO_BOUND
    reasons = ["users' agents quote their own terms"] if parties.has_user_code else []
    if any(event.what == "fallback" for event in logger.events):
        return proven_bound(summary, summary["profit"], ["the solver found no plan"])
    if policy.plan is None:
        # No row binds another, so the best of each is the best of all.
        return proven_bound(summary, summary["profit"], reasons)
    hedges = parties.plant.ledger.get("hedges", 0.0)
    planned_bound = policy.plan.profit_bound + hedges
    return proven_bound(summary, planned_bound, policy.plan.approximations + reasons)
