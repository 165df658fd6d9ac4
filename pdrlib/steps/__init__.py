"""From a recording to step times."""

from pdrlib.steps._bounce import bounce, detect_steps_peaks, detect_steps_zero_crossing
from pdrlib.steps._cadence import track_cadence
from pdrlib.steps._cwt import detect_steps_cwt, windowed_cwt
from pdrlib.steps._legs import detect_steps_legs, leg_opening_rad
from pdrlib.steps._motion import BodyMotion, body_motion, estimate_up
from pdrlib.steps._rhythm import detect_steps_cadence, step_candidates

__all__ = [
    "BodyMotion",
    "body_motion",
    "bounce",
    "detect_steps_cadence",
    "detect_steps_cwt",
    "detect_steps_legs",
    "detect_steps_peaks",
    "detect_steps_zero_crossing",
    "estimate_up",
    "leg_opening_rad",
    "step_candidates",
    "track_cadence",
    "windowed_cwt",
]
