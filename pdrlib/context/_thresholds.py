"""The thresholds, one for each feature, that together best separate two kinds of row."""

from collections.abc import Sequence

import numpy as np

from pdrlib._support._types import BoolArray, FloatArray


def best_thresholds(
    values: FloatArray, wanted: BoolArray, grids: Sequence[FloatArray], *, strict: bool
) -> FloatArray:
    """Of every combination from the increasing ``grids``, the best by balanced accuracy.

    A row passes if each of its values reaches its threshold, or if ``strict`` exceeds it. Of
    several that tie, the middle one leaves the most room on each side.
    """
    cleared = tuple(
        np.searchsorted(grid, column, side="left" if strict else "right")
        for grid, column in zip(grids, values.T, strict=True)
    )
    # Summed from the far corner, each cell is the true less the false positive rate.
    gain = np.zeros([len(grid) + 1 for grid in grids])
    np.add.at(gain, cleared, np.where(wanted, 1 / wanted.sum(), -1 / (~wanted).sum()))
    gain = gain[(slice(1, None),) * len(grids)]
    for axis in range(len(grids)):
        gain = np.flip(np.flip(gain, axis).cumsum(axis), axis)
    tied = np.argwhere(gain > gain.max() - 1e-9)
    best = tied[np.square(tied - tied.mean(axis=0)).sum(axis=1).argmin()]
    return np.array([grid[i] for grid, i in zip(grids, best, strict=True)])
