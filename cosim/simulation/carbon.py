"""CO₂, and how much hydrogen on-site renewables can account for."""

from itertools import pairwise
from typing import Any

import numpy as np

from cosim.scenario.inputs import Inputs
from cosim.timebase import HOUR_S, Floats, Seconds, calendar_months, wall_seconds

# Without RO of its own, the plant's water is valued at the paper's RO yield.
_REFERENCE_M3_PER_MWH = 166.67

RULE = (
    "In each clock hour, renewable power that is not curtailed serves RO and the electrolyzer first, in proportion "
    "to their loads. Monthly matching also shares what was left over, and so stored or exported, among the month's "
    "unmatched loads. Thermal and imported power is never renewable. The thermal unit's CO₂ is split between its "
    "power and its water, counting the water as the power that RO would need to make it. Power's CO₂ follows the "
    "MWh that are unmatched in their hour, also through the battery. This is no certification."
)


def carbon_summary(inputs: Inputs, columns: dict[str, Floats]) -> dict[str, Any]:
    scenario, hours = inputs.scenario, columns["hours"]
    thermal, ro, starts_s = scenario.plant.thermal, scenario.plant.ro, inputs.edges_s[: len(hours)]
    grid_kg_per_mwh = inputs.signals["carbon.grid_kg_per_mwh"][: len(hours)]
    thermal_mwh, import_mwh = columns["thermal_mw"] * hours, np.maximum(columns["grid_mw"], 0) * hours
    fuel_kg, power_share = np.zeros(len(hours)), 0.0
    if thermal:
        fuel_kg = thermal_mwh * thermal.m3_per_mwh / thermal.m3_per_mmbtu * scenario.carbon.fuel_kg_per_mmbtu
        power_share = 1 / (1 + thermal.m3_per_mwh / (ro.m3_per_mwh if ro else _REFERENCE_M3_PER_MWH))
    import_kg = import_mwh * grid_kg_per_mwh

    past_the_hour_s = wall_seconds(starts_s[:1], inputs.window.zone)[0] - starts_s[0]
    hour = (starts_s + past_the_hour_s) // HOUR_S
    labels, month_edges_s, _ = calendar_months(inputs.window)
    month = np.searchsorted(month_edges_s, starts_s, side="right") - 1
    electrolyzer_mwh = columns["electrolyzer_mw"] * hours
    renewable_mwh = (columns["renewable_mw"] - columns["curtailed_mw"]) * hours
    load_mwh = electrolyzer_mwh + columns["ro_mw"] * hours

    def share(part: Floats, whole: Floats, group: Seconds) -> Floats:
        """For each row, its group's part over its whole."""
        sums = np.bincount(group - group[0], whole)
        shares = np.bincount(group - group[0], part) / np.where(sums > 0, sums, np.inf)
        return np.asarray(shares[group - group[0]], dtype=float)

    hourly = np.minimum(share(renewable_mwh, load_mwh, hour), 1.0)
    spare_mwh, unmatched_mwh = renewable_mwh - hourly * load_mwh, (1 - hourly) * load_mwh
    monthly = hourly + (1 - hourly) * np.clip(share(spare_mwh, unmatched_mwh, month), 0.0, 1.0)
    # What the battery takes beyond the renewable surplus carries CO₂, which its discharge passes on.
    discharge_mwh, charge_mwh = (np.maximum(sign * columns["battery_mw"], 0) * hours for sign in (1, -1))
    power_kg, fossil_mwh = fuel_kg * power_share + import_kg, thermal_mwh + import_mwh
    surplus_mwh = np.maximum(renewable_mwh - load_mwh, 0)
    stored_kg = np.dot(np.maximum(charge_mwh - surplus_mwh, 0), share(power_kg, fossil_mwh, hour))
    battery_kg = discharge_mwh * stored_kg / (discharge_mwh.sum() or np.inf)
    kg_per_mwh = share(power_kg + battery_kg, fossil_mwh + discharge_mwh, hour)
    made_kg = (columns["hydrogen_kg_per_h"] - columns["hydrogen_tank_kg_per_h"]) * hours

    def matched(shares: Floats, rows: slice) -> float | None:
        total_kg = made_kg[rows].sum()
        return float(np.dot(shares[rows], made_kg[rows]) / total_kg) if total_kg > 1e-6 else None

    hydrogen_kg = float(np.dot(electrolyzer_mwh * (1 - hourly), kg_per_mwh))
    firsts = np.searchsorted(month, np.arange(month[-1] + 2))
    months = [slice(first, last) for first, last in pairwise(firsts)]
    return {
        "fuel_t": float(fuel_kg.sum()) / 1000,
        "import_t": float(import_kg.sum()) / 1000,
        "total_t": float(fuel_kg.sum() + import_kg.sum()) / 1000,
        "fuel_kg_per_mmbtu": scenario.carbon.fuel_kg_per_mmbtu,
        "mean_grid_kg_per_mwh": float(np.average(grid_kg_per_mwh, weights=hours)),
        "thermal_power_share": power_share,
        "hydrogen_kg_co2_per_kg": hydrogen_kg / float(made_kg.sum()) if made_kg.sum() > 1e-6 else None,
        "hydrogen_matched_hourly": matched(hourly, slice(None)),
        "hydrogen_matched_monthly": matched(monthly, slice(None)),
        "months": [
            {
                "month": label,
                "fuel_t": float(fuel_kg[rows].sum()) / 1000,
                "import_t": float(import_kg[rows].sum()) / 1000,
                "hydrogen_matched_hourly": matched(hourly, rows),
                "hydrogen_matched_monthly": matched(monthly, rows),
            }
            for label, rows in zip(labels, months, strict=False)
        ],
    }
