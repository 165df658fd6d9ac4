"""The rate of stepping, followed through a recording."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d

from pdrlib._support._types import FloatArray
from pdrlib.filters import band_pass
from pdrlib.steps._motion import RATE_HZ, BodyMotion
from pdrlib.steps._viterbi import best_path

GAIT_BAND_HZ = (0.4, 6.0)
_HOP = 24
_SKIP = 4  # products of signals in the gait's band are averaged from every fourth sample
_STRIDE_LAGS = np.unique(np.geomspace(26, 140, 44).round().astype(int))
_CADENCES_HZ = 2 * RATE_HZ / _STRIDE_LAGS
_STEP_COLUMNS = abs(_STRIDE_LAGS[:, None] / 2 - _STRIDE_LAGS).argmin(axis=1)
_SPREAD_S = 0.8
_REPEAT_WEIGHT = 1.5
_ALIKE, _ALIKE_WEIGHT = 0.6, 2.0
_DEEPEST_BOUNCE_M = 0.12
_PRIOR_WEIGHT = 1.5
_CHANGE_COST = 4.0
_SWAY_WEIGHT = 2.0
_TURN_WEIGHT = 3.0  # m/s² for each rad/s


def track_cadence(motion: BodyMotion) -> FloatArray:
    """Steps a second at each sample of ``motion``, from 0.7 to 3.8; arbitrary where there are none.

    Every half second each cadence is scored, and the best path through the scores is taken, at a
    price for changing. A cadence scores well if

    - the vertical acceleration has a wave at that rate, no deeper than a body can bounce;
    - the acceleration and the rotation repeat after two such steps, which a harmonic of the
      stride does not;
    - they do not repeat after one, for a left step and a right one differ;
    - it suits the vigour of the motion. A swinging hand or a thigh can move more once a stride
      than once a step, but nobody bounces that hard while stepping that slowly.
    """
    return cadence_in(gait_signals(motion), motion.gyr)


def gait_signals(motion: BodyMotion) -> FloatArray:
    """The lift and then the three horizontal axes, in the band of the gait."""
    return band_pass(np.column_stack([motion.lift, motion.horizontal]), RATE_HZ, GAIT_BAND_HZ)


def cadence_in(signals: FloatArray, gyr: FloatArray | None) -> FloatArray:
    """``track_cadence``, from ``gait_signals``."""
    repeating = [signals[:, 0], _SWAY_WEIGHT * signals[:, 1:]]
    if gyr is not None:
        repeating.append(_TURN_WEIGHT * band_pass(gyr, RATE_HZ, GAIT_BAND_HZ))
    vigour = np.sqrt(_local_mean(signals[:, 0] ** 2)) + 0.05
    usual_hz = 1.33 * vigour**0.25  # 1.6 Hz for an easy walk's 2 m/s², 2.3 Hz for a run's 9
    repetition = _repetition(np.column_stack(repeating))
    one_step_on = repetition[:, _STEP_COLUMNS] * (2 * _STRIDE_LAGS[0] <= _STRIDE_LAGS)
    waves = _amplitudes(signals[:, 0])
    waves /= 1 + (waves / (2 * np.pi * _CADENCES_HZ) ** 2 / _DEEPEST_BOUNCE_M) ** 4
    scores = (
        waves / (np.sqrt(2) * vigour[:, None])
        + _REPEAT_WEIGHT * repetition
        - _ALIKE_WEIGHT * np.maximum(one_step_on - _ALIKE, 0)
        - _PRIOR_WEIGHT * np.log(_CADENCES_HZ / usual_hz[:, None]) ** 2
    )
    # Stillness says nothing, so it must not drag the cadence of the first and last steps.
    scores *= (vigour**2 / (vigour**2 + 0.3**2))[:, None]
    change = np.abs(np.log(_CADENCES_HZ[:, None] / _CADENCES_HZ))
    path = best_path(scores, _CHANGE_COST * change)
    centres = (np.arange(len(path)) + 0.5) * _HOP
    return np.interp(np.arange(len(signals)), centres, _CADENCES_HZ[path])


def _local_mean(values: FloatArray, skip: int = 1) -> FloatArray:
    """A Gaussian average for each hop, along a last axis that holds every ``skip``-th sample."""
    size = _HOP // skip
    blocks = np.add.reduceat(values, np.arange(0, values.shape[-1], size), axis=-1) / size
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
    reach = _STRIDE_LAGS[-1]
    padded = np.pad(signals.T.astype(np.float32), ((0, 0), (reach, reach)))
    power = np.einsum("ij,ij->j", padded, padded)
    shared, total = np.empty((2, len(_STRIDE_LAGS), -(-len(signals) // _SKIP)))
    for row, lag in enumerate(_STRIDE_LAGS):
        first = reach - lag // 2
        early, late = (slice(start, start + len(signals), _SKIP) for start in (first, first + lag))
        shared[row] = np.einsum("ij,ij->j", padded[:, early], padded[:, late])
        total[row] = power[early] + power[late]
    return (2 * _local_mean(shared, _SKIP) / (_local_mean(total, _SKIP) + 1e-6)).T
