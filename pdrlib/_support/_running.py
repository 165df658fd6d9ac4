"""When a foot's stride counts as running."""

from typing import NamedTuple

from pdrlib._support._types import BoolArray, FloatArray


class RunningLimits(NamedTuple):
    """A stride is running if it is briefer than ``stride_s`` or faster than ``speed_m_s``."""

    stride_s: float
    speed_m_s: float

    def passed_by(self, stride_s: FloatArray, speed_m_s: FloatArray) -> BoolArray:
        """True for each stride that is running."""
        return (stride_s < self.stride_s) | (speed_m_s > self.speed_m_s)


TRUE_RUNNING = RunningLimits(0.85, 2.1)
"""For labels derived from true strides, each a median of three. Scores rest on these."""
ESTIMATED_RUNNING = RunningLimits(0.82, 2.2)
"""For single measured strides, which scatter more: both limits lie further from walking."""
