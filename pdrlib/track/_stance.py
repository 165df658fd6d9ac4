"""When a foot rests on the ground."""

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.recording import GRAVITY_M_S2, Recording, require_gravity

_QUIET_RAD_S = 0.25
_ACC_PER_RAD_S = 4.0  # so many m/s² off gravity count as much as 1 rad/s
_SMOOTH_S = 0.06
_CYCLE_S = 0.8
_NEAR_MINIMUM = 1.3
_CONTRAST = 0.4
_SLOW_SWING_S = 1.1
_NEAR_REST = 5.0


def detect_stance(recording: Recording) -> BoolArray:
    """True at each sample where a foot-worn sensor rests. Needs a gyroscope and gravity.

    A sample rests if it is quiet outright. A running foot never is, so the quietest moment of
    each 0.8 s also counts, if it is far quieter than the rest of that time. Only magnitudes are
    used, so the mounting does not matter.
    """
    return stance_in(unrest_rad_s(recording), recording)


def stance_in(unrest: FloatArray, recording: Recording) -> BoolArray:
    """``detect_stance``, from the recording's ``unrest_rad_s``."""
    cycle = _samples(_CYCLE_S, recording)
    lull = unrest <= _NEAR_MINIMUM * minimum_filter1d(unrest, cycle)
    # A slow swing has a lull of its own, but then a far deeper rest lies close by.
    lull &= unrest <= _NEAR_REST * minimum_filter1d(unrest, _samples(_SLOW_SWING_S, recording))
    return (unrest < _QUIET_RAD_S) | (lull & (unrest < _CONTRAST * _rms(unrest, cycle)))


def unrest_rad_s(recording: Recording) -> FloatArray:
    """Angular rate and departure from gravity in one smoothed number, zero at rest."""
    require_gravity(recording)
    off_gravity = (recording.magnitude() - GRAVITY_M_S2) / _ACC_PER_RAD_S
    return _rms(np.hypot(recording.magnitude("gyr"), off_gravity), _samples(_SMOOTH_S, recording))


def _samples(span_s: float, recording: Recording) -> int:
    return 2 * round(span_s * recording.rate_hz / 2) + 1


def _rms(values: FloatArray, size: int) -> FloatArray:
    return np.sqrt(np.maximum(uniform_filter1d(values**2, size), 0))
