"""Dates and clock times as seconds, padded or not, without a format to be given."""

import re
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdrlib._support._types import FloatArray

_DAY_S = 86_400.0
_WIDTH = 48
# Matched against layouts, in which every digit is a 0.
_CLOCK = re.compile(
    rb"(?i)[\s\"']*(?:(?P<date>\S.*?)[\sT_,]+)??(?:(?P<h>00?):)?(?P<m>00?):(?P<s>00?)"
    rb"(?:(?P<mark>[.,:_])(?P<f>0{1,9}))?\s*(?P<half>[ap]m)?\s*(?:Z|UTC|GMT)?(?P<zone>[-+]00:?00)?[\s\"']*"
)


@dataclass
class _Parts:
    """One value a row. ``fraction`` is as written, with ``digits`` digits."""

    seconds: FloatArray
    fraction: FloatArray
    digits: FloatArray
    dates: NDArray[np.bytes_]
    after_colon: bool = False


def looks_like_clock(cells: pd.Series) -> bool:
    if cells.dtype.kind in "fiub":
        return False
    sample = cells.iloc[:: 1 + len(cells) // 50].dropna()
    return sum(":" in str(cell) for cell in sample) > len(sample) / 2


def has_date(cells: pd.Series) -> bool:
    return any(re.match(r"\s*\d{4}-\d+-\d+ ", str(cell)) for cell in cells.iloc[:5])


def clock_seconds(cells: pd.Series) -> FloatArray:
    """Seconds from the first day's midnight, or NaN for a cell that is no time."""
    parts = _parse(cells)
    known = np.isfinite(parts.seconds)
    seconds = parts.seconds[known] + _days(parts.dates[known]) * _DAY_S
    fraction, digits = parts.fraction[known], parts.digits[known]
    readings = [seconds + fraction / 10**digits]
    if known.any() and digits.min() < digits.max() <= 3:
        # An unpadded clock writes 45 ms as "45", where a decimal would mean 450 ms.
        readings.insert(0 if parts.after_colon else 1, seconds + fraction / 1e3)
    best = min(readings, key=lambda reading: np.count_nonzero(np.diff(reading) < 0))

    # A clock without a date wraps at midnight, at one o'clock or, without hours, each hour.
    steps = np.diff(best, prepend=best[:1])
    for period_s in (_DAY_S, _DAY_S / 2, 3600.0):
        wraps = (np.abs(steps + period_s) < 60).astype(int) - (np.abs(steps - period_s) < 60)
        if wraps.max(initial=0) > 0:
            best = best + period_s * np.cumsum(wraps)
    result = np.full(len(cells), np.nan)
    result[known] = best
    return result


def _parse(cells: pd.Series) -> _Parts:
    """Rows of one layout have their fields in the same places, so they are read together."""
    try:
        texts = cells.to_numpy(dtype=object).astype(f"S{_WIDTH}")
    except UnicodeEncodeError:
        spaced = (" ".join(str(cell).split()).encode("ascii", "replace") for cell in cells)
        texts = np.array(list(spaced), dtype=f"S{_WIDTH}")
    chars = texts.view(np.uint8).reshape(len(texts), _WIDTH)
    layouts = np.where(chars - ord("0") < 10, np.uint8(ord("0")), chars).view(texts.dtype).ravel()
    codes, unique = pd.factorize(layouts.astype(object))
    order = np.argsort(codes, kind="stable")
    size = len(texts)
    parts = _Parts(np.full(size, np.nan), np.zeros(size), np.zeros(size), np.zeros_like(texts))
    for layout, rows in zip(unique, np.split(order, np.cumsum(np.bincount(codes))), strict=False):
        if found := _CLOCK.fullmatch(layout):
            _read_layout(found, chars[rows], rows, parts)
    return parts


def _read_layout(
    found: re.Match[bytes], chars: NDArray[np.uint8], rows: NDArray[np.intp], parts: _Parts
) -> None:
    def number(name: str) -> FloatArray:
        digits = chars[:, slice(*found.span(name))]
        values = np.zeros(len(chars))
        for column in digits.T[[byte == ord("0") for byte in found[name] or b""]]:
            values = 10 * values + (column - ord("0"))
        return values

    hours, minutes, seconds = number("h"), number("m"), number("s")
    if found["date"] and not (found["h"] or found["f"]):
        hours, minutes, seconds = minutes, seconds, hours  # A spreadsheet's "08/12/2022 18:22".
    valid = (hours <= 24) & (minutes < 60) & (seconds <= 60)
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].lower() == b"pm")
    if found["zone"]:
        zone_hours, zone_minutes = np.divmod(number("zone"), 100)
        hours = hours - (zone_hours + zone_minutes / 60) * (-1 if b"-" in found["zone"] else 1)
    parts.seconds[rows] = np.where(valid, 3600 * hours + 60 * minutes + seconds, np.nan)
    parts.fraction[rows], parts.digits[rows] = number("f"), len(found["f"] or b"")
    parts.after_colon |= found["mark"] == b":"
    if found["date"]:
        date = np.ascontiguousarray(chars[:, slice(*found.span("date"))])
        parts.dates[rows] = date.view(f"S{date.shape[1]}").ravel()


def _days(dates: NDArray[np.bytes_]) -> FloatArray:
    """Days since the first row. Of 01/02 and 02/01, the reading with the shorter span is taken."""
    if not len(dates) or (dates == dates[0]).all():
        return np.zeros(len(dates))
    codes, unique = pd.factorize(dates.astype(object))
    texts = pd.Series([date.decode() for date in unique[:1000]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        readings = [
            pd.to_datetime(texts, dayfirst=first, format="mixed", errors="coerce", utc=True)
            for first in (False, True)
        ]
    days = [(r - r.iloc[0]).dt.days.fillna(0).to_numpy(dtype=float) for r in readings]
    return min(days, key=np.ptp)[np.minimum(codes, len(texts) - 1)]
