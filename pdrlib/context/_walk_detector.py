"""Walking as every sensor stirring at once."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from pdrlib._support._types import BoolArray
from pdrlib.context._thresholds import best_thresholds

_MOST_CELLS = 10**7


class WalkDetector(ClassifierMixin, BaseEstimator):
    """A window is walking if every column of ``X`` reaches its threshold.

    ``X`` is some or all of ``walk_features``; ``y`` is True for walking. Wang et al. (2019) give
    no thresholds, so every combination of quantiles is tried, and that with the best balanced
    accuracy is kept. Of several that tie, the middle one leaves the most room on each side.

    Args:
        candidates: Thresholds to try for each column, the lowest of which lets everything pass.

    Attributes:
        thresholds_: One for each column; minus infinity where any threshold would do harm.
    """

    def __init__(self, *, candidates: int = 60) -> None:
        self.candidates = candidates

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Choose the thresholds together."""
        values, labels = validate_data(self, X, y)
        if set(labels.tolist()) != {False, True}:
            raise ValueError("y must be True for walking and False otherwise, with some of each.")
        columns, walking = values.shape[1], labels.astype(bool)
        if self.candidates < 2 or self.candidates**columns > _MOST_CELLS:
            raise ValueError(
                f"candidates must be 2 or more and give at most {_MOST_CELLS:,} combinations, "
                f"not {self.candidates} for each of {columns} columns."
            )
        grid = np.quantile(values, np.arange(self.candidates) / self.candidates, axis=0).T
        grid[:, 0] = -np.inf
        self.thresholds_ = best_thresholds(values, walking, list(grid), strict=False)
        self.classes_ = np.array([False, True])
        return self

    def predict(self, X: ArrayLike) -> BoolArray:
        """True for each window that is walking."""
        check_is_fitted(self)
        return (validate_data(self, X, reset=False) >= self.thresholds_).all(axis=1)
