"""The papers' features of single steps: the classic formulas' terms, and plain statistics."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._checks import checked_channel
from pdrlib._support._spans import (
    MAX_TIMED_STEP_S,
    checked_spans,
    checked_step_times,
    cut,
)
from pdrlib._support._types import FloatArray
from pdrlib.features._signals import smoothed
from pdrlib.features._spans import step_spans_s
from pdrlib.recording import GRAVITY_M_S2, Recording, require_gravity

_AXES = ("x", "y", "z", "norm")
_STATISTICS = ("mean", "std", "aad", "max", "min", "amplitude")


def formula_terms(values: ArrayLike, rate_hz: float, spans_s: ArrayLike) -> pd.DataFrame:
    """The terms of the classic formulas for one channel of acceleration, a row a span.

    Columns: ``steps`` (always 1, so that rows can be summed over a walk); ``frequency_hz``, one
    over the span's duration, and ``variance_m2_s4`` (Ladetto); ``weinberg``,
    ``(max - min) ** (1/4)``; ``kim``, ``mean(|a|) ** (1/3)``; ``scarlett``,
    ``(mean - min) / (max - min)``, or 0 where the signal is flat.
    """
    signal = checked_channel(values)
    spans = checked_spans(spans_s, len(signal), rate_hz)
    rows = [
        (a.min(), a.max(), a.mean(), abs(a).mean(), a.var()) for a in cut(signal, rate_hz, spans)
    ]
    low, high, mean, size, variance = np.reshape(rows, (-1, 5)).T
    swing = high - low
    return pd.DataFrame(
        {
            "steps": np.ones(len(spans), dtype=int),
            "frequency_hz": 1 / (spans[:, 1] - spans[:, 0]),
            "variance_m2_s4": variance,
            "weinberg": swing**0.25,
            "kim": np.cbrt(size),
            "scarlett": np.divide(mean - low, swing, out=np.zeros(len(spans)), where=swing > 0),
        }
    )


def formula_features(
    recording: Recording, spans_s: ArrayLike, *, low_pass_hz: float | None = 3.0
) -> pd.DataFrame:
    """``formula_terms`` of the acceleration's magnitude less 1 g. Needs gravity.

    The magnitude stands in for the vertical axis, which a carried phone does not have. With
    gravity left in, Kim's term would be nearly constant. The filter is a first-order
    Butterworth; ``None`` leaves it out.
    """
    require_gravity(recording)
    values = smoothed(recording.magnitude() - GRAVITY_M_S2, recording.rate_hz, low_pass_hz)
    return formula_terms(values, recording.rate_hz, spans_s)


def step_features(
    recording: Recording, step_times_s: ArrayLike, *, max_step_s: float = MAX_TIMED_STEP_S
) -> pd.DataFrame:
    """What the linear step length model needs, a row a step, indexed by the step's time.

    Columns: ``subject``; ``steps`` (always 1, so that rows can be summed into segments);
    ``frequency_hz``, one over the step's duration; ``variance_m2_s4``, of the acceleration's
    magnitude during the step.
    """
    times_s = checked_step_times(step_times_s, recording.duration_s)
    spans_s = step_spans_s(times_s, max_step_s=max_step_s)
    start_s, end_s = spans_s.T
    steps = cut(recording.magnitude(), recording.rate_hz, spans_s)
    return pd.DataFrame(
        {
            "subject": recording.subject,
            "steps": 1,
            "frequency_hz": 1 / (end_s - start_s),
            "variance_m2_s4": np.array([step.var() for step in steps]),
        },
        index=pd.Index(end_s, name="time_s"),
    )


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
