"""The length of a running step."""

from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import checked_lengths, finite_columns, require_columns
from pdrlib._support._types import FloatArray
from pdrlib.length._pendulum import USUAL_HEIGHT_M
from pdrlib.recording import GRAVITY_M_S2

__all__ = ["RunningStepLength"]

_CADENCE_RANGE_HZ = (2.2, 3.6)
_BOUNCE_RANGE_G = (0.6, 1.8)


class RunningStepLength(RegressorMixin, BaseEstimator):
    """``gain_ * cadence * sqrt(bounce * height)``, with the bounce in g.

    A faster runner steps a little more often, and spends less of each step on the ground, which
    takes a harder push. At one speed, those who step more often bounce less, so the product
    follows speed more than style. The exponents are reasoned, not fitted: runs at one belt speed
    could only teach that quicker steps are shorter.

    ``X`` is a table from ``pdrlib.features.gait_features``, and ``y`` each step's length.
    """

    def fit(self, X: pd.DataFrame, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Set ``gain_`` so that the training steps add up to their true distance."""
        weight = None if sample_weight is None else np.asarray(sample_weight, dtype=float)
        length_m = np.average(checked_lengths(y, len(X)), weights=weight)
        self.gain_ = float(length_m / np.average(_term(X), weights=weight))
        return self

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each step in metres."""
        check_is_fitted(self)
        return self.gain_ * _term(X)


def _term(X: pd.DataFrame) -> FloatArray:
    require_columns(X, ["cadence_hz", "vertical_2", "height_m"])
    cadence_hz, bounce_m_s2 = finite_columns(X, ["cadence_hz", "vertical_2"]).T
    bounce_g = np.clip(bounce_m_s2 / GRAVITY_M_S2, *_BOUNCE_RANGE_G)
    height_m = X["height_m"].fillna(USUAL_HEIGHT_M).to_numpy()
    return np.clip(cadence_hz, *_CADENCE_RANGE_HZ) * np.sqrt(bounce_g * height_m)
