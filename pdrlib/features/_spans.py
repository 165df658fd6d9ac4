"""Steps or strides stretched to one size."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._resample import at_rows
from pdrlib._support._spans import checked_spans
from pdrlib._support._types import FloatArray

__all__ = ["span_signals"]


def span_signals(
    values: ArrayLike, rate_hz: float, spans_s: ArrayLike, *, samples: int = 64
) -> FloatArray:
    """Each span stretched to the same size: shape ``(spans, samples, channels)``.

    The signal is interpolated, not filtered: low-pass it first if ``samples`` is few.
    """
    if samples < 2:
        raise ValueError(f"samples must be 2 or more, not {samples}.")
    table = np.asarray(values, dtype=float)
    table = table.reshape(len(table), -1)
    spans = checked_spans(spans_s, len(table), rate_hz)
    places = rate_hz * (spans[:, :1] + np.diff(spans) * np.arange(samples) / samples)
    return at_rows(table, places)
