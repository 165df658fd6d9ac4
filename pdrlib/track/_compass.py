"""How far a gyroscope's heading has drifted, judged by a magnetic field that is often disturbed."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from pdrlib._support._types import FloatArray

_BLOCK_S = 1.0
_MIN_BLOCKS = 8
_EARTH_UT = (20.0, 75.0)
_MIN_HORIZONTAL_UT = 5.0
_FIELD_TOLERANCE_UT = 8.0
# Indoors the field's direction is off by about this much, for about this long at a time.
_DISTURBANCE_RAD = np.radians(10)
_DISTURBANCE_S = 8.0
_WORST_DISTURBANCE_RAD = np.radians(25)
_BIAS_LASTS_S = 300.0
_MAX_BIAS_RAD_S = 0.1
_TURN_BLOCKS = 3
_TURN_RAD = np.radians(35)
_MAX_CARRIED_SHARE = 0.35


def compass_drift_rad(
    field_ut: FloatArray, heading_rad: FloatArray, rate_hz: float, drift_rad_s: float
) -> FloatArray | None:
    """The drift at each sample, or ``None`` if the field cannot be trusted.

    ``field_ut`` is in the gyroscope's level frame, where the Earth's field stands still but for
    that drift. Its bearing is smoothed by least squares, for a bias of about ``drift_rad_s`` that
    changes slowly. Moments of unusual strength or dip count for little.
    """
    size = round(_BLOCK_S * rate_hz)
    blocks = len(field_ut) // size
    if blocks < _MIN_BLOCKS:
        return None
    middles = np.arange(blocks) * size + size // 2
    x, y, z = field_ut[: blocks * size].reshape(blocks, size, 3).mean(axis=1).T
    level = np.hypot(x, y)
    usual_level, usual_z = np.median(level), np.median(z)
    strength = np.hypot(usual_level, usual_z)
    if not _EARTH_UT[0] < strength < _EARTH_UT[1] or usual_level < _MIN_HORIZONTAL_UT:
        return None
    unusual = np.hypot(level - usual_level, z - usual_z) / _FIELD_TOLERANCE_UT
    kept = np.flatnonzero((unusual < 2) & (level > usual_level / 2))
    if len(kept) < max(_MIN_BLOCKS, blocks / 2):
        return None
    bearing = np.interp(np.arange(blocks), kept, np.unwrap(np.arctan2(y, x)[kept]))
    if _turns_with_sensor(bearing, heading_rad[middles]):
        return None

    weights = np.zeros(blocks)
    weights[kept] = 1 / (1 + unusual[kept] ** 2)
    block_s = size / rate_hz
    bias_rad_s = _evident_bias_rad_s(bearing[kept], kept.astype(float) * block_s)
    if bias_rad_s > _MAX_BIAS_RAD_S:
        return None
    bias_rad_s = max(drift_rad_s, bias_rad_s)
    drift = _smooth(bearing, weights, block_s, bias_rad_s)
    outlying = (bearing - drift) / (2 * _DISTURBANCE_RAD)
    drift = _smooth(bearing, weights / (1 + outlying**2), block_s, bias_rad_s)
    if np.quantile(np.abs(bearing - drift)[kept], 0.68) > _WORST_DISTURBANCE_RAD:
        return None
    return np.interp(np.arange(len(field_ut)), middles, drift)


def _turns_with_sensor(bearing: FloatArray, heading_rad: FloatArray) -> bool:
    """A magnet in the case, or an uncalibrated sensor, gives a field that is carried along."""
    swing, turn = (a[_TURN_BLOCKS:] - a[:-_TURN_BLOCKS] for a in (bearing, heading_rad))
    turning = np.abs(turn) > _TURN_RAD
    if not turning.any():
        return False
    return bool(np.median(np.abs(swing[turning] / turn[turning])) > _MAX_CARRIED_SHARE)


def _evident_bias_rad_s(bearing: FloatArray, time_s: FloatArray) -> float:
    """The size of the bearing's trend, less what disturbances could explain."""
    trend = np.polyfit(time_s, bearing, 1)
    scatter = max(_DISTURBANCE_RAD, float(np.std(bearing - np.polyval(trend, time_s))))
    error = scatter * np.sqrt(12 * _DISTURBANCE_S / np.ptp(time_s) ** 3)
    return float(np.sqrt(max(0.0, trend[0] ** 2 - (3 * error) ** 2)))


def _smooth(
    bearing: FloatArray, weights: FloatArray, block_s: float, bias_rad_s: float
) -> FloatArray:
    """The likeliest drift if its rate is a first-order Markov process: a Kalman smoother's."""
    count = len(bearing)
    memory = np.exp(-block_s / _BIAS_LASTS_S)
    rate = sparse.diags([-1.0, 1.0], [0, 1], shape=(count - 1, count)) / block_s
    scale = np.r_[1.0, np.full(count - 2, 1 / np.sqrt(1 - memory**2))] / bias_rad_s
    change = sparse.diags([1.0, -memory], [0, -1], shape=(count - 1, count - 1))
    prior = sparse.diags(scale) @ change @ rate
    trust = weights * block_s / (_DISTURBANCE_S * _DISTURBANCE_RAD**2)
    return spsolve((prior.T @ prior + sparse.diags(trust)).tocsc(), trust * bearing)
