"""When the true distance was covered, from whichever truth a recording has."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray
from pdrlib.features._signals import restore_gravity
from pdrlib.features._spans import step_spans_s
from pdrlib.filters import low_pass
from pdrlib.recording import Recording
from pdrlib.steps import detect_steps_cwt

# Below the stride rate, at which a carried sensor sways about the walker's path.
_PATH_HZ = 0.5
# A little of the clock is mixed into the step count, for a leg in which no step is found.
_IDLE_STEPS_HZ = 1e-3
# Phones whose recordings differ by more than this in duration are not on one clock.
_CLOCK_SLACK_S = 0.6
_COUNT_SLACK_STEPS = 2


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


def time_strides(
    recordings: Iterable[Recording], *, reference: str = "pelvis", gravity: bool = True
) -> list[Recording]:
    """Give times to stride lengths that are known only in order, and restore gravity.

    This suits unbroken walking that was trimmed to start and end on a contact, as on a treadmill.
    Steps are detected in the trial's ``reference`` placement, a missed one is filled in, and
    stride ``i`` is steps ``2i`` and ``2i + 1``. The lengths play no part in placing them. The
    trial's other sensors share these times, which go in ``truth.strides_s`` and
    ``truth.step_times_s``: they are derived, so score no step detector on them.

    Recordings that have stride times, or no stride lengths, only get their gravity.

    Pass ``gravity=False`` to keep the signals as they were recorded. Do so before recognising the
    placement: gravity put back along each placement's own ``up_axis`` gives the answer away.

    Raises:
        ValueError: A trial lacks the reference, its sensors differ in duration, or the count of
            strides is more than one off.
    """
    given = [restore_gravity(r) if gravity else r for r in recordings]
    references = {r.trial: r for r in given if r.placement == reference}
    contacts_s: dict[str, FloatArray] = {}
    timed = []
    for recording in given:
        truth, trial = recording.truth, recording.trial
        if truth.strides_s is not None or truth.stride_lengths_m is None:
            timed.append(recording)
            continue
        if trial not in references:
            raise ValueError(
                f"The strides of {recording!r} are timed on its trial's {reference} sensor, "
                "which is not among the recordings: load that placement too."
            )
        if abs(recording.duration_s - references[trial].duration_s) > _CLOCK_SLACK_S:
            raise ValueError(f"{recording!r} and {references[trial]!r} are not on one clock.")
        if trial not in contacts_s:
            contacts_s[trial] = _contacts_s(references[trial], len(truth.stride_lengths_m))
        times_s = np.minimum(contacts_s[trial], recording.duration_s)
        strides_s = np.column_stack([times_s[:-2:2], times_s[2::2]])
        truth = replace(truth, strides_s=strides_s, step_times_s=times_s[1:])
        timed.append(replace(recording, truth=truth))
    return timed


def _contacts_s(recording: Recording, strides: int) -> FloatArray:
    """The ``2 * strides + 1`` contacts from the first sample to the last."""
    found_s = detect_steps_cwt(restore_gravity(recording), window_s=None)
    if len(found_s) < 2:
        raise ValueError(f"{recording!r} has {strides} stride lengths but shows no walking.")
    step_s, end_s = float(np.median(np.diff(found_s))), recording.duration_s
    kept_s = [0.0]
    for time_s in found_s[found_s < end_s - step_s / 2]:
        if time_s - kept_s[-1] > step_s / 2:
            kept_s.append(time_s)
    times_s = np.array([*kept_s, end_s])
    numbers = np.concatenate([[0], np.maximum(np.round(np.diff(times_s) / step_s), 1).cumsum()])
    if abs(numbers[-1] - 2 * strides) > _COUNT_SLACK_STEPS:
        raise ValueError(
            f"{recording!r} shows {numbers[-1] / 2:g} strides but has {strides} stride lengths, "
            "so they cannot be matched in order."
        )
    times_s = np.interp(np.arange(numbers[-1] + 1), numbers, times_s)
    # What miscount remains is put right where the rhythm is least even.
    while len(times_s) > 2 * strides + 1:
        times_s = np.delete(times_s, np.argmin(times_s[2:] - times_s[:-2]) + 1)
    while len(times_s) < 2 * strides + 1:
        longest = np.argmax(np.diff(times_s))
        times_s = np.insert(times_s, longest + 1, times_s[longest : longest + 2].mean())
    return times_s
