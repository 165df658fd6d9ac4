"""One-against-rest classification with a different model for each class."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._types import FloatArray


class OneAgainstRest(ClassifierMixin, BaseEstimator):
    """As scikit-learn's ``OneVsRestClassifier``, but each class brings its own model.

    Args:
        models: By class, an unfitted binary classifier that has a ``decision_function``.

    Attributes:
        models_: Fitted copies, in the order of ``classes_``.
    """

    def __init__(self, models: Mapping[Any, Any]) -> None:
        self.models = models

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Fit each class's model to tell that class from all the others."""
        labels = np.asarray(y)
        self.classes_ = np.unique(labels)
        if unknown := [name for name in self.classes_.tolist() if name not in self.models]:
            raise ValueError(f"There is no model for {unknown}, only for {list(self.models)}.")
        self.models_ = [clone(self.models[name]).fit(X, labels == name) for name in self.classes_]
        return self

    def decision_function(self, X: Any) -> FloatArray:
        """Each model's score, a column a class."""
        check_is_fitted(self)
        return np.column_stack([model.decision_function(X) for model in self.models_])

    def predict(self, X: Any) -> np.ndarray:
        """The class with the highest score."""
        best = self.decision_function(X).argmax(axis=1)
        return self.classes_[best]
