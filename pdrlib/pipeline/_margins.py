"""How far off the distance of level walking may be."""

from dataclasses import dataclass

import numpy as np

from pdrlib._support._types import Columns, FloatArray
from pdrlib.length import resembles_calibration
from pdrlib.pipeline._placements import TAPE_MEASURED

__all__ = ["Margins"]

SHORT_CALIBRATION_M = 14.0
"""Calibration was tried on no walk shorter than this."""

LONG_CALIBRATION_M = 25.0


@dataclass(frozen=True, kw_only=True)
class Margins:
    """Half the width of the 90% interval, as a share of the distance.

    Attributes:
        carried: For a new person with the phone in the hand, a pocket or a bag.
        worn: The same at the waist or on the arm.
        laboratory: For what a new phone and setting add; it joins either of those in quadrature.
        calibrated_once: After about 15 m of calibration in this placement, near this cadence.
        calibrated: The same after 25 m or more.
        calibrated_otherwise: After calibration in another placement or at another cadence.
    """

    carried: float
    worn: float
    laboratory: float
    calibrated_once: float
    calibrated: float
    calibrated_otherwise: float

    def uncalibrated(self, placement: str) -> float:
        """The margin for a stranger."""
        person = self.carried if placement in TAPE_MEASURED else self.worn
        return float(np.hypot(person, self.laboratory))

    def after(self, walks: Columns, cadence_hz: FloatArray, placement: str) -> FloatArray:
        """The margin of a step at each cadence, given the calibration ``walks``."""
        walked_m = np.asarray(walks["distance_m"])
        own_m = walked_m[np.asarray(walks["placement"]) == placement].sum()
        near = self.calibrated if own_m >= LONG_CALIBRATION_M else self.calibrated_once
        alike = resembles_calibration(walks, cadence_hz, placement)
        # One step miscounted is a larger share of a shorter walk.
        shortness = max(1.0, SHORT_CALIBRATION_M / walked_m.max())
        return np.where(alike, near, self.calibrated_otherwise) * shortness
