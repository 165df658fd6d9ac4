"""Plain statistics of each axis during a step."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._spans import cut
from pdrlib._support._types import FloatArray
from pdrlib.features._formulas import formula_terms
from pdrlib.recording import GRAVITY_M_S2, Recording, require_gravity

__all__ = ["step_statistics"]

_AXES = ("x", "y", "z", "norm")
_STATISTICS = ("mean", "std", "aad", "max", "min", "amplitude")


def step_statistics(recording: Recording, spans_s: ArrayLike) -> pd.DataFrame:
    """The step features of Klein and Asraf (2020), unfiltered, a row a span. Needs gravity.

    Columns are named like ``acc_x_mean``. Each axis and the magnitude (``norm``) gives its
    ``mean``, ``std`` (over n - 1), ``aad`` (mean absolute difference from the mean), ``max``,
    ``min`` and ``amplitude``. Acceleration also gives ``crossings``, how often it passes 1 g, which
    makes 28 columns. A gyroscope adds 24. Last come the ``weinberg`` and ``kim`` terms of the
    acceleration's magnitude, gravity included.
    """
    require_gravity(recording)
    tables = [_describe(recording.acc, "acc", recording.rate_hz, spans_s)]
    if recording.gyr is not None:
        tables.append(_describe(recording.gyr, "gyr", recording.rate_hz, spans_s))
    terms = formula_terms(recording.magnitude(), recording.rate_hz, spans_s)
    return pd.concat([*tables, terms[["weinberg", "kim"]]], axis=1)


def _describe(axes: FloatArray, sensor: str, rate_hz: float, spans_s: ArrayLike) -> pd.DataFrame:
    names = (*_STATISTICS, "crossings") if sensor == "acc" else _STATISTICS
    columns = [f"{sensor}_{axis}_{name}" for axis in _AXES for name in names]
    signals = np.column_stack([axes, np.linalg.norm(axes, axis=1)])
    rows = [_statistics(part)[:, : len(names)] for part in cut(signals, rate_hz, spans_s)]
    return pd.DataFrame(np.reshape(rows, (-1, len(columns))), columns=columns)


def _statistics(values: FloatArray) -> FloatArray:
    mean, high, low = values.mean(axis=0), values.max(axis=0), values.min(axis=0)
    away = np.abs(values - mean)
    std = np.sqrt((away**2).sum(axis=0) / max(1, len(values) - 1))
    crossings = np.diff(values > GRAVITY_M_S2, axis=0).sum(axis=0)
    return np.column_stack([mean, std, away.mean(axis=0), high, low, high - low, crossings])
