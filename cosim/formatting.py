"""Numbers as the console, the pages and the figures write them."""

from math import floor, isfinite, isnan, log10

# Stands for a missing value, outside the console.
DASH = "–"
_MOST_DECIMALS = 8


def number(
    value: float | None, digits: int = 0, *, signed: bool = False, ascii_only: bool = False
) -> str:
    """Return a rounded number with its thousands separated. Zero never has a sign.

    Parameters
    ----------
    value
        The number. None and NaN give a dash.
    digits
        How many decimals to show.
    signed
        Whether a positive number gets a plus.
    ascii_only
        Whether the minus and the dash are hyphens, which every console can show.

    Examples
    --------
    >>> number(1234.56, 1, signed=True), number(-1234.56, ascii_only=True), number(-0.2)
    ('+1,234.6', '-1,235', '0')
    """
    if value is None or isnan(value):
        return "-" if ascii_only else DASH
    # Adding zero turns -0.0 into 0.0.
    rounded = round(value, digits) + 0.0
    plus = "+" if signed and rounded else ""
    text = f"{rounded:{plus},.{digits}f}"
    return text if ascii_only else text.replace("-", "−")


def significant(value: float, digits: int = 4, *, ascii_only: bool = False) -> str:
    """Return a number with no more decimals than its first digits need, and never an exponent.

    Parameters
    ----------
    value
        The number.
    digits
        How many digits matter. Those before the decimal point are always kept.
    ascii_only
        Whether the minus is a hyphen, which every console can show.

    Examples
    --------
    >>> [significant(value) for value in (146.783, 1234567.8, 0.0123456, 15.0)]
    ['146.8', '1,234,568', '0.01235', '15']
    """
    magnitude = floor(log10(abs(value))) if value and isfinite(value) else 0
    decimals = min(max(digits - 1 - magnitude, 0), _MOST_DECIMALS)
    text = number(value, decimals, ascii_only=ascii_only)
    return text.rstrip("0").rstrip(".") if "." in text else text


def plural(count: int, noun: str) -> str:
    """Return a whole count with its noun, such as ``1 run`` or ``1,200 runs``.

    Parameters
    ----------
    count
        How many.
    noun
        In the singular; its plural must end in a plain s.
    """
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
