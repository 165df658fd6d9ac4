"""Sending each row to the length model that its label names."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import _safe_indexing

from pdrlib._support._types import BoolArray, FloatArray


def rows_by_label(labels: ArrayLike, known: Collection[str]) -> dict[str, BoolArray]:
    """The rows of each label that occurs, in the order of ``known``. Any other is an error."""
    names = np.asarray(labels)
    present = set(names.tolist())
    if unknown := present - set(known):
        raise ValueError(f"No length model for {sorted(unknown)}; there is one for {[*known]}.")
    return {name: names == name for name in known if name in present}


def predict_rows(models: Mapping[str, Any], X: Any, rows: Mapping[str, BoolArray]) -> FloatArray:
    """Each model's lengths for its own ``rows`` of ``X``; zero for any row that is left."""
    lengths_m = np.zeros(np.shape(X)[0])
    for name, own in rows.items():
        lengths_m[own] = models[name].predict(_safe_indexing(X, own))
    return lengths_m
