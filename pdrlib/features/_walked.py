"""True distance as a function of time, from whichever truth a recording has."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray
from pdrlib.features._signals import restore_gravity
from pdrlib.features._steps import step_spans_s
from pdrlib.filters import low_pass
from pdrlib.recording import Recording
from pdrlib.steps import detect_steps_cwt

__all__ = ["walked_m"]

# Below the stride rate, at which a carried sensor sways about the walker's path.
_PATH_HZ = 0.5
# A little of the clock is mixed into the step count, for a leg in which no step is found.
_IDLE_STEPS_HZ = 1e-3


def walked_m(recording: Recording, times_s: ArrayLike) -> FloatArray:
    """The true distance covered by each time; it stands still outside the span of the truth.

    It comes from the first of these that the recording has:

    - timed strides, each covered at an even speed;
    - the sensor's position, as the length of its horizontal path with the sway filtered out;
    - waypoints, joined by straight legs. Each leg is shared evenly among the steps detected in it,
      so that a halt gets none. Only the values at the waypoints are measured; the rest is derived.
    """
    return np.interp(np.asarray(times_s, dtype=float), *odometer(recording))


def odometer(recording: Recording) -> tuple[FloatArray, FloatArray]:
    """Times, and the distance covered by each, between which ``walked_m`` draws straight lines."""
    truth = recording.truth
    if truth.strides_s is not None and truth.stride_lengths_m is not None and len(truth.strides_s):
        return _over_spans(truth.strides_s, truth.stride_lengths_m)
    if truth.position_m is not None:
        moves_m = low_pass(np.diff(truth.position_m[:, :2], axis=0), recording.rate_hz, _PATH_HZ)
        return recording.time_s, _path_m(moves_m)
    if truth.waypoints is not None and len(truth.waypoints) > 1:
        return _between_waypoints(recording, truth.waypoints)
    raise ValueError(
        f"{recording!r} does not say when its distance was covered: that takes timed strides "
        "(see time_strides), positions or waypoints."
    )


def _over_spans(spans_s: FloatArray, amounts: FloatArray) -> tuple[FloatArray, FloatArray]:
    totals = np.cumsum(amounts)
    return spans_s.ravel(), np.column_stack([totals - amounts, totals]).ravel()


def _path_m(moves_m: FloatArray) -> FloatArray:
    return np.concatenate([[0.0], np.linalg.norm(moves_m, axis=1).cumsum()])


def _between_waypoints(
    recording: Recording, waypoints: FloatArray
) -> tuple[FloatArray, FloatArray]:
    marks_s = waypoints[:, 0]
    steps_s = step_spans_s(detect_steps_cwt(restore_gravity(recording)))
    times_s = np.union1d(marks_s, np.clip(steps_s, marks_s[0], marks_s[-1]))
    count = _IDLE_STEPS_HZ * times_s
    if len(steps_s):
        count += np.interp(times_s, *_over_spans(steps_s, np.ones(len(steps_s))))
    at_marks = np.interp(marks_s, times_s, count)
    return times_s, np.interp(count, at_marks, _path_m(np.diff(waypoints[:, 1:], axis=0)))
