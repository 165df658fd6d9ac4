"""Sparse Bayesian logistic regression by the sequential algorithm of Tipping and Faul (2003).

Each basis function has a weight with a zero-mean normal prior. This module stores the prior's
*variance*, one over the usual precision, so that a pruned basis is simply a zero. Around the
posterior mode the Laplace approximation makes the problem a weighted regression, in which the best
variance for one basis has a closed form. The fit alternates between finding the mode and changing
one variance at a time, always the one that raises the evidence most.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.special import expit

from pdrlib._support._types import FloatArray, IntArray

# Separable classes would drive a variance to infinity.
_MAX_VARIANCE = 1e8
# Scoring every candidate is the costly part. Each scoring picks this many for closer work...
_SHORTLIST = 60
# ...which finds the mode this many times, with this many changes after each.
_MODES_PER_SHORTLIST = 4
_CHANGES_PER_MODE = 25
# The mode moves with every change, so the ascent can circle. Stop after this many fruitless rounds.
_PATIENCE = 5
_MAX_NEWTON_STEPS = 50


@dataclass(frozen=True)
class SparseFit:
    """The bases that were kept, their weights and prior variances, and how the fit ended."""

    active: IntArray
    weights: FloatArray
    variances: FloatArray
    log_evidence: float
    n_iter: int
    converged: bool


@dataclass(frozen=True)
class _Mode:
    weights: FloatArray  # a value for every basis, zero where pruned
    active: IntArray
    residual: FloatArray
    curvature: FloatArray
    cholesky: FloatArray  # lower factor of the posterior precision of the active weights
    log_evidence: float


def fit_sparse_logistic(
    bases: FloatArray, targets: FloatArray, *, tol: float, max_iter: int
) -> SparseFit:
    """Fit 0/1 ``targets`` with a few of the ``bases``, which has a row for each candidate."""
    variances = np.zeros(len(bases))
    mode = _find_mode(bases, targets, variances, np.zeros(len(bases)))
    best, best_variances, fruitless = mode, variances.copy(), 0
    converged, n_iter = False, 0
    while not converged and n_iter < max_iter:
        n_iter += 1
        _, gains = _best_changes(*_sparsity_and_quality(bases, mode), variances)
        if gains.max() < tol:
            best, best_variances, converged = mode, variances, True
            break
        gains[mode.active] = np.inf
        working = np.sort(np.argsort(-gains, kind="stable")[: len(mode.active) + _SHORTLIST])
        working_bases = bases[working]
        for _ in range(_MODES_PER_SHORTLIST):
            variances[working] = _ascend(working_bases, bases, mode, variances[working], tol)
            mode = _find_mode(bases, targets, variances, mode.weights)
        fruitless = 0 if mode.log_evidence > best.log_evidence + tol else fruitless + 1
        if mode.log_evidence > best.log_evidence:
            best, best_variances = mode, variances.copy()
        converged = fruitless >= _PATIENCE
    kept = best.active
    return SparseFit(
        kept, best.weights[kept], best_variances[kept], best.log_evidence, n_iter, converged
    )


def _find_mode(
    bases: FloatArray, targets: FloatArray, variances: FloatArray, start: FloatArray
) -> _Mode:
    """Maximise the log posterior of the active weights by Newton's method with backtracking."""
    active = np.flatnonzero(variances)
    design, precisions = bases[active], 1 / variances[active]
    signs = 1 - 2 * targets

    def loss(weights: FloatArray) -> float:
        return np.logaddexp(0, signs * (weights @ design)).sum() + precisions @ weights**2 / 2

    weights = min(start[active], np.zeros(len(active)), key=loss)
    current = loss(weights)
    for steps_left in reversed(range(_MAX_NEWTON_STEPS)):
        probability = expit(weights @ design)
        residual, curvature = targets - probability, probability * (1 - probability)
        scaled = design * np.sqrt(curvature)
        factor = cho_factor(scaled @ scaled.T + np.diag(precisions), lower=True, check_finite=False)
        gradient = design @ residual - precisions * weights
        step = cho_solve(factor, gradient, check_finite=False)
        if gradient @ step < 1e-9 or not steps_left:
            break
        for _ in range(30):
            if (trial := loss(weights + step)) <= current:
                weights, current = weights + step, trial
                break
            step /= 2
    log_evidence = -current + np.log(precisions).sum() / 2 - np.log(np.diag(factor[0])).sum()
    all_weights = np.zeros(len(bases))
    all_weights[active] = weights
    return _Mode(all_weights, active, residual, curvature, factor[0], float(log_evidence))


def _whitened(bases: FloatArray, mode: _Mode) -> FloatArray:
    """Rows whose squared products with a basis give the part of it that the model explains."""
    weighted = bases[mode.active] * mode.curvature
    return solve_triangular(mode.cholesky, weighted, lower=True, check_finite=False)


def _sparsity_and_quality(bases: FloatArray, mode: _Mode) -> tuple[FloatArray, FloatArray]:
    """Tipping and Faul's S (what a basis adds to the model) and Q (how it fits the residual)."""
    explained = bases @ _whitened(bases, mode).T
    total = np.einsum("ij,ij,j->i", bases, bases, mode.curvature)
    return total - (explained**2).sum(axis=1), bases @ mode.residual


def _best_changes(
    sparsity: FloatArray, quality: FloatArray, variances: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The best variance for each basis with the others fixed, and the log evidence it gains."""
    own_share = np.maximum(1 - variances * sparsity, 1e-12)
    s, q2 = np.maximum(sparsity / own_share, 1e-12), (quality / own_share) ** 2
    best = np.clip((q2 - s) / s**2, 0, _MAX_VARIANCE)
    new, old = 1 + best * s, 1 + variances * s
    return best, (q2 * (best / new - variances / old) - np.log(new / old)) / 2


def _ascend(
    working: FloatArray, bases: FloatArray, mode: _Mode, variances: FloatArray, tol: float
) -> FloatArray:
    """Add, delete or re-estimate working bases one at a time, with the mode held still."""
    scaled, explained = working * np.sqrt(mode.curvature), working @ _whitened(bases, mode).T
    overlap = scaled @ scaled.T - explained @ explained.T
    quality = working @ mode.residual
    for _ in range(_CHANGES_PER_MODE):
        best, gains = _best_changes(overlap.diagonal(), quality, variances)
        chosen = gains.argmax()
        if gains[chosen] < tol:
            break
        # All three kinds of change are the same rank-one update.
        change, column = best[chosen] - variances[chosen], overlap[chosen].copy()
        factor = change / max(1 + change * column[chosen], 1e-12)
        quality -= factor * quality[chosen] * column
        overlap -= np.outer(factor * column, column)
        variances[chosen] = best[chosen]
    return variances
