"""A length model for each carrying mode."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone
from sklearn.utils import _safe_indexing
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import checked_lengths
from pdrlib._support._types import FloatArray, StrArray
from pdrlib.length._switch import predict_rows, rows_by_label


class PerModeLength(BaseEstimator):
    """A copy of one regressor for each carrying mode.

    Fit it on the true modes; predict with those that a classifier gives.

    Attributes:
        models_: The fitted regressor of each mode.
    """

    def __init__(self, regressor: BaseEstimator) -> None:
        self.regressor = regressor

    def fit(
        self, X: ArrayLike, y: ArrayLike, modes: ArrayLike, groups: ArrayLike | None = None
    ) -> Self:
        """Fit each mode on its own rows. ``groups``, if given, goes to the regressor's ``fit``."""
        labels = _modes(modes, X)
        lengths_m = checked_lengths(y, len(labels))
        self.models_ = {}
        for mode in np.unique(labels).tolist():
            rows = labels == mode
            extra = {} if groups is None else {"groups": np.asarray(groups)[rows]}
            model = clone(self.regressor)
            self.models_[mode] = model.fit(_safe_indexing(X, rows), lengths_m[rows], **extra)
        return self

    def predict(self, X: ArrayLike, modes: ArrayLike) -> FloatArray:
        """Length of each row in metres, by the model of the mode given for it."""
        check_is_fitted(self)
        return predict_rows(self.models_, X, rows_by_label(_modes(modes, X), self.models_))


def _modes(modes: ArrayLike, X: ArrayLike) -> StrArray:
    labels, rows = np.asarray(modes, dtype=str), np.shape(X)[0]
    if labels.shape != (rows,):
        raise ValueError(f"modes must name a mode for each of the {rows} rows of X.")
    return labels
