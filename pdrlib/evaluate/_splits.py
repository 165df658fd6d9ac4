"""Folds as lists of (train, test) row numbers, which scikit-learn takes as ``cv``."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.model_selection import StratifiedKFold

from pdrlib._support._folds import dealt
from pdrlib._support._types import IntArray

__all__ = ["shuffled_folds", "subject_folds", "trial_folds"]


def subject_folds(
    subjects: ArrayLike, n_folds: int | None = None
) -> list[tuple[IntArray, IntArray]]:
    """Folds that keep each person (or trial, or floor) on one side.

    The default is five folds, or one person a fold where there are ten or fewer. People are dealt
    out in sorted runs (1 to 5, 6 to 10, ...), so there is no seed to choose, and the folds are the
    same for any table of the same people.
    """
    labels = np.asarray(subjects)
    people = np.unique(labels)
    if len(people) < 2:
        raise ValueError(f"Holding people out takes two or more, but there is {people.tolist()}.")
    if n_folds is None:
        n_folds = len(people) if len(people) <= 10 else 5
    if not 2 <= n_folds <= len(people):
        raise ValueError(f"n_folds must be from 2 to the {len(people)} people, not {n_folds}.")
    held_out = [np.isin(labels, group) for group in np.array_split(people, n_folds)]
    return [(np.flatnonzero(~test), np.flatnonzero(test)) for test in held_out]


def shuffled_folds(
    labels: ArrayLike, n_folds: int = 10, *, seed: int = 0
) -> list[tuple[IntArray, IntArray]]:
    """Random folds with equal class shares. The same people are on both sides, which flatters."""
    classes = np.asarray(labels)
    return list(StratifiedKFold(n_folds, shuffle=True, random_state=seed).split(classes, classes))


def trial_folds(
    trials: ArrayLike, subjects: ArrayLike, n_folds: int, *, seed: int = 0
) -> list[tuple[IntArray, IntArray]]:
    """Folds that keep each trial on one side, and spread each person's trials over all of them.

    This tests on new walks by known people (or on known floors), as many papers do.
    """
    names, first, trial = np.unique(np.asarray(trials), return_index=True, return_inverse=True)
    if not 2 <= n_folds <= len(names):
        raise ValueError(f"n_folds must be from 2 to the {len(names)} trials, not {n_folds}.")
    fold = dealt(np.asarray(subjects)[first], n_folds, seed)[trial]
    return [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(n_folds)]
