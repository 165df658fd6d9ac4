"""Step length as a constant plus multiples of step frequency and acceleration variance."""

import copy
from collections.abc import Iterable
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import checked_lengths, finite_columns, require_columns
from pdrlib._support._types import FloatArray, StrArray
from pdrlib.length._switch import predict_rows, rows_by_label
from pdrlib.recording import CONTEXTS, Segment

STAIR_STEP_M = {"upstairs": 0.29, "downstairs": 0.43}
"""Horizontal length of a step on the stairs of Martinelli et al. (2018)."""

_SUMS = ["steps", "frequency_hz", "variance_m2_s4"]


def calibration_table(steps: pd.DataFrame, marked: Iterable[Segment]) -> pd.DataFrame:
    """Sum ``step_features`` over stretches of known length, adding ``context`` and ``distance_m``.

    A level stretch gives one row, the sum of the steps detected in it (the paper's group A), or
    none if there are no steps. On stairs every step is a row of its own (group B), and the steps
    of a flight share its measured length equally. Stretches that touch form one flight. Only on
    stairs with no ``distance_m`` is a step as long as ``STAIR_STEP_M`` says.
    """
    time_s, values = steps.index.to_numpy(), steps[_SUMS].to_numpy()
    subjects = steps["subject"].to_numpy()
    rows: list[tuple[object, ...]] = []
    for segment in _with_whole_flights(marked):
        inside = np.flatnonzero((time_s > segment.start_s) & (time_s <= segment.end_s))
        if segment.label in STAIR_STEP_M:
            length_m = STAIR_STEP_M[segment.label]
            if segment.distance_m is not None:
                length_m = segment.distance_m / max(len(inside), 1)
            rows += [(subjects[i], segment.label, *values[i], length_m) for i in inside]
        elif segment.distance_m is None:
            raise ValueError(f"{segment} has no length to calibrate on.")
        elif len(inside):
            sums = values[inside].sum(axis=0)
            rows.append((subjects[inside[0]], segment.label, *sums, segment.distance_m))
    table = pd.DataFrame(rows, columns=["subject", "context", *_SUMS, "distance_m"])
    return table.astype(dict.fromkeys([*_SUMS, "distance_m"], float))


def _with_whole_flights(marked: Iterable[Segment]) -> list[Segment]:
    """Join measured stairs that touch: a step detected a little late then keeps its tread."""
    joined: list[Segment] = []
    for segment in marked:
        last = joined[-1] if joined else segment
        touches = last.label == segment.label and abs(segment.start_s - last.end_s) < 1e-6
        if touches and last.label in STAIR_STEP_M and last.distance_m and segment.distance_m:
            total_m = last.distance_m + segment.distance_m
            joined[-1] = Segment(last.start_s, segment.end_s, last.label, total_m)
        else:
            joined.append(segment)
    return joined


class LinearStepLength(RegressorMixin, BaseEstimator):
    """``k0 + k1 * frequency + k2 * variance`` by least squares, with a ``k0`` for each person.

    Equations 12 to 16 of Martinelli et al. (2018), solved by ``lstsq`` and not by the normal
    equations, which fail when the columns are nearly dependent. ``X`` is a table with the columns
    ``subject``, ``steps``, ``frequency_hz`` and ``variance_m2_s4``, each row one step or the sum
    of several. ``y`` is the row's length in metres.

    Args:
        personal: If False, everyone shares one ``k0``.

    Attributes:
        k0_: Metres, by subject.
        default_k0_: Their mean, used for anyone else.
        k1_: Metres per hertz.
        k2_: Metres per m²/s⁴.
    """

    def __init__(self, *, personal: bool = True) -> None:
        self.personal = personal

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit all the parameters together."""
        subjects, sums = _read(X)
        people, person = np.unique(subjects, return_inverse=True)
        counts = sums[:, :1]
        if self.personal:
            counts = counts * (person[:, None] == np.arange(len(people)))
        k = np.linalg.lstsq(np.hstack([counts, sums[:, 1:]]), checked_lengths(y, len(X)))[0]
        k0 = np.broadcast_to(k[:-2], len(people))
        self.k0_ = dict(zip(people.tolist(), k0.tolist(), strict=True))
        self.default_k0_, self.k1_, self.k2_ = float(k0.mean()), float(k[-2]), float(k[-1])
        return self

    def calibrated(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """A copy with ``k0`` fitted for the people in ``X``; ``k1`` and ``k2`` stay as they are."""
        check_is_fitted(self)
        subjects, sums = _read(X)
        left_m = checked_lengths(y, len(X)) - sums[:, 1:] @ (self.k1_, self.k2_)
        model = copy.deepcopy(self)
        for subject in np.unique(subjects).tolist():
            own = subjects == subject
            model.k0_[subject] = float(np.linalg.lstsq(sums[own, :1], left_m[own])[0][0])
        return model

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each row in metres; zero where the line would fall below zero."""
        check_is_fitted(self)
        return self._lengths_m(*_read(X))

    def _lengths_m(self, subjects: StrArray, sums: FloatArray) -> FloatArray:
        k0 = np.array([self.k0_.get(subject, self.default_k0_) for subject in subjects.tolist()])
        return np.maximum(k0 * sums[:, 0] + sums[:, 1:] @ (self.k1_, self.k2_), 0)


class ContextStepLength(RegressorMixin, BaseEstimator):
    """One ``LinearStepLength`` for each context; stationary steps have length zero.

    ``X`` is as for that model, with a ``context`` column too, as ``calibration_table`` gives.
    The contexts are those that the column names, which need not be the paper's.

    Attributes:
        models_: The fitted model of each moving context in the training data.
    """

    def __init__(self, *, personal: bool = True) -> None:
        self.personal = personal

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit each context on its own rows."""
        lengths_m = checked_lengths(y, len(X))
        require_columns(X, ["context"])
        contexts = [*CONTEXTS, *sorted(set(X["context"].dropna()) - {""})]
        self.models_ = {
            context: LinearStepLength(personal=self.personal).fit(X[rows], lengths_m[rows])
            for context, rows in _rows_by_context(X, contexts).items()
        }
        return self

    def calibrated(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """A copy with ``k0`` fitted for the people and contexts in ``X``."""
        check_is_fitted(self)
        lengths_m, model = checked_lengths(y, len(X)), copy.deepcopy(self)
        for context, rows in _rows_by_context(X, self.models_).items():
            model.models_[context] = self.models_[context].calibrated(X[rows], lengths_m[rows])
        return model

    def predict(self, X: pd.DataFrame) -> FloatArray:
        """Length of each row in metres, under the context that the row names."""
        check_is_fitted(self)
        return predict_rows(self.models_, X, _rows_by_context(X, self.models_))

    def predict_by_context(self, X: pd.DataFrame) -> pd.DataFrame:
        """Length that each row would have under each context, a column a context."""
        check_is_fitted(self)
        steps = _read(X)
        lengths_m = {context: model._lengths_m(*steps) for context, model in self.models_.items()}
        return pd.DataFrame({"stationary": np.zeros(len(X)), **lengths_m}, index=X.index)


def _read(table: pd.DataFrame) -> tuple[StrArray, FloatArray]:
    require_columns(table, ["subject", *_SUMS])
    return table["subject"].to_numpy(dtype=str), finite_columns(table, _SUMS)


def _rows_by_context(table: pd.DataFrame, known: Iterable[str]) -> dict[str, np.ndarray]:
    require_columns(table, ["context"])
    rows = rows_by_label(table["context"], dict.fromkeys(["stationary", *known]))
    rows.pop("stationary", None)
    return rows
