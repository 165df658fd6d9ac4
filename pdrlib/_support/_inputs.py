"""Checks on the tables, lengths and classes that the estimators are given."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from pdrlib._support._types import FloatArray, IntArray


def require_columns(table: pd.DataFrame, columns: Sequence[str]) -> None:
    missing = [name for name in columns if name not in getattr(table, "columns", ())]
    if missing:
        raise ValueError(f"X must be a DataFrame with the columns {', '.join(missing)}.")


def checked_lengths(y: ArrayLike, rows: int) -> FloatArray:
    lengths_m = np.asarray(y, dtype=float)
    if not rows:
        raise ValueError("There is nothing to calibrate on: X has no rows.")
    if lengths_m.shape != (rows,) or not np.isfinite(lengths_m).all():
        raise ValueError(f"y must be {rows} finite lengths in metres, one for each row of X.")
    return lengths_m


def finite_columns(table: pd.DataFrame, columns: list[str]) -> FloatArray:
    require_columns(table, columns)
    values = np.column_stack([table[name].to_numpy(dtype=float) for name in columns])
    if not np.isfinite(values).all():
        raise ValueError("X has missing or infinite values.")
    return values


def encoded_classes(labels: NDArray) -> tuple[NDArray, IntArray]:
    """The classes in order, of which there must be two or more, and each label's number."""
    check_classification_targets(labels)
    classes, codes = np.unique(labels, return_inverse=True)
    if len(classes) < 2:
        raise ValueError(f"Training needs two classes, but y has only one class, {classes[0]}.")
    return classes, codes


def rows_to_predict(estimator: BaseEstimator, X: ArrayLike, fitted: str) -> FloatArray:
    """``X`` as an array like the one in ``fit``, which must have set the attribute ``fitted``."""
    check_is_fitted(estimator, fitted)
    return validate_data(estimator, X, reset=False)
