"""The shape of a stride in a few numbers, after Anacleto et al."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pdrlib._support._checks import checked_channel
from pdrlib._support._spans import cut
from pdrlib._support._types import FloatArray
from pdrlib.errors import MissingSensorError
from pdrlib.recording import Recording, require_gravity

__all__ = ["along_gravity", "force_features", "part_features", "pelvis_features"]

_STATISTICS = ("max", "min", "mean", "slope")
_UNLOADED_SHARE = 0.05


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
