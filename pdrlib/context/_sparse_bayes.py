"""Sparse Bayesian logistic regression by the sequential algorithm of Tipping and Faul (2003).

Each basis function has a weight with a zero-mean normal prior. This module stores the prior's
*variance*, one over the usual precision, so that a pruned basis is simply a zero. Around the
posterior mode the Laplace approximation makes the problem a weighted regression, in which the best
variance for one basis has a closed form. The fit alternates between finding the mode and changing
one variance at a time, always the one that raises the evidence most.

Each round scores all the candidates, in single precision, and then works on a shortlist of them.
Most rows are soon classified beyond doubt and have almost no curvature, so the products of matrices
take only a sample of them. The likelihood and its gradient always take every row.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.special import expit
from sklearn.utils import gen_batches

from pdrlib._support._types import FloatArray, IntArray

_Matrix = NDArray[np.floating]  # a row for each basis, in single or double precision

# Separable classes would drive a variance to infinity.
_MAX_VARIANCE = 1e8
# Scoring every candidate is the costly part. Each scoring picks this many for closer work...
_SHORTLIST = 60
# ...which finds the mode this many times, with this many changes after each.
_MODES_PER_SHORTLIST = 4
_CHANGES_PER_MODE = 25
# A larger model needs more changes, so both numbers grow by this much for each basis that it has.
_GROWTH = 0.5
# The mode moves with every change, so the ascent can circle. Stop after this many fruitless rounds.
_PATIENCE = 5
_MAX_NEWTON_STEPS = 50
# A Newton step worth less than this many tolerances is not taken, but allowed for in what follows.
_LAST_STEP = 30
# Rows with less curvature than this, and less than the tolerance, are sampled...
_FLAT = 0.01
# ...but never so thinly that fewer than about this many rows remain.
_LEAST_ROWS = 1000
# Below this tolerance, single precision is too coarse for the likelihood.
_FINE_TOL = 1e-3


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
    weights: FloatArray
    active: IntArray  # which of the working bases have these weights
    residual: FloatArray
    rows: IntArray  # the sample
    root: FloatArray  # the square root of the curvature that each of these rows stands for
    scaled: FloatArray  # the active bases on these rows, times that root
    cholesky: FloatArray  # lower factor of the posterior precision of the active weights
    pending: FloatArray  # the Newton step that was too small to take, whitened by that factor
    log_evidence: float


def fit_sparse_logistic(
    bases: _Matrix, targets: FloatArray, *, tol: float, max_iter: int
) -> SparseFit:
    """Fit 0/1 ``targets`` with a few of the ``bases``, which has a row for each candidate."""
    working, variances = np.zeros(0, np.intp), np.zeros(0)
    mode = _find_mode(bases[working].astype(float), targets, variances, variances, tol)
    best, best_evidence = (working, variances, mode.weights), mode.log_evidence
    converged, n_iter, fruitless = False, 0, 0
    while not converged and n_iter < max_iter:
        n_iter += 1
        shortlist = _shortlist(bases, working[mode.active], mode)
        working = np.concatenate([working[mode.active], shortlist])
        design = bases[working] if tol >= _FINE_TOL else bases[working].astype(float)
        variances = np.pad(variances[mode.active], (0, len(shortlist)))
        mode = replace(mode, active=np.arange(len(mode.active)))
        for turn in range(_MODES_PER_SHORTLIST):
            changed, weights = _ascend(design, mode, variances, tol)
            if np.array_equal(changed, variances):
                converged = turn == 0
                break
            variances, mode = changed, _find_mode(design, targets, changed, weights, tol)
        fruitless = 0 if mode.log_evidence > best_evidence + tol else fruitless + 1
        if converged or mode.log_evidence > best_evidence:
            best = working[mode.active], variances[mode.active], mode.weights
            best_evidence = mode.log_evidence
        converged = converged or fruitless >= _PATIENCE
    active, variances, weights = best
    mode = _find_mode(bases[active].astype(float), targets, variances, weights, 0)
    return SparseFit(active, mode.weights, variances, mode.log_evidence, n_iter, converged)


def _find_mode(
    design: _Matrix, targets: FloatArray, variances: FloatArray, start: FloatArray, tol: float
) -> _Mode:
    """Maximise the log posterior of the active weights by Newton's method with backtracking."""
    active = np.flatnonzero(variances)
    design, precisions, signs = design[active], 1 / variances[active], 1 - 2 * targets

    def loss(weights: FloatArray, scores: FloatArray) -> float:
        return np.logaddexp(0, signs * scores).sum() + precisions @ weights**2 / 2

    weights, scores = start[active], _product(start[active], design)
    if (current := loss(weights, scores)) > (at_zero := np.log(2) * len(targets)):
        weights, scores, current = 0 * weights, 0 * scores, at_zero
    for steps_left in reversed(range(_MAX_NEWTON_STEPS)):
        probability = expit(scores)
        residual = targets - probability
        rows, root = _sampled(probability * (1 - probability), tol)
        used = design.take(rows, axis=1) * root
        factor = cholesky(used @ used.T + np.diag(precisions), lower=True, check_finite=False)
        gradient = _product(residual, design.T) - precisions * weights
        step = cho_solve((factor, True), gradient, check_finite=False)
        if gradient @ step < max(_LAST_STEP * tol, 1e-9) or not steps_left:
            break
        shift = _product(step, design)
        for share in 0.5 ** np.arange(30):
            moved = weights + share * step, scores + share * shift
            if (trial := loss(*moved)) <= current:
                (weights, scores), current = moved, trial
                break
    log_evidence = (
        gradient @ step / 2 - current + np.log(precisions).sum() / 2 - np.log(np.diag(factor)).sum()
    )
    return _Mode(
        weights, active, residual, rows, root, used, factor, step @ factor, float(log_evidence)
    )


def _product(vector: FloatArray, matrix: _Matrix) -> FloatArray:
    """``vector @ matrix``, without a copy of the matrix in double precision."""
    return (vector.astype(matrix.dtype) @ matrix).astype(float)


def _sampled(curvature: FloatArray, tol: float) -> tuple[IntArray, FloatArray]:
    """Rows drawn in proportion to their curvature, and the root of what each stands for."""
    shares = curvature / min(tol, _FLAT) if tol else np.ones(len(curvature))
    shares = np.clip(shares, _LEAST_ROWS / len(curvature), 1)
    # Multiples of the golden ratio are spread evenly, and choose much the same rows every time.
    draws = np.arange(len(curvature)) * (1 + 5**0.5) / 2
    rows = np.flatnonzero(draws - np.floor(draws) < shares)
    return rows, np.sqrt(curvature[rows] / shares[rows])


def _shortlist(bases: _Matrix, active: IntArray, mode: _Mode) -> IntArray:
    """The other bases that would raise the evidence most if they were added.

    That depends on Tipping and Faul's sparsity S (what a basis adds to the model) and quality Q
    (how it fits the residual).
    """
    whitened = solve_triangular(mode.cholesky, mode.scaled, lower=True, check_finite=False)
    whitened, root, residual = (
        values.astype(np.float32) for values in (whitened, mode.root, mode.residual)
    )
    sparsity, quality = np.empty((2, len(bases)))
    for batch in gen_batches(len(bases), 128):
        scaled = bases[batch].take(mode.rows, axis=1)
        scaled *= root
        total, explained = np.vecdot(scaled, scaled), scaled @ whitened.T
        # A difference below the floor is rounding error.
        sparsity[batch] = np.maximum(total - np.vecdot(explained, explained), 1e-6 * total)
        quality[batch] = bases[batch] @ residual - explained @ mode.pending
    ranked = np.argsort(-_best_changes(sparsity, quality, np.zeros(len(bases)))[1], kind="stable")
    return ranked[~np.isin(ranked, active)][: _SHORTLIST + int(_GROWTH * len(active))]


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
    design: _Matrix, mode: _Mode, variances: FloatArray, tol: float
) -> tuple[FloatArray, FloatArray]:
    """Add, delete or re-estimate bases one at a time, with the curvature held still.

    Returns the new variances, and the weights at which they should put the next mode.
    """
    scaled = design.take(mode.rows, axis=1) * mode.root
    gram = scaled @ scaled.T
    explained = solve_triangular(mode.cholesky, gram[mode.active], lower=True, check_finite=False)
    overlap = gram - explained.T @ explained
    quality = _product(mode.residual, design.T) - mode.pending @ explained
    variances = variances.copy()
    for _ in range(_CHANGES_PER_MODE + int(_GROWTH * len(mode.active))):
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
    return variances, variances * quality
