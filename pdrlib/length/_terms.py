"""A length model that is a sum of named terms."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.linear_model import LinearRegression
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import checked_lengths, require_columns
from pdrlib._support._types import FloatArray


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
