"""Position and orientation over time, with components on the first axis.

SciPy's ``Rotation`` would do the same, but takes several times as long as the rest of the
simulator, and does not promise a sign that stays continuous, which differentiation needs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray


class Pose(NamedTuple):
    """Positions ``(3, n)``, and quaternions ``(4, n)`` as x, y, z, w from sensor to world axes."""

    position_m: FloatArray
    rotation: FloatArray


def from_angles(roll: ArrayLike, pitch: ArrayLike, yaw: ArrayLike) -> FloatArray:
    """Turn about x, then y, then z. With x ahead and z up, positive pitch tips the front down."""
    half = np.stack(np.broadcast_arrays(roll, pitch, yaw)).reshape(3, -1) / 2
    (cr, cp, cy), (sr, sp, sy) = np.cos(half), np.sin(half)
    cc, ss, cs, sc = cp * cy, sp * sy, cp * sy, sp * cy
    return np.stack([sr * cc - cr * ss, cr * sc + sr * cs, cr * cs - sr * sc, cr * cc + sr * ss])


def compose(outer: FloatArray, inner: FloatArray) -> FloatArray:
    """The quaternion product: ``inner`` first, then ``outer``."""
    (ax, ay, az, aw), (bx, by, bz, bw) = outer, inner
    return np.stack(
        [
            aw * bx + ax * bw + ay * bz - az * by,
            aw * by + ay * bw + az * bx - ax * bz,
            aw * bz + az * bw + ax * by - ay * bx,
            aw * bw - ax * bx - ay * by - az * bz,
        ]
    )


def invert(rotation: FloatArray) -> FloatArray:
    """The opposite rotation."""
    return rotation * np.array([[-1.0], [-1.0], [-1.0], [1.0]])


def rotate(rotation: FloatArray, vectors: ArrayLike) -> FloatArray:
    """Turn one vector, or one for each rotation."""
    (x, y, z, w), (vx, vy, vz) = rotation, np.asarray(vectors, dtype=float)
    tx, ty, tz = 2 * (y * vz - z * vy), 2 * (z * vx - x * vz), 2 * (x * vy - y * vx)
    return np.stack(
        [
            vx + w * tx + y * tz - z * ty,
            vy + w * ty + z * tx - x * tz,
            vz + w * tz + x * ty - y * tx,
        ]
    )
