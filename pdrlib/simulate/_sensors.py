"""From a pose over time to what an accelerometer, gyroscope and magnetometer read."""

from typing import NamedTuple

import numpy as np

from pdrlib._support._resample import interpolate
from pdrlib._support._types import FloatArray
from pdrlib.recording import GRAVITY_M_S2
from pdrlib.simulate._person import stream
from pdrlib.simulate._pose import Pose, compose, invert, rotate

MARGIN = 3
"""Samples that differentiation uses up at each end."""
FOOT_MARGIN = 2
"""Fewer for the foot, whose moments of rest are short and would be blurred."""

# Weights of the first and second differences in a derivative, by the samples used on each side.
_FIRST = {2: np.array([-1, 7, 7, -1]) / 12, 3: np.array([1, -8, 37, 37, -8, 1]) / 60}
_SECOND = {2: np.array([-1, 14, -1]) / 12, 3: np.array([2, -23, 222, -23, 2]) / 180}

_EARTH_UT = np.array([[0.0], [23.5], [-40.5]])  # east, north, up, as in central Italy
_DISTURBANCE_UT = 4.0
_WAVES = 12


class _Errors(NamedTuple):
    """Standard deviations: fixed bias and gain error, noise at 100 Hz, bias drift in a second."""

    bias: float
    gain: float
    noise: float
    drift: float


_ERRORS = (
    _Errors(0.05, 0.004, 0.025, 3e-4),  # m/s²
    _Errors(0.002, 0.004, 0.003, 3e-5),  # rad/s
    _Errors(1.5, 0.015, 0.4, 3e-3),  # µT
)


def derivative(values: FloatArray, rate_hz: float, margin: int) -> FloatArray:
    """Rate of change along the last axis, by central differences."""
    return _weighted(np.diff(values), _FIRST[margin]) * rate_hz


def specific_force(position_m: FloatArray, rate_hz: float, margin: int) -> FloatArray:
    """Acceleration minus gravity, in world axes."""
    force = _weighted(np.diff(position_m, 2), _SECOND[margin]) * rate_hz**2
    force[2] += GRAVITY_M_S2
    return force


def measure(pose: Pose, rate_hz: float, seed: int, margin: int) -> list[FloatArray]:
    """Perfect readings of the three sensors, each ``(3, samples)``."""
    to_sensor = invert(pose.rotation[:, margin:-margin])
    return [
        rotate(to_sensor, specific_force(pose.position_m, rate_hz, margin)),
        2 * compose(to_sensor, derivative(pose.rotation, rate_hz, margin))[:3],
        rotate(to_sensor, _magnetic_field(pose.position_m[:, margin:-margin], seed)),
    ]


def corrupt(
    readings: list[FloatArray],
    rate_hz: float,
    device: np.random.Generator,
    rng: np.random.Generator,
) -> list[FloatArray]:
    """Add the errors of one ``device``, and the noise of one recording."""
    result = []
    for values, errors in zip(readings, _ERRORS, strict=True):
        bias, gain = device.standard_normal((2, 3, 1))
        time_s = np.arange(values.shape[1]) / rate_hz
        seconds = np.arange(int(time_s[-1]) + 2)
        drift = errors.drift * rng.standard_normal((3, len(seconds))).cumsum(axis=1)
        noisy = errors.noise * np.sqrt(rate_hz / 100) * rng.standard_normal(values.shape)
        noisy += values * (1 + errors.gain * gain) + errors.bias * bias
        result.append(noisy + interpolate(time_s, seconds, drift.T).T)
    return result


def corrupt_forces(
    forces_n: FloatArray, device: np.random.Generator, rng: np.random.Generator
) -> FloatArray:
    """Force-sensing resistors: a poor gain and noise in proportion, but zero when unloaded."""
    gain = np.exp(0.1 * device.standard_normal((len(forces_n), 1)))
    return forces_n * gain * np.exp(0.02 * rng.standard_normal(forces_n.shape))


def _weighted(rows: FloatArray, weights: FloatArray) -> FloatArray:
    return np.array([np.correlate(row, weights) for row in rows])


def _magnetic_field(position_m: FloatArray, seed: int) -> FloatArray:
    """The Earth's field plus the building's: the gradient of a random potential, 3 to 30 m wide."""
    rng = stream("building", seed)
    direction = rng.standard_normal((_WAVES, 3))
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    wavenumber = 2 * np.pi / np.geomspace(3.0, 30.0, _WAVES)[:, None]
    waves = np.cos((wavenumber * direction) @ position_m + rng.uniform(0, 2 * np.pi, (_WAVES, 1)))
    return _EARTH_UT + _DISTURBANCE_UT * np.sqrt(6 / _WAVES) * direction.T @ waves
