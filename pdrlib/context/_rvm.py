"""The relevance vector machine as a scikit-learn classifier."""

import warnings
from numbers import Real
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from scipy.special import log_expit, softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.utils import gen_batches
from sklearn.utils.validation import check_is_fitted, validate_data

from pdrlib._support._checks import check_whole
from pdrlib._support._inputs import encoded_classes
from pdrlib._support._types import FloatArray, IntArray
from pdrlib.context._sparse_bayes import fit_sparse_logistic


class RelevanceVectorClassifier(ClassifierMixin, BaseEstimator):
    """Relevance vector machine with a radial basis kernel, one class against all.

    Each class gets a logistic model on a few training rows, chosen by maximising the evidence
    (Tipping 2001), here with the sequential algorithm of Tipping and Faul (2003). It has the same
    fixed points as re-estimating every precision at once, and is far faster. The models' outputs
    are divided by their sum to give probabilities. Standardise the features first.

    Args:
        gamma: The kernel is ``exp(-gamma * distance**2)``. ``"scale"`` and ``"auto"`` are as in
            ``sklearn.svm.SVC``.
        max_candidates: At most this many rows, spread over the classes, may become relevance
            vectors; ``None`` admits all. Every row still counts in the likelihood. Memory is
            4 bytes times rows times candidates.
        tol: Stop when no single change would raise the log evidence by this much. The search
            also approximates less as this gets smaller, and takes longer.
        max_iter: Most rounds of scoring all candidates, for each class.

    Attributes:
        classes_: The labels, in the order of the columns of ``predict_proba``.
        gamma_: The kernel's ``gamma`` as a number.
        relevance_: Row numbers of the relevance vectors in the training data.
        relevance_vectors_: Those rows.
        dual_coef_: Weights, shape ``(models, vectors)``; two classes need one model.
        intercept_: Each model's constant, which can be pruned like any other weight.
        alpha_: Prior precision of each weight in ``dual_coef_``; infinite where pruned.
        intercept_alpha_: The same for ``intercept_``.
        log_evidence_: Laplace approximation of each model's log marginal likelihood.
        n_iter_: Rounds that each model took.
    """

    def __init__(
        self,
        *,
        gamma: float | Literal["scale", "auto"] = "scale",
        max_candidates: int | None = 2000,
        tol: float = 1e-2,
        max_iter: int = 200,
    ) -> None:
        self.gamma = gamma
        self.max_candidates = max_candidates
        self.tol = tol
        self.max_iter = max_iter

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Choose the relevance vectors and their weights."""
        self._check_settings()
        rows, labels = validate_data(self, X, y, dtype=np.float64)
        self.classes_, codes = encoded_classes(labels)
        self.gamma_ = self._numeric_gamma(rows)

        candidates = _candidates(rows, codes, self.max_candidates)
        bases = np.ones((1 + len(candidates), len(rows)), np.float32)  # the first is the constant
        for batch in gen_batches(len(candidates), 256):
            bases[1:][batch] = rbf_kernel(rows[candidates[batch]], rows, gamma=self.gamma_)
        positives = [1] if len(self.classes_) == 2 else range(len(self.classes_))
        fits = [
            fit_sparse_logistic(bases, 1.0 * (codes == code), tol=self.tol, max_iter=self.max_iter)
            for code in positives
        ]
        if not all(fit.converged for fit in fits):
            message = f"The evidence was still rising after max_iter={self.max_iter} rounds."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)

        weights = np.zeros((len(fits), len(bases)))
        precisions = np.full(weights.shape, np.inf)
        for model, fit in enumerate(fits):
            weights[model, fit.active] = fit.weights
            precisions[model, fit.active] = 1 / fit.variances
        kept = np.isfinite(precisions[:, 1:]).any(axis=0)
        self.relevance_ = candidates[kept]
        self.relevance_vectors_ = rows[self.relevance_]
        self.intercept_, self.dual_coef_ = weights[:, 0], weights[:, 1:][:, kept]
        self.intercept_alpha_, self.alpha_ = precisions[:, 0], precisions[:, 1:][:, kept]
        self.log_evidence_ = np.array([fit.log_evidence for fit in fits])
        self.n_iter_ = np.array([fit.n_iter for fit in fits])
        return self

    def decision_function(self, X: ArrayLike) -> FloatArray:
        """Log odds of each class against the rest; of the second class only, if there are two."""
        check_is_fitted(self)
        rows = validate_data(self, X, dtype=np.float64, reset=False)
        scores = np.tile(self.intercept_, (len(rows), 1))
        if len(self.relevance_):
            for batch in gen_batches(len(rows), 4096):
                # A live walk asks about two rows at a time, where rbf_kernel's checks dominate.
                squares = cdist(rows[batch], self.relevance_vectors_, "sqeuclidean")
                scores[batch] += np.exp(-self.gamma_ * squares) @ self.dual_coef_.T
        return scores[:, 0] if len(self.classes_) == 2 else scores

    def predict_proba(self, X: ArrayLike) -> FloatArray:
        """Probability of each class. Rows sum to one."""
        return softmax(log_expit(self._class_scores(X)), axis=1)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The most probable class."""
        best = self._class_scores(X).argmax(axis=1)
        return self.classes_[best]

    def _class_scores(self, X: ArrayLike) -> FloatArray:
        scores = self.decision_function(X)
        return np.column_stack([-scores, scores]) if scores.ndim == 1 else scores

    def _numeric_gamma(self, rows: FloatArray) -> float:
        if self.gamma == "auto":
            return 1 / rows.shape[1]
        if self.gamma == "scale":
            return float(1 / (rows.shape[1] * rows.var())) if rows.var() > 0 else 1.0
        return float(self.gamma)

    def _check_settings(self) -> None:
        if not (self.gamma in ("scale", "auto") or _not_negative(self.gamma)):
            raise ValueError(f"gamma must be 'scale', 'auto' or 0 or more, not {self.gamma!r}.")
        if self.max_candidates is not None:
            check_whole("max_candidates", self.max_candidates, 1)
        if not _not_negative(self.tol):
            raise ValueError(f"tol must be 0 or more, not {self.tol!r}.")
        check_whole("max_iter", self.max_iter, 1)


def _not_negative(value: object) -> bool:
    return isinstance(value, Real) and 0 <= float(value) < np.inf


def _candidates(rows: FloatArray, codes: IntArray, at_most: int | None) -> IntArray:
    """Distinct rows, thinned evenly within each class; a small class keeps all of its own."""
    _, distinct = np.unique(rows, axis=0, return_index=True)
    if at_most is None or len(distinct) <= at_most:
        return distinct
    classes = sorted((distinct[codes[distinct] == c] for c in np.unique(codes[distinct])), key=len)
    chosen: list[int] = []
    for done, members in enumerate(classes):
        count = min(len(members), (at_most - len(chosen)) // (len(classes) - done))
        chosen.extend(members[np.linspace(0, len(members) - 1, count).astype(int)])
    return np.array(chosen)
