"""Six classifiers under a logistic regression."""

from typing import Self

import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.ensemble import AdaBoostClassifier, StackingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.validation import validate_data

from pdrlib._support._boosting import boosting
from pdrlib._support._folds import inner_splits
from pdrlib._support._inputs import encoded_classes, rows_to_predict
from pdrlib._support._types import FloatArray


class StackedClassifier(ClassifierMixin, BaseEstimator):
    """AdaBoost, a tree, neighbours, LightGBM, an SVM and XGBoost, under a logistic regression.

    Section 2.4.2 of Wang et al. (2019), which gives no settings. The second layer learns from
    what the members predict for training rows that they have not seen; then the members are
    fitted again on all the training rows.

    Args:
        n_trees: Rounds of LightGBM and XGBoost. AdaBoost has a quarter as many.
        inner_folds: Folds of the training rows that feed the second layer.
        seed: Fixes those folds and the members.

    Attributes:
        stack_: The fitted ``StackingClassifier``.
    """

    def __init__(self, *, n_trees: int = 100, inner_folds: int = 3, seed: int = 0) -> None:
        self.n_trees = n_trees
        self.inner_folds = inner_folds
        self.seed = seed

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Train. The inner folds keep each of ``groups`` whole: pass people, to serve new ones."""
        values, labels = validate_data(self, X, y)
        self.classes_, _ = encoded_classes(labels)
        self.stack_ = StackingClassifier(
            self._members(),
            # Probabilities and margins come on very different scales.
            make_pipeline(StandardScaler(), LogisticRegression(C=0.1, max_iter=1000)),
            cv=inner_splits(labels, groups, self.inner_folds, self.seed),
            n_jobs=1,
        ).fit(values, labels)
        return self

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """The probability of each of ``classes_``."""
        values = rows_to_predict(self, X, "stack_")
        return self.stack_.predict_proba(values)

    def predict(self, X: ArrayLike) -> NDArray:
        """The most probable class of each row."""
        values = rows_to_predict(self, X, "stack_")
        return self.stack_.predict(values)

    def predict_members(self, X: ArrayLike) -> pd.DataFrame:
        """The class that each member gives alone, a column each, and last that of ``stacking``."""
        values = rows_to_predict(self, X, "stack_")
        members = self.stack_.named_estimators_.items()
        alone = {name: self.classes_[member.predict(values)] for name, member in members}
        return pd.DataFrame({**alone, "stacking": self.stack_.predict(values)})

    def _members(self) -> list[tuple[str, BaseEstimator]]:
        # Imported here: they are slow to load, and on macOS they need an OpenMP library.
        from lightgbm import LGBMClassifier
        from xgboost import XGBClassifier

        shared, seed = boosting(self.n_trees, self.seed), self.seed
        weak = DecisionTreeClassifier(max_depth=4, max_features="sqrt")
        rounds = max(1, self.n_trees // 4)
        return [
            ("adaboost", AdaBoostClassifier(weak, n_estimators=rounds, random_state=seed)),
            ("tree", DecisionTreeClassifier(min_samples_leaf=3, random_state=seed)),
            ("knn", make_pipeline(StandardScaler(), KNeighborsClassifier(n_jobs=1))),
            ("lightgbm", LGBMClassifier(num_leaves=15, force_col_wise=True, verbose=-1, **shared)),
            ("svm", make_pipeline(StandardScaler(), SVC(C=10))),
            ("xgboost", XGBClassifier(max_depth=4, **shared)),
        ]
