"""Peaks and upward crossings of a signal."""

import numpy as np
from scipy.signal import find_peaks

from pdrlib._support._types import FloatArray, IntArray


def peak_times_s(
    values: FloatArray, rate_hz: float, height: float, min_interval_s: float
) -> FloatArray:
    """Times of the maxima above ``height``, placed between samples by a parabola."""
    peaks, _ = find_peaks(values, height=height, distance=max(1, round(min_interval_s * rate_hz)))
    before, top, after = values[peaks - 1], values[peaks], values[peaks + 1]
    bend = before - 2 * top + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros(len(peaks)), where=bend != 0)
    return (peaks + shift) / rate_hz


def rising(values: FloatArray, line: FloatArray | float) -> IntArray:
    """The first sample above the line, each time that the signal rises through it."""
    above = values > line
    return np.flatnonzero(~above[:-1] & above[1:]) + 1
