"""How the sensor is carried, from the shape of the gait."""

from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtri, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import finite_columns
from pdrlib._support._types import FloatArray, StrArray

_STEPS_PER_WALK = 8
_SHAPE = [
    "cadence_hz",
    *(f"{axis}_{k}" for axis in ("vertical", "horizontal") for k in range(1, 7)),
    "irregular_m_s2",
]
_NOISE = 0.05  # amplitudes below this are the sensor's own
_FAMILIAR_SHARE = 0.995
# However few people were seen, the next will differ by this much in the logarithm of any column.
_LEAST_SPREAD = 0.25


class CarryClassifier(ClassifierMixin, BaseEstimator):
    """Logistic regression on the logarithms of the stride's harmonics, with balanced classes.

    ``X`` is a table from ``pdrlib.features.gait_features``; other columns are ignored. A thigh
    jolts, a swinging hand adds a wave once a stride, and a hand held in front smooths everything.
    Which way the sensor points plays no part.

    Args:
        C: As in ``LogisticRegression``. It is small so that doubt shows in the probabilities.
    """

    def __init__(self, *, C: float = 0.03) -> None:
        self.C = C

    def fit(self, X: pd.DataFrame, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Learn the classes, and the region that the training steps occupy."""
        shape = _log_shape(X)
        self.classes_, label = np.unique(np.asarray(y, dtype=str), return_inverse=True)
        self.mean_, self.scale_ = shape.mean(axis=0), shape.std(axis=0) + 1e-3
        scores = (shape - self.mean_) / self.scale_
        weight = np.ones(len(X)) if sample_weight is None else np.asarray(sample_weight, float)
        weight = weight / np.bincount(label, weight)[label]

        self.coef_ = np.zeros((len(self.classes_), len(_SHAPE)))
        self.intercept_ = np.zeros(len(self.classes_))
        if len(self.classes_) > 1:
            from sklearn.linear_model import LogisticRegression  # slow, and only a fit needs it

            logistic = LogisticRegression(C=self.C, max_iter=500)
            logistic.fit(scores, label, sample_weight=weight / weight.mean())
            # With two classes there is one row, for the second class against the first.
            self.coef_[-len(logistic.coef_) :] = logistic.coef_
            self.intercept_[-len(logistic.coef_) :] = logistic.intercept_
        spread = scores.T @ scores / len(scores) + np.diag((_LEAST_SPREAD / self.scale_) ** 2)
        self.precision_ = np.linalg.inv(spread)
        seen = np.quantile(self._mahalanobis(scores), _FAMILIAR_SHARE)
        self.familiar_ = float(max(seen, np.sqrt(chdtri(len(_SHAPE), 1 - _FAMILIAR_SHARE))))
        return self

    def predict_proba(self, X: pd.DataFrame) -> FloatArray:
        """The probability of each of ``classes_``, a row a step."""
        return softmax(self._scores(X) @ self.coef_.T + self.intercept_, axis=1)

    def predict(self, X: pd.DataFrame) -> StrArray:
        """The likeliest class of each step."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def novelty(self, X: pd.DataFrame) -> FloatArray:
        """Mahalanobis distance from the training steps, of which 99.5% or more score under 1."""
        return self._mahalanobis(self._scores(X)) / self.familiar_

    def fit_walks(self, steps: pd.DataFrame) -> Self:
        """Fit on a few evenly spaced steps of each ``walk``, labelled by ``carry``.

        A large ``dataset`` counts by its square root.
        """
        steps = steps[steps["carry"] != ""]
        if not len(steps):
            raise ValueError("No step says how the sensor was carried.")
        walks = steps.groupby("walk")["walk"]
        every = np.maximum(walks.transform("size") // _STEPS_PER_WALK, 1)
        sample = steps[(walks.cumcount() % every == every // 2).to_numpy()]
        weight = sample.groupby(["carry", "dataset"])["walk"].transform("size") ** -0.5
        return self.fit(sample, sample["carry"], weight)

    def _scores(self, X: pd.DataFrame) -> FloatArray:
        check_is_fitted(self)
        return (_log_shape(X) - self.mean_) / self.scale_

    def _mahalanobis(self, scores: FloatArray) -> FloatArray:
        return np.sqrt(((scores @ self.precision_) * scores).sum(axis=1))


def _log_shape(X: pd.DataFrame) -> FloatArray:
    if missing := [name for name in _SHAPE if name not in getattr(X, "columns", ())]:
        raise ValueError(f"X must be a table from gait_features; it lacks {', '.join(missing)}.")
    return np.log(finite_columns(X, _SHAPE) + _NOISE)
