"""Protocols, with folds as lists of (train, test) row numbers, which scikit-learn takes as cv."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.model_selection import GroupKFold, StratifiedKFold

from pdrlib._support._folds import dealt
from pdrlib._support._types import IntArray

_BLOCKS = 5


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


class Split(NamedTuple):
    """A protocol's name, the group of each row that it keeps whole, and its (train, test) rows."""

    protocol: str
    groups: NDArray
    folds: list[tuple[IntArray, IntArray]]


def shuffled_split(
    labels: pd.DataFrame, n_folds: int = 5, *, whole_trials: bool = False, seed: int = 0
) -> Split:
    """Strides dealt out at random. The same people are on both sides, which flatters.

    ``labels`` is the index of ``labelled_strides`` as a table. Sensors that were worn together
    share each stride's length, so they stay on one side. Pass ``whole_trials`` where all the
    strides of a trial share one label, as those of ``detected_strides`` do.
    """
    keys = ["trial"] if whole_trials else ["trial", "stride"]
    groups = labels.groupby(keys).ngroup().to_numpy()
    splitter = GroupKFold(n_folds, shuffle=True, random_state=seed)
    return Split("shuffled", groups, list(splitter.split(groups, groups=groups)))


def held_out_split(labels: pd.DataFrame, n_folds: int | None = None) -> Split:
    """The strictest split that the strides allow, with the folds of ``subject_folds``.

    It is ``by_subject`` where people are named; else ``by_recording`` where every mode has five
    recordings; else ``by_block``, which holds out the same fifth of every recording.
    """
    if (labels["subject"] != "").all():
        protocol, groups = "by_subject", labels["subject"]
    elif labels.groupby("mode")["recording"].nunique().min() >= _BLOCKS:
        protocol, groups = "by_recording", labels["recording"]
    else:
        starts = labels.groupby("recording")["start_s"]
        place = starts.rank(method="first").astype(int) - 1
        protocol, groups = "by_block", place * _BLOCKS // starts.transform("size")
    return Split(protocol, groups.to_numpy(), subject_folds(groups, n_folds))
