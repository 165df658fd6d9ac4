"""The body's bounce, and the two simplest ways to count steps in it."""

import numpy as np
from scipy.signal import find_peaks

from pdrlib._types import FloatArray
from pdrlib.errors import MissingSensorError
from pdrlib.filters import band_pass
from pdrlib.recording import Recording

__all__ = ["bounce", "detect_steps_peaks", "detect_steps_zero_crossing"]

STEP_BAND_HZ = (0.5, 5.0)


def bounce(recording: Recording, *, band_hz: tuple[float, float] = STEP_BAND_HZ) -> FloatArray:
    """Band-passed magnitude of the acceleration, in m/s²: one wave a step. Needs gravity."""
    if not recording.has_gravity:
        raise MissingSensorError(
            f"{recording!r} has had gravity removed, so its magnitude shows every step twice. "
            "Put gravity back with Recording.with_gravity(up)."
        )
    return band_pass(recording.magnitude(), recording.rate_hz, band_hz)


def peak_times_s(
    values: FloatArray, rate_hz: float, height: float, min_interval_s: float
) -> FloatArray:
    """Times of the maxima above ``height``, placed between samples by a parabola."""
    peaks, _ = find_peaks(values, height=height, distance=max(1, round(min_interval_s * rate_hz)))
    before, top, after = values[peaks - 1], values[peaks], values[peaks + 1]
    bend = before - 2 * top + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros(len(peaks)), where=bend != 0)
    return (peaks + shift) / rate_hz


def detect_steps_peaks(
    recording: Recording,
    *,
    threshold_m_s2: float = 1.0,
    band_hz: tuple[float, float] = STEP_BAND_HZ,
    min_step_s: float = 0.25,
) -> FloatArray:
    """Step times in seconds: the peaks of the bounce over a threshold. Needs gravity."""
    values = bounce(recording, band_hz=band_hz)
    return peak_times_s(values, recording.rate_hz, threshold_m_s2, min_step_s)


def detect_steps_zero_crossing(
    recording: Recording,
    *,
    threshold_m_s2: float = 1.0,
    band_hz: tuple[float, float] = STEP_BAND_HZ,
    min_step_s: float = 0.25,
) -> FloatArray:
    """Step times in seconds: where the bounce rises through zero. Needs gravity.

    A crossing counts only if the bounce then reaches the threshold; otherwise the noise of a
    sensor at rest would be counted.
    """
    values = bounce(recording, band_hz=band_hz)
    rising = np.flatnonzero((values[:-1] <= 0) & (values[1:] > 0))
    rising = rising[np.maximum.reduceat(values, rising + 1) >= threshold_m_s2]
    crossings_s = (rising + values[rising] / (values[rising] - values[rising + 1])) / (
        recording.rate_hz
    )
    steps_s: list[float] = []
    for time_s in crossings_s:
        if not steps_s or time_s - steps_s[-1] >= min_step_s:
            steps_s.append(time_s)
    return np.array(steps_s)
