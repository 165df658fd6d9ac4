"""Orientation from a gyroscope and gravity, by the offline VQF of Laidig and Seel (2023)."""

import numpy as np
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from pdrlib._support._types import FloatArray


def orientation(
    gyr: FloatArray, acc: FloatArray, rate_hz: float, *, every: int = 1, **settings: float
) -> Rotation:
    """From sensor axes to a frame with z up, at every ``every``-th sample."""
    gyr, acc = np.array(gyr, order="C"), np.array(acc, order="C")
    quaternions = offlineVQF(gyr, acc, None, 1 / rate_hz, settings)["quat6D"]
    return Rotation.from_quat(quaternions[::every, [1, 2, 3, 0]])
