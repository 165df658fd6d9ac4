"""Stretches of time in seconds: steps, strides and bouts."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._types import FloatArray, IntArray

MAX_STEP_S = 1.6
"""A longer wait between two contacts ends a bout."""
LONE_STEP_S = 0.6
"""How long a step with no neighbour is taken to last."""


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


def checked_step_times(step_times_s: ArrayLike) -> FloatArray:
    """The times as an array, or ``ValueError``."""
    times_s = np.asarray(step_times_s, dtype=float)
    if times_s.ndim != 1 or not np.isfinite(times_s).all() or (np.diff(times_s) <= 0).any():
        raise ValueError("step_times_s must be a list of finite times that increase.")
    return times_s


def bout_starts(step_times_s: ArrayLike, max_step_s: float = MAX_STEP_S) -> IntArray:
    """The steps that follow a pause: where to split a walk into bouts."""
    return np.flatnonzero(np.diff(step_times_s) > max_step_s) + 1


def merged_spans(stops_s: Iterable[float], labels: Iterable[str]) -> list[tuple[float, float, str]]:
    """Start, end and label of back-to-back stretches from 0 s, each given by where it stops.

    Empty stretches are dropped, and neighbours with one label are joined.
    """
    spans: list[tuple[float, float, str]] = []
    for stop_s, label in zip(stops_s, labels, strict=True):
        start_s = spans[-1][1] if spans else 0.0
        if stop_s > start_s + 1e-9:
            if spans and spans[-1][2] == label:
                start_s = spans.pop()[0]
            spans.append((start_s, stop_s, label))
    return spans
