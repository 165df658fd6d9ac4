"""What the stacked classifier and the stacked regressor share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.model_selection import GroupKFold

from pdrlib._types import IntArray


def boosting(n_trees: int, seed: int) -> dict[str, Any]:
    """Settings that LightGBM and XGBoost both take. One thread makes a fit repeatable."""
    if n_trees < 1:
        raise ValueError(f"n_trees must be 1 or more, not {n_trees}.")
    return {
        "n_estimators": n_trees,
        # Fewer trees take longer strides, so that a small ensemble is coarse but not unfinished.
        "learning_rate": min(0.5, 10 / n_trees),
        "colsample_bytree": 0.3,
        "max_bin": 31,
        "n_jobs": 1,
        "random_state": seed,
    }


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
        # Dealing each stratum out in turn spreads even the rarest over the folds.
        order = np.random.default_rng(seed).permutation(len(labels))
        units[order[np.argsort(labels[order], kind="stable")]] = np.arange(len(labels)) % n_folds
    splitter = GroupKFold(min(n_folds, count), shuffle=True, random_state=seed)
    splits = list(splitter.split(units, groups=units))
    for train, _ in splits:
        if absent := set(labels.tolist()) - set(labels[train].tolist()):
            raise ValueError(
                f"{min(absent)!r} is in too few groups: an inner fold has none of it to train on."
            )
    return splits
