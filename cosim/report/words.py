"""Amounts, times and users' names, as the pages and the figures write them."""

from math import isnan
from unicodedata import bidirectional

import pandas as pd

from cosim.formatting import DASH, number

# Anything less rounds to nothing, wherever it is shown.
SMALLEST_SHOWN = 0.005
# A share that is this close to 0 or to 1 differs from it by rounding error alone.
SHARE_TOLERANCE = 1e-9

_RIGHT_TO_LEFT = ("R", "AL")
_BEGIN_ISOLATE = "\u2068"
_END_ISOLATE = "\u2069"


def brief(value: float, digits: int = 2) -> str:
    """Return a number without trailing zeros.

    Parameters
    ----------
    value
        The number.
    digits
        The most decimals to show; at least 1.
    """
    return number(value, digits).rstrip("0").rstrip(".")


def amount(value: float) -> str:
    """Return a volume in whole units, unless that would hide a small one.

    Parameters
    ----------
    value
        The volume, in m³, kg, MWh or t.
    """
    digits = amount_digits(value)
    return brief(value, digits) if digits else number(value)


def amount_digits(value: float) -> int:
    """Return the decimals that a volume needs: none, unless it is small.

    Parameters
    ----------
    value
        The volume, in m³, kg, MWh or t.
    """
    return 2 if SMALLEST_SHOWN <= abs(value) < 10 else 0


def megawatts(power_mw: float) -> str:
    """Return a power to a tenth of a MW, or to a kW if it is below 1 MW.

    Parameters
    ----------
    power_mw
        The power, in MW.
    """
    is_small = SMALLEST_SHOWN / 10 <= power_mw < 1
    return number(power_mw, 3 if is_small else 1)


def price(value: float) -> str:
    """Return a price to about three figures, or in whole units if it is larger.

    Parameters
    ----------
    value
        Money for a MWh, a m³ or a kg.
    """
    if abs(value) >= 100:
        return number(value)
    if abs(value) >= 10:
        return brief(value, 1)
    return brief(value, 2 if abs(value) >= 1 else 3)


def capitalized(text: str) -> str:
    """Return a text with a capital first. Unlike `str.capitalize`, it leaves ``RO`` as it is.

    Parameters
    ----------
    text
        A phrase.
    """
    return text[:1].upper() + text[1:]


def money_digits(*sums: float) -> int:
    """Return the decimals for sums shown together. Cents matter only where every sum is small.

    Parameters
    ----------
    *sums
        Amounts of money.
    """
    largest = max(map(abs, sums), default=0)
    return 2 if SMALLEST_SHOWN <= largest < 100 else 0


def percent(share: float | None) -> str:
    """Return a share in percent. It is never rounded to all or nothing, which would be a claim.

    Parameters
    ----------
    share
        From 0 to 1. None and NaN give a dash.
    """
    if share is None or isnan(share):
        return DASH
    if SHARE_TOLERANCE < share < 0.0005:
        return "<0.1%"
    if 0.9995 <= share < 1 - SHARE_TOLERANCE:
        return ">99.9%"
    return f"{brief(100 * share, 1)}%"


def counted(count: float, noun: str) -> str:
    """Return a count with its noun, such as ``1 run`` or ``2.5 hours``.

    Parameters
    ----------
    count
        How many.
    noun
        In the singular; its plural must end in a plain s.
    """
    ending = "" if count == 1 else "s"
    return f"{brief(count)} {noun}{ending}"


def duration(hours: float) -> str:
    """Return a length of time in minutes, hours or whole days.

    Parameters
    ----------
    hours
        The length.
    """
    is_whole_quarters = round(4 * hours, 4) % 1 == 0
    if hours < 1 or (hours < 2 and not is_whole_quarters):
        return counted(round(hours * 60, 2), "minute")
    hours = round(hours, 2 if is_whole_quarters else 1)
    if hours % 24 == 0:
        return counted(hours / 24, "day")
    return counted(hours, "hour")


def moment(time: pd.Timestamp) -> str:
    """Return a date and time; in an hour that the clock repeats, with the offset that tells which.

    Parameters
    ----------
    time
        On the site's clock.
    """
    text = f"{time.day} {time:%b %Y %H:%M}"
    wall = time.to_pydatetime()
    is_repeated = wall.replace(fold=0).utcoffset() != wall.replace(fold=1).utcoffset()
    return f"{text} (UTC{time:%z})" if is_repeated else text


def day(time: pd.Timestamp) -> str:
    """Return a date, such as ``1 Jul 2025``.

    Parameters
    ----------
    time
        On the site's clock.
    """
    return f"{time.day} {time:%b %Y}"


def days_between(start: pd.Timestamp, end: pd.Timestamp) -> str:
    """Return the first and last day of a stretch of time, such as ``1 to 7 Jul 2025``.

    Parameters
    ----------
    start, end
        On the site's clock. An end at midnight closes the day before.
    """
    last = max(start, end - pd.Timedelta(seconds=1))
    if start.date() == last.date():
        return day(start)
    if start.year != last.year:
        return f"{day(start)} to {day(last)}"
    if start.month != last.month:
        return f"{start.day} {start:%b} to {day(last)}"
    return f"{start.day} to {day(last)}"


def joined(parts: list[str]) -> str:
    """Return parts as a sentence lists them: ``a, b and c``.

    Parameters
    ----------
    parts
        Words or phrases.
    """
    if len(parts) < 2:
        return "".join(parts)
    *leading, last = parts
    return f"{', '.join(leading)} and {last}"


def isolated(name: str) -> str:
    """Return a user's text so that, if it runs right to left, it leaves its neighbours in place.

    Parameters
    ----------
    name
        Text that goes into a sentence, perhaps beside numbers.
    """
    if any(bidirectional(character) in _RIGHT_TO_LEFT for character in name):
        return f"{_BEGIN_ISOLATE}{name}{_END_ISOLATE}"
    return name


def quoted(name: str) -> str:
    """Return a user's text in quotation marks, and isolated.

    Parameters
    ----------
    name
        Text that goes into a sentence.
    """
    return f"“{isolated(name)}”"


def shortened(name: str, width: int = 44) -> str:
    """Return a name on one line, cut in the middle: names in a list tend to differ at their ends.

    Parameters
    ----------
    name
        A user's text.
    width
        The most characters to keep.
    """
    name = " ".join(name.split())
    if len(name) <= width:
        return name
    head_length = width // 2
    tail_length = head_length - 1
    return f"{name[:head_length]}…{name[-tail_length:]}"
