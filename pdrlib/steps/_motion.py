"""A recording's motion along and across the vertical, at one rate whatever the sensor's."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from pdrlib._support._resample import at_rows
from pdrlib._support._types import FloatArray
from pdrlib.filters import band_pass, low_pass
from pdrlib.recording import GRAVITY_M_S2, Recording, require_rate

RATE_HZ = 50.0
_MIN_RATE_HZ = 9.0  # An app that is set to 10 Hz may run a little slow.
_ANTI_ALIAS_HZ = 20.0
_POSTURE_HZ = 0.3
_BOUNCE_BAND_HZ = (1.4, 2.8)
_BLOCK_S = 0.5
_JOLT_HZ = 4.0
_QUIET_M_S2 = 1.0
_PUSH_WEIGHT = 2.0
_AXIS_SPREAD_S = 3.0
_SIGN_SPREAD_S = 10.0


@dataclass(frozen=True, eq=False)
class BodyMotion:
    """Signals at ``rate_hz``, in the sensor's axes, from the recording's first sample.

    Attributes:
        up: Unit vectors, shape ``(samples, 3)``. They follow posture, not the swing of a limb.
        acc: Acceleration less gravity along ``up``, in m/s².
        gyr: Angular rate in rad/s, or ``None``.
        guessed: Whether ``up`` is a guess from the gait, for want of gravity.
        rate_hz: Always 50.
    """

    up: FloatArray
    acc: FloatArray
    gyr: FloatArray | None
    guessed: bool = False
    rate_hz: float = RATE_HZ

    @property
    def vertical(self) -> FloatArray:
        """Acceleration along ``up``."""
        return np.einsum("ij,ij->i", self.acc, self.up)

    @property
    def horizontal(self) -> FloatArray:
        """Acceleration across ``up``, shape ``(samples, 3)``."""
        return self.acc - self.vertical[:, None] * self.up

    @property
    def load(self) -> FloatArray:
        """Size of the whole acceleration, less gravity: ``vertical`` for a sensor that turns."""
        return np.linalg.norm(self.acc + GRAVITY_M_S2 * self.up, axis=1) - GRAVITY_M_S2

    @property
    def lift(self) -> FloatArray:
        """The signal to find steps in: ``vertical``, or ``load``, which forgives a poor guess."""
        return self.load if self.guessed else self.vertical

    def checked_for(self, recording: Recording) -> "BodyMotion":
        """Itself, or ``ValueError`` if it plainly is not the ``body_motion`` of that recording."""
        samples = _common_samples(len(recording), recording.rate_hz)
        expected = samples, recording.gyr is None, not recording.has_gravity
        if (len(self.up), self.gyr is None, self.guessed) != expected:
            raise ValueError(f"motion is not the body_motion of {recording!r}.")
        return self


def body_motion(recording: Recording) -> BodyMotion:
    """Resample to 50 Hz, find the vertical as ``estimate_up`` does, and take gravity out.

    The methods that start from it take it as ``motion``, so that several can share one.
    """
    require_rate(recording, _MIN_RATE_HZ, "Following steps")
    acc = _at_common_rate(recording.acc, recording.rate_hz)
    gyr = None if recording.gyr is None else _at_common_rate(recording.gyr, recording.rate_hz)
    if not recording.has_gravity:
        return BodyMotion(_up_from_bounce(acc), acc, gyr, guessed=True)
    up = _unit(low_pass(acc, RATE_HZ, _POSTURE_HZ))
    return BodyMotion(up, acc - GRAVITY_M_S2 * up, gyr)


def estimate_up(recording: Recording, *, motion: BodyMotion | None = None) -> FloatArray:
    """The unit vector that points up at each sample, in the sensor's axes.

    With gravity it is the slow part of the acceleration. Without, it is a guess from the gait:
    the axis that bounces most at the rate of steps, pointing the way that the sensor is pushed
    when it is jolted, since feet land while the body is being pushed up. That guess serves for
    steps, not for heading, and means nothing while the person is still.
    """
    motion = body_motion(recording) if motion is None else motion.checked_for(recording)
    return _unit(at_rows(motion.up, recording.time_s * RATE_HZ))


def _common_samples(samples: int, rate_hz: float) -> int:
    return int((samples - 1) * RATE_HZ / rate_hz) + 1


def _at_common_rate(values: FloatArray, rate_hz: float) -> FloatArray:
    if rate_hz == RATE_HZ:
        return values
    rows = np.arange(_common_samples(len(values), rate_hz)) * (rate_hz / RATE_HZ)
    if rate_hz > RATE_HZ:
        return at_rows(low_pass(values, rate_hz, _ANTI_ALIAS_HZ), rows)
    if len(values) == 1:
        return values
    # Straight lines between slow samples would flatten the peaks.
    return CubicSpline(np.arange(len(values)), values)(rows)


def _up_from_bounce(acc: FloatArray) -> FloatArray:
    size = round(_BLOCK_S * RATE_HZ)
    starts = np.arange(0, len(acc), size)
    bounce = band_pass(acc, RATE_HZ, _BOUNCE_BAND_HZ)
    jolt = np.linalg.norm(acc - low_pass(acc, RATE_HZ, _JOLT_HZ), axis=1)
    jolt = band_pass(jolt, RATE_HZ, _BOUNCE_BAND_HZ)
    scatter = np.add.reduceat(bounce[:, :, None] * bounce[:, None, :], starts)
    # Blocks of walking count alike, or one jerk of the hand would outvote the steps around it.
    power = np.trace(scatter, axis1=1, axis2=2) + _QUIET_M_S2**2 * size
    jolt_power = np.add.reduceat(jolt**2, starts) + 1e-9
    scatter /= power[:, None, None]
    push = np.add.reduceat(bounce * jolt[:, None], starts) / np.sqrt(power * jolt_power)[:, None]

    scatter, steady = (
        gaussian_filter1d(x, _AXIS_SPREAD_S / _BLOCK_S, axis=0) for x in (scatter, push)
    )
    scatter += _PUSH_WEIGHT * steady[:, :, None] * steady[:, None, :]
    axis = np.linalg.eigh(scatter)[1][:, :, -1]
    flipped = np.einsum("ij,ij->i", axis[1:], axis[:-1]) < 0
    axis[1:] *= np.cumprod(np.where(flipped, -1, 1))[:, None]
    votes = gaussian_filter1d(np.einsum("ij,ij->i", push, axis), _SIGN_SPREAD_S / _BLOCK_S)
    axis[votes < 0] *= -1
    return _unit(at_rows(axis, np.arange(len(acc)) / size - 0.5))


def _unit(vectors: FloatArray) -> FloatArray:
    size = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.where(size > 1e-9, vectors / np.maximum(size, 1e-9), [0.0, 0.0, 1.0])
