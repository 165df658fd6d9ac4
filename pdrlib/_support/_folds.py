"""Dealing rows into folds, for the protocols and for the inner folds of a stack."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.model_selection import GroupKFold

from pdrlib._support._types import IntArray


def dealt(strata: ArrayLike, n_folds: int, seed: int) -> IntArray:
    """A fold for each row. Dealing each stratum out in turn spreads even the rarest over them."""
    labels = np.asarray(strata)
    order = np.random.default_rng(seed).permutation(len(labels))
    return np.argsort(order[np.argsort(labels[order], kind="stable")]) % n_folds


def inner_splits(
    strata: ArrayLike, groups: ArrayLike | None, n_folds: int, seed: int
) -> list[tuple[IntArray, IntArray]]:
    """Folds of the training rows that keep each group whole, with every stratum in training."""
    labels = np.asarray(strata)
    units = np.arange(len(labels)) if groups is None else np.asarray(groups)
    if units.shape != labels.shape:
        raise ValueError(f"groups must name a group for each of the {len(labels)} rows.")
    if n_folds < 2:
        raise ValueError(f"inner_folds must be 2 or more, not {n_folds}.")
    if (count := len(np.unique(units))) < 2:
        raise ValueError("A stack needs two or more groups in its training rows, but has one.")
    if groups is None:
        units = dealt(labels, n_folds, seed)
    splitter = GroupKFold(min(n_folds, count), shuffle=True, random_state=seed)
    splits = list(splitter.split(units, groups=units))
    for train, _ in splits:
        if absent := set(labels.tolist()) - set(labels[train].tolist()):
            raise ValueError(
                f"{min(absent)!r} is in too few groups: an inner fold has none of it to train on."
            )
    return splits
