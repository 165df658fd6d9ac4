"""A carried sensor's orientation, levelled by gravity and left free to drift about the vertical."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from pdrlib._support._types import FloatArray
from pdrlib._support._vqf import orientation
from pdrlib.recording import GRAVITY_M_S2, Recording
from pdrlib.steps import estimate_up

_MAX_BIAS_DEG_S = 4.0
_BLOCK_S = 0.25
_TURN_S = 0.6
_TURN_MEMORY_S = 8.0
_NEAR_VERTICAL = np.cos(np.radians(55))
# Turning this fast, on average, says as much about the vertical as the bounce does.
_TELLING_RAD_S = 0.03


def level_orientation(recording: Recording, rows: slice, every: int) -> Rotation:
    """From sensor axes to a frame with z up, at every ``every``-th of ``rows``.

    This is the offline VQF of Laidig and Seel (2023), which also finds the gyroscope's bias
    wherever the sensor rests.
    """
    acc, gyr = recording.acc[rows], recording.signal("gyr")[rows]
    if not recording.has_gravity:
        acc = acc + GRAVITY_M_S2 * _guess_up(replace(recording, acc=acc, gyr=gyr, mag=None))
    return orientation(
        gyr,
        acc,
        recording.rate_hz,
        every=every,
        biasClip=_MAX_BIAS_DEG_S,
        motionBiasEstEnabled=recording.has_gravity,
    )


def _guess_up(recording: Recording) -> FloatArray:
    """The axis of the bounce, drawn towards that of the slow turns, which is the true vertical."""
    size = max(1, round(_BLOCK_S * recording.rate_hz))
    starts = np.arange(0, len(recording), size)
    guess = estimate_up(recording)[starts]
    rate = np.add.reduceat(recording.signal("gyr"), starts) / size
    rate = gaussian_filter1d(rate, _TURN_S / _BLOCK_S, axis=0)
    along = np.einsum("ij,ij->i", rate, guess)
    upright = np.abs(along) > _NEAR_VERTICAL * np.linalg.norm(rate, axis=1)
    pull = gaussian_filter1d(rate * (along * upright)[:, None], _TURN_MEMORY_S / _BLOCK_S, axis=0)
    # Turns made in another posture say nothing of this one.
    alike = np.einsum("ij,ij->i", pull, guess) > _NEAR_VERTICAL * np.linalg.norm(pull, axis=1)
    up = pull * alike[:, None] + _TELLING_RAD_S**2 * guess
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    return np.repeat(up, size, axis=0)[: len(recording)]
