"""How many digits of a number a reader is shown. ``results.csv`` keeps six."""

import math

from pdrlib.compendium._results._table import Row

_MOST = 6


def fixed(number: str | float, decimals: int) -> str:
    """With this many decimals, never as a power of ten, and never as minus zero."""
    return f"{float(number):z.{decimals}f}"


def decimals_for(size: float, digits: int) -> int:
    """The decimals that give a number of this size so many significant digits."""
    return min(_MOST, max(0, digits - 1 - math.floor(math.log10(abs(size))))) if size else 0


def decimals_of(row: Row) -> int:
    """Enough for two digits of the interval's width, or else three of the value.

    A percentage gets one or two, and a count none.
    """
    value = float(row["value"])
    width = float(row["ci_high"]) - float(row["ci_low"]) if row["ci_low"] else 0.0
    if row["key"].endswith("_pct"):
        return 2 if 0 < (width or abs(value)) < 1 else 1
    if width:
        return decimals_for(width, 2)
    return 0 if value.is_integer() else decimals_for(value, 3)


def value(row: Row, decimals: int | None = None) -> str:
    """A row's value."""
    return fixed(row["value"], decimals_of(row) if decimals is None else decimals)


def interval(row: Row, decimals: int | None = None) -> str:
    """A row's interval in words, if it has one."""
    decimals = decimals_of(row) if decimals is None else decimals
    return " to ".join(fixed(row[end], decimals) for end in ("ci_low", "ci_high") if row[end])


def quoted(number: str | float) -> str:
    """A paper's figure as it prints it. A mean that we took of its figures is cut short."""
    figure = float(number)
    text = fixed(figure, max(2, decimals_for(figure, 3)))
    return text.rstrip("0").removesuffix(".")


def decimals_to_tell(one: float, other: float, least: int) -> int:
    """At least so many decimals, and more if rounding would make two sizes look equal."""
    apart = (n for n in range(least, _MOST) if fixed(abs(one), n) != fixed(abs(other), n))
    return next(apart, least)
