"""The tables of shocks and outages."""

from collections.abc import Container, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cosim.errors import suggestion
from cosim.plant.units import UNITS
from cosim.scenario.fields import (
    LARGEST,
    Delay,
    Duration,
    Moment,
    Name,
    Number,
    Table,
    require_one,
)
from cosim.scenario.signal import Measure, default, is_number

# What an outage may name, and the signals that it then sets to 0.
OUTAGE_TARGETS = {
    "grid": ("grid.max_import_mw", "grid.max_export_mw"),
    **{f"plant.{unit.key}": (unit.availability_key,) for unit in UNITS},
    "plant.renewables": ("plant.renewables.available_mw",),
}


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


def _known_baseline(given: Any) -> Any:
    if given in ("typical", None):
        return given
    if not is_number(given):
        raise ValueError('must be a number or "typical"')
    # Past this check, pydantic would complain once for the word and once for the number.
    if not -LARGEST <= given <= LARGEST:
        raise ValueError(f"is {given:g}, but must be a number from {-LARGEST:g} to {LARGEST:g}")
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


def check_shock_targets(shock: Shock, measures: Mapping[str, Measure]) -> None:
    """Refuse a shock on a signal that the scenario lacks, or one that sets it out of its range.

    Parameters
    ----------
    shock, measures
        The shock, and what each of the scenario's signals measures, by its dotted key.
    """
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


def check_outage_target(outage: Outage, signal_keys: Container[str]) -> None:
    """Refuse an outage of something that the scenario lacks.

    Parameters
    ----------
    outage, signal_keys
        The outage, and the dotted keys of the scenario's signals.
    """
    present = []
    for target, keys in OUTAGE_TARGETS.items():
        if all(key in signal_keys for key in keys):
            present.append(target)
    if outage.target not in present:
        cure = suggestion(outage.target, present).rstrip(".")
        raise ValueError(
            f'outages "{outage.name}": target {outage.target} is not in this scenario. {cure}'
        )
