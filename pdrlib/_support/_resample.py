"""Unevenly stamped samples onto a uniform clock."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdrlib._support._checks import check_positive
from pdrlib._support._types import FloatArray

# A clock this little slower than the samples is the same rate, measured twice.
_SAME_RATE = 1.1


def mean_rate_hz(time_s: ArrayLike) -> float:
    """Samples a second, from their count and span.

    Phones deliver samples in bursts and round their stamps, so the typical gap between two
    stamps says little about the rate.
    """
    times = np.asarray(time_s, dtype=float)
    if times.ndim != 1 or not np.isfinite(times).all():
        raise ValueError("Time stamps must be one row of finite numbers.")
    if len(times) < 2 or np.ptp(times) == 0:
        raise ValueError("A rate needs at least two different time stamps.")
    return (len(times) - 1) / float(np.ptp(times))


def uniform_clock(start_s: float, end_s: float, rate_hz: float) -> FloatArray:
    """Times at ``rate_hz`` from ``start_s`` up to and including ``end_s``."""
    check_positive("rate_hz", rate_hz)
    return start_s + np.arange(int(np.floor((end_s - start_s) * rate_hz + 1e-6)) + 1) / rate_hz


def long_gap_rows(gaps_s: ArrayLike, rate_hz: float) -> NDArray[np.intp]:
    """The ranges of rows to leave out, so that each gap of over a minute keeps ten seconds."""
    spans_s = np.reshape(gaps_s, (-1, 2))
    return np.round((spans_s[spans_s @ [-1, 1] > 60] + np.array([5, -5])) * rate_hz).astype(np.intp)


def rows_outside(cuts: NDArray[np.intp], samples: int) -> NDArray[np.intp]:
    """The row numbers below ``samples`` that are in none of these ranges."""
    edges = np.r_[0, cuts.ravel(), samples].clip(0, samples).reshape(-1, 2)
    return np.concatenate([np.arange(first, end) for first, end in edges])


def resample(time_s: ArrayLike, values: ArrayLike, clock_s: FloatArray) -> FloatArray:
    """``values``, shape ``(samples, channels)``, at the times of a uniform clock.

    Samples may be out of order, and those that share a stamp are averaged. Gaps are bridged by
    straight lines however long they are, and the ends are held. For a slower clock, what it
    cannot represent is filtered out first, without delay.
    """
    times, table = np.asarray(time_s, dtype=float), np.asarray(values, dtype=float)
    source_hz = mean_rate_hz(times)
    if table.ndim != 2 or len(table) != len(times):
        raise ValueError(f"{len(times)} stamps need values of shape ({len(times)}, channels).")
    if (np.diff(times) <= 0).any():
        times, slot, count = np.unique(times, return_inverse=True, return_counts=True)
        table = np.column_stack([np.bincount(slot, column) / count for column in table.T])

    if len(clock_s) > 1 and source_hz > _SAME_RATE * (target_hz := mean_rate_hz(clock_s)):
        from scipy import signal  # Slow to import, and most files are read without it.

        dense_s = uniform_clock(times[0], times[-1], source_hz)
        # Not filters.low_pass, whose mirrored ends would flatten a slope there.
        low_pass = signal.butter(8, 0.4 * target_hz, fs=source_hz, output="sos")
        padding = min(len(dense_s) - 1, round(20 * source_hz / target_hz))
        dense = interpolate(dense_s, times, table)
        times, table = dense_s, signal.sosfiltfilt(low_pass, dense, axis=0, padlen=padding)
    return interpolate(clock_s, times, table)


def to_uniform(
    time_s: ArrayLike, values: ArrayLike, *, rate_hz: float | None = None
) -> tuple[FloatArray, float]:
    """``values`` on a clock that starts at the earliest stamp, and its rate (default: theirs)."""
    times = np.asarray(time_s, dtype=float)
    own_hz = mean_rate_hz(times)
    rate_hz = own_hz if rate_hz is None else rate_hz
    times = times - times.min()
    return resample(times, values, uniform_clock(0.0, times.max(), rate_hz)), rate_hz


def interpolate(at: ArrayLike, known: ArrayLike, table: FloatArray) -> FloatArray:
    """``numpy.interp`` of each column of ``table``, along a new last axis. The ends are held."""
    places, knots = np.asarray(at, dtype=float), np.asarray(known, dtype=float)
    return np.stack([np.interp(places, knots, column) for column in table.T], axis=-1)


def at_rows(table: FloatArray, rows: ArrayLike) -> FloatArray:
    """``table`` at fractional row numbers. It is ``interpolate`` without the search for each."""
    places = np.clip(np.asarray(rows, dtype=float), 0, len(table) - 1)
    below, table = places.astype(np.intp), np.ascontiguousarray(table, dtype=float)
    before, result = table.take(below, axis=0), table.take(below + 1, axis=0, mode="clip")
    result -= before
    result *= (places - below)[..., None]
    result += before
    return result
