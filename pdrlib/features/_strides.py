"""Recordings cut into strides, and tables of their features with the labels in the index."""

import zlib
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._types import FloatArray, IntArray
from pdrlib.errors import MissingSensorError
from pdrlib.features._formulas import formula_features
from pdrlib.features._steps import step_spans_s
from pdrlib.recording import Recording
from pdrlib.steps import detect_steps_cwt

__all__ = ["detected_strides", "labelled_strides", "pair_steps", "restore_gravity", "time_strides"]

Extract = Callable[[Recording, FloatArray], pd.DataFrame]

_SHORTEST_STRIDE_S = 0.3
# Phones whose recordings differ by more than this in duration are not on one clock.
_CLOCK_SLACK_S = 0.6
_COUNT_SLACK_STEPS = 2


def restore_gravity(recording: Recording) -> Recording:
    """The recording with gravity, put back if need be along ``meta["up"]`` or ``"up_axis"``."""
    if recording.has_gravity:
        return recording
    for key in ("up", "up_axis"):
        if key in recording.meta:
            return recording.with_gravity(recording.meta[key])
    raise MissingSensorError(f"{recording!r} has no gravity, and does not say which way is up.")


def pair_steps(step_times_s: ArrayLike, *, max_step_s: float = 1.25) -> FloatArray:
    """Start and end of each stride, shape ``(strides, 2)``: steps two at a time.

    No stride spans a pause longer than ``max_step_s``, so the odd step that may end a bout
    belongs to none.
    """
    steps = step_spans_s(step_times_s, max_step_s=max_step_s)
    bouts = np.split(steps, np.flatnonzero(np.diff(steps[:, 1]) > max_step_s) + 1)
    return np.vstack([np.column_stack([bout[:-1:2, 0], bout[1::2, 1]]) for bout in bouts])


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


def labelled_strides(
    recordings: Iterable[Recording],
    extract: Extract = formula_features,
    *,
    per_trial: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Features of every true stride, a row each.

    ``extract(recording, spans_s)`` gives the columns. The labels go in the index (``subject``,
    ``trial``, ``recording``, ``mode``, ``stride``, ``start_s``, ``end_s``, ``length_m``), so that
    none can slip into a fit. Strides that ``meta["merged"]`` marks, and those under 0.3 s, are
    faults of the reference sensor and are left out.

    Args:
        recordings: With ``truth.strides_s`` and ``truth.stride_lengths_m``; see ``time_strides``.
        extract: Such as ``formula_features`` or ``stride_features``.
        per_trial: Take a seeded sample of at most so many strides from each trial: the same
            strides for each of its sensors.
        seed: Chooses the sample.
    """
    tables = []
    for recording in recordings:
        spans_s, lengths_m = recording.truth.strides_s, recording.truth.stride_lengths_m
        if spans_s is None or lengths_m is None:
            raise ValueError(f"{recording!r} has no strides with both times and lengths.")
        merged = np.asarray(recording.meta.get("merged", False))
        kept = np.flatnonzero(~merged & (spans_s[:, 1] - spans_s[:, 0] >= _SHORTEST_STRIDE_S))
        kept = _sample(kept, per_trial, seed, recording)
        if len(kept):
            tables.append(_table(recording, extract, spans_s[kept], kept, lengths_m[kept]))
    return _joined(tables)


def detected_strides(
    recordings: Iterable[Recording],
    extract: Extract = formula_features,
    *,
    detect: Callable[[Recording], FloatArray] = detect_steps_cwt,
    per_trial: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """As ``labelled_strides``, for walks whose strides must be found: steps detected and paired.

    ``length_m`` is derived: the walk's true distance shared equally among all its strides, or
    NaN if that is unknown. A recording in which no stride is found is an error, so that a walk
    cannot drop out of a score unseen.
    """
    tables = []
    for recording in map(restore_gravity, recordings):
        spans_s = pair_steps(detect(recording))
        if not len(spans_s):
            raise ValueError(f"No stride was found in {recording!r}.")
        kept = _sample(np.arange(len(spans_s)), per_trial, seed, recording)
        lengths_m = np.full(len(kept), (recording.truth.distance_m or np.nan) / len(spans_s))
        tables.append(_table(recording, extract, spans_s[kept], kept, lengths_m))
    return _joined(tables)


def _sample(strides: IntArray, at_most: int | None, seed: int, recording: Recording) -> IntArray:
    if at_most is not None and at_most < 1:
        raise ValueError(f"per_trial must be 1 or more, not {at_most}.")
    trial = zlib.crc32((recording.trial or recording.name).encode())
    return np.sort(np.random.default_rng([seed, trial]).permutation(strides)[:at_most])


def _table(
    recording: Recording,
    extract: Extract,
    spans_s: FloatArray,
    numbers: IntArray,
    lengths_m: FloatArray,
) -> pd.DataFrame:
    middle_s = spans_s.mean(axis=1)
    modes = np.full(len(spans_s), recording.placement, dtype=object)
    for segment in recording.truth.modes:
        modes[(middle_s >= segment.start_s) & (middle_s < segment.end_s)] = segment.label
    labels = {
        "subject": recording.subject,
        "trial": recording.trial or recording.name,
        "recording": recording.name,
        "mode": modes,
        "stride": numbers,
        "start_s": spans_s[:, 0],
        "end_s": spans_s[:, 1],
        "length_m": lengths_m,
    }
    return extract(recording, spans_s).set_axis(pd.MultiIndex.from_frame(pd.DataFrame(labels)))


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    if not tables:
        raise ValueError("The recordings have no strides.")
    if any(not table.columns.equals(tables[0].columns) for table in tables):
        raise ValueError("The recordings give different features: do they have the same sensors?")
    return pd.concat(tables)
