"""A whole scenario: its time, its shocks and outages, and the four parties."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, model_validator

from cosim.market.contracts import BuyerTerms
from cosim.market.goods import WATER, Good
from cosim.plant.capacity import most_output
from cosim.plant.units import UNITS
from cosim.scenario.costs import Finance
from cosim.scenario.events import Outage, Shock, check_outage_target, check_shock_targets
from cosim.scenario.fields import (
    Amount,
    Name,
    Table,
)
from cosim.scenario.markets import Grid, Hedge, Hydrogen, Pickup, Water
from cosim.scenario.plant import Plant
from cosim.scenario.run_time import Time
from cosim.scenario.signal import CarbonIntensity, default, signals_of
from cosim.scenario.sweep_settings import SweepSettings

_MAX_PLANNED_STEPS = 250_000
# The tables that may have `costs`.
ASSET_TABLES = (
    "plant",
    *(f"plant.{unit.key}" for unit in UNITS),
    "plant.renewables.solar",
    "plant.renewables.wind",
    "plant.battery",
    "plant.water_tank",
    "plant.hydrogen_tank",
)


class Carbon(Table):
    """Emission factors. They change no decision."""

    fuel_kg_per_mmbtu: Amount = 53.06
    """CO₂ from fuel; the default is natural gas (US EPA)."""
    grid_kg_per_mwh: CarbonIntensity = default(500)
    """CO₂ of imported power; the default is illustrative."""


class Scenario(Table):
    """Everything that a run depends on. `load_scenario` makes one.

    Its attributes are the keys and tables of a scenario file, with lengths of time in seconds.
    It cannot be changed: give it to `load_scenario` with overrides to make another.

    Examples
    --------
    >>> from cosim import load_scenario
    >>> scenario = load_scenario("paper-full")
    >>> scenario.time.step, scenario.water.price.constant
    (3600, 0.575)
    """

    name: Name
    """Names the report and the output folder; by default the file's name."""
    description: Annotated[str, Field(max_length=2000)] | None = None
    """A sentence or two that open each page. A file does not inherit it through `extends`."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """Fixes every random draw."""
    currency: Name = "USD"
    """A label for money. Nothing is converted."""
    time: Time
    plant: Plant = default({})
    grid: Grid
    water: Water
    hydrogen: Hydrogen | None = None
    carbon: Carbon = default({})
    finance: Finance | None = None
    shocks: list[Shock] = Field(default=[], max_length=10_000)
    outages: list[Outage] = Field(default=[], max_length=100)
    sweep: SweepSettings | None = None

    _source: str = PrivateAttr("the scenario")
    _file_warnings: tuple[str, ...] = PrivateAttr(())

    @property
    def source(self) -> str:
        """The file that it came from, for messages."""
        return self._source

    @property
    def file_warnings(self) -> tuple[str, ...]:
        """Warnings about how its files are encoded, and what they inherit."""
        return self._file_warnings

    @property
    def pickups(self) -> list[Pickup]:
        """The truck pickups at the hydrogen depot; none if there is no depot."""
        if self.hydrogen and self.hydrogen.depot:
            return self.hydrogen.depot.pickups
        return []

    def set_origin(self, source: str, file_warnings: tuple[str, ...] = ()) -> None:
        """Record where it came from, for later messages. Whatever loads it calls this once.

        Parameters
        ----------
        source
            The path of its file.
        file_warnings
            Warnings about that file, and about those that it extends.
        """
        self._source = source
        self._file_warnings = file_warnings

    def buyer(self, good: Good) -> Water | Hydrogen | None:
        """Return the table of a good's buyer, or None if the good has no buyer.

        Parameters
        ----------
        good
            `WATER` or `HYDROGEN`.
        """
        return self.water if good is WATER else self.hydrogen

    def buyer_terms(self, good: Good) -> BuyerTerms:
        """Return the blocks, penalty, stock and contract of a good's buyer; empty without one.

        Parameters
        ----------
        good
            `WATER` or `HYDROGEN`.
        """
        buyer = self.buyer(good)
        return buyer.terms() if buyer else BuyerTerms()

    def capacity_per_h(self, good: Good) -> float:
        """Return the most that the plant's units can make of a good, in m³/h or kg/h.

        Parameters
        ----------
        good
            `WATER` or `HYDROGEN`.
        """
        return good.pick(most_output(self.plant.units()))

    def table_at(self, dotted: str) -> Any:
        """Return a table, or None if it or a table around it is left out.

        Parameters
        ----------
        dotted
            The table's key, such as ``hydrogen.depot``.
        """
        table: Any = self
        for key in dotted.split("."):
            if table is None:
                return None
            table = getattr(table, key)
        return table

    @model_validator(mode="before")
    @classmethod
    def _name_events(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        data = dict(given)
        if isinstance(data.get("shocks"), list):
            data["shocks"] = _with_default_names(data["shocks"], "shock {number}")
        if isinstance(data.get("outages"), list):
            data["outages"] = _with_default_names(data["outages"], "{target} outage")
        return data

    def with_policy(self, name: str) -> "Scenario":
        """Return the same scenario under another policy.

        Parameters
        ----------
        name
            A value for `plant.policy`.
        """
        return self.model_copy(update={"plant": self.plant.model_copy(update={"policy": name})})

    @model_validator(mode="after")
    def _plan_fits(self) -> Self:
        if self.plant.policy_name not in ("lookahead", "foresight"):
            return self
        window = self.time.window
        planned_s = window.end_s - window.start_s
        if self.plant.policy_name == "lookahead":
            planned_s = min(planned_s, self.plant.lookahead.horizon)
        if planned_s > _MAX_PLANNED_STEPS * self.time.step:
            raise ValueError(
                f"plant.policy: one plan may cover at most {_MAX_PLANNED_STEPS:,} steps. "
                "Lengthen time.step, or use lookahead with a shorter horizon"
            )
        return self

    @model_validator(mode="after")
    def _costs_have_terms(self) -> Self:
        for table in ASSET_TABLES:
            if self.finance is None and self.table_at(f"{table}.costs"):
                raise ValueError(
                    f"{table}.costs needs [finance]. Add it, with years and discount_rate"
                )
        return self

    @model_validator(mode="after")
    def _events_fit(self) -> Self:
        measures = {entry.key: entry.measure for entry in signals_of(self)}
        for shock in self.shocks:
            check_shock_targets(shock, measures)
        for outage in self.outages:
            check_outage_target(outage, measures)
        # A name seeds a random stream, so two with one name would share their draws.
        _require_distinct_names("outages", self.outages)
        _require_distinct_names("hydrogen.depot.pickups", self.pickups)
        _require_distinct_names("grid.hedges", self.grid.hedges)
        return self


def _with_default_names(entries: list[Any], template: str) -> list[Any]:
    named = []
    for number, entry in enumerate(entries, start=1):
        if isinstance(entry, dict):
            default_name = template.format(number=number, target=entry.get("target"))
            entry = {"name": default_name} | entry
        named.append(entry)
    return named


def _require_distinct_names(key: str, entries: Iterable[Outage | Pickup | Hedge]) -> None:
    counts = Counter(entry.name for entry in entries)
    for name, count in counts.items():
        if count > 1:
            raise ValueError(f'{key}: two are named "{name}". Give each its own name')
