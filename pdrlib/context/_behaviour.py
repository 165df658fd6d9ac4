"""A state machine that tells what a foot is doing from three thresholded features."""

from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import finite_columns
from pdrlib._support._types import BoolArray, FloatArray, StrArray
from pdrlib.context._thresholds import best_thresholds
from pdrlib.steps import BEHAVIOURS

_COLUMNS = ["max_m_s2", "variance_m2_s4", "dc_m_s2", "energy_m_s2"]
# In the order in which they are tried. A window that passes none is still.
_RULES = {
    "running": ["dc_m_s2"],
    "walking": ["variance_m2_s4", "energy_m_s2"],
    "irregular": ["dc_m_s2", "energy_m_s2"],
}
_CUTS = np.geomspace(1e-3, 1e3, 241)
_CHANGES_M_S2 = np.concatenate([[0], np.geomspace(0.05, 20, 27)])


class BehaviourMachine(ClassifierMixin, BaseEstimator):
    """Still, walking, running or irregular: Table 1 of Zhou et al. (2019), with fitted thresholds.

    The state is kept while a window's maximum is close to the one before. Otherwise the window
    is a transition, and takes the first behaviour whose features all exceed their thresholds.

    ``X`` is one or more tables from ``behaviour_features``, in time order. The machine restarts
    wherever the index level ``recording`` changes. A label of ``""`` marks a window of mixed or
    unknown behaviour: it keeps its place in the sequence, and nothing is fitted to it.

    Args:
        change_m_s2: The change in the maximum that starts a transition. By default it is fitted,
            and can then be more than a new person's gentle first stride, whose whole walk is
            taken for standing.

    Attributes:
        thresholds_: By behaviour and feature. Each rule best separates its behaviour from those
            after it, by balanced accuracy; of equally good ones the middle is taken. A behaviour
            that is absent from the training data has infinite thresholds.
        change_m_s2_: The change in the maximum that starts a transition: the one given, or else
            the largest that costs no training accuracy.
    """

    def __init__(self, *, change_m_s2: float | None = None) -> None:
        self.change_m_s2 = change_m_s2

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit the rules in order, and then the change that starts a transition."""
        _check(X)
        if self.change_m_s2 is not None and not 0 <= self.change_m_s2 < np.inf:
            raise ValueError(f"change_m_s2 must be 0 or more, not {self.change_m_s2}.")
        labels = np.asarray(y, dtype=str)
        if labels.shape != (len(X),) or not set(labels) <= {"", *BEHAVIOURS}:
            raise ValueError(f"y must give each row of X one of {BEHAVIOURS}, or ''.")
        left = labels != ""
        self.classes_ = np.unique(labels[left])
        if len(self.classes_) < 2:
            raise ValueError(f"Fitting takes two behaviours or more, not {self.classes_.tolist()}.")
        self.thresholds_ = {}
        for behaviour, columns in _RULES.items():
            cuts = _best_cuts(X[columns].to_numpy()[left], labels[left] == behaviour)
            self.thresholds_[behaviour] = dict(zip(columns, cuts, strict=True))
            left &= labels != behaviour

        if self.change_m_s2 is not None:
            self.change_m_s2_ = float(self.change_m_s2)
            return self
        verdicts = self._verdicts(X)
        scores = np.empty(len(_CHANGES_M_S2))
        for i, change_m_s2 in enumerate(_CHANGES_M_S2):
            states = _hold(verdicts, _transitions(X, change_m_s2))
            scores[i] = np.mean([np.mean(states[labels == name] == name) for name in self.classes_])
        self.change_m_s2_ = float(_CHANGES_M_S2[np.cumprod(scores >= scores[0]).sum() - 1])
        return self

    def transitions(self, X: pd.DataFrame) -> BoolArray:
        """True for each window in which the behaviour is decided afresh."""
        check_is_fitted(self)
        _check(X)
        return _transitions(X, self.change_m_s2_)

    def predict(self, X: pd.DataFrame) -> StrArray:
        """The state after each window."""
        transitions = self.transitions(X)
        return _hold(self._verdicts(X), transitions)

    def _verdicts(self, X: pd.DataFrame) -> StrArray:
        passes = [
            (X[list(cuts)].to_numpy() > list(cuts.values())).all(axis=1)
            for cuts in self.thresholds_.values()
        ]
        return np.select(passes, list(self.thresholds_), "still")


def _check(X: pd.DataFrame) -> None:
    if not set(_COLUMNS) <= set(getattr(X, "columns", ())) or "recording" not in X.index.names:
        raise ValueError("X must be a table from behaviour_features, with its index.")
    finite_columns(X, _COLUMNS)


def _transitions(X: pd.DataFrame, change_m_s2: float) -> BoolArray:
    names = X.index.get_level_values("recording").to_numpy()
    changed = np.abs(np.diff(X["max_m_s2"].to_numpy(), prepend=np.inf)) >= change_m_s2
    changed[1:] |= names[1:] != names[:-1]
    return changed


def _hold(verdicts: StrArray, transitions: BoolArray) -> StrArray:
    return verdicts[np.maximum.accumulate(transitions * np.arange(len(verdicts)))]


def _best_cuts(values: FloatArray, wanted: BoolArray) -> list[float]:
    """One threshold for each column, all of which a wanted row should exceed."""
    if not wanted.any() or wanted.all():
        return [-np.inf if wanted.any() else np.inf] * values.shape[1]
    return best_thresholds(values, wanted, [_CUTS] * values.shape[1], strict=True).tolist()
