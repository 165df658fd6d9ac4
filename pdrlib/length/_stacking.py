"""Stride length from an ensemble of regressors."""

from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.ensemble import AdaBoostRegressor, StackingRegressor
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.validation import validate_data

from pdrlib._support._boosting import boosting
from pdrlib._support._folds import inner_splits
from pdrlib._support._inputs import rows_to_predict
from pdrlib._support._types import FloatArray

_EPSILON_M = 0.03


def length_regressors(*, n_trees: int = 100, seed: int = 0) -> dict[str, BaseEstimator]:
    """The six regressors of Wang et al. (2019), unfitted, for lengths in metres.

    The paper gives no settings. ``n_trees`` is the rounds of LightGBM and XGBoost; AdaBoost has
    a quarter as many.
    """
    # Imported here: they are slow to load, and on macOS they need an OpenMP library.
    from lightgbm import LGBMRegressor
    from xgboost import XGBRegressor

    shared = boosting(n_trees, seed)
    weak = DecisionTreeRegressor(max_depth=6, max_features="sqrt")
    return {
        "adaboost": AdaBoostRegressor(weak, n_estimators=max(1, n_trees // 4), random_state=seed),
        "tree": DecisionTreeRegressor(min_samples_leaf=5, random_state=seed),
        "knn": make_pipeline(StandardScaler(), KNeighborsRegressor(n_jobs=1)),
        "lightgbm": LGBMRegressor(min_child_samples=10, force_col_wise=True, verbose=-1, **shared),
        "svr": make_pipeline(StandardScaler(), SVR(C=0.3, epsilon=_EPSILON_M)),
        "xgboost": XGBRegressor(max_depth=5, **shared),
    }


class StackedLength(RegressorMixin, BaseEstimator):
    """Several of ``length_regressors`` under a support vector regression with an RBF kernel.

    Section 2.5.2 of Wang et al. (2019). There the second layer seems to learn from the members'
    fit to their own training rows, which would teach it to trust whichever memorises best. Here
    it learns from inner folds of the training rows.

    Args:
        members: Names from ``length_regressors``; by default the paper's four.
        n_trees: See ``length_regressors``.
        inner_folds: Folds of the training rows that feed the second layer.
        max_length_m: Predictions are kept between zero and this.
        seed: Fixes the inner folds and the members.

    Attributes:
        stack_: The fitted ``StackingRegressor``.
    """

    def __init__(
        self,
        *,
        members: tuple[str, ...] = ("adaboost", "tree", "lightgbm", "xgboost"),
        n_trees: int = 100,
        inner_folds: int = 3,
        max_length_m: float = 2.0,
        seed: int = 0,
    ) -> None:
        self.members = members
        self.n_trees = n_trees
        self.inner_folds = inner_folds
        self.max_length_m = max_length_m
        self.seed = seed

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Train. The inner folds keep each of ``groups`` whole: pass people, to serve new ones."""
        values, lengths_m = validate_data(self, X, y, y_numeric=True)
        known = length_regressors(n_trees=self.n_trees, seed=self.seed)
        if not self.members or not set(self.members) <= set(known):
            raise ValueError(f"members must be some of {', '.join(known)}, not {self.members}.")
        if np.median(lengths_m) > self.max_length_m:
            raise ValueError(
                f"Most of y is over max_length_m={self.max_length_m}: is it in metres?"
            )
        self.stack_ = StackingRegressor(
            [(name, known[name]) for name in self.members],
            # Every input is a length, so the kernel's width is too: about a metre.
            SVR(kernel="rbf", gamma=0.5, C=0.3, epsilon=_EPSILON_M),
            cv=inner_splits(np.zeros(len(values)), groups, self.inner_folds, self.seed),
            n_jobs=1,
        ).fit(values, lengths_m)
        return self

    def predict(self, X: ArrayLike) -> FloatArray:
        """Length of each row in metres."""
        values = rows_to_predict(self, X, "stack_")
        return np.clip(self.stack_.predict(values), 0, self.max_length_m)

    def predict_members(self, X: ArrayLike) -> pd.DataFrame:
        """The length that each member gives alone, a column each, and last that of ``stacking``."""
        values = rows_to_predict(self, X, "stack_")
        alone = pd.DataFrame(self.stack_.transform(values), columns=list(self.members))
        return alone.assign(stacking=self.predict(X))
