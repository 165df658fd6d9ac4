"""Scoring whole walks: their table, their folds, and the mean of their errors."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._types import IntArray
from pdrlib.evaluate._intervals import Estimate, bootstrap
from pdrlib.recording import Recording

__all__ = ["grouped_mean", "trajectory_table", "trial_folds"]


def trajectory_table(recordings: Iterable[Recording]) -> pd.DataFrame:
    """A row for each recording, by name, describing its annotated span.

    Columns: ``subject``, ``floor`` (from ``meta``; empty if there is none), ``trial``,
    ``placement``, ``duration_s``, ``distance_m`` and ``unit``, which is what an interval should
    resample: the person, or the trial where people are not named.
    """
    rows = {}
    for recording in recordings:
        if not recording.truth.distance_m:
            raise ValueError(f"{recording!r} has no true distance to score against.")
        if recording.name in rows:
            raise ValueError(f"Two recordings are both named {recording.name!r}.")
        start_s, end_s = recording.truth.annotated_s or (0.0, recording.duration_s)
        trial = recording.trial or recording.name
        rows[recording.name] = {
            "subject": recording.subject,
            "floor": recording.meta.get("floor", ""),
            "trial": trial,
            "placement": recording.placement,
            "duration_s": end_s - start_s,
            "distance_m": recording.truth.distance_m,
            "unit": recording.subject or trial,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("recording")


def trial_folds(
    trials: ArrayLike, subjects: ArrayLike, n_folds: int, *, seed: int = 0
) -> list[tuple[IntArray, IntArray]]:
    """Folds that keep each trial on one side, and spread each person's trials over all of them.

    This tests on new walks by known people (or on known floors), as many papers do.
    """
    names, first, trial = np.unique(np.asarray(trials), return_index=True, return_inverse=True)
    if not 2 <= n_folds <= len(names):
        raise ValueError(f"n_folds must be from 2 to the {len(names)} trials, not {n_folds}.")
    order = np.random.default_rng(seed).permutation(len(names))
    order = order[np.argsort(np.asarray(subjects)[first][order], kind="stable")]
    fold = (np.argsort(order) % n_folds)[trial]
    return [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(n_folds)]


def grouped_mean(values: ArrayLike, groups: ArrayLike) -> Estimate:
    """The mean of all values, with a 95% interval from resampling whole groups (people)."""
    _, group = np.unique(np.asarray(groups), return_inverse=True)
    sums = np.column_stack([np.bincount(group, np.asarray(values, float)), np.bincount(group)])
    return bootstrap(sums, lambda rows: rows[:, 0].sum() / rows[:, 1].sum())
