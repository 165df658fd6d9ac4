"""Intervals over independent units: people where possible, never windows or steps."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from pdrlib._support._checks import check_level
from pdrlib._support._types import FloatArray

__all__ = ["Estimate", "bootstrap", "grouped_mean", "paired_difference"]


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
        text = f"{self.value:{spec}} [{self.low:{spec}}, {self.high:{spec}}]"
        return re.sub(r"[+-](?=0(\.0+)?(?![\d.]))", "", text)  # what rounds to zero has no sign


def bootstrap(
    values: ArrayLike,
    statistic: Callable[[FloatArray], Any] = np.mean,
    *,
    level: float = 0.95,
    resamples: int = 2000,
    seed: int = 0,
) -> Estimate:
    """A statistic with its percentile interval, from resampling the rows of ``values``.

    A row is one unit. With fewer than about ten units the interval tends to be too narrow.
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


def paired_difference(
    scores: ArrayLike,
    rival_scores: ArrayLike,
    people: ArrayLike,
    *,
    classes: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> Estimate:
    """One method's mean score minus another's on the same rows, with a 95% interval over people.

    A row is a window, a stride or a walk. To average over seeds, give the rows of every seed. The
    interval comes from leaving out one person at a time (the jackknife) and Student's t, so it is
    suitably wide when there are few people. With one row a person it is that of the paired t-test.

    Args:
        scores: The first method's score on each row, such as its absolute error in percent, or
            100 for a right answer and 0 for a wrong one.
        rival_scores: The second method's score on the same rows.
        people: Whose each row is. Where people are not named, give the next best unit.
        classes: The true class of each row. Every class then counts equally, as in
            ``accuracy_pct``.
        weights: How much each row counts, such as its number of strides.
    """
    ours, theirs = np.asarray(scores, dtype=float), np.asarray(rival_scores, dtype=float)
    weight = np.ones(ours.shape) if weights is None else np.asarray(weights, dtype=float)
    kinds = np.zeros(ours.shape) if classes is None else np.asarray(classes)
    if ours.ndim != 1 or any(np.shape(x) != ours.shape for x in (theirs, people, weight, kinds)):
        raise ValueError("Every argument must have one entry for each row.")
    if not np.isfinite([ours, theirs, weight]).all():
        raise ValueError("The scores or weights have missing or infinite entries.")
    counted = weight > 0
    units, unit = np.unique(np.asarray(people)[counted], return_inverse=True)
    if (n := len(units)) < 2:
        raise ValueError("An interval needs two or more people.")
    labels, label = np.unique(kinds[counted], return_inverse=True)
    sums = np.zeros((n, len(labels), 2))
    np.add.at(sums, (unit, label), np.column_stack([weight * (ours - theirs), weight])[counted])

    value = _mean_over_classes(sums)
    without = [_mean_over_classes(np.delete(sums, i, axis=0)) for i in range(n)]
    half_width = float(stats.t.ppf(0.975, n - 1) * np.sqrt((n - 1) * np.var(without)))
    return Estimate(value, value - half_width, value + half_width, n)


def _mean_over_classes(sums: FloatArray) -> float:
    """``sums`` has a total and a count for each person and class."""
    total, count = sums.sum(axis=0).T
    return float(np.mean(total[count > 0] / count[count > 0]))


def _exact_near_ceiling(percent: Estimate, trials: int) -> Estimate:
    """Above 95%, widen the interval to hold the exact binomial (Clopper-Pearson) one.

    Resampling cannot draw a mistake that was never made, so alone it gives [100, 100].
    """
    if percent.value < 95:
        return percent
    exact = stats.binomtest(round(percent.value / 100 * trials), trials).proportion_ci()
    return percent._replace(
        low=min(percent.low, 100 * float(exact.low)),
        high=max(percent.high, 100 * float(exact.high)),
    )
