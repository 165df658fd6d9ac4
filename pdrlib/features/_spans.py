"""Steps and strides as spans of time, and a signal stretched over each span."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._resample import at_rows
from pdrlib._support._spans import (
    LONE_STEP_S,
    MAX_TIMED_STEP_S,
    bout_starts,
    checked_spans,
    checked_step_times,
    durations_s,
)
from pdrlib._support._types import FloatArray


def step_spans_s(step_times_s: ArrayLike, *, max_step_s: float = MAX_TIMED_STEP_S) -> FloatArray:
    """Start and end of each step, shape ``(steps, 2)``: from the contact before to its own.

    The first step of a bout, more than ``max_step_s`` after the last, has no such start. It is
    taken to last as long as the step after it, or 0.6 s if it stands alone.
    """
    end_s = checked_step_times(step_times_s)
    duration_s = durations_s(end_s, max_step_s, lone_s=LONE_STEP_S)
    return np.column_stack([end_s - duration_s, end_s])


def pair_steps(step_times_s: ArrayLike, *, max_step_s: float = MAX_TIMED_STEP_S) -> FloatArray:
    """Start and end of each stride, shape ``(strides, 2)``: steps two at a time.

    No stride spans a pause longer than ``max_step_s``, so the odd step that may end a bout
    belongs to none.
    """
    steps = step_spans_s(step_times_s, max_step_s=max_step_s)
    bouts = np.split(steps, bout_starts(steps[:, 1], max_step_s))
    return np.vstack([np.column_stack([bout[:-1:2, 0], bout[1::2, 1]]) for bout in bouts])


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
