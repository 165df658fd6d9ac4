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

_CADENCE_RANGE_HZ = (2.2, 3.6)
_BOUNCE_RANGE_G = (0.6, 1.8)
_SHARPEST_TURN_RAD = 0.4
_TURNING_PENALTY = 1e-4  # keeps the term near zero if all the training runs are straight


class RunningStepLength(RegressorMixin, BaseEstimator):
    """``gain_ * cadence * bounce * sqrt(height)``, with the bounce in g, shortened in curves.

    A faster runner steps a little more often, and spends less of each step on the ground, which
    takes a harder push. At one speed, those who step more often bounce less, so the product
    follows speed more than style. The exponents are reasoned, not fitted: runs at one belt speed
    could only teach that quicker steps are shorter.

    ``X`` is a table from ``pdrlib.features.gait_features``, and ``y`` each step's length.

    Attributes:
        gain_: Makes the training steps add up to their true distance.
        turning_: A step is multiplied by ``exp(-turning_ * turn_rad**2)``.
        bounce_exponent_: 1, or 1/2 in a model file of format 1.
    """

    def fit(self, X: pd.DataFrame, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit ``turning_`` by regression on the logarithms, and then ``gain_``."""
        weight = None if sample_weight is None else np.asarray(sample_weight, dtype=float)
        lengths_m = checked_lengths(y, len(X))
        self.bounce_exponent_, self.turning_ = 1.0, 0.0
        excess = np.log(self._term(X) / lengths_m.clip(0.01))
        spread = np.cov(_curve(X), excess, aweights=weight, ddof=0)
        self.turning_ = max(float(spread[0, 1] / (spread[0, 0] + _TURNING_PENALTY)), 0.0)
        mean_m = np.average(lengths_m, weights=weight)
        self.gain_ = float(mean_m / np.average(self._term(X), weights=weight))
        return self

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each step in metres."""
        check_is_fitted(self)
        return self.gain_ * self._term(X)

    def _term(self, X: pd.DataFrame) -> FloatArray:
        require_columns(X, ["cadence_hz", "vertical_2", "height_m"])
        cadence_hz, bounce_m_s2 = finite_columns(X, ["cadence_hz", "vertical_2"]).T
        push = np.clip(bounce_m_s2 / GRAVITY_M_S2, *_BOUNCE_RANGE_G) ** self.bounce_exponent_
        size = np.sqrt(X["height_m"].fillna(USUAL_HEIGHT_M).to_numpy())
        straight = np.clip(cadence_hz, *_CADENCE_RANGE_HZ) * push * size
        return straight * np.exp(-self.turning_ * _curve(X))


def _curve(X: pd.DataFrame) -> FloatArray:
    turn_rad = finite_columns(X, ["turn_rad"])[:, 0] if "turn_rad" in X else np.zeros(len(X))
    return np.minimum(turn_rad, _SHARPEST_TURN_RAD) ** 2
