"""Dates, as people and providers write them."""

import re
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from cosim.readers.notation.cells import Ints
from cosim.readers.notation.clocks import CLOCK_START, ODD_SPACES
from cosim.readers.notation.names import fold
from cosim.timebase import Floats

LAST_YEAR = 2200
_FIRST_YEAR = 1900
# A year of two digits lies in the hundred years from this one.
_FIRST_SHORT_YEAR = 1960

# Two groups: a date, and an hour that no colon shows to be one, as in 01/31/2024 14.
DATE_AND_BARE_HOUR = r"^(\d+[-/.]\d+[-/.]\d+|\d{8}) (\d\d(?:\d\d)?\*?)$"

# How each month's name starts in the languages of western Europe.
_MONTH_STEMS = (
    "jan|jän|ene|gen",
    "feb|f[eé]v",
    "mar|mär|mrz|mrt|maa",
    "apr|avr|abr",
    "ma[yig]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|ao[uû]|ago",
    "se[pt]",
    "o[ckt]t|out",
    "nov",
    "d[eé][cz]|dic",
)
_FILLERS = re.compile(
    r"\b(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b\.?"
    r"|\b(?:mo|di|mi|do|fr|sa|so|de|at)\b\.?"  # German weekdays, and words that join.
    r"|(?<=\d)(?:st|nd|rd|th)\b"
    r"| [-–] .*"  # The end of a range.
)
# A delimiter after a time of day shows that the text is several cells.
_CELLS_AFTER_CLOCK = re.compile(r":\d\d.*(?:[;|\t]|,(?! \d{4}|\d{3}$))")
# The commonest cells by far, which are told at a glance.
_ISO_DATE = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_ISO_STAMP = re.compile(rf"{_ISO_DATE.pattern}(?:[T ][0-9]{{2}}:[0-9]{{2}}[-+:.0-9Z]*)?")
_PLAIN_NUMBER = re.compile(r"-?[0-9]+[.,][0-9]+")
_MOST_DATE_CHARACTERS = 80
_MOST_MONTH_LETTERS = 10


class _NumericForm(NamedTuple):
    """A way to write a date in digits; `may_swap` if some write its month and day the other way."""

    pattern: re.Pattern[str]
    may_swap: bool = False


_YEAR = r"(?P<year>\d{4})"
_MONTH = r"(?P<month>\d\d?)"
_DAY = r"(?P<day>\d\d?)"
_NUMERIC_FORMS = (
    # 2024-01-31, 2024年1月31日 and 2024年1月
    _NumericForm(re.compile(rf"{_YEAR}[-/.年년 ] ?{_MONTH}(?:[-/.月월 ] ?{_DAY}[.日일]?|月)")),
    # 20240131
    _NumericForm(re.compile(rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)")),
    # 2024-01
    _NumericForm(re.compile(rf"{_YEAR}[-/]{_MONTH}")),
    # 31.01.2024 and 31/1/24
    _NumericForm(
        re.compile(rf"{_DAY}(?P<mark>[-/.]) ?{_MONTH}(?P=mark) ?(?P<year>\d{{4}}|\d\d)\.?"),
        may_swap=True,
    ),
    # 31 01 2024
    _NumericForm(re.compile(rf"{_DAY} {_MONTH} {_YEAR}"), may_swap=True),
    # 31/01
    _NumericForm(re.compile(rf"{_DAY}/{_MONTH}"), may_swap=True),
    # 31.01.
    _NumericForm(re.compile(rf"{_DAY}\.{_MONTH}\."), may_swap=True),
    # 01/2024
    _NumericForm(re.compile(rf"{_MONTH}[-/]{_YEAR}")),
)


class WrittenDate(NamedTuple):
    """A date's parts, reading the day before the month. They need not make a real date.

    Attributes
    ----------
    year
        NaN if the text has none.
    month
        NaN if the text is no date.
    day
        1 if the text names a whole month.
    may_swap
        Whether the month might come first instead.
    """

    year: float
    month: float
    day: float
    may_swap: bool = False


_NO_DATE = WrittenDate(nan, nan, nan)


def is_date(text: str) -> bool:
    """Return whether a cell holds a date, with or without a time of day.

    Parameters
    ----------
    text
        The cell. Digits alone do not count, as they may be a value.
    """
    if len(text) > _MOST_DATE_CHARACTERS or text.isdigit():
        return False
    if _ISO_STAMP.fullmatch(text):
        return True
    if _PLAIN_NUMBER.fullmatch(text) or _CELLS_AFTER_CLOCK.search(text):
        return False
    date_text = re.sub(ODD_SPACES, " ", text)
    date_text = re.sub(DATE_AND_BARE_HOUR, r"\1", date_text)
    if clock := re.search(CLOCK_START, date_text):
        date_text = date_text[: clock.start()]
    return not isnan(parse_date(date_text).month)


def parse_date(written: str) -> WrittenDate:
    """Return the parts of a date.

    Parameters
    ----------
    written
        A cell without its time of day.

    Examples
    --------
    >>> parse_date("Wed, January 31st, 2024")
    WrittenDate(year=2024, month=1, day=31, may_swap=False)
    >>> parse_date("01/02/24")
    WrittenDate(year=2024, month=2, day=1, may_swap=True)
    """
    if iso := _ISO_DATE.fullmatch(written):
        return WrittenDate(int(iso[1]), int(iso[2]), int(iso[3]))
    text = _FILLERS.sub("", fold(written[:_MOST_DATE_CHARACTERS])).strip(" ,-'")
    for form in _NUMERIC_FORMS:
        if match := form.pattern.fullmatch(text):
            parts = match.groupdict()
            return WrittenDate(
                year=_full_year(parts["year"]) if "year" in parts else nan,
                month=int(parts["month"]),
                day=int(parts.get("day") or 1),
                may_swap=form.may_swap,
            )
    return _date_with_month_name(text)


def month_number(word: str) -> float:
    """Return the month that a word names, with January as 1, or NaN.

    Parameters
    ----------
    word
        A folded word in a western European language.
    """
    for number, stem in enumerate(_MONTH_STEMS, start=1):
        if re.match(stem, word):
            return number
    return nan


def days_since_1970(year: Floats, month: Floats, day: Floats) -> Floats:
    """Return dates as days since 1 January 1970, with NaN where there is no such date.

    Parameters
    ----------
    year, month, day
        The dates' parts. Months and days count from 1.
    """
    has_year = (year >= _FIRST_YEAR) & (year <= LAST_YEAR)
    has_month = has_year & (month >= 1) & (month <= 12)
    months_since_1970 = np.where(has_month, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first_day = _first_day(months_since_1970)
    days_in_month = _first_day(months_since_1970 + 1) - first_day
    is_real = has_month & (day >= 1) & (day <= days_in_month)
    return np.where(is_real, first_day + day - 1, nan)


def _first_day(months_since_1970: Ints) -> Ints:
    return months_since_1970.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _date_with_month_name(text: str) -> WrittenDate:
    names = re.findall(r"[^\W\d]+", text)
    numbers = re.findall(r"\d+", text)
    if len(names) != 1 or len(numbers) not in (1, 2):
        return _NO_DATE
    [name] = names
    if len(name) > _MOST_MONTH_LETTERS:
        return _NO_DATE
    month = month_number(name)

    if len(numbers) == 2:
        first, second = numbers
        if len(first) == 4:
            return WrittenDate(int(first), month, int(second))
        return WrittenDate(_full_year(second), month, int(first))
    [number] = numbers
    # Spreadsheets show January 2024 as Jan-24.
    if len(number) == 4 or re.fullmatch(r"\D+-\d\d", text):
        return WrittenDate(_full_year(number), month, 1)
    return WrittenDate(nan, month, int(number))


def _full_year(digits: str) -> int:
    if len(digits) > 2:
        return int(digits)
    return _FIRST_SHORT_YEAR + (int(digits) - _FIRST_SHORT_YEAR) % 100
