"""A classic formula whose constant is regressed anew for every step."""

from collections.abc import Sequence
from typing import Any, Self

import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import checked_lengths, finite_columns, require_columns
from pdrlib._support._types import FloatArray


class RegressedGainLength(RegressorMixin, BaseEstimator):
    """``gain(features) * term``, after Klein and Asraf (2020).

    The regressor learns each training step's own gain: its length over its term.

    Args:
        regressor: Any scikit-learn regressor; a copy is fitted.
        features: The columns that the regressor sees; by default all.
        term: The column that the gain multiplies.

    Attributes:
        regressor_: The fitted copy.
    """

    def __init__(
        self,
        regressor: BaseEstimator,
        *,
        features: Sequence[str] | None = None,
        term: str = "weinberg",
    ) -> None:
        self.regressor = regressor
        self.features = features
        self.term = term

    def fit(self, X: pd.DataFrame, y: ArrayLike, **fit_params: Any) -> Self:
        """Fit to lengths in metres. ``fit_params``, such as ``groups``, go to the regressor."""
        terms = self._terms(X)
        if not (terms > 0).all():
            raise ValueError(f"A step whose {self.term} term is zero has no gain to learn.")
        gains = checked_lengths(y, len(terms)) / terms
        self.regressor_ = clone(self.regressor).fit(self._inputs(X), gains, **fit_params)
        return self

    def predict_gain(self, X: pd.DataFrame) -> FloatArray:
        """The gain of each step."""
        check_is_fitted(self)
        return self.regressor_.predict(self._inputs(X))

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each step in metres."""
        return self.predict_gain(X) * self._terms(X)

    def _inputs(self, X: pd.DataFrame) -> pd.DataFrame:
        if self.features is None:
            return X
        require_columns(X, list(self.features))
        return X[list(self.features)]

    def _terms(self, X: pd.DataFrame) -> FloatArray:
        return finite_columns(X, [self.term])[:, 0]
