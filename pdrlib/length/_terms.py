"""Length models that are a sum of named terms, and a switch between models."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.linear_model import LinearRegression
from sklearn.utils.validation import check_is_fitted

from pdrlib._types import FloatArray
from pdrlib.length._inputs import checked_lengths, require_columns

__all__ = ["BehaviourLength", "TermLength"]


class TermLength(RegressorMixin, BaseEstimator):
    """A constant plus a multiple of each column of ``X`` that ``terms`` names, by least squares.

    Attributes:
        model_: The fitted ``LinearRegression``.
    """

    def __init__(self, terms: Sequence[str] = ("frequency_hz",)) -> None:
        self.terms = terms

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit to the length in metres of each row, a single step or stride."""
        require_columns(X, list(self.terms))
        self.model_ = LinearRegression().fit(X[list(self.terms)], checked_lengths(y, len(X)))
        return self

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each row in metres; zero where the line would fall below zero."""
        check_is_fitted(self)
        require_columns(X, list(self.terms))
        return np.maximum(self.model_.predict(X[list(self.terms)]), 0) if len(X) else np.empty(0)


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
        lengths_m = np.zeros(len(X))
        for name, rows in _rows(X, self.models_).items():
            lengths_m[rows] = self.models_[name].predict(X[rows])
        return lengths_m


def _rows(table: pd.DataFrame, known: Mapping[str, Any]) -> dict[str, np.ndarray]:
    require_columns(table, ["behaviour"])
    present = sorted(set(table["behaviour"]))
    if unknown := [name for name in present if name not in known]:
        raise ValueError(f"No length model for {unknown}; there is one for {list(known)}.")
    return {name: (table["behaviour"] == name).to_numpy() for name in present}
