"""A context lasts: probabilities of single windows, joined up in time."""

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray

_LEAST_LIKELIHOOD = 1e-3


def filter_contexts(
    probabilities: pd.DataFrame,
    *,
    dwell_s: float = 20.0,
    memory_s: float = 1.0,
    look_ahead: bool = False,
) -> pd.DataFrame:
    """The forward filter of a hidden Markov model: each row given itself and those before it.

    The belief first fades toward equal odds, by ``1 - exp(-elapsed / dwell_s)``, and is then
    multiplied by the window's probabilities. Those are floored at 0.001, since a classifier is
    never as sure as it says.

    Args:
        probabilities: From one recording under equal priors, a column a context, indexed by time
            in seconds. The times may be uneven.
        dwell_s: How long a context typically lasts.
        memory_s: Windows closer than this repeat each other, and count for that much less.
        look_ahead: Use later rows too (forward-backward). It is no longer causal, and changes of
            context are no longer late.
    """
    time_s, values = probabilities.index.to_numpy(dtype=float), probabilities.to_numpy(dtype=float)
    if not (dwell_s > 0 and memory_s > 0):
        raise ValueError(f"dwell_s and memory_s must be positive, not {dwell_s} and {memory_s}.")
    elapsed_s = np.diff(time_s, prepend=-np.inf)
    if not (elapsed_s > 0).all():
        raise ValueError("The index must be increasing times: filter one recording at a time.")
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("probabilities must be finite and not negative.")
    weights = np.minimum(elapsed_s / memory_s, 1)
    likelihoods = np.maximum(values, _LEAST_LIKELIHOOD) ** weights[:, None]
    kept = np.exp(-elapsed_s / dwell_s)
    beliefs = _priors(likelihoods, kept) * likelihoods
    if look_ahead:
        beliefs *= _priors(likelihoods[::-1], np.roll(kept, -1)[::-1])[::-1]
    beliefs /= beliefs.sum(axis=1, keepdims=True)
    return pd.DataFrame(beliefs, probabilities.index, probabilities.columns)


def _priors(likelihoods: FloatArray, kept: FloatArray) -> FloatArray:
    """The belief on reaching each row, before that row is seen."""
    priors, even = np.empty_like(likelihoods), 1 / likelihoods.shape[1]
    belief = np.full(likelihoods.shape[1], even)
    for row, (likelihood, share) in enumerate(zip(likelihoods, kept, strict=True)):
        priors[row] = share * belief + (1 - share) * even
        belief = priors[row] * likelihood
        belief /= belief.sum()
    return priors
