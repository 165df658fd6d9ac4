"""Bootstrap intervals over independent units: people where possible, never windows or steps."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._checks import check_level
from pdrlib._support._types import FloatArray

__all__ = ["Estimate", "bootstrap", "grouped_mean"]


class Estimate(NamedTuple):
    """A figure with its interval, and the number of units behind the interval."""

    value: float
    low: float
    high: float
    n: int

    @property
    def ci(self) -> tuple[float, float]:
        """The interval's two ends."""
        return self.low, self.high

    def __format__(self, spec: str) -> str:
        spec = spec or ".1f"
        return f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"


def bootstrap(
    values: ArrayLike,
    statistic: Callable[[FloatArray], Any] = np.mean,
    *,
    level: float = 0.95,
    resamples: int = 2000,
    seed: int = 0,
) -> Estimate:
    """A statistic with its percentile interval, from resampling the rows of ``values``.

    A row is one unit. For a paired interval, put both methods in a row and let ``statistic`` take
    their difference. With fewer than about ten units the interval tends to be too narrow.
    """
    rows = np.asarray(values, dtype=float)
    if rows.ndim == 0 or len(rows) < 2:
        raise ValueError("An interval needs two or more units to resample.")
    if not np.isfinite(rows).all():
        raise ValueError("values has missing or infinite entries.")
    check_level(level)
    draws = np.random.default_rng(seed).integers(len(rows), size=(resamples, len(rows)))
    low, high = np.quantile([statistic(rows[d]) for d in draws], [(1 - level) / 2, (1 + level) / 2])
    return Estimate(float(statistic(rows)), float(low), float(high), len(rows))


def grouped_mean(values: ArrayLike, groups: ArrayLike) -> Estimate:
    """The mean of all values, with a 95% interval from resampling whole groups (people)."""
    _, group = np.unique(np.asarray(groups), return_inverse=True)
    sums = np.column_stack([np.bincount(group, np.asarray(values, float)), np.bincount(group)])
    return bootstrap(sums, lambda rows: rows[:, 0].sum() / rows[:, 1].sum())
