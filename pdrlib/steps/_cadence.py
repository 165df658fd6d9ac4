"""The rate of stepping, followed through a recording."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d

from pdrlib._support._types import FloatArray
from pdrlib.filters import band_pass
from pdrlib.steps._motion import RATE_HZ, BodyMotion
from pdrlib.steps._viterbi import best_path

__all__ = ["track_cadence"]

GAIT_BAND_HZ = (0.4, 6.0)
_HOP = 25
_STRIDE_LAGS = np.unique(np.geomspace(26, 140, 44).round().astype(int))
_CADENCES_HZ = 2 * RATE_HZ / _STRIDE_LAGS
_SPREAD_S = 0.8
_REPEAT_WEIGHT = 1.5
_PRIOR_WEIGHT = 1.5
_CHANGE_COST = 4.0
_SWAY_WEIGHT = 2.0


def track_cadence(motion: BodyMotion) -> FloatArray:
    """Steps a second at each sample of ``motion``, from 0.7 to 3.8; arbitrary where there are none.

    Every half second each cadence is scored, and the best path through the scores is taken, at a
    price for changing. A cadence scores well if

    - the vertical acceleration has a wave at that rate;
    - all three axes repeat after two such steps, which a harmonic of the stride does not;
    - it suits the vigour of the motion. A swinging hand or a thigh can move more once a stride
      than once a step, but nobody bounces that hard while stepping that slowly.
    """
    return cadence_in(gait_signals(motion))


def gait_signals(motion: BodyMotion) -> FloatArray:
    """The lift and then the three horizontal axes, in the band of the gait."""
    return band_pass(np.column_stack([motion.lift, motion.horizontal]), RATE_HZ, GAIT_BAND_HZ)


def cadence_in(signals: FloatArray) -> FloatArray:
    """``track_cadence``, from ``gait_signals``."""
    signals = signals.copy(order="K")
    signals[:, 1:] *= _SWAY_WEIGHT
    vigour = np.sqrt(_local_mean(signals[:, 0] ** 2)) + 0.05
    usual_hz = 1.33 * vigour**0.25  # 1.6 Hz for an easy walk's 2 m/s², 2.3 Hz for a run's 9
    scores = (
        _amplitudes(signals[:, 0]) / (np.sqrt(2) * vigour[:, None])
        + _REPEAT_WEIGHT * _repetition(signals)
        - _PRIOR_WEIGHT * np.log(_CADENCES_HZ / usual_hz[:, None]) ** 2
    )
    # Stillness says nothing, so it must not drag the cadence of the first and last steps.
    scores *= (vigour**2 / (vigour**2 + 0.3**2))[:, None]
    change = np.abs(np.log(_CADENCES_HZ[:, None] / _CADENCES_HZ))
    path = best_path(scores, _CHANGE_COST * change)
    centres = (np.arange(len(path)) + 0.5) * _HOP
    return np.interp(np.arange(len(signals)), centres, _CADENCES_HZ[path])


def _local_mean(values: FloatArray) -> FloatArray:
    blocks = np.add.reduceat(values, np.arange(0, len(values), _HOP)) / _HOP
    return gaussian_filter1d(blocks, _SPREAD_S * RATE_HZ / _HOP)


def _amplitudes(values: FloatArray) -> FloatArray:
    """Amplitude at each cadence, a row a hop: a Fourier transform in a Gaussian window."""
    half = round(2.5 * _SPREAD_S * RATE_HZ)
    time_s = np.arange(-half, half + 1)[:, None] / RATE_HZ
    window = np.exp(-0.5 * (time_s / _SPREAD_S) ** 2)
    angle = 2 * np.pi * _CADENCES_HZ * time_s
    padded = np.pad(values, (half - _HOP // 2, half + _HOP // 2))
    frames = sliding_window_view(padded, 2 * half + 1)[::_HOP] * (2 * window.T / window.sum())
    return np.hypot(frames @ np.cos(angle), frames @ np.sin(angle))


def _repetition(signals: FloatArray) -> FloatArray:
    """Correlation of the signals with themselves one stride later, for each cadence."""
    power = np.einsum("ij,ij->i", signals, signals)
    columns = []
    for lag in _STRIDE_LAGS:
        shared, total = np.zeros((2, len(signals)))
        middle = slice(lag // 2, lag // 2 + max(len(signals) - lag, 0))
        shared[middle] = np.einsum("ij,ij->i", signals[:-lag], signals[lag:])
        total[middle] = power[:-lag] + power[lag:]
        columns.append(2 * _local_mean(shared) / (_local_mean(total) + 1e-6))
    return np.column_stack(columns)
