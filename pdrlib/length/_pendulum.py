"""The length of a level walking step from its cadence and rise, for a sensor carried anywhere."""

from collections.abc import Collection
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted

from pdrlib._support._inputs import finite_columns, require_columns
from pdrlib._support._types import FloatArray
from pdrlib.context import CarryClassifier

_TERMS = ("constant", "cadence", "rise", "faintness")
_USUAL_CADENCE_HZ, _USUAL_RISE_M = 1.8, 0.045
# People shorten their steps little more below this range, and break into a run above it.
_CADENCE_RANGE_HZ = (1.2, 2.4)
# A slow step that hardly rises is a short one. A quick step that hardly rises is more often felt
# through an arm that cancels the bounce. So the floor under the rise grows with the cadence.
_FLOOR_CADENCES_HZ, _RISE_FLOORS_M = (1.3, 1.9), (0.004, 0.022)
# An outstretched arm or a loose bag can double the bounce, so a large rise is believed less.
_RISE_KNEE_M, _MOST_RISE_M = 0.09, 0.11
# An arm's gain differs between people, which makes a plain fit too flat. The pendulum's exponent
# is therefore a prior, and each person and data set may have a factor of its own.
_RISE_EXPONENT, _RISE_PRIOR_WEIGHT = 0.5, 1.0
_PERSON_PENALTY, _DATASET_PENALTY = 0.1, 1.0
# The pendulum says 1/2, and a body scaled as a whole says 1. That counts as much as 20 people.
_HEIGHT_EXPONENT, _HEIGHT_PRIOR_WEIGHT = 0.75, 20 * 0.05**2
USUAL_HEIGHT_M = 1.72
_OUTLIER = 0.15
_FULL_WALK_M = 50.0
_MOST_FOR_ONE_WALK = 0.25
_CARRY_SMOOTHING_STEPS = 21


class PendulumStepLength(RegressorMixin, BaseEstimator):
    """``length = k * cadence**a * rise**b * height**c``, with k, a and b for each way of carrying.

    The body vaults over its leg like an inverted pendulum, so a step is about
    ``2 * sqrt(2 * leg * rise)``: a = 0 and b = 1/2. A pocket feels most of that rise. An arm
    cushions it, so in the hand the cadence must say more. A ``CarryClassifier`` recognises the way
    of carrying, and its probabilities blend the laws.

    ``X`` is a table from ``pdrlib.features.gait_features``, in order of time within each ``walk``.
    To be fitted it needs the labels that ``pdrlib.pipeline.step_table`` adds: ``walk``,
    ``subject``, ``carry``, ``dataset`` and ``true_scale``. ``y`` is each step's length; only its
    mean over a walk is used, and a walk with NaN teaches only the classifier. Every person weighs
    the same. A data set whose ``true_scale`` is False shapes the laws but not their scale. The
    exponents are learned mostly from how one person's steps change with their pace.

    Args:
        pooling: How hard each law is pulled to the common one. Infinity gives one law for all.
        use_cadence: False leaves cadence out, for an ablation.
        use_rise: False leaves the rise out.

    Attributes:
        carry_: The fitted classifier.
        coef_: A row for each of ``carry_.classes_``; see ``laws``.
        shortening_: The share of its length that a step with a ``faintness`` of 1 loses.
        height_exponent_: c. The term is left out where ``height_m`` is NaN.
        usual_height_m_: The height at which that term is 1.
        rise_floors_m_, rise_knee_m_: The soft limits of the rise; see ``relative_rise``.
    """

    def __init__(
        self, *, pooling: float = 0.3, use_cadence: bool = True, use_rise: bool = True
    ) -> None:
        self.pooling = pooling
        self.use_cadence = use_cadence
        self.use_rise = use_rise

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit the classifier on steps, and the laws on the logarithm of each walk's mean step."""
        require_columns(X, ["walk", "subject", "carry", "dataset", "true_scale"])
        if not self.pooling > 0:
            raise ValueError(f"pooling must be above 0, not {self.pooling}.")
        self.carry_ = CarryClassifier().fit_walks(X)
        self.rise_floors_m_, self.rise_knee_m_ = np.array(_RISE_FLOORS_M), _RISE_KNEE_M
        steps = X.assign(
            length_m=np.asarray(y, dtype=float), **dict(zip(_TERMS, self._terms(X).T, strict=True))
        )
        walks = steps.groupby("walk").agg(
            steps=("walk", "size"),
            **{name: (name, "mean") for name in (*_TERMS, "length_m", "height_m")},
            **{name: (name, "first") for name in ("subject", "carry", "dataset", "true_scale")},
        )
        walks = walks[walks["length_m"] > 0]
        if not walks["true_scale"].any():
            raise ValueError("There is no walk of known length to take the scale from.")
        weight = (walks["steps"] * walks["length_m"]).clip(upper=_FULL_WALK_M)
        weight = (weight / weight.groupby(walks["subject"]).transform("sum")).to_numpy()
        residual, weight = self._fit_laws(walks, np.minimum(weight, _MOST_FOR_ONE_WALK))
        self._fit_height(walks["height_m"].to_numpy(), residual, weight)
        return self

    def predict(self, X: pd.DataFrame, *, among: Collection[str] | None = None) -> FloatArray:
        """Length of each step in metres. ``among`` narrows the ways of carrying, if known."""
        laws = self.carry_proba(X, among=among).to_numpy() @ self.coef_
        size = np.nan_to_num(np.log(X["height_m"].to_numpy(dtype=float) / self.usual_height_m_))
        terms = self._terms(X)
        full_m = np.exp((laws * terms[:, :3]).sum(axis=1) + self.height_exponent_ * size)
        return full_m * (1 - self.shortening_ * terms[:, 3])

    def carry_proba(self, X: pd.DataFrame, *, among: Collection[str] | None = None) -> pd.DataFrame:
        """The probability of each way of carrying, averaged over ten steps to either side."""
        check_is_fitted(self)
        classes = self.carry_.classes_
        allowed = np.isin(classes, classes if among is None else list(among))
        if not allowed.any():
            raise ValueError(f"The model knows {', '.join(classes)}, and none of {among}.")
        proba = (self.carry_.predict_proba(X) + 1e-12) * allowed
        table = pd.DataFrame(proba / proba.sum(axis=1, keepdims=True), columns=classes)
        walks = table.groupby(pd.factorize(X["walk"])[0] if "walk" in X else np.zeros(len(X)))
        smooth = walks.rolling(_CARRY_SMOOTHING_STEPS, center=True, min_periods=1).mean()
        return smooth.droplevel(0).sort_index().set_axis(X.index)

    def laws(self) -> pd.DataFrame:
        """For each way of carrying, the step at 1.8 Hz and a rise of 4.5 cm, and the exponents."""
        check_is_fitted(self)
        constant, cadence, rise = self.coef_.T
        return pd.DataFrame(
            {"usual_step_m": np.exp(constant), "cadence_exponent": cadence, "rise_exponent": rise},
            index=pd.Index(self.carry_.classes_, name="carry"),
        )

    def relative_rise(self, rise_m: ArrayLike, cadence_hz: ArrayLike) -> FloatArray:
        """The rise as the laws take it: within soft limits, and 1 for 4.5 cm at 1.8 Hz."""

        def limited(rise_m: ArrayLike, cadence_hz: ArrayLike) -> FloatArray:
            floor_m = np.interp(np.asarray(cadence_hz), _FLOOR_CADENCES_HZ, self.rise_floors_m_)
            held_m = np.hypot(np.minimum(rise_m, _MOST_RISE_M), floor_m)
            return held_m / np.hypot(1, held_m / self.rise_knee_m_)

        return limited(rise_m, cadence_hz) / limited(_USUAL_RISE_M, _USUAL_CADENCE_HZ)

    def _terms(self, X: pd.DataFrame) -> FloatArray:
        require_columns(X, ["cadence_hz", "rise_m", "faintness", "height_m"])
        finite_columns(X, ["cadence_hz", "rise_m", "faintness"])
        cadence = np.clip(X["cadence_hz"], *_CADENCE_RANGE_HZ) / _USUAL_CADENCE_HZ
        rise = self.relative_rise(X["rise_m"], X["cadence_hz"])
        terms = np.column_stack([np.ones(len(X)), np.log(cadence), np.log(rise), X["faintness"]])
        return terms * [1, self.use_cadence, self.use_rise, 1]

    def _fit_laws(self, walks: pd.DataFrame, weight: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Ridge regression on the common law, each carry's departure from it, and the factors."""
        terms, target = walks[list(_TERMS)].to_numpy(), np.log(walks["length_m"].to_numpy())
        carried = walks["carry"].to_numpy(dtype=str)[:, None] == self.carry_.classes_
        own = (carried[:, :, None] * terms[:, None, :3]).reshape(len(walks), -1)
        person = walks.groupby(["dataset", "subject", "carry"]).ngroup()
        blocks: list[tuple[FloatArray | pd.DataFrame, ArrayLike]] = [
            (terms, [1e-9, 1e-5, _RISE_PRIOR_WEIGHT, 1e-5]),
            (own, min(self.pooling, 1e9)),
            (pd.get_dummies(walks["dataset"].mask(walks["true_scale"])), 1e-9),
            (pd.get_dummies(walks["dataset"]), _DATASET_PENALTY),
            (pd.get_dummies(person), _PERSON_PENALTY),
        ]
        design = np.hstack([np.asarray(block, dtype=float) for block, _ in blocks])
        penalty = np.hstack([np.broadcast_to(pull, block.shape[1]) for block, pull in blocks])
        prior = np.zeros(len(penalty))
        prior[_TERMS.index("rise")] = _RISE_PRIOR_WEIGHT * _RISE_EXPONENT * self.use_rise
        trusted = weight
        for _ in range(6):  # A walk whose steps were miscounted loses its weight.
            weighted = design.T * trusted
            matrix = weighted @ design + np.diag(penalty)
            solution = np.linalg.solve(matrix, weighted @ target + prior)
            trusted = weight / (1 + ((target - design @ solution) / _OUTLIER) ** 2)
        common, departures, scales, *_ = np.split(
            solution, np.cumsum([block.shape[1] for block, _ in blocks])
        )
        self.coef_ = common[:3] + departures.reshape(-1, 3)
        self.shortening_ = float(np.clip(-common[3], 0, 1))
        stranger = np.concatenate([common, departures, scales])
        return target - design[:, : len(stranger)] @ stranger, trusted

    def _fit_height(self, height_m: FloatArray, residual: FloatArray, weight: FloatArray) -> None:
        known = np.isfinite(height_m)
        self.usual_height_m_, self.height_exponent_ = USUAL_HEIGHT_M, _HEIGHT_EXPONENT
        if not known.any():
            return
        size, residual, weight = np.log(height_m[known]), residual[known], weight[known]
        middle = np.average(size, weights=weight)
        spread = weight @ (size - middle) ** 2 + _HEIGHT_PRIOR_WEIGHT
        slope = weight @ ((size - middle) * residual) + _HEIGHT_PRIOR_WEIGHT * _HEIGHT_EXPONENT
        self.height_exponent_ = float(slope / spread)
        # Those whose height is known may be taller than the rest, and then they walk further.
        offset = np.average(residual, weights=weight) / _HEIGHT_EXPONENT
        self.usual_height_m_ = float(np.exp(middle - offset))
