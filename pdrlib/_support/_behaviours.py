"""When a foot is still, walking or running: one rule for training labels, scores and estimates."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from pdrlib._support._types import BoolArray, FloatArray, StrArray

LONGEST_STRIDE_S = 2.0


class RunningLimits(NamedTuple):
    """A stride is running if it is briefer than ``stride_s`` or faster than ``speed_m_s``."""

    stride_s: float
    speed_m_s: float

    def passed_by(self, stride_s: FloatArray, speed_m_s: FloatArray) -> BoolArray:
        """True for each stride that is running."""
        return (stride_s < self.stride_s) | (speed_m_s > self.speed_m_s)


TRUE_RUNNING = RunningLimits(0.85, 2.1)
"""For labels derived from true strides, each a median of three. Scores rest on these."""
ESTIMATED_RUNNING = RunningLimits(0.82, 2.2)
"""For single measured strides, which scatter more: both limits lie further from walking."""


def behaviours_in(truth: Any, starts_s: ArrayLike, window_s: float) -> StrArray:
    """The behaviour that a recording's ``Truth`` gives throughout each window, or else ``""``."""
    times_s = np.asarray(starts_s, dtype=float)[:, None] + window_s * np.linspace(0, 0.999, 21)
    if truth.contexts:
        labels = _labelled(truth, times_s)
    elif truth.strides_s is not None and len(truth.strides_s):
        labels = _derived(truth, times_s)
    else:
        labels = np.full(times_s.shape, "")
    return np.where((labels == labels[:, :1]).all(axis=1), labels[:, 0], "")


def _labelled(truth: Any, times_s: FloatArray) -> StrArray:
    context, kicks = truth.context_at(times_s), np.zeros(times_s.shape, dtype=bool)
    for action in truth.actions:
        if action.label == "irregular":
            kicks |= (times_s >= action.start_s) & (times_s < action.end_s)
    rules = [kicks, context == "stationary", context == "walking", context == "running"]
    return np.select(rules, ["irregular", "still", "walking", "running"], "")


def _derived(truth: Any, times_s: FloatArray) -> StrArray:
    start_s, end_s = truth.strides_s.T
    lengths_m = 0.0 if truth.stride_lengths_m is None else truth.stride_lengths_m
    measures = (end_s - start_s, lengths_m / (end_s - start_s))
    running = TRUE_RUNNING.passed_by(*(median_filter(m, 3, mode="mirror") for m in measures))
    stride = np.maximum(np.searchsorted(start_s, times_s, side="right") - 1, 0)
    first_s, last_s = truth.annotated_s or (start_s[0], end_s[-1])
    until_s = np.minimum(last_s, start_s[stride] + LONGEST_STRIDE_S)
    still = (times_s < first_s) | (times_s > until_s)
    return np.select([still, running[stride]], ["still", "running"], "walking")
