"""Stretches of a signal given as rows of (start, end) in seconds: steps or strides."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._types import FloatArray

__all__ = ["span_signals"]


def checked_spans(spans_s: ArrayLike, samples: int, rate_hz: float) -> FloatArray:
    """The spans as an array, or ``ValueError``. One may overhang the signal, but not miss it."""
    spans = np.asarray(spans_s, dtype=float)
    if not spans.size:
        return np.empty((0, 2))
    if spans.ndim != 2 or spans.shape[1] != 2 or not np.isfinite(spans).all():
        raise ValueError("spans_s must be rows of two finite times, a start and an end.")
    if (spans[:, 1] <= spans[:, 0]).any():
        raise ValueError("Every span must end after it starts.")
    if spans[:, 1].min() < 0 or spans[:, 0].max() > samples / rate_hz:
        raise ValueError(
            f"Spans from {spans.min():g} to {spans.max():g} s do not lie inside a signal of "
            f"{samples / rate_hz:g} s: are they in seconds?"
        )
    return spans


def cut(values: FloatArray, rate_hz: float, spans_s: ArrayLike) -> list[FloatArray]:
    """The samples of each span; at least one."""
    bounds = np.round(checked_spans(spans_s, len(values), rate_hz) * rate_hz).astype(int)
    last = np.clip(bounds[:, 1], 1, len(values))
    first = np.clip(bounds[:, 0], 0, last - 1)
    return [values[a:b] for a, b in zip(first, last, strict=True)]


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
    return np.stack([np.interp(places, np.arange(len(table)), c) for c in table.T], axis=-1)
