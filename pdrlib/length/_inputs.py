"""Checks on the tables and lengths that the models are given."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._types import FloatArray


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
    values = table[columns].to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise ValueError("X has missing or infinite values.")
    return values
