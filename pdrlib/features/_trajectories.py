"""Trajectories of known length, cut into detected steps or fixed windows with their distances."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from pdrlib._support._spans import MAX_SCORED_STEP_S
from pdrlib._support._types import FloatArray
from pdrlib.features._spans import step_spans_s
from pdrlib.features._step_features import step_statistics
from pdrlib.features._tables import joined, trial_rng
from pdrlib.features._true_distance import odometer, walked_m
from pdrlib.features._windows import window_samples
from pdrlib.recording import Recording, by_name, scored_span_s

# One device's recordings differ a little in their measured rate.
_SAME_RATE = 1.05


def trajectory(recording: Recording, *, at_most_s: float | None = None, seed: int = 0) -> Recording:
    """The recording, with ``truth.annotated_s`` and ``truth.distance_m`` set to a stretch to score.

    The stretch is all that ``walked_m`` covers, or a seeded part of it ``at_most_s`` long, which is
    the same for every sensor of a trial.
    """
    if at_most_s is not None and not at_most_s > 0:
        raise ValueError(f"at_most_s must be above 0, not {at_most_s}.")
    times_s, totals_m = odometer(recording)
    start_s, end_s = float(times_s[0]), float(times_s[-1])
    if at_most_s is not None and end_s - start_s > at_most_s:
        start_s = trial_rng(recording, seed).uniform(start_s, end_s - at_most_s)
        end_s = start_s + at_most_s
    distance_m = float(np.ptp(np.interp([start_s, end_s], times_s, totals_m)))
    truth = replace(recording.truth, annotated_s=(start_s, end_s), distance_m=distance_m)
    return replace(recording, truth=truth)


def labelled_steps(
    recordings: Iterable[Recording],
    detect: Callable[[Recording], FloatArray],
    extract: Callable[[Recording, FloatArray], pd.DataFrame] = step_statistics,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Features and labels of the detected steps whose middle lies in ``truth.annotated_s``.

    A step runs from one detection to the next, so its true ``length_m`` is the distance covered in
    that time, whether or not the detector was right. The other labels are ``recording``,
    ``subject``, ``placement``, ``start_s`` and ``end_s``.
    """
    features, labels = [], []
    for recording in recordings:
        spans_s = step_spans_s(detect(recording), max_step_s=MAX_SCORED_STEP_S)
        start_s, end_s = scored_span_s(recording)
        spans_s = spans_s[(spans_s.mean(axis=1) >= start_s) & (spans_s.mean(axis=1) < end_s)]
        if len(spans_s):
            features.append(extract(recording, spans_s))
            labels.append(_with_lengths(recording, _labels(recording, spans_s)))
    if not features:
        raise ValueError("No step was detected in any of the recordings.")
    return joined(features, ignore_index=True), pd.concat(labels, ignore_index=True)


def raw_windows(
    recordings: Iterable[Recording],
    *,
    window_s: float,
    overlap: float = 0.0,
    sensors: Sequence[Literal["acc", "gyr", "mag"]] = ("acc",),
) -> tuple[FloatArray, pd.DataFrame]:
    """The windows that lie in ``truth.annotated_s``, as ``(windows, samples, channels)``.

    Each sensor gives three channels. The labels, a row a window, are ``recording``, ``subject``,
    ``placement``, ``start_s`` and ``end_s``.
    """
    walks = list(recordings)
    size = round(window_s * _shared_rate_hz(walks))
    windows, labels = [], []
    for recording in walks:
        samples = window_samples(recording, size / recording.rate_hz, overlap)
        spans_s = (samples[:, [0, -1]] + [0, 1]) / recording.rate_hz
        start_s, end_s = scored_span_s(recording)
        inside = (spans_s[:, 0] >= start_s) & (spans_s[:, 1] <= end_s)
        windows.append(np.hstack([recording.signal(s) for s in sensors])[samples[inside]])
        labels.append(_labels(recording, spans_s[inside]))
    if not sum(map(len, windows)):
        raise ValueError(f"No window of {window_s:g} s fits in any of the recordings.")
    return np.concatenate(windows), pd.concat(labels, ignore_index=True)


def trajectory_windows(
    recordings: Iterable[Recording],
    *,
    window_s: float,
    overlap: float = 0.0,
    sensors: Sequence[Literal["acc", "gyr", "mag"]] = ("acc",),
) -> tuple[FloatArray, pd.DataFrame]:
    """``raw_windows``, with the true distance covered in each as the label ``length_m``."""
    walks = [walk for _, walk in by_name(recordings)]
    windows, labels = raw_windows(walks, window_s=window_s, overlap=overlap, sensors=sensors)
    parts = [_with_lengths(walk, labels[labels["recording"] == walk.name]) for walk in walks]
    return windows, pd.concat(parts)


def _shared_rate_hz(recordings: Sequence[Recording]) -> float:
    rates_hz = [recording.rate_hz for recording in recordings]
    if not rates_hz:
        raise ValueError("There are no recordings to cut into windows.")
    if max(rates_hz) > _SAME_RATE * min(rates_hz):
        raise ValueError(
            f"Windows need one sample rate, not {min(rates_hz):g} to {max(rates_hz):g} Hz."
        )
    return float(np.median(rates_hz))


def _labels(recording: Recording, spans_s: FloatArray) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "recording": recording.name,
            "subject": recording.subject,
            "placement": recording.placement,
            "start_s": spans_s[:, 0],
            "end_s": spans_s[:, 1],
        }
    )


def _with_lengths(recording: Recording, labels: pd.DataFrame) -> pd.DataFrame:
    totals_m = walked_m(recording, labels[["start_s", "end_s"]])
    return labels.assign(length_m=totals_m[:, 1] - totals_m[:, 0])
