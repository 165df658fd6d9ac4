"""Mend time stamps, so that they rise strictly, and find the gaps between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from pdrlib._support._types import FloatArray
from pdrlib.io._problems import Notes

# Shorter dropouts are bridged by a line: no step fits in one.
_MIN_GAP_S = 0.25
_GAP_PERIODS = 5
_LONGEST_STALL_S = 3.0
_STRAY_ROWS = 3
_STRAY_S = 10.0


@dataclass(frozen=True, eq=False)
class Stream:
    """One sensor's samples. ``joins_s`` are times at which the recording was interrupted."""

    time_s: FloatArray
    values: FloatArray
    joins_s: tuple[float, ...] = ()

    def __getitem__(self, rows: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Stream":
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
    around_s = median_filter(stream.time_s, 2 * _STRAY_ROWS + 1, mode="nearest")
    stray = np.abs(stream.time_s - around_s) > leap_s
    notes.mended(int(stray.sum()), f"{noun} row", "with a time stamp far out of line: dropped")
    stream = stream[~stray]
    if (np.diff(stream.time_s) < -leap_s).any():
        again = (
            pd.DataFrame(np.column_stack([stream.time_s, stream.values])).duplicated().to_numpy()
        )
        notes.mended(int(again.sum()), f"{noun} row", "written twice: dropped")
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
