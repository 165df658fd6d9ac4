"""What ``analyze`` found in one recording."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pdrlib._support._text import readable
from pdrlib._support._types import FloatArray
from pdrlib.recording import CONTEXTS, Recording, Segment


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Analysis:
    """Steps, contexts, distance and track. Times are seconds from the first sample.

    Attributes:
        file: The path as it was given, or the recording's name.
        recording: The signals. From a file, long gaps are cut short: see ``sample_times_s``.
        placement: As given or recognised; ``"unknown"`` if there are no steps to tell by.
        step_table: A row a step, indexed by ``time_s``: ``context``, ``length_m``, ``x_m`` and
            ``y_m`` (NaN without a gyroscope), and but for a foot ``face_up``, its
            ``gait_features``, and each moving context's probability, such as ``p_upstairs``.
        timeline: The contexts, without gaps.
        distance_interval_m: The 90% interval.
        warnings: What was mended in the file, what was assumed, and what to distrust.
    """

    file: str
    recording: Recording
    placement: str
    step_table: pd.DataFrame
    timeline: tuple[Segment, ...]
    distance_interval_m: tuple[float, float]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Analysis of {self.file}: {self.steps} steps, {self.distance_m:.1f} m>"

    @property
    def duration_s(self) -> float:
        """The length of the recording, with its gaps."""
        if "sample_times_s" in self.recording.meta:
            return float(self.sample_times_s[-1]) + 1 / self.recording.rate_hz
        return self.recording.duration_s

    @property
    def sample_times_s(self) -> FloatArray:
        """The time of each sample of ``recording``, which leaps where a long gap was cut."""
        return np.asarray(self.recording.meta.get("sample_times_s", self.recording.time_s))

    @property
    def steps(self) -> int:
        """The number of steps, of both feet."""
        return len(self.step_table)

    @property
    def step_times_s(self) -> FloatArray:
        """The foot contacts."""
        return self.step_table.index.to_numpy(dtype=float)

    @property
    def distance_m(self) -> float:
        """The horizontal distance."""
        return float(self.step_table["length_m"].sum())

    @property
    def context_s(self) -> dict[str, float]:
        """Seconds in each of ``CONTEXTS``. They add up to ``duration_s``."""
        seconds = dict.fromkeys(CONTEXTS, 0.0)
        for segment in self.timeline:
            seconds[segment.label] += segment.end_s - segment.start_s
        return seconds

    @property
    def track_m(self) -> FloatArray | None:
        """The right-handed (x, y) after each step, or None without a gyroscope.

        The walk starts at the origin, along x.
        """
        return None if self.recording.gyr is None else self.step_table[["x_m", "y_m"]].to_numpy()

    def to_dict(self) -> dict[str, Any]:
        """The line that ``pdrlib analyze --json`` prints, to a millisecond and a millimetre."""
        return {
            "file": readable(self.file),
            "duration_s": _rounded(self.duration_s),
            "placement": self.placement,
            "steps": self.steps,
            "step_times_s": _rounded(self.step_times_s),
            "distance_m": _rounded(self.distance_m),
            "distance_interval_m": _rounded(self.distance_interval_m),
            "context_s": {name: _rounded(seconds) for name, seconds in self.context_s.items()},
            "track_m": None if self.track_m is None else _rounded(self.track_m),
            "warnings": list(self.warnings),
        }


def _rounded(values: Any) -> Any:
    return np.round(values, 3).tolist()
