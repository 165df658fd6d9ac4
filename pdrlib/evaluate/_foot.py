"""A foot's true behaviour and strides, and detected strides against them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._behaviours import LONGEST_STRIDE_S, behaviours_in
from pdrlib._support._types import FloatArray, IntArray, StrArray
from pdrlib.evaluate._intervals import Estimate, _exact_near_ceiling, bootstrap
from pdrlib.recording import Recording

_SETTLING_S = 0.2


def true_behaviour(recording: Recording, times_s: ArrayLike, *, window_s: float = 0.0) -> StrArray:
    """Still, walking, running or irregular at each time; ``""`` where that is unknown.

    Without labelled contexts the behaviour is *derived* from the true strides: running is a stride
    under 0.85 s or over 2.1 m/s (medians of three strides), and still is the time outside the
    annotated span, or more than 2 s into a stride. With ``window_s``, a window that starts at the
    time has a label only if it has the same one throughout.
    """
    if not recording.truth.contexts:
        _strides_s(recording)  # refuses a recording that has no truth to derive from
    return behaviours_in(recording.truth, times_s, window_s)


def true_strides_s(recording: Recording) -> FloatArray:
    """A span for each true stride of a foot, from rest to rest, so that it holds one whole swing.

    Where the truth is foot contacts, a span ends 0.2 s after its contact and lasts 2 s at most.
    Other sets mark their strides in stance already.
    """
    spans_s = _strides_s(recording)
    if recording.truth.step_times_s is None:
        return spans_s
    end_s = np.asarray(recording.meta.get("swings_s", spans_s))[:, 1] + _SETTLING_S
    return np.column_stack([np.maximum([0, *end_s[:-1]], end_s - LONGEST_STRIDE_S), end_s])


def _strides_s(recording: Recording) -> FloatArray:
    spans_s = recording.truth.strides_s
    if spans_s is None or not len(spans_s):
        raise ValueError(f"{recording!r} has no true strides.")
    return spans_s


def stride_behaviours(recording: Recording) -> StrArray:
    """``"running"`` or else ``"walking"`` for each of ``true_strides_s``."""
    start_s, end_s = true_strides_s(recording).T
    # A span may take in standing at either end, so ask at a moment when the foot is in the air.
    inside_s = np.minimum(end_s - 2 * _SETTLING_S, start_s + LONGEST_STRIDE_S - 2 * _SETTLING_S)
    return np.where(true_behaviour(recording, inside_s) == "running", "running", "walking")


def stride_numbers(recording: Recording, times_s: ArrayLike) -> IntArray:
    """Which of ``true_strides_s`` each time lies in, or -1."""
    spans_s, times = true_strides_s(recording), np.asarray(times_s, dtype=float)
    stride = np.searchsorted(spans_s[:, 0], times, side="right") - 1
    return np.where(times < spans_s[stride, 1], stride, -1)


def count_strides(recording: Recording, detected_s: ArrayLike) -> pd.DataFrame:
    """Count ``true``, ``detected``, ``over_counted`` and ``missed`` strides, by true behaviour.

    A true stride should hold exactly one detection. Detections in no stride are over-counted, in
    the row ``"neither"``, unless they lie outside the annotated span.
    """
    spans_s, times_s = true_strides_s(recording), np.asarray(detected_s, dtype=float)
    stride = stride_numbers(recording, times_s)
    first_s, last_s = recording.truth.annotated_s or (-np.inf, np.inf)
    stray = int(((stride < 0) & (times_s >= first_s) & (times_s <= last_s)).sum())
    hits = np.bincount(stride[stride >= 0], minlength=len(spans_s))
    counts = np.column_stack([np.ones_like(hits), hits, np.maximum(hits - 1, 0), hits == 0])
    running = stride_behaviours(recording) == "running"
    return pd.DataFrame(
        [counts[~running].sum(axis=0), counts[running].sum(axis=0), [0, stray, stray, 0]],
        index=pd.Index(["walking", "running", "neither"], name="behaviour"),
        columns=["true", "detected", "over_counted", "missed"],
    )


def success_pct(counts: pd.DataFrame, *, by: str) -> Estimate:
    """``1 - (over_counted + missed) / true``, with an interval over the groups in ``by``.

    Above 95% the interval also holds the exact binomial one for that many strides.
    """
    sums = counts.groupby(by)[["true", "over_counted", "missed"]].sum()
    resampled = bootstrap(
        sums[sums.any(axis=1)], lambda rows: 100 * (1 - rows[:, 1:].sum() / rows[:, 0].sum())
    )
    return _exact_near_ceiling(resampled, int(sums["true"].sum()))
