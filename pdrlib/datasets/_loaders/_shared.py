"""What several loaders need."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from pdrlib._support._types import BoolArray, FloatArray

NOMINAL_FIELD_UT = 50.0
"""What a reading of 1 from a normalised magnetometer is taken to be."""


def matching(paths: Iterable[Path], pattern: str) -> list[Path]:
    """Those of ``paths`` whose end matches a glob pattern, in order."""
    return sorted((path for path in paths if path.match(pattern)), key=Path.as_posix)


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


def xyz(axes: dict[str, list[float]]) -> FloatArray:
    """Three JSON lists named x, y and z as columns."""
    return np.column_stack([axes[axis] for axis in "xyz"]).astype(float)


def annotated_span(first_s: float, last_s: float, duration_s: float) -> tuple[float, float]:
    """The span of some annotated events, with about half a step to spare on each side.

    Without the margin, a detection a few milliseconds after the last contact would be a miss.
    """
    return max(0.0, float(first_s) - 0.25), min(duration_s, float(last_s) + 0.25)


def merged(stride_lengths_m: FloatArray) -> BoolArray:
    """Which of these walking strides are really several that the foot sensor failed to part."""
    return stride_lengths_m > 2.0


def legs_m(points_m: FloatArray) -> FloatArray:
    """The straight distance from each point to the next."""
    return np.linalg.norm(np.diff(points_m, axis=0), axis=1)


def intervals(bounds_s: FloatArray) -> FloatArray:
    """Each time and the next, as rows."""
    return np.column_stack([bounds_s[:-1], bounds_s[1:]])
