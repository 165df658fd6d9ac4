"""Which of the training rows decide when to stop."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import BoolArray, IntArray


def validation_rows(
    classes: IntArray, groups: ArrayLike | None, *, share: float, seed: int
) -> BoolArray:
    """A seeded choice of about ``share`` of the groups, or of the rows if there are no groups.

    A group that holds the last rows of a class stays in training. Where that leaves none to
    choose, as with a single group, the last rows of each class are taken: neighbouring rows are
    alike, and a block keeps them together.
    """
    names = np.arange(len(classes)) if groups is None else np.asarray(groups)
    if names.shape != classes.shape:
        raise ValueError(f"groups must name each of {len(classes)} rows, not {names.shape}.")
    if share == 0:
        return np.zeros(len(classes), dtype=bool)

    units, unit = np.unique(names, return_inverse=True)
    counts = np.zeros((len(units), classes.max() + 1), dtype=int)
    np.add.at(counts, (unit, classes), 1)
    left, chosen = counts.sum(axis=0), list[int]()
    for candidate in np.random.default_rng(seed).permutation(len(units)):
        if len(chosen) == max(1, round(share * len(units))):
            break
        if (left > counts[candidate]).all():
            left -= counts[candidate]
            chosen.append(int(candidate))

    held = np.isin(unit, chosen)
    if not chosen:
        for label in range(len(left)):
            rows = np.flatnonzero(classes == label)
            held[rows[max(1, round((1 - share) * len(rows))) :]] = True
    return held
