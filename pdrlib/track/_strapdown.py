"""Velocity from an inertial sensor that is known to stop now and then."""

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded
from scipy.spatial.transform import Rotation

from pdrlib._support._spans import runs
from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.recording import GRAVITY_M_S2, Recording

# What may go wrong in one second of integration, as standard deviations.
_VELOCITY_M_S = 0.02
_VELOCITY_PER_JOLT = 0.02  # of the change in acceleration from one sample to the next
_TILT_RAD = 0.002
_TILT_PER_RATE = 0.002  # of the angular rate
# A resting foot still rolls a little, about a point this far from the sensor.
_LEVER_M = 0.1
_REST_M_S = 0.01
_STANDING_S = 1.0


def level_velocity_m_s(recording: Recording, stance: BoolArray, unrest: FloatArray) -> FloatArray:
    """Velocity at each sample, with z up and an arbitrary but steady heading."""
    step_s = 1 / recording.rate_hz
    rate = recording.signal("gyr") - _gyroscope_bias(recording, stance)
    turns = (rate[:-1] + rate[1:]) * step_s / 2 + np.cross(rate[:-1], rate[1:]) * step_s**2 / 12
    force = np.einsum("nij,nj->ni", _compose(turns), recording.acc)
    velocity, gravity = _smooth(recording, force, stance, unrest)

    # Gravity wanders in the gyroscope's frame. Following it by the smallest rotations levels the
    # frame without turning it about the vertical.
    up = gravity / np.linalg.norm(gravity, axis=1, keepdims=True)
    first = Rotation.align_vectors([0.0, 0.0, 1.0], up[0])[0]
    return first.apply(np.einsum("nij,nj->ni", _compose(np.cross(up[1:], up[:-1])), velocity))


def _gyroscope_bias(recording: Recording, stance: BoolArray) -> FloatArray:
    """The median rate while standing; zero if the person never stands for a second."""
    rate = recording.signal("gyr")
    standing = [rate[a:b] for a, b in runs(stance) if b - a >= _STANDING_S * recording.rate_hz]
    return np.median(np.vstack(standing), axis=0) if standing else np.zeros(3)


def _compose(turns: FloatArray) -> FloatArray:
    """The identity, then the running product of rotation vectors, in log2(n) passes."""
    matrices = Rotation.from_rotvec(np.vstack([np.zeros(3), turns])).as_matrix()
    reach = 1
    while reach < len(matrices):
        matrices[reach:] = matrices[:-reach] @ matrices[reach:]
        reach *= 2
    return matrices


def _smooth(
    recording: Recording, force: FloatArray, stance: BoolArray, unrest: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Velocity and gravity in the frame that the gyroscope holds still.

    There the problem is linear: velocity changes by force less gravity, gravity barely changes,
    and velocity is zero in stance. Weighted least squares over all samples gives what a Kalman
    smoother would, as one banded system. Errors are expected at jolts, so a correction lands on
    the heel strike that caused it and is not spread over the swing.
    """
    count, step_s = len(force), 1 / recording.rate_hz
    jolt = np.linalg.norm(np.diff(force, axis=0), axis=1)
    velocity_sd = np.hypot(_VELOCITY_M_S, _VELOCITY_PER_JOLT * jolt) * step_s**0.5
    tilt_sd = np.hypot(_TILT_RAD, _TILT_PER_RATE * recording.magnitude("gyr")[1:]) * step_s**0.5
    rest_sd = np.hypot(_REST_M_S, _LEVER_M * unrest)
    weights = np.concatenate([1 / velocity_sd, 1 / (GRAVITY_M_S2 * tilt_sd), stance / rest_sd])

    # The unknowns alternate, velocity and gravity, which keeps the system banded.
    this, following = sparse.eye(count - 1, count), sparse.eye(count - 1, count, k=1)
    equations = sparse.diags(weights) @ sparse.vstack(
        [
            sparse.kron(following - this, [[1, 0]]) + sparse.kron(this, [[0, step_s]]),
            sparse.kron(following - this, [[0, 1]]),
            sparse.kron(sparse.eye(count), [[1, 0]]),
        ],
        format="csr",
    )
    targets = np.zeros((len(weights), 3))
    targets[: count - 1] = (force[:-1] + force[1:]) * step_s / 2
    normal = equations.T @ equations
    bands = np.array([np.pad(normal.diagonal(k), (k, 0)) for k in (2, 1, 0)])
    solution = solveh_banded(bands, equations.T @ (weights[:, None] * targets))
    return solution[0::2], solution[1::2]
