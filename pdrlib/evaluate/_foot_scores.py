"""A foot's detected strides against the true ones."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib.evaluate._foot import stride_behaviours, stride_numbers, true_strides_s
from pdrlib.evaluate._intervals import Estimate, bootstrap
from pdrlib.recording import Recording

__all__ = ["count_strides", "success_pct"]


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
    """``1 - (over_counted + missed) / true``, with an interval over the groups in ``by``."""
    sums = counts.groupby(by)[["true", "over_counted", "missed"]].sum()
    return bootstrap(
        sums[sums.any(axis=1)], lambda rows: 100 * (1 - rows[:, 1:].sum() / rows[:, 0].sum())
    )
