"""Errors in distance."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray
from pdrlib.evaluate._intervals import Estimate, grouped_mean

__all__ = ["error_pct", "mean_error_pct", "rmse_pct"]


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


def mean_error_pct(estimated: ArrayLike, true: ArrayLike, groups: ArrayLike) -> Estimate:
    """Mean absolute percentage error over all rows, with a 95% interval over the groups."""
    return grouped_mean(np.abs(error_pct(estimated, true)), groups)
