"""Steps from a gyroscope on each thigh: a count that owes nothing to the trunk's bounce."""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.signal import find_peaks

from pdrlib._support._types import FloatArray
from pdrlib.filters import low_pass
from pdrlib.recording import Recording

_CUTOFF_HZ = 2.0  # above the stride rate of running


def leg_opening_rad(left: Recording, right: Recording) -> FloatArray:
    """The angle between the thighs, up to a constant: one wave a stride.

    Needs a gyroscope on the outer side of each thigh with z pointing outward, as in ``dsads``.
    The two z axes are then opposed, so the sum of their rates is the rate of opening, and
    whatever both legs do at once, such as the jolt of a landing, cancels.
    """
    if len(left) != len(right) or left.rate_hz != right.rate_hz:
        raise ValueError(f"{left!r} and {right!r} were not recorded together.")
    rate = left.signal("gyr")[:, 2] + right.signal("gyr")[:, 2]
    smooth = low_pass(rate, left.rate_hz, _CUTOFF_HZ)
    return cumulative_trapezoid(smooth, dx=1 / left.rate_hz, initial=0)


def detect_steps_legs(
    left: Recording, right: Recording, *, min_swing_rad: float = 0.1
) -> FloatArray:
    """Step times in seconds: where ``leg_opening_rad`` turns after a swing of ``min_swing_rad``.

    The thighs are furthest apart shortly before a foot lands, so these times are a little early.
    """
    opening = leg_opening_rad(left, right)
    turns = []
    for signed in (opening, -opening):
        # The walk goes on beyond the ends, so a turn near one needs its swing on one side only.
        padded = np.pad(signed, 1, constant_values=signed.min() - min_swing_rad)
        peaks = find_peaks(padded, prominence=min_swing_rad)[0] - 1
        turns.append(peaks[(peaks > 0) & (peaks < len(opening) - 1)])
    moved = np.ptp(opening) >= min_swing_rad
    return np.sort(np.concatenate(turns)) / left.rate_hz if moved else np.empty(0)
