"""Distance from step lengths and context probabilities: the highest context, or all weighted.

Algorithms 1 (HC) and 2 (WC) of Martinelli et al. (2018). Context windows overlap by half, so every
interval between two epochs lies in two windows. The earlier window gives its *provisional*
distance, and the mean over both its *final* one. The first and last intervals have one window only.
HC is WC with ``threshold=1``.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray, IntArray


def context_weights(probabilities: ArrayLike, *, threshold: float = 0.8) -> FloatArray:
    """The weight of each context, along the last axis.

    Where the second-highest probability over the highest is below ``threshold``, the highest takes
    all the weight; elsewhere the weights are the probabilities, scaled to sum to one. Threshold 0
    always weights. Threshold 1 never does, even in a tie, which goes to the earlier column.
    """
    _check_threshold(threshold)
    values = np.asarray(probabilities, dtype=float)
    if values.ndim == 0 or values.shape[-1] < 2:
        raise ValueError("probabilities needs a value for each of two or more contexts.")
    total = values.sum(axis=-1, keepdims=True)
    if not (np.isfinite(values).all() and (values >= 0).all() and (total > 0).all()):
        raise ValueError("probabilities must be finite, not negative, and not all zero.")
    ranked = np.sort(values, axis=-1)
    clear = (ranked[..., -2:-1] / ranked[..., -1:] < threshold) | (threshold == 1)
    highest = np.eye(values.shape[-1])[values.argmax(axis=-1)]
    return np.where(clear, highest, values / total)


class DistanceTracker:
    """HC or WC one epoch at a time, as a phone would run it.

    Attributes:
        provisional_m: Total up to the latest epoch. After the last epoch it is the whole distance.
        final_m: Total up to the epoch before, which no later window will revise.
    """

    def __init__(self, *, threshold: float = 0.8) -> None:
        _check_threshold(threshold)
        self.threshold = threshold
        self.provisional_m = self.final_m = 0.0
        self._previous_m: FloatArray | None = None
        self._previous_provisional_m: float | None = None

    def update(self, distances_m: ArrayLike, probabilities: ArrayLike | None = None) -> float:
        """Advance one epoch and return ``provisional_m``.

        Args:
            distances_m: Distance since the last epoch under each context (equation 17).
            probabilities: Those of the window that ends now. None at the first epoch, where no
                window has ended yet, and only there.
        """
        current_m = np.array(distances_m, dtype=float)
        if current_m.ndim != 1 or not np.isfinite(current_m).all():
            raise ValueError("distances_m must be one finite distance for each context.")
        if (probabilities is None) != (self._previous_m is None):
            raise ValueError(
                "Give probabilities at every epoch but the first, which has no window."
            )
        if probabilities is not None and self._previous_m is not None:
            weights = context_weights(probabilities, threshold=self.threshold)
            if not weights.shape == current_m.shape == self._previous_m.shape:
                raise ValueError("Distances and probabilities must list the same contexts.")
            revised_m, earlier_m = float(self._previous_m @ weights), self._previous_provisional_m
            self.final_m += revised_m if earlier_m is None else (revised_m + earlier_m) / 2
            self._previous_provisional_m = float(current_m @ weights)
            self.provisional_m = self.final_m + self._previous_provisional_m
        self._previous_m = current_m
        return self.provisional_m


def weighted_step_lengths(
    lengths_m: pd.DataFrame,
    probabilities: pd.DataFrame,
    *,
    threshold: float = 0.8,
    window_s: float = 2.0,
) -> pd.Series:
    """The final length of every step. Their sum is the distance.

    Args:
        lengths_m: A row a step, indexed by its time, and a column a context.
        probabilities: A row a window, indexed by its start, and a column a context.
        threshold: See ``context_weights``.
        window_s: Length of the windows, which must overlap by half.

    Steps after the last whole window count in its last interval.
    """
    lengths, interval, weights = _align(lengths_m, probabilities, threshold, window_s)
    blended = (lengths * _final_weights(weights)[interval]).sum(axis=1)
    return pd.Series(blended, index=lengths_m.index, name="length_m")


def distance_by_epoch(
    lengths_m: pd.DataFrame,
    probabilities: pd.DataFrame,
    *,
    threshold: float = 0.8,
    window_s: float = 2.0,
) -> pd.DataFrame:
    """``provisional_m`` and ``final_m`` at the end of every window, as ``DistanceTracker`` gives.

    The arguments are those of ``weighted_step_lengths``.
    """
    lengths, interval, weights = _align(lengths_m, probabilities, threshold, window_s)
    distances_m = np.zeros((len(weights) + 1, weights.shape[1]))
    np.add.at(distances_m, interval, lengths)
    final_m = np.cumsum((distances_m * _final_weights(weights)).sum(axis=1))[:-1]
    return pd.DataFrame(
        {"provisional_m": final_m + (distances_m[1:] * weights).sum(axis=1), "final_m": final_m},
        index=pd.Index(probabilities.index + window_s, name="epoch_s"),
    )


def _check_threshold(threshold: float) -> None:
    if not 0 <= threshold <= 1:
        raise ValueError(f"threshold must be from 0 to 1, not {threshold}.")


def _final_weights(weights: FloatArray) -> FloatArray:
    """For each interval, the mean over the one or two windows that hold it."""
    return (np.vstack([weights[:1], weights]) + np.vstack([weights, weights[-1:]])) / 2


def _align(
    lengths_m: pd.DataFrame, probabilities: pd.DataFrame, threshold: float, window_s: float
) -> tuple[FloatArray, IntArray, FloatArray]:
    """Lengths in the probabilities' column order, each step's interval, each window's weights."""
    start_s = probabilities.index.to_numpy(dtype=float)
    if not len(start_s):
        raise ValueError(f"There are no context windows: the recording is under {window_s:g} s.")
    if not np.allclose(np.diff(start_s), window_s / 2, rtol=0.2):
        raise ValueError(f"Windows of {window_s:g} s must start every {window_s / 2:g} s.")
    if missing := [name for name in probabilities.columns if name not in lengths_m.columns]:
        raise ValueError(f"There is no step length for the contexts {missing}.")
    lengths = lengths_m[probabilities.columns].to_numpy(dtype=float)
    if not np.isfinite(lengths).all():
        raise ValueError("lengths_m has missing or infinite values.")
    interval = np.searchsorted(start_s + window_s / 2, lengths_m.index.to_numpy(dtype=float))
    return lengths, interval, context_weights(probabilities, threshold=threshold)
