"""Truth for a foot's behaviour and strides."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from pdrlib._support._running import TRUE_RUNNING
from pdrlib._support._types import FloatArray, IntArray, StrArray
from pdrlib.recording import Recording, labels_at

__all__ = ["stride_behaviours", "stride_numbers", "true_behaviour", "true_strides_s"]

_LONGEST_STRIDE_S = 2.0
_SETTLING_S = 0.2


def true_behaviour(recording: Recording, times_s: ArrayLike, *, window_s: float = 0.0) -> StrArray:
    """Still, walking, running or irregular at each time; ``""`` where that is unknown.

    Without labelled contexts the behaviour is *derived* from the true strides: running is a stride
    under 0.85 s or over 2.1 m/s (medians of three strides), and still is the time outside the
    annotated span, or more than 2 s into a stride. With ``window_s``, a window that starts at the
    time has a label only if it has the same one throughout.
    """
    moments_s = np.asarray(times_s, dtype=float)[:, None] + window_s * np.linspace(0, 0.999, 21)
    labels = (_labelled if recording.truth.contexts else _derived)(recording, moments_s)
    return np.where((labels == labels[:, :1]).all(axis=1), labels[:, 0], "")


def _labelled(recording: Recording, times_s: FloatArray) -> StrArray:
    context = recording.truth.context_at(times_s)
    labels = np.where(np.isin(context, ["walking", "running"]), context, "").astype(object)
    labels[context == "stationary"] = "still"
    kicks = [action for action in recording.truth.actions if action.label == "irregular"]
    labels[labels_at(kicks, times_s) != ""] = "irregular"
    return labels.astype(str)


def _derived(recording: Recording, times_s: FloatArray) -> StrArray:
    truth, spans_s = recording.truth, _strides_s(recording)
    duration_s = np.diff(spans_s)[:, 0]
    speed_m_s = (0.0 if truth.stride_lengths_m is None else truth.stride_lengths_m) / duration_s
    running = TRUE_RUNNING.passed_by(
        *(median_filter(values, 3, mode="mirror") for values in (duration_s, speed_m_s))
    )
    stride = np.maximum(np.searchsorted(spans_s[:, 0], times_s, side="right") - 1, 0)
    first_s, last_s = truth.annotated_s or (spans_s[0, 0], spans_s[-1, 1])
    still = (times_s < first_s) | (times_s > last_s)
    still |= times_s > spans_s[stride, 0] + _LONGEST_STRIDE_S
    return np.select([still, running[stride]], ["still", "running"], "walking")


def true_strides_s(recording: Recording) -> FloatArray:
    """A span for each true stride of a foot, from rest to rest, so that it holds one whole swing.

    Where the truth is foot contacts, a span ends 0.2 s after its contact and lasts 2 s at most.
    Other sets mark their strides in stance already.
    """
    spans_s = _strides_s(recording)
    if recording.truth.step_times_s is None:
        return spans_s
    end_s = np.asarray(recording.meta.get("swings_s", spans_s))[:, 1] + _SETTLING_S
    return np.column_stack([np.maximum([0, *end_s[:-1]], end_s - _LONGEST_STRIDE_S), end_s])


def _strides_s(recording: Recording) -> FloatArray:
    spans_s = recording.truth.strides_s
    if spans_s is None or not len(spans_s):
        raise ValueError(f"{recording!r} has no true strides.")
    return spans_s


def stride_behaviours(recording: Recording) -> StrArray:
    """``"running"`` or else ``"walking"`` for each of ``true_strides_s``."""
    start_s, end_s = true_strides_s(recording).T
    # A span may take in standing at either end, so ask at a moment when the foot is in the air.
    inside_s = np.minimum(end_s - 2 * _SETTLING_S, start_s + _LONGEST_STRIDE_S - 2 * _SETTLING_S)
    return np.where(true_behaviour(recording, inside_s) == "running", "running", "walking")


def stride_numbers(recording: Recording, times_s: ArrayLike) -> IntArray:
    """Which of ``true_strides_s`` each time lies in, or -1."""
    spans_s, times = true_strides_s(recording), np.asarray(times_s, dtype=float)
    stride = np.searchsorted(spans_s[:, 0], times, side="right") - 1
    return np.where(times < spans_s[stride, 1], stride, -1)
