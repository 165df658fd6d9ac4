"""Stretches of time: steps, strides, bouts and runs of samples."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import BoolArray, FloatArray, IntArray, StrArray

# The longest wait between two contacts of one bout. There is one rule, ``bout_edges``, but what
# a halt taken for a step costs depends on the use, and fitted models depend on each value.
MAX_STEP_S = 1.6
"""For counting bouts, finding their ends, and moving along a track."""
MAX_TIMED_STEP_S = 1.25
"""Where a step's duration enters a length formula, which a hesitation would distort."""
MAX_LABELLED_STEP_S = 1.5
"""Where the time between steps is labelled as moving, and any longer wait as standing."""
MAX_SCORED_STEP_S = 2.0
"""Where no true distance may be lost between steps: the slowest walkers take about 1.5 s."""
MAX_STRIDE_S = 2.5
"""Between the contacts of one foot: two of ``MAX_TIMED_STEP_S``."""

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


def checked_step_times(step_times_s: ArrayLike, duration_s: float | None = None) -> FloatArray:
    """The times as an array, or ``ValueError``. They must lie within ``duration_s``, if given."""
    times_s = np.asarray(step_times_s, dtype=float)
    if times_s.ndim != 1 or not np.isfinite(times_s).all() or (np.diff(times_s) <= 0).any():
        raise ValueError("step_times_s must be a list of finite times that increase.")
    if duration_s is not None and ((times_s < 0) | (times_s > duration_s)).any():
        raise ValueError(
            f"Steps from {times_s[0]:g} to {times_s[-1]:g} s do not lie inside a recording of "
            f"{duration_s:g} s: are they in seconds?"
        )
    return times_s


def bout_edges(contacts_s: ArrayLike, longest_s: float = MAX_STEP_S) -> tuple[BoolArray, BoolArray]:
    """Whether each contact is the first of its bout, and whether it is the last."""
    times_s = np.asarray(contacts_s, dtype=float)
    first = np.diff(times_s, prepend=-np.inf) > longest_s
    return first, np.roll(first, -1)


def bout_starts(contacts_s: ArrayLike, longest_s: float = MAX_STEP_S) -> IntArray:
    """The contacts that follow a pause: where to split a walk into bouts."""
    return np.flatnonzero(bout_edges(contacts_s, longest_s)[0])[1:]


def durations_s(
    contacts_s: FloatArray, longest_s: float, *, lone_s: float, longest_first_s: float = np.inf
) -> FloatArray:
    """How long the step, or stride, that ends at each contact lasts: since the contact before.

    The first of a bout has no such start. It lasts as long as the one after it, up to
    ``longest_first_s``, or ``lone_s`` if it is also the last.
    """
    first, last = bout_edges(contacts_s, longest_s)
    before_s = np.diff(contacts_s, prepend=-np.inf)
    after_s = np.minimum(np.roll(before_s, -1), longest_first_s)
    return np.select([~first, ~last], [before_s, after_s], lone_s)


def timeline_of(
    spans_s: FloatArray, contexts: StrArray, duration_s: float
) -> list[tuple[float, float, str]]:
    """Start, end and context of back-to-back stretches: the spans, and stationary between them.

    Empty stretches are dropped, and neighbours with one context are joined.
    """
    stops_s = [*spans_s.clip(max=duration_s).ravel().tolist(), duration_s]
    labels = [label for context in contexts.tolist() for label in ("stationary", context)]
    stretches: list[tuple[float, float, str]] = []
    for stop_s, label in zip(stops_s, [*labels, "stationary"], strict=True):
        start_s = stretches[-1][1] if stretches else 0.0
        if stop_s > start_s + 1e-9:
            if stretches and stretches[-1][2] == label:
                start_s = stretches.pop()[0]
            stretches.append((start_s, stop_s, label))
    return stretches


def runs(mask: BoolArray) -> IntArray:
    """First sample, and one past the last, of each unbroken run of True."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
