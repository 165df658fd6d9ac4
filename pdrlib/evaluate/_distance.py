"""Errors in distance, and the table of whole walks that they are measured against."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray
from pdrlib.evaluate._intervals import Estimate, bootstrap, grouped_mean
from pdrlib.recording import Recording, by_name, scored_span_s, trial_of


def error_pct(estimated: ArrayLike, true: ArrayLike) -> FloatArray:
    """Signed error as a percentage of the truth; positive is too long."""
    values, truth = np.asarray(estimated, dtype=float), np.asarray(true, dtype=float)
    # A column and a flat list of the same length would broadcast into every pair.
    if values.size > 1 and {values.shape, truth.shape} == {(values.size,), (values.size, 1)}:
        raise ValueError(f"Estimates of shape {values.shape} do not pair up with {truth.shape}.")
    if not (truth > 0).all():
        raise ValueError("A percentage error needs true values above zero.")
    return 100 * (values - truth) / truth


def rmse_pct(errors_pct: ArrayLike) -> float:
    """Root mean square of percentage errors: its square is bias squared plus spread squared."""
    errors = np.asarray(errors_pct, dtype=float)
    if not errors.size:
        raise ValueError("There are no errors to average.")
    return float(np.sqrt(np.mean(errors**2)))


def rmse_over_seeds(errors_pct: pd.Series, *, minus: pd.Series | None = None) -> Estimate:
    """The %RMSE over people, averaged over seeds, with a 95% interval from resampling people.

    Averaging the errors first would let one seed's mistakes cancel another's, which no user of a
    single fitted system enjoys.

    Args:
        errors_pct: Signed errors, with the index levels ``subject`` and ``seed``. If it also has
            a level ``data``, the result is the mean over those data sets.
        minus: Another method's errors on the same rows. The result is then the paired difference.
    """
    tables = [each.unstack("seed") for each in (errors_pct, minus) if each is not None]
    people = tables[0].index
    if minus is not None and not errors_pct.index.equals(minus.index):
        raise ValueError("The two methods' errors must have the same rows.")
    squares = np.stack(tables, axis=1) ** 2  # people, methods, seeds
    if not np.isfinite(squares).all():
        raise ValueError("Every person needs a finite error for every seed.")
    sets = people.get_level_values("data") if "data" in people.names else np.zeros(len(people))
    member = pd.get_dummies(np.asarray(sets)).to_numpy(dtype=float).T

    def statistic(rows: FloatArray) -> float:
        weights = member * np.bincount(rows.astype(int), minlength=len(people))
        weights = weights[weights.any(axis=1)]
        means = np.tensordot(weights / weights.sum(axis=1, keepdims=True), squares, 1)
        by_method = np.sqrt(means).mean(axis=(0, 2))
        return float(by_method[0] - by_method[1:].sum())

    return bootstrap(np.arange(len(people)), statistic)


def mean_error_pct(estimated: ArrayLike, true: ArrayLike, groups: ArrayLike) -> Estimate:
    """Mean absolute percentage error over all rows, with a 95% interval over the groups."""
    return grouped_mean(np.abs(error_pct(estimated, true)), groups)


def trajectory_table(recordings: Iterable[Recording]) -> pd.DataFrame:
    """A row for each recording, by name, describing its annotated span.

    Columns: ``subject``, ``floor`` (from ``meta``; empty if there is none), ``trial``,
    ``placement``, ``duration_s``, ``distance_m`` and ``unit``, which is what an interval should
    resample: the person, or the trial where people are not named. The pieces of a RIDI sequence
    that was split at a gap are one trial.
    """
    rows = {}
    for name, recording in by_name(recordings):
        if not recording.truth.distance_m:
            raise ValueError(f"{recording!r} has no true distance to score against.")
        start_s, end_s = scored_span_s(recording)
        trial = recording.meta.get("sequence") or trial_of(recording)
        rows[name] = {
            "subject": recording.subject,
            "floor": recording.meta.get("floor", ""),
            "trial": trial,
            "placement": recording.placement,
            "duration_s": end_s - start_s,
            "distance_m": recording.truth.distance_m,
            "unit": recording.subject or trial,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("recording")
