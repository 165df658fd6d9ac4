"""Protocols for tables of strides."""

from typing import NamedTuple

import pandas as pd
from numpy.typing import NDArray
from sklearn.model_selection import GroupKFold

from pdrlib._support._types import IntArray
from pdrlib.evaluate._splits import subject_folds

__all__ = ["Split", "held_out_split", "shuffled_split"]

_BLOCKS = 5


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
