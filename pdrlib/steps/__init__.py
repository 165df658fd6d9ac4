"""From a recording to step times."""

from pdrlib.steps._bounce import bounce, detect_steps_peaks, detect_steps_zero_crossing
from pdrlib.steps._cwt import detect_steps_cwt, windowed_cwt

__all__ = [
    "bounce",
    "detect_steps_cwt",
    "detect_steps_peaks",
    "detect_steps_zero_crossing",
    "windowed_cwt",
]
