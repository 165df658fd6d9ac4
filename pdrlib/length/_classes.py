"""Short, normal and long strides, and the bounds that they put on another estimate."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import checked_lengths
from pdrlib._support._types import FloatArray, StrArray

LENGTH_CLASSES = ("short", "normal", "long")
"""What ``LengthClassifier`` predicts: short, normal or long."""


class LengthClassifier(BaseEstimator):
    """Cut the training lengths into thirds, and learn to tell which third a stride is in.

    Args:
        classifier: Any classifier; it is fitted on the labels in ``LENGTH_CLASSES``.

    Attributes:
        bounds_m_: The longest short stride and the longest normal one.
        classifier_: The fitted copy.
    """

    def __init__(self, classifier: Any) -> None:
        self.classifier = classifier

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """``y`` is each row's length in metres."""
        lengths_m = checked_lengths(y, len(X))
        self.bounds_m_ = np.quantile(lengths_m, [1 / 3, 2 / 3])
        classes = self.classes_of(lengths_m)
        if len(set(classes)) < len(LENGTH_CLASSES):
            raise ValueError("The training lengths vary too little to make three classes.")
        self.classifier_ = clone(self.classifier).fit(X, classes)
        return self

    def classes_of(self, lengths_m: ArrayLike) -> StrArray:
        """The class that each known length falls in."""
        check_is_fitted(self)
        return np.array(LENGTH_CLASSES)[np.searchsorted(self.bounds_m_, np.asarray(lengths_m))]

    def predict(self, X: Any) -> StrArray:
        """The class of each row."""
        check_is_fitted(self)
        return self.classifier_.predict(X)

    def limit_m(self, X: Any, lengths_m: ArrayLike) -> FloatArray:
        """Another method's lengths, each moved just far enough to lie in its predicted class."""
        number = np.array([LENGTH_CLASSES.index(name) for name in self.predict(X)])
        edges_m = np.array([0, *self.bounds_m_, np.inf])
        return np.clip(checked_lengths(lengths_m, len(X)), edges_m[number], edges_m[number + 1])
