"""Features for a sensor on the foot, after Zhou et al. and Anacleto et al."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._checks import checked_channel
from pdrlib._support._spans import cut
from pdrlib._support._types import FloatArray
from pdrlib.errors import MissingSensorError
from pdrlib.features._step_features import formula_terms
from pdrlib.features._windows import window_samples
from pdrlib.recording import Recording, require_gravity
from pdrlib.steps import foot_acceleration

_STATISTICS = ("max", "min", "mean", "slope")
_UNLOADED_SHARE = 0.05


def behaviour_features(
    recording: Recording, *, window_s: float = 2.0, pass_hz: float = 10.0
) -> pd.DataFrame:
    """What ``BehaviourMachine`` reads, for back-to-back windows of ``foot_acceleration``.

    The index is ``recording`` and ``start_s``. Columns: ``max_m_s2``, ``variance_m2_s4``,
    ``dc_m_s2`` (the mean) and ``energy_m_s2``, the summed moduli of the DFT without its DC term,
    over the number of samples (equation 4 of Zhou et al., 2019).
    """
    samples = window_samples(recording, window_s, 0.0)
    if not len(samples):
        raise ValueError(f"{recording!r} is shorter than one window of {window_s:g} s.")
    windows = foot_acceleration(recording, pass_hz=pass_hz)[samples]
    columns = {
        "max_m_s2": windows.max(axis=1),
        "variance_m2_s4": windows.var(axis=1),
        "dc_m_s2": windows.mean(axis=1),
        "energy_m_s2": np.abs(np.fft.fft(windows)[:, 1:]).sum(axis=1) / windows.shape[1],
    }
    index = [[recording.name], samples[:, 0] / recording.rate_hz]
    return pd.DataFrame(columns, pd.MultiIndex.from_product(index, names=["recording", "start_s"]))


def stride_terms(
    values: ArrayLike, rate_hz: float, spans_s: ArrayLike, *, height_m: float | None = None
) -> pd.DataFrame:
    """``formula_terms``, with ``duration_s``, ``root_duration``, ``max_m_s2`` and a height term.

    ``height_root_frequency`` is there only if ``height_m`` is given.
    """
    table = formula_terms(values, rate_hz, spans_s)
    table["duration_s"] = 1 / table["frequency_hz"]
    table["root_duration"] = np.sqrt(table["duration_s"])
    strides = cut(np.asarray(values, dtype=float), rate_hz, spans_s)
    table["max_m_s2"] = np.array([stride.max() for stride in strides])
    if height_m is not None:
        table["height_root_frequency"] = height_m * np.sqrt(table["frequency_hz"])
    return table


def along_gravity(recording: Recording, sensor: Literal["acc", "gyr"] = "acc") -> FloatArray:
    """A sensor's component along the axis that points up on average. Needs gravity."""
    require_gravity(recording)
    up = recording.acc.mean(axis=0)
    return recording.signal(sensor) @ (up / np.linalg.norm(up))


def part_features(
    values: ArrayLike, rate_hz: float, spans_s: ArrayLike, *, name: str, parts: int = 6
) -> pd.DataFrame:
    """Maximum, minimum, mean and slope in each of a span's equal parts, a row a span.

    Columns are named like ``NAME_1_max``. The slope is per second, from the part's first sample
    to its last.
    """
    signal = checked_channel(values)
    if parts < 1:
        raise ValueError(f"parts must be 1 or more, not {parts}.")
    rows = []
    for stride in cut(signal, rate_hz, spans_s):
        if len(stride) < 2 * parts:
            raise ValueError(f"A span of {len(stride)} samples is too short for {parts} parts.")
        edges = np.arange(parts + 1) * len(stride) // parts
        first, size = edges[:-1], np.diff(edges)
        top, bottom, total = (f.reduceat(stride, first) for f in (np.maximum, np.minimum, np.add))
        slope = (stride[edges[1:] - 1] - stride[first]) * rate_hz / (size - 1)
        rows.append(np.column_stack([top, bottom, total / size, slope]))
    columns = [f"{name}_{part + 1}_{what}" for part in range(parts) for what in _STATISTICS]
    return pd.DataFrame(np.reshape(rows, (-1, len(columns))), columns=columns)


def pelvis_features(waist: Recording, spans_s: ArrayLike) -> pd.DataFrame:
    """The pelvis's rotation about the vertical during each swing of a foot. Needs a gyroscope.

    Columns: ``waist_turns_left`` (1 or 0), ``waist_amplitude_rad_s`` and ``waist_duration_s``.
    """
    swings = cut(along_gravity(waist, "gyr"), waist.rate_hz, spans_s)
    rows = [(rate.sum() > 0, np.ptp(rate), len(rate) / waist.rate_hz) for rate in swings]
    columns = ["waist_turns_left", "waist_amplitude_rad_s", "waist_duration_s"]
    return pd.DataFrame(rows, columns=columns, dtype=float)


def force_features(foot: Recording, spans_s: ArrayLike) -> pd.DataFrame:
    """Sole force in each swing, from ``meta["heel_force_n"]`` and ``meta["toe_force_n"]``.

    Columns: ``foot_impact_s``, from the span's start to the largest force after the lightest
    moment; ``foot_push_n``, the largest force before that moment; ``foot_air_s``, the time under
    5% of the span's largest force.
    """
    if not {"heel_force_n", "toe_force_n"} <= set(foot.meta):
        raise MissingSensorError(f"This method needs force sensors in the sole; {foot!r} has none.")
    rows = []
    for force in cut(foot.meta["heel_force_n"] + foot.meta["toe_force_n"], foot.rate_hz, spans_s):
        lightest = int(np.argmin(force))
        impact = lightest + np.argmax(force[lightest:])
        in_air = np.sum(force < _UNLOADED_SHARE * force.max())
        rows.append((impact / foot.rate_hz, force[: lightest + 1].max(), in_air / foot.rate_hz))
    return pd.DataFrame(rows, columns=["foot_impact_s", "foot_push_n", "foot_air_s"], dtype=float)
