"""Predicted classes and probabilities against the truth."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib.evaluate._intervals import Estimate, _exact_near_ceiling, _mean_over_classes, bootstrap


def accuracy_pct(
    true: ArrayLike, predicted: ArrayLike, groups: ArrayLike, *, repeats: int = 1
) -> Estimate:
    """Balanced accuracy over all rows, with a 95% interval from resampling the groups (people).

    Above 95% the interval also holds the exact binomial one. If the rows are those of several
    seeds, give their number as ``repeats``, so that a window is counted as one trial only.
    """
    labels = np.asarray(true)
    correct = labels == np.asarray(predicted)
    classes, label = np.unique(labels, return_inverse=True)
    units, unit = np.unique(np.asarray(groups), return_inverse=True)
    counts = np.zeros((len(units), len(classes), 2))
    np.add.at(counts, (unit, label), np.column_stack([correct, np.ones(len(labels))]))
    resampled = bootstrap(counts, lambda drawn: 100 * _mean_over_classes(drawn))
    return _exact_near_ceiling(resampled, max(1, len(labels) // repeats))


def confusion_pct(
    true: ArrayLike, predicted: ArrayLike, *, order: Sequence[str] | None = None
) -> pd.DataFrame:
    """A row for each true class: the percentage of it that went to each predicted class.

    Classes follow ``order`` where they are in it; those that never occur are left out.
    """
    table = 100 * pd.crosstab(np.asarray(true), np.asarray(predicted), normalize="index")
    seen = table.index.union(table.columns)
    classes = [name for name in dict.fromkeys([*(order or ()), *seen]) if name in seen]
    rows = [name for name in classes if name in table.index]
    table = table.reindex(index=rows, columns=classes, fill_value=0.0)
    return table.rename_axis(index="true", columns="predicted")


def reliability(true: ArrayLike, probabilities: pd.DataFrame, *, bins: int = 10) -> pd.DataFrame:
    """How often the most probable class is right, in equal bins of its probability.

    ``probabilities`` has a column a class. The result has ``confidence``, ``accuracy`` and ``rows``
    for each bin that is not empty. In an honest classifier the first two are equal.
    """
    confidence = probabilities.max(axis=1).to_numpy()
    correct = probabilities.idxmax(axis=1).to_numpy() == np.asarray(true)
    table = pd.DataFrame({"confidence": confidence, "accuracy": correct})
    groups = table.groupby(np.minimum((confidence * bins).astype(int), bins - 1))
    return groups.mean().assign(rows=groups.size()).rename_axis("bin")
