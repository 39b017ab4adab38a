"""The headline figures of a run, and the warnings that follow from them."""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np

from cosim.dispatch.quotes import MODES
from cosim.scenario.inputs import Inputs
from cosim.scenario.markets import GOODS
from cosim.simulation.columns import COLUMNS, LEVELS, MONEY
from cosim.timebase import HOUR_S, Floats

# Each total is a flow column times the hours.
VOLUMES = {
    "water_m3": "water_m3_per_h",
    "hydrogen_kg": "hydrogen_kg_per_h",
    "water_shortfall_m3": "water_shortfall_m3_per_h",
    "hydrogen_shortfall_kg": "hydrogen_shortfall_kg_per_h",
    "water_spilled_m3": "water_spilled_m3_per_h",
    "renewable_mwh": "renewable_mw",
    "curtailed_mwh": "curtailed_mw",
    "thermal_mwh": "thermal_mw",
    "ro_mwh": "ro_mw",
    "electrolyzer_mwh": "electrolyzer_mw",
    "below_minimum_mwh": "below_minimum_mw",
}
# In m³ or kg over a run. Anything less is solver noise.
LEAST_SHORTFALL = 0.05
_LARGE_SHARE = 0.1


def totals(inputs: Inputs, columns: dict[str, Floats]) -> dict[str, Any]:
    hours, modes = columns["hours"], columns["mode"].astype(int)
    import_mwh = np.maximum(columns["grid_mw"], 0) * hours
    step = np.searchsorted(inputs.calendar_edges_s, inputs.edges_s[: len(hours)], side="right") - 1
    step_import_mw = np.bincount(step, import_mwh) / (np.diff(inputs.calendar_edges_s)[: step[-1] + 1] / HOUR_S)
    moves = np.bincount(modes[:-1] * 3 + modes[1:], minlength=9).reshape(3, 3) * (1 - np.eye(3, dtype=int))
    return {
        "hours": float(hours.sum()),
        **{name: float(columns[name].sum()) for name in MONEY},
        **{name: float((columns[column] * hours).sum()) for name, column in VOLUMES.items()},
        "import_mwh": float(import_mwh.sum()),
        "export_mwh": float((np.maximum(-columns["grid_mw"], 0) * hours).sum()),
        "peak_import_mw": float(step_import_mw.max()),
        "hours_in_mode": dict(zip(MODES, np.bincount(modes, hours, 3).tolist(), strict=True)),
        "hydrogen_priority_hours": float((hours * columns["hydrogen_first"]).sum()),
        "transitions": {
            "mode": int(moves.sum()),
            "region": int(np.count_nonzero(np.diff(columns["region"]))),
            "priority": int(np.count_nonzero(np.diff(columns["hydrogen_first"]))),
        },
        "mode_changes": {
            was: dict(zip(MODES, row, strict=True)) for was, row in zip(MODES, moves.tolist(), strict=True)
        },
    }


def end_levels(inputs: Inputs, columns: dict[str, Floats]) -> dict[str, float]:
    return {name: float(columns[name][-1]) for name in LEVELS if inputs.scenario._table(COLUMNS[name].needs)}


def outcome_warnings(inputs: Inputs, summary: dict[str, Any]) -> Iterator[str]:
    """What a reader of the totals must know."""
    scenario = inputs.scenario
    for good, unit, stock, symbol in GOODS:
        buyer, missing = getattr(scenario, good), summary[f"{good}_shortfall_{unit}"]
        if missing > LEAST_SHORTFALL and buyer.shortfall_penalty is None:
            yield f"The firm {good} minimum was missed by {missing:,.1f} {symbol}. Profit holds no charge for that."
        reserve = getattr(scenario._table(f"{good}.{stock}"), f"reserve_{unit}", 0.0)
        if missing > LEAST_SHORTFALL and reserve and summary[f"lowest_{stock}_{unit}"] < reserve:
            yield (
                f"Below its reserve the {stock} asks for the whole deficit in every step, so the {good} shortfall and "
                f"any penalty count it repeatedly. {good}.max_{unit}_per_h caps that; unmet demand counts once."
            )
    for name, level in summary["end_levels"].items():
        label, unit, _, table = COLUMNS[name]
        store = scenario._table(table).store()
        if table.startswith("plant.") and store.initial - level > 0.01 * store.capacity:
            yield (
                f"The {label.lower()} ends {store.initial - level:,.1f} {unit} lower than it began. "
                "Profit counts what that earned, but not the cost of refilling it."
            )
    if summary["below_minimum_mwh"] > 0.005:
        yield f"Units ran {summary['below_minimum_mwh']:,.2f} MWh below their minimum set points; see the events."
    if (bill := summary.get("bill")) and scenario.plant.policy_name == "threshold":
        demand = bill["demand_tou"] + bill["demand_flat"]
        charges = demand + abs(bill["energy"]) + bill["fixed"] + bill["minimum_topup"]
        if demand > _LARGE_SHARE * charges > 0:
            yield (
                f"Demand charges are {demand / charges:.0%} of the bill's charges, and the threshold policy cannot "
                'see them. Set plant.policy = "lookahead" to manage them.'
            )


def inexact_bound_reasons(inputs: Inputs, summary: dict[str, Any]) -> Iterator[str]:
    """What the whole-run plan of `foresight` only approximates."""
    scenario = inputs.scenario
    is_firm_missed = bool(summary["below_minimum_mwh"])
    for good, unit, stock_name, _ in GOODS:
        if (buyer := getattr(scenario, good)) is None:
            continue
        stock, missing = getattr(buyer, stock_name), summary[f"{good}_shortfall_{unit}"]
        is_firm_missed |= bool(missing) and buyer.shortfall_penalty is None
        is_limited = (
            inputs.signals[f"{good}.min_{unit}_per_h"].any() or inputs.signals[f"{good}.max_{unit}_per_h"].min() < inf
        )
        if stock and stock.price_factor:
            yield f"the {good} price follows the {stock_name}'s level"
        elif stock and (missing or is_limited or getattr(stock, "pickups", [])):
            yield f"the {good} minimum follows the {stock_name}'s level"
        if buyer.contract and missing:
            yield f"shortfalls lower the {good} contract's payments"
    if is_firm_missed:
        yield "a firm minimum is out of reach at times"
    tariff = inputs.tariff_file.tariff if inputs.tariff_file else None
    has_peaks = tariff is not None and any(tariff.demand_flat + tariff.demand_tou)
    has_ramps = min(scenario.plant.ramps_mw_per_h()) < inf
    if (has_peaks and len(inputs.edges_s) > len(inputs.calendar_edges_s)) or (
        has_ramps and len(inputs.edges_s) > len(inputs.step_edges_s)
    ):
        yield "events split steps, within which the plan holds peaks and ramps more tightly than it must"
    if (
        (electrolyzer := scenario.plant.electrolyzer)
        and electrolyzer.segments
        and inputs.signals["grid.import_price"].min() < 0
    ):
        yield "negative prices reward the electrolyzer's poorest segment"
    if tariff:
        tiered = [period.tiers for period in tariff.energy] + [*tariff.demand_tou, *tariff.demand_flat]
        if any(len(tiers) > 1 for tiers in tiered) or any(tariff.ratchet.shares):
            yield "the tariff has tiers or a ratchet"
        if any(tariff.minimum) or tariff.minimum_per_year or tariff.export_rule == "net_metering":
            yield "the tariff has a minimum charge or net metering"
