"""The rhythm, bounce and shape of the gait around each step, however the sensor is turned."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._spans import LONE_STEP_S, bout_starts, checked_step_times
from pdrlib._support._types import FloatArray
from pdrlib.features._spans import span_signals
from pdrlib.filters import band_pass
from pdrlib.recording import Recording
from pdrlib.steps import BodyMotion, body_motion

_STEPS = 4  # in a window: two strides
_SAMPLES = 128
_HARMONICS = 6  # of the stride. The sixth is under 7.5 Hz in walking, so 20 Hz records it.
_EDGE_STEPS, _NEARBY_STEPS = 3, 11
_BOUNCE_BAND_HZ = (0.8, 4.0)


def gait_features(
    recording: Recording, step_times_s: ArrayLike, *, motion: BodyMotion | None = None
) -> pd.DataFrame:
    """A row a step, indexed by its time, from the Fourier series of the two strides around it.

    Both legs move the body alike, so its bounce is the second harmonic of the stride. A limb
    swings once a stride, and adds odd harmonics. Needs neither gravity nor a gyroscope.
    ``motion`` is the recording's ``body_motion``, if it is already at hand.

    Columns:
        cadence_hz: Steps a second.
        rise_m: How far the sensor rises in a step, from trough to peak: twice ``vertical_2`` over
            the square of the angular frequency.
        vertical_1 to vertical_6, horizontal_1 to horizontal_6: Each harmonic's amplitude in m/s².
        irregular_m_s2: The amplitude of what differs between the two strides.
        faintness: From 0 to 1, how much less a step bounces than those nearby, if it is among the
            first or last three of its bout. People set off and halt with short, faint steps.
        turn_rad: The mean change of direction in one step, either way. Zero without a gyroscope.
        height_m: The recording's, or NaN.
    """
    times_s = checked_step_times(step_times_s, recording.duration_s)
    pauses = bout_starts(times_s)
    spans_s = np.vstack([_windows_s(bout) for bout in np.split(times_s, pauses)])
    cadence_hz = _STEPS / (spans_s[:, 1] - spans_s[:, 0])

    motion = body_motion(recording) if motion is None else motion.checked_for(recording)
    signals = np.column_stack([motion.vertical, motion.horizontal])
    windows = span_signals(signals, motion.rate_hz, spans_s, samples=_SAMPLES)
    # Bin 2k is harmonic k of the stride; the bins between hold what does not repeat.
    spectrum = np.abs(np.fft.rfft(windows, axis=1)[:, 1 : 2 * _HARMONICS + 1]) * 2 / _SAMPLES
    vertical, horizontal = spectrum[:, 1::2, 0], np.linalg.norm(spectrum[:, 1::2, 1:], axis=2)
    bounce = band_pass(signals[:, 0], motion.rate_hz, _BOUNCE_BAND_HZ)
    own_s = times_s[:, None] + [-0.5, 0.5] / cadence_hz[:, None]
    strength = span_signals(bounce, motion.rate_hz, own_s, samples=16).std(axis=(1, 2))
    return pd.DataFrame(
        {
            "cadence_hz": cadence_hz,
            "rise_m": 2 * vertical[:, 1] / (2 * np.pi * cadence_hz) ** 2,
            **{f"vertical_{k + 1}": vertical[:, k] for k in range(_HARMONICS)},
            **{f"horizontal_{k + 1}": horizontal[:, k] for k in range(_HARMONICS)},
            "irregular_m_s2": np.linalg.norm(spectrum[:, 0::2], axis=(1, 2)),
            "faintness": np.concatenate([_faintness(part) for part in np.split(strength, pauses)]),
            "turn_rad": _turn_rad(motion, spans_s),
            "height_m": np.nan if recording.height_m is None else float(recording.height_m),
        },
        index=pd.Index(times_s, name="time_s"),
    )


def _turn_rad(motion: BodyMotion, spans_s: FloatArray) -> FloatArray:
    if motion.gyr is None:
        return np.zeros(len(spans_s))
    yaw_rad = np.einsum("ij,ij->i", motion.gyr, motion.up).cumsum() / motion.rate_hz
    at_ends = np.interp(spans_s * motion.rate_hz, np.arange(len(yaw_rad)), yaw_rad)
    return np.abs(at_ends[:, 1] - at_ends[:, 0]) / _STEPS


def _windows_s(bout_s: FloatArray) -> FloatArray:
    """Four steps around each step, moved inward at the ends of the bout."""
    if len(bout_s) > _STEPS:
        first = np.clip(np.arange(len(bout_s)) - _STEPS // 2, 0, len(bout_s) - 1 - _STEPS)
        return np.column_stack([bout_s[first], bout_s[first + _STEPS]])
    if not len(bout_s):
        return np.empty((0, 2))
    step_s = np.diff(bout_s).mean() if len(bout_s) > 1 else LONE_STEP_S
    return np.tile(bout_s.mean() + np.array([-0.5, 0.5]) * _STEPS * step_s, (len(bout_s), 1))


def _faintness(strength: FloatArray) -> FloatArray:
    """For the steps at each end of a bout, the share of the nearby steps' strength they lack."""
    faint = np.zeros(len(strength))
    for order in (slice(None), slice(None, None, -1)) if len(strength) else ():
        usual = np.median(strength[order][:_NEARBY_STEPS]) + 1e-9
        faint[order][:_EDGE_STEPS] = np.clip(1 - strength[order][:_EDGE_STEPS] / usual, 0, 1)
    return faint
