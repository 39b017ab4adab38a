"""The kinds of value that scenario and tariff files hold."""

import re
from datetime import date, datetime, time
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from cosim.readers.files import HeldFile
from cosim.timebase import DAY_S, HOUR_S, MINUTE_S, duration_text, parse_zone

LARGEST = 1e9
LONGEST_S = 36525 * DAY_S  # 100 years

_FIRST_YEAR = 1900
_LAST_YEAR = 2200
_TIME_UNITS_S = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), MINUTE_S),
    **dict.fromkeys(("h", "hr", "hour", "hours"), HOUR_S),
    **dict.fromkeys(("d", "day", "days"), DAY_S),
    **dict.fromkeys(("w", "week", "weeks"), 7 * DAY_S),
}
# A length of time is one or more of these, such as "7h10min".
_TIME_PART = r"\s*(?P<count>\d+(?:\.\d+)?)\s*(?P<unit>[a-z]+)\s*"


class Table(BaseModel):
    """A TOML table. The docstring under each key is its entry in the reference.

    Validators raise ValueError with no full stop: `validated` adds it, with the file and the key.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        validate_default=True,
        use_attribute_docstrings=True,
        defer_build=True,
    )


class HeldText(str):
    """Text that stands for something in memory, and carries it. It is never changed."""

    def __deepcopy__(self, _memo: object) -> Self:
        return self


def _keeping_held(value: Any, as_text: ValidatorFunctionWrapHandler) -> Any:
    return value if isinstance(value, HeldFile | HeldText) else as_text(value)


def _parse_length_s(value: Any) -> int:
    parts = []
    if isinstance(value, str) and re.fullmatch(f"(?:{_TIME_PART})+", value.lower()):
        parts = list(re.finditer(_TIME_PART, value.lower()))
    if not parts or any(part["unit"] not in _TIME_UNITS_S for part in parts):
        raise ValueError(f'{value!r} is no length of time. Write it like "15min", "6h" or "365d"')
    length_s = sum(float(part["count"]) * _TIME_UNITS_S[part["unit"]] for part in parts)
    if length_s > LONGEST_S:
        raise ValueError(f"{value} is longer than the limit of 100 years. Shorten it")
    return round(length_s)


def _at_least_a_minute(length_s: int) -> int:
    if length_s < MINUTE_S:
        raise ValueError("must be at least 1min")
    return length_s


def _parse_date_time(value: Any) -> datetime:
    cure = "Write it like 2019-06-01T00:00:00"
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value)
        except ValueError:
            raise ValueError(f"{value!r} is no date and time. {cure}") from None
    if not isinstance(value, date):
        raise ValueError(f"{value} is no date and time. {cure}")
    if not _FIRST_YEAR <= value.year <= _LAST_YEAR:
        raise ValueError(f"must lie in the years {_FIRST_YEAR} to {_LAST_YEAR}")
    if isinstance(value, datetime):
        return value
    return datetime.combine(value, time())


def _parse_moment(value: Any) -> int | datetime:
    starts_with_year = isinstance(value, str) and re.match(r"\d{4}-", value)
    if starts_with_year or isinstance(value, date):
        return _parse_date_time(value)
    return _parse_length_s(value)


def _moment_as_written(moment: int | datetime) -> Any:
    return duration_text(moment) if isinstance(moment, int) else moment


def _known_zone(name: str) -> str:
    parse_zone(name)
    return name


Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Field(ge=0, le=LARGEST)]
# A sum of money, which in rupiah or dong runs far past any price.
Money = Annotated[float, Field(ge=0, le=LARGEST**2)]
# Above zero, so that it can divide.
Factor = Annotated[float, Field(ge=1e-6, le=LARGEST)]
Share = Annotated[float, Field(ge=0, le=1)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
# Names a file or a class, which may have been given from Python.
Reference = Annotated[str, WrapValidator(_keeping_held)]
ZoneName = Annotated[str, AfterValidator(_known_zone)]
DateTime = Annotated[datetime, BeforeValidator(_parse_date_time)]
# Lengths of time are written as text and held in seconds. Only a delay may be zero.
Delay = Annotated[int, BeforeValidator(_parse_length_s), PlainSerializer(duration_text)]
Duration = Annotated[Delay, AfterValidator(_at_least_a_minute)]
# Seconds after the run's start, or a date and time.
Moment = Annotated[
    int | datetime, BeforeValidator(_parse_moment), PlainSerializer(_moment_as_written)
]


def require_order(table: Table, low_key: str, high_key: str) -> None:
    """Refuse a table in which one key is above another.

    Parameters
    ----------
    table
        The table that is being validated.
    low_key, high_key
        Two of its keys that hold numbers in the same unit.
    """
    low = getattr(table, low_key)
    high = getattr(table, high_key)
    if low > high:
        raise ValueError(
            f"{low_key} ({low:g}) is above {high_key} ({high:g}). Lower it, or raise the other"
        )


def require_one(table: Table, *keys: str) -> None:
    """Refuse a table that has none, or several, of some keys.

    Parameters
    ----------
    table
        The table that is being validated.
    *keys
        The alternatives, each of which is None when it is left out.
    """
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) != 1:
        found = f", not {' and '.join(given)}" if given else ""
        raise ValueError(f"give exactly one of {', '.join(keys)}{found}")
