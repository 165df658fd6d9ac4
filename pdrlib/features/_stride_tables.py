"""Recordings cut into strides, and tables of their features with the labels in the index."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from pdrlib._support._spans import MAX_TIMED_STEP_S
from pdrlib._support._types import FloatArray, IntArray
from pdrlib.features._signals import restore_gravity
from pdrlib.features._spans import pair_steps
from pdrlib.features._step_features import formula_features
from pdrlib.features._tables import joined, trial_rng
from pdrlib.recording import Recording, labels_at, trial_of
from pdrlib.steps import detect_steps_cwt

Extract = Callable[[Recording, FloatArray], pd.DataFrame]

_SHORTEST_STRIDE_S = 0.3


def labelled_strides(
    recordings: Iterable[Recording],
    extract: Extract = formula_features,
    *,
    per_trial: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Features of every true stride, a row each.

    ``extract(recording, spans_s)`` gives the columns. The labels go in the index (``subject``,
    ``trial``, ``recording``, ``mode``, ``stride``, ``start_s``, ``end_s``, ``length_m``), so that
    none can slip into a fit. Strides that ``meta["merged"]`` marks, and those under 0.3 s, are
    faults of the reference sensor and are left out.

    Args:
        recordings: With ``truth.strides_s`` and ``truth.stride_lengths_m``; see ``time_strides``.
        extract: Such as ``formula_features`` or ``stride_features``.
        per_trial: Take a seeded sample of at most so many strides from each trial: the same
            strides for each of its sensors.
        seed: Chooses the sample.
    """
    tables = []
    for recording in recordings:
        spans_s, lengths_m = recording.truth.strides_s, recording.truth.stride_lengths_m
        if spans_s is None or lengths_m is None:
            raise ValueError(f"{recording!r} has no strides with both times and lengths.")
        merged = np.asarray(recording.meta.get("merged", False))
        kept = np.flatnonzero(~merged & (spans_s[:, 1] - spans_s[:, 0] >= _SHORTEST_STRIDE_S))
        kept = _sample(kept, per_trial, seed, recording)
        if len(kept):
            tables.append(_table(recording, extract, spans_s[kept], kept, lengths_m[kept]))
    return _all_strides(tables)


def detected_strides(
    recordings: Iterable[Recording],
    extract: Extract = formula_features,
    *,
    detect: Callable[[Recording], FloatArray] = detect_steps_cwt,
    max_step_s: float = MAX_TIMED_STEP_S,
    per_trial: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """As ``labelled_strides``, for walks whose strides must be found: steps detected and paired.

    ``length_m`` is derived: the walk's true distance shared equally among all its strides, or
    NaN if that is unknown. A recording in which no stride is found is an error, so that a walk
    cannot drop out of a score unseen. No stride spans a wait of more than ``max_step_s``.
    """
    tables = []
    for recording in map(restore_gravity, recordings):
        spans_s = pair_steps(detect(recording), max_step_s=max_step_s)
        if not len(spans_s):
            raise ValueError(f"No stride was found in {recording!r}.")
        kept = _sample(np.arange(len(spans_s)), per_trial, seed, recording)
        lengths_m = np.full(len(kept), (recording.truth.distance_m or np.nan) / len(spans_s))
        tables.append(_table(recording, extract, spans_s[kept], kept, lengths_m))
    return _all_strides(tables)


def _sample(strides: IntArray, at_most: int | None, seed: int, recording: Recording) -> IntArray:
    if at_most is not None and at_most < 1:
        raise ValueError(f"per_trial must be 1 or more, not {at_most}.")
    return np.sort(trial_rng(recording, seed).permutation(strides)[:at_most])


def _table(
    recording: Recording,
    extract: Extract,
    spans_s: FloatArray,
    numbers: IntArray,
    lengths_m: FloatArray,
) -> pd.DataFrame:
    labels = {
        "subject": recording.subject,
        "trial": trial_of(recording),
        "recording": recording.name,
        "mode": labels_at(recording.truth.modes, spans_s.mean(axis=1), recording.placement),
        "stride": numbers,
        "start_s": spans_s[:, 0],
        "end_s": spans_s[:, 1],
        "length_m": lengths_m,
    }
    return extract(recording, spans_s).set_axis(pd.MultiIndex.from_frame(pd.DataFrame(labels)))


def _all_strides(tables: list[pd.DataFrame]) -> pd.DataFrame:
    if not tables:
        raise ValueError("The recordings have no strides.")
    return joined(tables)
