"""The one source for the name, label, unit and meaning of each column of `timeseries.csv`."""

from typing import NamedTuple


class Column(NamedTuple):
    """In a unit, ¤ stands for the currency. A column with `needs` exists only where the scenario has that table."""

    label: str
    unit: str
    meaning: str
    needs: str = ""

    def unit_in(self, currency: str) -> str:
        return self.unit.replace("¤", currency)


COLUMNS = {
    "time": Column("Time", "", "The row's start, in ISO 8601 with the site's offset"),
    "hours": Column("Length", "h", "The row's length"),
    "mode": Column("Mode", "", "`import`, `net_zero` or `export`"),
    "priority": Column("Priority", "", "`ro` or `hydrogen`: the load that a spare MWh is worth more to"),
    "region": Column("Region", "", "1 to 7 as in the theorem, counted from import"),
    "renewable_mw": Column("Renewables", "MW", "Renewable power available"),
    "curtailed_mw": Column("Curtailed", "MW", "Renewable power not used"),
    "thermal_mw": Column("Thermal", "MW", "The thermal unit's output"),
    "ro_mw": Column("RO", "MW", "Reverse osmosis load"),
    "electrolyzer_mw": Column("Electrolyzer", "MW", "Electrolyzer load"),
    "grid_mw": Column("Grid", "MW", "Net import; negative is export"),
    "battery_mw": Column("Battery", "MW", "Discharge; negative is charging"),
    "below_minimum_mw": Column("Below minimum", "MW", "How far the units ran below their minimums or downward ramps"),
    "water_m3_per_h": Column("Water delivered", "m³/h", "Delivered to the utility"),
    "hydrogen_kg_per_h": Column("Hydrogen delivered", "kg/h", "Delivered to the buyer"),
    "water_shortfall_m3_per_h": Column("Water shortfall", "m³/h", "Short of the quoted minimum"),
    "hydrogen_shortfall_kg_per_h": Column("Hydrogen shortfall", "kg/h", "Short of the quoted minimum"),
    "water_spilled_m3_per_h": Column("Water spilled", "m³/h", "Made but not taken"),
    "water_unmet_m3_per_h": Column(
        "Unmet water demand", "m³/h", "Missed by the utility's customers", "water.reservoir"
    ),
    "hydrogen_unmet_kg_per_h": Column(
        "Unmet hydrogen demand", "kg/h", "Missed by the buyer's customers; trucks are in `events.csv`", "hydrogen.depot"
    ),
    "water_tank_m3_per_h": Column(
        "Water tank flow", "m³/h", "Out of the tank; negative is filling", "plant.water_tank"
    ),
    "hydrogen_tank_kg_per_h": Column(
        "Hydrogen tank flow", "kg/h", "Out of the tank; negative is filling", "plant.hydrogen_tank"
    ),
    "import_price": Column("Import price", "¤/MWh", "First-block price, as quoted"),
    "export_price": Column("Export price", "¤/MWh", "First-block price, as quoted"),
    "water_price": Column("Water price", "¤/m³", "First-block price, as quoted"),
    "hydrogen_price": Column("Hydrogen price", "¤/kg", "First-block price, as quoted"),
    "power_value": Column(
        "Value of power", "¤/MWh", "What one more MWh is worth inside the plant, with store flows held"
    ),
    "reservoir_m3": Column("Reservoir", "m³", "Level at the row's end", "water.reservoir"),
    "depot_kg": Column("Depot", "kg", "Level at the row's end, before any truck at that instant", "hydrogen.depot"),
    "battery_mwh": Column("Battery", "MWh", "Level at the row's end", "plant.battery"),
    "water_tank_m3": Column("Water tank", "m³", "Level at the row's end", "plant.water_tank"),
    "hydrogen_tank_kg": Column("Hydrogen tank", "kg", "Level at the row's end", "plant.hydrogen_tank"),
    "water_revenue": Column("Water revenue", "¤", "Deliveries, capacity payments and take-or-pay"),
    "hydrogen_revenue": Column("Hydrogen revenue", "¤", "Deliveries and take-or-pay"),
    "electricity_cost": Column("Electricity cost", "¤", "Net of exports; monthly charges fall on the month's last row"),
    "fuel_cost": Column("Fuel cost", "¤", "The thermal unit's fuel"),
    "penalties": Column("Penalties", "¤", "For shortfalls"),
    "other_costs": Column("Other costs", "¤", "Running costs and battery wear"),
    "profit": Column("Profit", "¤", "Revenues less costs"),
}

INCOME = ("water_revenue", "hydrogen_revenue")
COSTS = ("electricity_cost", "fuel_cost", "penalties", "other_costs")
MONEY = (*INCOME, *COSTS, "profit")
LEVELS = ("reservoir_m3", "depot_kg", "battery_mwh", "water_tank_m3", "hydrogen_tank_kg")
