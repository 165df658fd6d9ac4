"""The classic length formulas: a constant or three, fitted to known distances.

``X`` is a table from ``pdrlib.features.formula_features``; other columns are ignored. A row is a
step, a stride, or the sum of either over a walk, and ``y`` is its length in metres. Predict on
the unit that you fitted on: a gain for strides is about twice that for steps.
"""

from typing import ClassVar, Self

import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import checked_lengths, finite_columns, require_columns
from pdrlib._support._types import FloatArray
from pdrlib.length._linear import LinearStepLength


class _GainLength(RegressorMixin, BaseEstimator):
    _term: ClassVar[str]

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Set ``gain_`` so that the training rows add up to their true distance."""
        terms = self._terms(X)
        distance_m = checked_lengths(y, len(terms)).sum()
        if not terms.sum() > 0:
            raise ValueError(f"The {self._term} term is zero throughout: the signal is flat.")
        self.gain_ = float(distance_m / terms.sum())
        return self

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each row in metres."""
        check_is_fitted(self)
        return self.gain_ * self._terms(X)

    def _terms(self, X: pd.DataFrame) -> FloatArray:
        return finite_columns(X, [self._term])[:, 0]


class WeinbergLength(_GainLength):
    """``gain_ * (max - min) ** (1/4)``: longer steps drop the hips further, and bounce more."""

    _term = "weinberg"


class KimLength(_GainLength):
    """``gain_ * mean(|a|) ** (1/3)``: the average bounce, which one sharp peak barely moves."""

    _term = "kim"


class ScarlettLength(_GainLength):
    """``gain_ * (mean - min) / (max - min)``: the shape of the bounce, whatever its size."""

    _term = "scarlett"


class HeightLength(_GainLength):
    """``gain_ * height * sqrt(frequency)``, on a table from ``stride_terms``."""

    _term = "height_root_frequency"


class LadettoLength(RegressorMixin, BaseEstimator):
    """``k0 + k1 * frequency + k2 * variance``, with the same constants for everyone.

    Attributes:
        model_: The fitted ``LinearStepLength``.
    """

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit the three constants by least squares."""
        self.model_ = LinearStepLength(personal=False).fit(_anyone(X), y)
        return self

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each row in metres; zero where the line would fall below zero."""
        check_is_fitted(self)
        return self.model_.predict(_anyone(X))


def _anyone(X: pd.DataFrame) -> pd.DataFrame:
    require_columns(X, ["steps", "frequency_hz", "variance_m2_s4"])
    return X.assign(subject="")
