"""A length model for each of a foot's behaviours."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import checked_lengths, require_columns
from pdrlib._support._types import FloatArray
from pdrlib.length._switch import predict_rows, rows_by_label


class BehaviourLength(RegressorMixin, BaseEstimator):
    """A length model of its own for each value of the column ``behaviour``.

    Args:
        models: An unfitted regressor by behaviour.

    Attributes:
        models_: Fitted copies, for the behaviours that the training data has.
    """

    def __init__(self, models: Mapping[str, Any]) -> None:
        self.models = models

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit each model on its own rows."""
        lengths_m = checked_lengths(y, len(X))
        self.models_ = {
            name: clone(self.models[name]).fit(X[rows], lengths_m[rows])
            for name, rows in _rows(X, self.models).items()
        }
        return self

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each row in metres, by the model that the row names."""
        check_is_fitted(self)
        return predict_rows(self.models_, X, _rows(X, self.models_))


def _rows(table: pd.DataFrame, known: Mapping[str, Any]) -> dict[str, np.ndarray]:
    require_columns(table, ["behaviour"])
    return rows_by_label(table["behaviour"], sorted(known))
