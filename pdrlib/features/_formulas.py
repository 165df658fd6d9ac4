"""The quantities that the classic length formulas multiply by a constant."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._checks import checked_channel
from pdrlib._support._spans import checked_spans, cut
from pdrlib.features._signals import smoothed
from pdrlib.recording import GRAVITY_M_S2, Recording, require_gravity

__all__ = ["formula_features", "formula_terms"]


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
