"""From a recording to step times."""

from pdrlib.steps._bounce import bounce, detect_steps_peaks, detect_steps_zero_crossing
from pdrlib.steps._cadence import track_cadence
from pdrlib.steps._candidates import step_candidates
from pdrlib.steps._cwt import detect_steps_cwt, windowed_cwt
from pdrlib.steps._foot_cycles import (
    BEHAVIOURS,
    FootCycles,
    detect_strides_bctfd,
    detect_strides_levi_judd,
)
from pdrlib.steps._foot_signal import accelerometer_bias, foot_acceleration
from pdrlib.steps._legs import detect_steps_legs, leg_opening_rad
from pdrlib.steps._motion import BodyMotion, body_motion, estimate_up
from pdrlib.steps._rhythm import detect_steps_cadence
from pdrlib.steps._rides import shaking_spans_s

__all__ = [
    "BEHAVIOURS",
    "BodyMotion",
    "FootCycles",
    "accelerometer_bias",
    "body_motion",
    "bounce",
    "detect_steps_cadence",
    "detect_steps_cwt",
    "detect_steps_legs",
    "detect_steps_peaks",
    "detect_steps_zero_crossing",
    "detect_strides_bctfd",
    "detect_strides_levi_judd",
    "estimate_up",
    "foot_acceleration",
    "leg_opening_rad",
    "shaking_spans_s",
    "step_candidates",
    "track_cadence",
    "windowed_cwt",
]
