"""The body's bounce, and the two simplest ways to count steps in it."""

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.filters import band_pass
from pdrlib.recording import Recording, require_gravity
from pdrlib.steps._events import peak_times_s, rising

STEP_BAND_HZ = (0.5, 5.0)


def bounce(recording: Recording, *, band_hz: tuple[float, float] = STEP_BAND_HZ) -> FloatArray:
    """Band-passed magnitude of the acceleration, in m/s²: one wave a step. Needs gravity."""
    require_gravity(recording)
    return band_pass(recording.magnitude(), recording.rate_hz, band_hz)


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
    after = rising(values, 0.0)
    after = after[np.maximum.reduceat(values, after) >= threshold_m_s2]
    below, above = values[after - 1], values[after]
    crossings_s = (after - 1 + below / (below - above)) / recording.rate_hz
    steps_s: list[float] = []
    for time_s in crossings_s:
        if not steps_s or time_s - steps_s[-1] >= min_step_s:
            steps_s.append(time_s)
    return np.array(steps_s)
