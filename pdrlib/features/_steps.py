"""Features of single steps."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._spans import (
    LONE_STEP_S,
    MAX_TIMED_STEP_S,
    checked_step_times,
    cut,
    durations_s,
)
from pdrlib._support._types import FloatArray
from pdrlib.recording import Recording

__all__ = ["step_features", "step_spans_s"]


def step_spans_s(step_times_s: ArrayLike, *, max_step_s: float = MAX_TIMED_STEP_S) -> FloatArray:
    """Start and end of each step, shape ``(steps, 2)``: from the contact before to its own.

    The first step of a bout, more than ``max_step_s`` after the last, has no such start. It is
    taken to last as long as the step after it, or 0.6 s if it stands alone.
    """
    end_s = checked_step_times(step_times_s)
    duration_s = durations_s(end_s, max_step_s, lone_s=LONE_STEP_S)
    return np.column_stack([end_s - duration_s, end_s])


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
