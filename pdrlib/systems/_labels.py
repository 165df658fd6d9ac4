"""Training labels for what a system has detected, from whichever truth a recording has."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import has_fit_parameter

from pdrlib._support._types import FloatArray, StrArray
from pdrlib.features import trajectory, walked_m
from pdrlib.recording import Recording, Segment, Truth, labels_at, scored_span_s

LEAST_ROWS = 10
"""The fewest strides, steps or windows that a length model is fitted on."""

# A foot comes to rest this long after its contact.
_SETTLING_S = 0.2
_BLOCKS = 5


def has_timed_strides(truth: Truth) -> bool:
    """Whether the truth has strides with both times and lengths."""
    times_s, lengths_m = truth.strides_s, truth.stride_lengths_m
    return times_s is not None and lengths_m is not None and len(times_s) > 0


def has_timed_distance(truth: Truth) -> bool:
    """Whether the truth says when the distance was covered, as ``walked_m`` needs."""
    waypoints = truth.waypoints is not None and len(truth.waypoints) > 1
    return has_timed_strides(truth) or truth.position_m is not None or waypoints


def covered_m(
    recording: Recording, spans_s: FloatArray, moves_s: FloatArray, sizes: FloatArray | None = None
) -> FloatArray:
    """The true distance covered in each span, or NaN where the truth does not say.

    If only the lengths of whole stretches are known, each is shared among the detected steps or
    strides in it, ``moves_s``. They get equal shares, or shares in proportion to ``sizes``.
    """
    truth, middle_s = recording.truth, spans_s.mean(axis=1)
    lengths_m = np.full(len(spans_s), np.nan)
    if has_timed_distance(truth):
        first_s, last_s = scored_span_s(trajectory(recording))
        inside = (spans_s[:, 0] >= first_s) & (spans_s[:, 1] <= last_s)
        lengths_m[inside] = np.diff(walked_m(recording, spans_s[inside]))[:, 0]
    else:
        sizes = np.ones(len(moves_s)) if sizes is None else sizes
        moving = truth.context_at(moves_s.mean(axis=1)) != "stationary"
        for stretch in _stretches(recording):
            own, inside = (labels_at([stretch], s.mean(axis=1)) != "" for s in (moves_s, spans_s))
            own &= moving
            if own.any():
                shares_m = (stretch.distance_m or 0.0) * sizes[own] / sizes[own].sum()
                shared = Truth(strides_s=moves_s[own], stride_lengths_m=shares_m)
                totals_m = walked_m(replace(recording, truth=shared), spans_s[inside])
                lengths_m[inside] = np.diff(totals_m)[:, 0]
    first_s, last_s = scored_span_s(recording)
    lengths_m[(middle_s < first_s) | (middle_s > last_s)] = np.nan
    lengths_m[np.isnan(lengths_m) & (truth.context_at(middle_s) == "stationary")] = 0.0
    return _checked(lengths_m, recording)


def foot_lengths_m(
    recording: Recording, contacts_s: FloatArray, spans_s: FloatArray, sizes: FloatArray | None
) -> FloatArray:
    """The length of the true stride that each landing ends, or else ``covered_m`` of its span."""
    truth = recording.truth
    if truth.strides_s is None or truth.stride_lengths_m is None or not len(truth.strides_s):
        return covered_m(recording, spans_s, spans_s, sizes)
    # Where true strides end on a contact and not at rest, a landing can be found just too late.
    times_s = contacts_s - (0.0 if truth.step_times_s is None else _SETTLING_S)
    stride = np.searchsorted(truth.strides_s[:, 0], times_s, side="right") - 1
    inside = (stride >= 0) & (times_s < truth.strides_s[stride, 1])
    return _checked(np.where(inside, truth.stride_lengths_m[stride], np.nan), recording)


def modes_at(recording: Recording, times_s: FloatArray) -> StrArray:
    """How the phone was carried at each time; ``""`` where the recording does not say."""
    truth = recording.truth
    return labels_at(truth.modes, times_s, "" if truth.modes else recording.placement)


def usable_rows(labels: pd.DataFrame, unit: str) -> pd.DataFrame:
    """The rows with a ``length_m`` and a ``mode``, or an error if a mode has too few.

    If no recording names its mode, all count as the one mode ``""``.
    """
    known = labels[labels["length_m"].notna()]
    if not (known["length_m"] > 0).any():
        raise ValueError(
            f"No {unit} of known length was found. Fitting takes recordings of walking whose truth "
            "has stride lengths with their times, positions, or a distance_m."
        )
    if (known["mode"] != "").any():
        unnamed = (known["mode"] == "").groupby(known["recording"]).all()
        if unnamed.any():
            raise ValueError(
                f"{unnamed.idxmax()} does not say how the phone was carried, though others do. "
                "Give it a placement, or truth.modes."
            )
        known = known[known["mode"] != ""]
    counts = known["mode"].value_counts()
    if counts.min() < LEAST_ROWS:
        which = f" for {counts.idxmin()!r}" if counts.idxmin() else ""
        raise ValueError(
            f"Fitting takes {LEAST_ROWS} {unit}s of known length or more, but there are only "
            f"{counts.min()}{which}."
        )
    return known


def groups_for(model: Any, labels: pd.DataFrame) -> dict[str, Any]:
    """The ``groups`` argument for a model that validates itself on some of its training rows.

    They are the people, if every mode has most of them. Otherwise each mode's rows are cut into
    blocks in their order, which keeps neighbouring rows together.
    """
    if not has_fit_parameter(model, "groups"):
        return {}
    by_mode = labels.groupby("mode")["subject"]
    if by_mode.nunique().min() > (labels["subject"].nunique() + 1) // 2:
        return {"groups": labels["subject"].to_numpy(dtype=str)}
    return {"groups": (_BLOCKS * by_mode.cumcount() // by_mode.transform("size")).to_numpy()}


def _stretches(recording: Recording) -> list[Segment]:
    """The stretches of known length, with the finer ones last."""
    truth = recording.truth
    whole = Segment(*scored_span_s(recording), "whole", truth.distance_m)
    return [s for s in (whole, *truth.contexts, *truth.marked) if s.distance_m is not None]


def _checked(lengths_m: FloatArray, recording: Recording) -> FloatArray:
    if (lengths_m < -1e-9).any() or np.isinf(lengths_m).any():
        raise ValueError(f"The truth of {recording!r} has a length that is negative or infinite.")
    return lengths_m
