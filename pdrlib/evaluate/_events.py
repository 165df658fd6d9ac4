"""Detected steps against true ones."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray, IntArray
from pdrlib.recording import Recording, by_name


def match_events(
    detected_s: ArrayLike, true_s: ArrayLike, *, tolerance_s: float = 0.25
) -> IntArray:
    """The most one-to-one pairs within the tolerance, as rows of (detected, true) positions.

    On a line, giving each true event in turn the earliest free detection finds the most pairs.
    """
    detected, true = np.asarray(detected_s, dtype=float), np.asarray(true_s, dtype=float)
    waiting = np.argsort(detected, kind="stable")[::-1].tolist()
    pairs = []
    for event in np.argsort(true, kind="stable"):
        while waiting and detected[waiting[-1]] < true[event] - tolerance_s:
            waiting.pop()
        if waiting and detected[waiting[-1]] <= true[event] + tolerance_s:
            pairs.append((waiting.pop(), event))
    return np.array(pairs, dtype=np.intp).reshape(-1, 2)


def score_steps(
    recordings: Iterable[Recording],
    detect: Callable[[Recording], FloatArray],
    *,
    tolerance_s: float = 0.25,
) -> pd.DataFrame:
    """Run a step detector and score it, a row a recording.

    Detections outside the annotated span are ignored, unless they match a true step inside it.
    Columns: ``subject``, ``placement``, the counts ``true``, ``detected`` and ``matched``, ``f1``,
    the signed ``count_error_pct``, and ``lag_s``, the median delay of the matched detections.
    """
    rows = {}
    for name, recording in by_name(recordings):
        true_s = recording.truth.step_times_s
        if true_s is None or not len(true_s):
            raise ValueError(f"{recording!r} has no true step times to score against.")
        detected_s = np.asarray(detect(recording), dtype=float)
        found, truth = match_events(detected_s, true_s, tolerance_s=tolerance_s).T
        start_s, end_s = recording.truth.annotated_s or (-np.inf, np.inf)
        counted = (detected_s >= start_s) & (detected_s <= end_s)
        counted[found] = True
        rows[name] = {
            "subject": recording.subject,
            "placement": recording.placement,
            "true": len(true_s),
            "detected": counted.sum(),
            "matched": len(found),
            "f1": 2 * len(found) / (len(true_s) + counted.sum()),
            "count_error_pct": 100 * (counted.sum() / len(true_s) - 1),
            "lag_s": np.median(detected_s[found] - true_s[truth]) if len(found) else np.nan,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("recording")
