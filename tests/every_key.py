"""Random whole scenarios that between them use every key, at any step and in any zone."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import tomli_w

import cosim
from tests.random_scenarios import STARTS, UNITS, Dice

ZONES = [
    *STARTS,
    ("2024-04-06T15:00:00", "Australia/Lord_Howe"),
    ("2024-11-02T22:00:00", "America/Havana"),
    ("2024-12-31T19:45:00", "Asia/Kathmandu"),
    ("2025-01-30T00:00:00", "Pacific/Kiritimati"),
    ("2024-03-09T12:00:00", "America/St_Johns"),
    ("2025-05-31T21:00:00", "UTC-3"),
]
STEPS_MIN = [1, 5, 7, 15, 25, 30, 60, 60, 60, 90, 120, 180, 420, 720, 1440]
WEATHER = "pvlib:723170TYA.CSV"
# Each asset's table, with its cost for each unit of size.
UNIT_COSTS = {
    "thermal": {"capital_per_m3_per_h": 30_000},
    "ro": {"capital_per_m3_per_day": 1000},
    "electrolyzer": {"capital_per_mw": 1e6, "stack_share": 0.3, "stack_life": "40000h"},
    "battery": {"capital_per_mwh": 2e5},
    "water_tank": {"capital_per_m3": 100},
    "hydrogen_tank": {"capital_per_kg": 500},
}
AGENTS = """
import cosim
class Plant(cosim.PlantAgent): pass
class Grid(cosim.GridAgent):
    def quote(self, interval):
        quote = super().quote(interval)
        return quote._replace(import_price=1.1 * quote.import_price)
class Buyer(cosim.BuyerAgent):
    def quote(self, interval):
        quote = super().quote(interval)
        return quote._replace(price=quote.price * self.model.rng.uniform(0.9, 1.1))
"""


def any_scenario(seed, folder):
    """A scenario whose files are written into a folder."""
    return cosim.load_scenario("paper-pv", EveryKeyDice(seed, folder).everything())


class EveryKeyDice(Dice):
    """Draws what `Dice` does, and then all that it leaves out."""

    def __init__(self, seed, folder):
        super().__init__(seed, folder, is_certain=False)
        self.start, self.zone = self.random.choice(ZONES)
        self.step_min = self.random.choice(STEPS_MIN)
        self.policy = self.random.choice(8 * ["threshold"] + 2 * ["lookahead"] + ["foresight"])
        self.is_built = self.chance(0.6)
        # Plans and trains with all these features at once are slow.
        steps = self.random.choice([1, 4, 12] if self.is_built else [1, 9, 30, 80, 150])
        if self.policy != "threshold":
            steps = min(steps, 8)
        self.length = timedelta(minutes=self.step_min * steps)
        self.files = 0

    def chance(self, share):
        return self.random.random() < share

    def everything(self):
        tables = self.scenario()
        if self.is_built:
            self.build(tables)
        tables |= self.some(description="A <b>plant</b> & =its story", currency="SAR")
        tables |= self.some(name="A <b>plant</b>")
        tables["time"] = self.time()
        tables["plant"]["policy"] = self.policy
        tables["plant"]["lookahead"] |= self.some(replan="4h")
        tables["carbon"] = self.some(fuel_kg_per_mmbtu=70, grid_kg_per_mwh=self.signal(0, 900, 1))
        for outage in tables["outages"]:
            outage |= self.some(initially="random", name=f"{outage['target']} <b>plant")
        self.vary_units(tables["plant"])
        self.vary_buyers(tables)
        if "import_price" in tables["grid"] and self.chance(0.2):
            self.add_past_event(tables)
        if self.chance(0.15):
            self.add_weather(tables["plant"]["renewables"])
        if self.chance(0.1):
            self.add_agents(tables)
        if self.chance(0.3):
            self.add_costs(tables)
        if self.chance(0.1):
            tables["grid"]["max_export_mw"] = self.workbook(0, 40)
        if self.chance(0.1):
            tables["plant"]["renewables"]["available_mw"] = self.pv_output()
        if self.chance(0.1):
            tables["sweep"] = self.sweep(tables)
        return tables

    def time(self):
        time = {"start": self.start, "timezone": self.zone, "step": f"{self.step_min}min"}
        if self.chance(0.8) or self.zone == "UTC-3":
            return time | {"duration": f"{self.length // timedelta(minutes=1)}min"}
        start = pd.Timestamp(datetime.fromisoformat(self.start).replace(tzinfo=ZoneInfo(self.zone)))
        return time | {"end": (start + self.length).isoformat()}

    def signal(self, low, high, scale):
        signal = super().signal(low, high, scale)
        if "noise" in signal:
            signal["noise"] |= self.some(std=high / 10 * scale, reversion_time="2h")
        if self.chance(0.08):
            del signal["daily"]
            signal |= self.file(low, high) | {"scale": scale} | self.some(add=0.01 * scale)
        return signal

    def file_times(self):
        """Times over the run and a margin, at a step of their own."""
        step = pd.Timedelta(self.random.choice(["20min", "1h", "6h"]))
        step = max(
            step, pd.Timedelta(self.length / 500).ceil("h") if self.length.days > 9 else step
        )
        first = pd.Timestamp(self.start).floor("D") - pd.Timedelta("2D")
        return pd.date_range(first, first + self.length + pd.Timedelta("9D"), freq=step)

    def workbook(self, low_mw, high_mw):
        times = self.file_times()
        kw = [1000 * self.size * self.random.uniform(low_mw, high_mw) for _ in times]
        path = self.folder / f"workbook-{self.seed}.xlsx"
        with pd.ExcelWriter(path, engine="xlsxwriter") as book:
            for sheet, values in ("draft", 0.0), ("final", kw):
                table = pd.DataFrame({"time": times, "limit": values})
                table.to_excel(book, sheet_name=sheet, index=False)
        return {"file": str(path), "sheet": "final", "unit": "kW", "timezone": "UTC"}

    def pv_output(self):
        """A file that states the size of its array, as Renewables.ninja writes one."""
        lines = ["# Renewables.ninja", '# {"params": {"capacity": "2"}}', "time,electricity"]
        for time in self.file_times():
            lines.append(f"{time:%Y-%m-%d %H:%M},{self.random.uniform(0, 2):.3f}")
        path = self.folder / f"pv-{self.seed}.csv"
        path.write_text("\n".join(lines))
        return {"file": str(path), "capacity_mw": 90 * self.size}

    def sweep(self, tables):
        vary = {"water.price": [0.3 * self.money, 0.9 * self.money]}
        if "ro" in tables["plant"] and self.chance(0.3):
            vary["plant.ro.availability"] = "0.5:1:0.5"
        settings = self.some(0.3, replicas=2, run_timeout="10min", worker_timeout="2min")
        return {"vary": vary} | settings

    def file(self, low, high):
        """Random values in one of two layouts."""
        times = self.file_times()
        values = [round(self.random.uniform(low, high), 2) for _ in times]
        self.files += 1
        path = self.folder / f"signal-{self.seed}-{self.files}.csv"
        if self.chance(0.5):
            pd.DataFrame({"time": times.tz_localize("UTC"), "v": values}).to_csv(path, index=False)
            return {"file": str(path)}
        values[len(values) // 2] = None
        table = pd.DataFrame({"when": times.strftime("%d.%m.%Y %H:%M"), "node": "X", "v": values})
        table.to_csv(path, sep=";", decimal=",", index=False)
        return {
            "file": str(path),
            "column": "v",
            "time_column": "when",
            "where": {"node": "X"},
            "timezone": "UTC",
            "stamp": self.random.choice(["start", "end"]),
            "fill": self.random.choice(["previous", "linear"]),
            "date_order": "day_first",
            "decimal": ",",
            "cumulative": False,
            "typical_year": False,
        }

    def vary_units(self, plant):
        if thermal := plant.get("thermal"):
            thermal |= self.some(
                running_cost_per_m3=0.05 * self.money, fuel_price_factor=self.signal(0.5, 2, 1)
            )
        for unit in filter(None, [thermal, plant.get("ro")]):
            for end in "min", "max":
                if f"{end}_m3_per_h" in unit and self.chance(0.3):
                    unit[f"{end}_m3_per_day"] = 24 * unit.pop(f"{end}_m3_per_h")
        if "electrolyzer" in plant and self.chance(0.3):
            plant["electrolyzer"]["kwh_per_kg"] = 1000 / plant["electrolyzer"].pop("kg_per_mwh")

    def vary_buyers(self, tables):
        for buyer in filter(None, [tables["water"], tables["hydrogen"]]):
            if "contract" in buyer:
                buyer["contract"] |= self.some(take_or_pay_price=0.4 * self.money)
            if self.size > 1 and buyer.get("order", {}).get("period") == "year":
                # It would pass the largest amount that a key can hold.
                del buyer["order"]
            for pickup in buyer.get("depot", {}).get("pickups", []):
                pickup |= self.some(start="95min")

    def add_past_event(self, tables):
        tables["grid"]["import_price"] = self.file(20, 300) | {"scale": self.money}
        event = {"target": "grid.import_price", "start": "0h", "end": f"{self.step_min}min"}
        baseline = "typical" if self.step_min < 720 and self.chance(0.5) else 30 * self.money
        tables["shocks"].append(event | {"baseline": baseline} | self.some(0.2, calm=True))

    def add_weather(self, renewables):
        place = {"latitude": self.random.uniform(-80, 80), "longitude": 50.0, "clearness": 0.6}
        sky = self.random.choice([place, place, {"weather": WEATHER, "typical_year": True}])
        array = self.some(tilt=20, azimuth=170, tracking=True, losses=0.1, dc_ac_ratio=1.3)
        renewables["solar"] = {"capacity_mw": 60 * self.size} | sky | array
        if "weather" in sky:
            curve = [[2, 0.0], [9, 1.0], [20, 1.0]]
            farm = self.some(0.6, shear_exponent=0.2, power_curve=curve, losses=0.1)
            renewables["wind"] = {"capacity_mw": 30 * self.size, "hub_height_m": 100} | sky | farm

    def add_agents(self, tables):
        path = self.folder / "agents.py"
        path.write_text(AGENTS)
        names = {"plant": "Plant", "grid": "Grid", "water": "Buyer", "hydrogen": "Buyer"}
        for table, name in names.items():
            if tables[table] and self.chance(0.5):
                tables[table]["agent"] = f"{path}:{name}"

    def add_costs(self, tables):
        plant = tables["plant"]
        terms = self.some(inflation=0.03, tax_rate=0.2, depreciation_years=2)
        tables["finance"] = {"years": self.random.choice([1, 3, 20]), "discount_rate": 0.07} | terms
        plant["costs"] = self.costs()
        for key, unit_costs in UNIT_COSTS.items():
            # What has no costs is already owned.
            if key in plant and self.chance(0.7):
                plant[key]["costs"] = self.costs(wears=key in UNITS) | unit_costs
        if {"max_mw", "costs"} <= set(plant.get("battery", {})):
            plant["battery"]["costs"]["capital_per_mw"] = 1e5
        for key in "solar", "wind":
            if source := plant["renewables"].get(key):
                source["costs"] = self.costs(wears=True) | {"capital_per_mw": 7e5}

    def costs(self, *, wears=False):
        lump = 1e5 * self.size * self.money
        costs = self.some(
            capital=lump, fixed_share_per_year=0.02, fixed_per_year=lump, life_years=8
        )
        return costs | self.some(0.2 * wears, degradation_per_year=0.004)

    def tariff(self):
        tariff = super().tariff()
        money = self.money * self.size
        tariff |= self.some(
            0.15,
            weekend=["fri", "sat"],
            holidays=["12-31"],
            holiday_country="SA",
            fixed_per_month=900 * money,
            fixed_per_day=30 * money,
            minimum_per_year=9e6 * money,
            real_time_per_mwh=self.price(-20, 120),
        )
        tariff["energy"][0] |= self.some(days="weekdays")
        for charge in tariff.get("demand_flat", []):
            tariff |= self.some(power_factor=0.9, earlier_peaks_mw={"2023-11": 30 * self.size})
            charge |= self.some(0.4 * ("power_factor" in tariff), apparent_power=True)
        if self.chance(0.15):
            feed_in = {"rule": "feed_in", "price": 20 * self.money}
            tariff["export"] = self.random.choice([feed_in, {"rule": "none"}])
            for period in tariff["energy"]:
                del period["sell"]
        if tariff["export"]["rule"] == "net_metering":
            tariff.pop("real_time_per_mwh", None)
        if self.chance(0.1):
            tariff |= {"holiday_country": "US", "holiday_subdivision": "TX"}
        self.vary_charges(tariff)
        tariff |= self.some(0.2, name="A <b>tariff</b>", currency="SAR", unit="MWh")
        if self.chance(0.2):
            path = self.folder / f"extended-{self.seed}.toml"
            path.write_text(tomli_w.dumps(tariff))
            return {"extends": path.name, "fixed_per_day": 70 * money}
        return tariff

    def vary_charges(self, tariff):
        # A season that begins on the run's second day.
        change = datetime.fromisoformat(self.start) + timedelta(days=1)
        dates = f"{change:%b %d} to {change + timedelta(days=90):%b %d}"
        seasons = [{}, {"dates": dates}, {"months": [1, 3, 6, 10, 12]}]
        tariff["energy"][0] |= self.some(name="peak") | self.random.choice(seasons)
        for kind in "demand_flat", "demand_tou":
            for charge in tariff.get(kind, []):
                charge |= self.some(name="peak") | self.random.choice(seasons)
                if self.chance(0.3):
                    charge |= {"per_day": True, "price": charge["price"] / 30}
        for charge in tariff.get("demand_tou", []):
            peaks_mw = {f"{change - timedelta(days=40):%Y-%m}": 30 * self.size}
            charge |= self.some(days="weekdays", apparent_power=True, earlier_peaks_mw=peaks_mw)
        periods = {"periods": [1]} if "demand_tou" in tariff else {}
        for table in tariff, *tariff.get("demand_tou", []):
            if ratchet := table.get("ratchet"):
                ratchet |= self.some(months_back=2, months=[1, 2, 5, 9, 10, 11], **periods)
        if capacity := tariff.get("contracted_capacity"):
            capacity |= self.some(per_day=True)
            if self.chance(0.4):
                capacity["mva"] = capacity.pop("mw")

    def shock(self, units):
        shock = super().shock(units)
        start_min = self.random.randrange(self.length // timedelta(minutes=1))
        shock["start"] = f"{start_min}min"
        if self.chance(0.3):
            del shock["duration"]
            shock["end"] = f"{start_min + 200}min"
        shock |= self.some(name=f"A <b>plant</b> at {self.random.random():.4f}")
        return shock | self.some(0.5 * ("every" in shock), times=2)
