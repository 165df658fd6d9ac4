"""Time stamps: read in any notation, mended so that they rise, and searched for gaps."""

import re
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pdrlib._support._types import FloatArray
from pdrlib.io._problems import Notes, ReadError, quoted
from pdrlib.io._table import Table, to_numbers
from pdrlib.io._units import CHOICES, Options, scale_of, shows_gravity

_TIME_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_PLAUSIBLE_HZ = (0.9, 1100.0)
_UNIX_TIMES_S = (1e9, 4e9)
_MAX_STAMP = 1e20
_CRYSTAL_HZ = 32_768
# Rows that share a stamp can be spaced out again if the stamps are at most this far apart.
_COARSEST_S = 1.5
_MAX_SHARING_HZ = 2500
_DAY_S = 86_400.0
_WIDTH = 48
# Matched against layouts, in which every digit is a 0.
_CLOCK = re.compile(
    rb"(?i)[\s\"']*(?:(?P<date>\S.*?)[\sT_,]+)??(?:(?P<h>00?):)?(?P<m>00?):(?P<s>00?)"
    rb"(?:(?P<mark>[.,:_])(?P<f>0{1,9}))?\s*(?P<half>[ap]m)?\s*(?:Z|UTC|GMT)?(?P<zone>[-+]00:?00)?[\s\"']*"
)
_RUN_TOGETHER = re.compile(
    r"\s*(20\d\d)[-._]?(0[1-9]|1[0-2])[-._]?([0-3]\d)[-._ T]?"
    r"([01]\d|2[0-3])[-._]?([0-5]\d)[-._]?([0-5]\d)(?:[-._,]|(?=\d{3}\s*$|\s*$))(\d{0,9})\s*"
)
# Shorter dropouts are bridged by a line: no step fits in one.
_MIN_GAP_S = 0.25
_GAP_PERIODS = 5
_LONGEST_STALL_S = 3.0
_STRAY_ROWS = 3
_STRAY_S = 10.0
_STALE_S = 0.09


# From cells to seconds.


def column_seconds(
    cells: pd.Series, unit: str, table: Table, options: Options, notes: Notes
) -> tuple[FloatArray, float]:
    """A time column in seconds, with NaN where a cell is unreadable, and its unit in seconds."""
    scale, decimal = options.time_scale or scale_of(unit, "time"), table.decimal
    cells = _with_colons(cells)
    if _looks_like_clock(cells):
        stamps, scale = _clock_seconds(cells), 1.0
    elif cells.dtype.kind not in "fiu" and str(cells.iloc[0]).endswith(" sec"):
        stamps, scale = to_numbers(cells.astype(str).str.removesuffix("sec"), decimal), 1.0
    else:
        stamps = to_numbers(cells, decimal)
        stamps[np.abs(stamps) > _MAX_STAMP] = np.nan
        drops = -np.diff(stamps, prepend=0)
        for period in (2.0**16, 2.0**32):  # A logger's counter runs over and starts again.
            if (wraps := drops > 0.99 * period).any() and np.nanmax(stamps) < period:
                stamps += period * np.cumsum(wraps)
    known = stamps[np.isfinite(stamps)]
    if len(known) < max(2, cells.count() / 2):
        bad = cells[np.isnan(stamps)].dropna()
        problem = f", such as {quoted(bad.iloc[0])}, cannot be read" if len(bad) else " are missing"
        raise ReadError(
            f"its time stamps{problem}. Use the app's own file, or give the rows' rate with --rate."
        )
    steps = np.abs(np.diff(known))
    steps = steps[steps > 0]
    few = len(steps) < len(known) / 10
    if not len(steps) or (few and len(steps) < 3 and known[0] > 1e9):
        raise _time_lost(cells, known)
    scale = scale or _time_scale(known, table.rate_hz, notes)
    if (np.diff(known) < 0).sum() > 2 and np.ptp(np.quantile(known, [0.05, 0.95])) * scale < 1:
        raise ReadError(
            f"{quoted(table.header[cells.name])} goes back and forth within one second, so it is "
            "no clock. Name another with --columns time=NAME, or give the rows' rate with --rate."
        )
    crowded = len(known) > _MAX_SHARING_HZ * np.ptp(known) * scale
    if few and (crowded or np.median(steps) * scale > _COARSEST_S):
        raise _time_lost(cells, known)
    return stamps * scale, scale


def _time_lost(cells: pd.Series, stamps: FloatArray) -> ReadError:
    example = f"{stamps[0]:g}" if cells.dtype.kind in "fiu" else cells.dropna().iloc[0]
    return ReadError(
        f"the time is lost: row after row is stamped {quoted(example)}, as when a spreadsheet has "
        "rounded the stamps. Use the app's original file, or give the rows' rate with --rate."
    )


def _time_scale(stamps: FloatArray, title_hz: float | None, notes: Notes) -> float:
    """The one unit in which unlabelled stamps give a rate that a motion sensor can have."""
    steps = np.abs(np.diff(stamps))
    moving = steps[steps > 0]
    # The mean step, as stamps come in bursts, but without the pauses.
    step = steps[steps <= 100 * np.quantile(moving, 0.9, method="lower")].mean()
    if step < 2e-5 and 20_000 < np.median(stamps) < 800_000:
        notes.assume("Time is in days, as spreadsheets and MATLAB count it (--time-unit).")
        return _DAY_S
    if title_hz and abs((power := -np.log10(step * title_hz)) - round(power)) < 0.05 and step != 1:
        notes.assume(
            f"Time is in units of {10.0 ** round(power):g} s, which gives the {title_hz:g} Hz of "
            "the title (--time-unit)."
        )
        return float(10.0 ** round(power))
    if title_hz and abs(step * title_hz / _CRYSTAL_HZ - 1) < 0.03:
        notes.assume(f"Time has {_CRYSTAL_HZ} ticks in 1 s, by the title's rate (--time-unit).")
        return 1 / _CRYSTAL_HZ
    units = [
        n for n, s in _TIME_UNITS.items() if _PLAUSIBLE_HZ[0] <= 1 / (step * s) <= _PLAUSIBLE_HZ[1]
    ]
    middle = np.median(stamps)
    unix = [n for n, s in _TIME_UNITS.items() if _UNIX_TIMES_S[0] < middle * s < _UNIX_TIMES_S[1]]
    if unix and (len(units) != 1 or step * _TIME_UNITS[unix[0]] < 10):
        units = [u for u in units if u in unix] or (units if len(units) == 1 else unix)
    if len(units) != 1:
        raise ReadError(
            f"the time column has no unit, and its step of {step:.3g} does not tell which. Give "
            f"it with --time-unit ({CHOICES['time']}) or, if it only counts rows, give --rate."
        )
    notes.assume(f"Time is in {units[0]}, judged by its values (--time-unit).")
    return _TIME_UNITS[units[0]]


def faster_tick(time_s: FloatArray, scale: float, acc: FloatArray, notes: Notes) -> float | None:
    """The true unit of stamps whose guessed ``scale`` makes a walk swing far too slowly.

    Loggers also count tenths of the usual units, or the ticks of a watch's crystal.
    """
    whole = np.isfinite(time_s) & (np.abs(acc) < 1e9).all(axis=1)
    time_s, acc = time_s[whole], acc[whole]
    if len(acc) < 256 or _UNIX_TIMES_S[0] < time_s[0] < _UNIX_TIMES_S[1]:
        return None
    step_s = float(np.median(np.diff(time_s)))
    if step_s < 0.02 or not shows_gravity(np.arange(len(acc)) / 100, acc):
        return None
    rows = min(len(acc), 1024)
    sizes = np.linalg.norm(acc[: len(acc) // rows * rows], axis=1).reshape(-1, rows)
    power = (np.abs(np.fft.rfft(sizes)) ** 2).sum(axis=0)[1:]
    hz = np.fft.rfftfreq(rows, step_s)[1:]
    if sizes.std() < 0.05 * sizes.mean() or power[hz < 0.7].sum() < power.sum() / 2:
        return None
    peak_hz = hz[power.argmax()]
    # A true rate under 4 Hz can make steps look slow too, unless it is no round number.
    ticks = [scale / 10] if step_s < 0.26 else []
    ticks += [1 / _CRYSTAL_HZ] if scale == 1e-3 and round(step_s / scale) % 50 else []
    for tick in ticks:
        if 1.2 < peak_hz * scale / tick < 3.3:
            notes.warn(
                f"Time has no unit, and is taken to have {1 / tick:.0f} ticks in 1 s, which gives "
                f"{scale / tick / step_s:.3g} Hz and the rhythm of a walk (--time-unit)."
            )
            return tick
    notes.warn(
        f"Time has no unit, and at {1 / step_s:.3g} Hz the acceleration swings too slowly for "
        f"steps. If that rate is wrong, give --time-unit ({CHOICES['time']})."
    )
    return None


def _with_colons(cells: pd.Series) -> pd.Series:
    """Stamps such as ``20240305100059123`` or ``2024-03-05_10-00-59``, written as clock times."""

    def written(cell: object) -> str:
        return f"{cell:.0f}" if isinstance(cell, float) and cell > 1e16 else str(cell)

    if not any(_RUN_TOGETHER.fullmatch(written(cell)) for cell in cells.iloc[:9]):
        return cells
    texts = cells.dropna().map(written)
    # A counter of nanoseconds can begin like a date, but does not keep to 24 hours a day.
    if texts.str.fullmatch(_RUN_TOGETHER).mean() < 0.9:
        return cells
    clocks = texts.str.replace(_RUN_TOGETHER, r"\1-\2-\3 \4:\5:\6.\7", regex=True)
    return clocks.str.removesuffix(".").reindex(cells.index)


def _looks_like_clock(cells: pd.Series) -> bool:
    if cells.dtype.kind in "fiub":
        return False
    sample = cells.iloc[:: 1 + len(cells) // 50].dropna()
    return sum(":" in str(cell) for cell in sample) > len(sample) / 2


def has_date(cells: pd.Series) -> bool:
    return any(re.match(r"\s*\d{4}-\d+-\d+ ", str(cell)) for cell in cells.iloc[:5])


def _clock_seconds(cells: pd.Series) -> FloatArray:
    """Seconds from the first day's midnight, or NaN for a cell that is no time."""
    result = np.full(len(cells), np.nan)
    if (parts := _parse(cells)).empty:
        return result
    fraction, digits = parts.fraction.to_numpy(float), parts.digits.to_numpy(float)
    seconds = parts.seconds.to_numpy(float) + _days(parts.date) * _DAY_S
    readings = [seconds + fraction / 10**digits]
    if digits.min() < digits.max() <= 3:
        # An unpadded clock writes 45 ms as "45", where a decimal would mean 450 ms.
        readings.insert(0 if parts.after_colon.any() else 1, seconds + fraction / 1e3)
    best = min(readings, key=lambda reading: np.count_nonzero(np.diff(reading) < 0))

    # A clock without a date wraps at midnight, at one o'clock or, without hours, each hour.
    steps = np.diff(best, prepend=best[:1])
    for period_s in (_DAY_S, _DAY_S / 2, 3600.0):
        wraps = (np.abs(steps + period_s) < 60).astype(int) - (np.abs(steps - period_s) < 60)
        if wraps.max(initial=0) > 0:
            best = best + period_s * np.cumsum(wraps)
    result[parts.index.to_numpy(int)] = best
    return result


def _parse(cells: pd.Series) -> pd.DataFrame:
    """Rows of one layout have their fields in the same places, so they are read together."""
    try:
        texts = cells.to_numpy(dtype=object).astype(f"S{_WIDTH}")
    except UnicodeEncodeError:
        spaced = (" ".join(str(cell).split()).encode("ascii", "replace") for cell in cells)
        texts = np.array(list(spaced), dtype=f"S{_WIDTH}")
    chars = texts.view(np.uint8).reshape(len(texts), _WIDTH)
    layouts = np.where(chars - ord("0") < 10, np.uint8(ord("0")), chars).view(texts.dtype).ravel()
    codes, unique = pd.factorize(layouts.astype(object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)))
    parts = [
        _read_layout(found, chars[rows]).set_index(rows)
        for layout, rows in zip(unique, groups, strict=False)
        if (found := _CLOCK.fullmatch(layout))
    ]
    return pd.concat(parts).dropna().sort_index() if parts else pd.DataFrame()


def _read_layout(found: re.Match[bytes], chars: NDArray[np.uint8]) -> pd.DataFrame:
    """The date, the whole seconds, and the fraction as written with its number of digits."""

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
    date = np.ascontiguousarray(chars[:, slice(*found.span("date"))])
    seconds = np.where(valid, 3600 * hours + 60 * minutes + seconds, np.nan)
    return pd.DataFrame({"seconds": seconds}).assign(
        date=date.view(f"S{date.shape[1]}").ravel().astype(object) if found["date"] else b"",
        fraction=number("f"),
        digits=len(found["f"] or b""),
        after_colon=found["mark"] == b":",
    )


def _days(dates: pd.Series) -> FloatArray:
    """Days since the first row. Of 01/02 and 02/01, the reading with the shorter span is taken."""
    codes, unique = pd.factorize(dates)
    if len(unique) == 1:
        return np.zeros(len(dates))
    texts = pd.Series([date.decode() for date in unique[:1000]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        readings = [
            pd.to_datetime(texts, dayfirst=first, format="mixed", errors="coerce", utc=True)
            for first in (False, True)
        ]
    days = [(r - r.iloc[0]).dt.days.fillna(0).to_numpy(dtype=float) for r in readings]
    return min(days, key=np.ptp)[np.minimum(codes, len(texts) - 1)]


# From seconds to a stream that rises strictly.


@dataclass(frozen=True, eq=False)
class Stream:
    """One sensor's samples. ``joins_s`` are times at which the recording was interrupted."""

    time_s: FloatArray
    values: FloatArray
    joins_s: tuple[float, ...] = ()

    def __getitem__(self, rows: Any) -> "Stream":
        return replace(self, time_s=self.time_s[rows], values=self.values[rows])

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def span_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @cached_property
    def gaps(self) -> NDArray[np.intp]:
        """The samples after which there is a gap."""
        steps = np.diff(self.time_s)
        long = np.flatnonzero(steps > _MIN_GAP_S)
        return long[steps[long] > _longest_step_s(steps)] if len(long) else long

    @cached_property
    def rate_hz(self) -> float:
        """From count and span, as stamps come in bursts, but without the gaps."""
        steps = np.delete(np.diff(self.time_s), self.gaps)
        usual = np.median(steps)
        if np.mean(np.abs(steps - usual) < 0.1 * usual) > 0.9:
            # On a steady clock, a row that was lost or dropped still counts.
            return float(np.round(steps / usual).sum() / steps.sum())
        return float(1 / steps.mean())


def mend(stream: Stream, noun: str, notes: Notes) -> Stream:
    """The stream in order, without repeats, and with a time of its own for each sample."""
    if (np.diff(stream.time_s) < 0).any():
        stream = _in_order(stream, noun, notes)
    stream = _without_stray_ends(stream, noun, notes)
    tied = np.flatnonzero(np.diff(stream.time_s) == 0) + 1
    repeats = tied[(stream.values[tied] == stream.values[tied - 1]).all(axis=1)]
    if len(repeats):
        stream = stream[np.delete(np.arange(len(stream)), repeats)]
    notes.mended(len(repeats), f"repeated {noun} row", "dropped")
    shared = len(tied) - len(repeats)
    notes.mended(shared, f"{noun} row", "with a repeated time stamp: spaced evenly")
    if len(stream) < 2 or stream.span_s == 0:
        return stream[:1]
    if shared:
        stream = replace(stream, time_s=_spread(stream.time_s))
    return _caught_up(stream, noun, notes)


def _longest_step_s(steps: FloatArray) -> float:
    return max(_MIN_GAP_S, _GAP_PERIODS * float(np.quantile(steps, 0.75, method="lower")))


def _in_order(stream: Stream, noun: str, notes: Notes) -> Stream:
    steps = np.diff(stream.time_s)
    backward = int(np.count_nonzero(steps < 0))
    if backward > max(0.1 * np.count_nonzero(steps), 5):
        return _sorted(stream, noun, notes)

    leap_s = 4 * _longest_step_s(np.abs(steps))
    padded_s = np.pad(stream.time_s, _STRAY_ROWS, "edge")
    around_s = np.median(sliding_window_view(padded_s, 2 * _STRAY_ROWS + 1), axis=1)
    stray = np.abs(stream.time_s - around_s) > leap_s
    notes.dropped(stray, f"{noun} row", "with a time stamp far out of line")
    stream = stream[~stray]
    if (np.diff(stream.time_s) < -leap_s).any():
        again = pd.DataFrame(np.c_[stream.time_s, stream.values]).duplicated().to_numpy()
        notes.dropped(again, f"{noun} row", "written twice")
        stream = _chained(stream[~again], leap_s, noun, notes)
    return _sorted(stream, noun, notes)


def _sorted(stream: Stream, noun: str, notes: Notes) -> Stream:
    backward = int(np.count_nonzero(np.diff(stream.time_s) < 0))
    notes.mended(backward, "backward time stamp", f"in the {noun}: put in order")
    return stream[np.argsort(stream.time_s, kind="stable")]


def _chained(stream: Stream, leap_s: float, noun: str, notes: Notes) -> Stream:
    """Where the clock was set back, carry on from its last time: sorting would mix two walks."""
    time_s, steps = stream.time_s, np.diff(stream.time_s)
    starts = np.r_[0, np.flatnonzero(np.abs(steps) > leap_s) + 1]
    firsts, lasts = np.minimum.reduceat(time_s, starts), np.maximum.reduceat(time_s, starts)
    order = np.argsort(firsts)
    between_s = firsts[order][1:] - lasts[order][:-1]
    if ((between_s >= 0) & (between_s < leap_s)).all():
        return stream  # Blocks out of place, which fit together once sorted.
    resets = np.flatnonzero(steps < -leap_s)
    usual = np.abs(steps) <= leap_s
    period_s = np.abs(steps[usual]).mean()
    shifts = np.zeros(len(time_s))
    shifts[resets + 1] = period_s - steps[resets]
    time_s = time_s + np.cumsum(shifts)
    notes.mended(
        len(resets), "backward jump", f"of the {noun}'s clock: the parts were joined end to end"
    )
    return Stream(time_s, stream.values, tuple((time_s[resets] + time_s[resets + 1]) / 2))


def _without_stray_ends(stream: Stream, noun: str, notes: Notes) -> Stream:
    """Drop a first or last row that is stamped long before or after the rest, such as with 0."""
    if len(stream) < 10 * _STRAY_ROWS or not len(stream.gaps):
        return stream
    leaps = stream.gaps[np.diff(stream.time_s)[stream.gaps] > _STRAY_S] + 1
    start = leaps[leaps <= _STRAY_ROWS].max(initial=0)
    end = leaps[leaps >= len(stream) - _STRAY_ROWS].min(initial=len(stream))
    dropped = int(len(stream) - (end - start))
    notes.mended(dropped, f"{noun} row", "stamped long before or after the rest: dropped")
    return stream[start:end]


def _caught_up(stream: Stream, noun: str, notes: Notes) -> Stream:
    """An app that stamps rows on delivery shows a stall as a gap, then a burst that makes it up."""
    if not len(gaps := stream.gaps):
        return stream
    time_s = stream.time_s.copy()
    steps = np.diff(time_s)
    stalls = gaps[steps[gaps] < _LONGEST_STALL_S]
    if not len(stalls):
        return stream
    period_s = steps[steps < _LONGEST_STALL_S].mean()
    ends = np.searchsorted(time_s, time_s[stalls + 1] + steps[stalls] / 5) - 1
    made_up = (ends - stalls) * period_s > 0.75 * (time_s[ends] - time_s[stalls])
    for first, last in zip(stalls[made_up], ends[made_up], strict=True):
        time_s[first : last + 1] = np.linspace(time_s[first], time_s[last], last - first + 1)
    opening = gaps[0]
    if made_up.any() and opening * period_s > 3 * (time_s[opening] - time_s[0]):
        time_s[:opening] = time_s[opening] - period_s * np.arange(opening, 0, -1)
    notes.mended(int(made_up.sum()), "burst", f"of late {noun} rows: spaced evenly")
    return replace(stream, time_s=time_s)


def _spread(time_s: FloatArray) -> FloatArray:
    """Space each group of rows that share a stamp evenly, towards the next group's."""
    starts = np.flatnonzero(np.diff(time_s, prepend=-np.inf))
    counts = np.diff(starts, append=len(time_s))
    stamps_s, rooms_s = time_s[starts], np.diff(time_s[starts])
    usual = rooms_s <= _longest_step_s(rooms_s)
    # The first group is often only the end of one, so it says nothing of the rate.
    usual[0] &= usual.sum() == 1
    period_s = rooms_s[usual].sum() / counts[:-1][usual].sum()
    spacing_s = np.r_[rooms_s / counts[:-1], period_s]
    spacing_s[:-1][~usual] = np.minimum(spacing_s[:-1][~usual], period_s)
    if counts[0] > 1 and rooms_s[0] <= _longest_step_s(rooms_s):
        stamps_s[0] = stamps_s[1] - counts[0] * spacing_s[0]
    places = np.arange(len(time_s)) - np.repeat(starts, counts)
    return np.repeat(stamps_s, counts) + places * np.repeat(spacing_s, counts)


def warn_if_slow(acc: Stream, notes: Notes) -> None:
    """Warn of a low rate that the mean rate would hide."""
    # Some apps write rows faster than they ask the sensor, and so repeat each reading.
    waits_s = np.diff(acc.time_s[1:][np.diff(acc.values, axis=0).any(axis=1)])
    if 20 < len(waits_s) < len(acc) / 2 and (wait_s := np.quantile(waits_s, 0.25)) > _STALE_S:
        notes.warn(
            f"The accelerometer's value changes only {1 / wait_s:.0f} times a second, so steps "
            "may be missed. Set the app's sensor rate to 50 Hz or more."
        )
    # A phone may slow its sensors while the screen is off.
    waits_s = np.delete(np.diff(acc.time_s), acc.gaps)
    slow_s = waits_s[waits_s > max(_STALE_S, 3 / acc.rate_hz)].sum()
    if slow_s > max(2.0, 0.05 * acc.span_s):
        notes.warn(
            f"For {slow_s:.0f} s the accelerometer gave about 10 rows a second or fewer, so steps "
            "may be missed there. Keep the screen on, or exempt the app from battery saving."
        )
