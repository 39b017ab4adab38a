"""A whole scenario: its time, its shocks and outages, and the four parties."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from datetime import datetime, tzinfo
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from cosim.errors import suggestion
from cosim.market.contracts import BuyerTerms
from cosim.market.goods import WATER, Good
from cosim.plant.capacity import most_output
from cosim.plant.units import UNITS
from cosim.scenario.costs import Finance
from cosim.scenario.fields import (
    LONGEST_S,
    Amount,
    DateTime,
    Delay,
    Duration,
    Moment,
    Name,
    Number,
    Table,
    ZoneName,
    require_one,
)
from cosim.scenario.markets import Grid, Hedge, Hydrogen, Pickup, Water
from cosim.scenario.plant import Plant
from cosim.scenario.signal import CarbonIntensity, Measure, default, is_number, signals_of
from cosim.scenario.sweep_settings import SweepSettings
from cosim.timebase import DAY_S, Seconds, Window, inside, merged, parse_zone, repeated_s

_MAX_STEPS = 6_000_000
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
# What an outage may name, and the signals that it then sets to 0.
OUTAGE_TARGETS = {
    "grid": ("grid.max_import_mw", "grid.max_export_mw"),
    **{f"plant.{unit.key}": (unit.availability_key,) for unit in UNITS},
    "plant.renewables": ("plant.renewables.available_mw",),
}


def instant_s(moment: datetime, zone: tzinfo) -> int:
    """Return a date and time as UTC seconds.

    Parameters
    ----------
    moment
        The date and time, with or without an offset.
    zone
        The site's clock, which a moment without an offset is on.

    Raises
    ------
    ValueError
        If it has no offset, and the clock skips it or shows it twice.
    """
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        after_clock_change = moment.replace(fold=1)
        if moment.timestamp() != after_clock_change.timestamp():
            raise ValueError(
                f"the clock skips or repeats {moment:%Y-%m-%d %H:%M}. "
                "Add its offset, such as +01:00"
            )
    return round(moment.timestamp())


class Time(Table):
    """When the run takes place: at most 100 years and 6,000,000 steps."""

    start: DateTime
    """On the site's clock, unless it carries an offset."""
    duration: Duration | None = None
    """Elapsed time, or the site's days if `step` is a day too; or give `end`."""
    end: DateTime | None = None
    """The first instant after the run."""
    step: Duration = default("1h")
    """The market interval, from `1min` to `1d`. A step of `1d` follows the site's clock."""
    timezone: ZoneName = "UTC"
    """The site's clock, such as `Asia/Riyadh` or `UTC+3`."""

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        require_one(self, "duration", "end")
        window = self.window
        length_s = window.end_s - window.start_s
        if self.step > DAY_S:
            raise ValueError("step must be from 1min to 1d")
        if length_s <= 0:
            raise ValueError("end must be after start")
        if length_s > min(LONGEST_S, _MAX_STEPS * self.step):
            raise ValueError(
                f"the limits are 100 years and {_MAX_STEPS:,} steps. "
                "Shorten the run or lengthen step"
            )
        return self

    @property
    def window(self) -> Window:
        """The run's start and end in UTC seconds, and the site's clock."""
        zone = parse_zone(self.timezone)
        start_s = instant_s(self.start, zone)
        duration_s = self.duration or 0
        if self.end:
            end_s = instant_s(self.end, zone)
        elif self.step == DAY_S and duration_s % DAY_S == 0:
            end_s = int(repeated_s(start_s, duration_s, 2, zone)[-1])
        else:
            end_s = start_s + duration_s
        return Window(start_s=start_s, end_s=end_s, zone=zone)

    def step_edges_s(self) -> Seconds:
        """Return the edges of the steps, in UTC seconds. The last step may be short."""
        window = self.window
        # One spare, which a clock change may bring into the run.
        count = (window.end_s - window.start_s) // self.step + 2
        return inside(window, merged(repeated_s(window.start_s, self.step, count, window.zone)))


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


def _known_baseline(given: Any) -> Any:
    if given not in ("typical", None) and not is_number(given):
        raise ValueError('must be a number or "typical"')
    return given


_Baseline = Annotated[Literal["typical"] | Number | None, BeforeValidator(_known_baseline)]


class Shock(Table):
    """A change to a signal for a while. Overlapping shocks apply in file order."""

    name: Name
    """Shown in events and in the causes of transitions; by default `shock 1` and so on."""
    target: Annotated[list[str], Field(min_length=1), BeforeValidator(_listed)]
    """A signal's key, such as `"grid.import_price"`, or a list of them."""
    start: Moment
    """A time after the run's start, or a date and time."""
    duration: Duration | None = None
    """How long it lasts at full strength; by default to the end of the run."""
    end: Moment | None = None
    """In place of `duration`: the first instant after it, written like `start`."""
    scale: Number | None = None
    """Multiplies the signal."""
    add: Number | None = None
    """Is added to the signal."""
    set: Number | None = None
    """Replaces the signal."""
    baseline: _Baseline = None
    """Marks a [past event](signals.md#past-events) that is already in the signal's file. Its
    calm value: a number, or `"typical"`."""
    calm: bool | None = None
    """Whether to run on `baseline` in place of the file's values, as `cosim shock` does."""
    fade: Delay = default("0h")
    """Time after `duration` over which it dies away in a straight line."""
    every: Duration | None = None
    """Repeat at this interval; whole days follow the site's clock."""
    times: Annotated[int, Field(ge=1)] | None = None
    """How often it occurs; by default until the run ends."""
    announced: bool = False
    """Whether `lookahead` knows of it before it starts."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        require_one(self, "scale", "add", "set", "baseline")
        if self.duration and self.end is not None:
            raise ValueError("give duration or end, not both")
        if self.calm and self.baseline is None:
            raise ValueError("calm needs baseline, the value to run on")
        for key in "fade", "every", "times", "announced":
            if self.baseline is not None and getattr(self, key):
                raise ValueError(f"{key} does not apply to a past event (baseline). Remove it")
        if self.times and not self.every:
            raise ValueError("times needs every, the interval at which the shock repeats")
        if not self.duration and self.end is None and (self.every or self.fade):
            raise ValueError("a shock that repeats or fades needs a duration or an end")
        if self.every and self.duration and self.every < self.duration + self.fade:
            raise ValueError("every is shorter than duration and fade together. Lengthen it")
        return self


class Outage(Table):
    """Random failures, with exponentially distributed times."""

    name: Name
    """Names its events and its random stream; by default `<target> outage`."""
    target: str
    """`grid`, `plant.thermal`, `plant.ro`, `plant.electrolyzer` or `plant.renewables`."""
    mean_time_to_failure: Duration
    """Mean running time between failures."""
    mean_time_to_repair: Duration
    """Mean length of a failure."""
    initially: Literal["working", "random"] = "working"
    """`working`, or `random` to begin a run failed as often as in the long run."""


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
            _check_shock_targets(shock, measures)
        for outage in self.outages:
            _check_outage_target(outage, measures)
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


def _check_shock_targets(shock: Shock, measures: Mapping[str, Measure]) -> None:
    for target in shock.target:
        if target not in measures:
            cure = suggestion(target, measures).rstrip(".")
            raise ValueError(
                f'shocks "{shock.name}": target {target} is no signal of this scenario. {cure}'
            )
        measure = measures[target]
        for key, value in ("set", shock.set), ("baseline", shock.baseline):
            if isinstance(value, float) and not measure.allows(value):
                raise ValueError(f'shocks "{shock.name}": {key} must be {measure.range_text}')


def _check_outage_target(outage: Outage, signal_keys: Container[str]) -> None:
    present = []
    for target, keys in OUTAGE_TARGETS.items():
        if all(key in signal_keys for key in keys):
            present.append(target)
    if outage.target not in present:
        cure = suggestion(outage.target, present).rstrip(".")
        raise ValueError(
            f'outages "{outage.name}": target {outage.target} is not in this scenario. {cure}'
        )


def _require_distinct_names(key: str, entries: Iterable[Outage | Pickup | Hedge]) -> None:
    counts = Counter(entry.name for entry in entries)
    for name, count in counts.items():
        if count > 1:
            raise ValueError(f'{key}: two are named "{name}". Give each its own name')
