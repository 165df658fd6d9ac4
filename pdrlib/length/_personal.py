"""A personal correction to step length, from a few walks of known length."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import BoolArray, Columns, FloatArray

_CADENCE_SPREAD = 0.08
_OTHER_CADENCE_WEIGHT = 0.15
_OTHER_PLACEMENT_WEIGHT = 0.15


def personal_factor(walks: Columns, cadence_hz: ArrayLike, placement: str) -> FloatArray:
    """Measured over estimated distance of the calibration ``walks``, for a step at each cadence.

    ``walks`` has the columns ``distance_m``, ``estimated_m``, ``cadence_hz`` and ``placement``.
    Those at a like cadence and in the same placement count most. With one walk the factor is the
    same for every step, and that walk comes out as measured.
    """
    weight = _OTHER_CADENCE_WEIGHT + np.exp(-0.5 * _cadence_gaps(walks, cadence_hz) ** 2)
    weight *= np.where(np.asarray(walks["placement"]) == placement, 1, _OTHER_PLACEMENT_WEIGHT)
    return weight @ np.asarray(walks["distance_m"]) / (weight @ np.asarray(walks["estimated_m"]))


def resembles_calibration(walks: Columns, cadence_hz: ArrayLike, placement: str) -> BoolArray:
    """Whether some calibration walk was in this placement, and within 8% of each cadence."""
    same_place = np.asarray(walks["placement"]) == placement
    return np.any((_cadence_gaps(walks, cadence_hz) <= 1) & same_place, axis=1)


def _cadence_gaps(walks: Columns, cadence_hz: ArrayLike) -> FloatArray:
    calibrated_hz = np.asarray(walks["cadence_hz"], dtype=float)
    if not len(calibrated_hz):
        raise ValueError("There is no calibration walk.")
    return np.abs(np.log(np.reshape(cadence_hz, (-1, 1)) / calibrated_hz)) / _CADENCE_SPREAD
