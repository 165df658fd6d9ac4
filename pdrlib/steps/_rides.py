"""Telling a walk from a ride in a car, bus or train, or on a bicycle."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from pdrlib._support._spans import runs
from pdrlib._support._types import BoolArray, FloatArray, IntArray
from pdrlib.steps._motion import BodyMotion
from pdrlib.steps._viterbi import best_runs

_AVERAGE_STEPS = 17
_CHANGE_COST, _BENEFIT_OF_DOUBT, _CLEAR = 5.0, 0.3, 0.17
_LANDING, _ODD_LANDING, _USUAL_LAG_RAD = 0.105, 0.25, 0.8
_DETAIL, _BOUNCE_M_S2 = 0.3, 1.7
_SWAY, _UNEVEN = 0.28, 0.1
_NO_SWAY, _NO_SWAY_WEIGHT = 0.12, 3.0
_PAUSE_STEPS, _CLEAR_BOUT, _DOUBT_BESIDE_WALK = 3, 4.0, 1.0
_SLOWEST_PEDALS_HZ, _BUZZ, _REGULAR = 1.4, 0.08, 0.83
_NO_BUZZ = 0.025  # as when the sensor is too slow to record it

_SHAKING_M_S2 = 0.15
_SHAKING_S = 20
_NEAR_STEP_S = 2


def on_foot(candidates: pd.DataFrame, rhythmic: BoolArray) -> BoolArray:
    """Which of ``step_candidates`` lie in stretches that legs, and not wheels, could have made.

    A vehicle bounces on its springs at the rate of steps, and a cyclist's legs keep a rhythm. But
    the rattle of the road takes no notice of either. One of four signs shows a walk:

    - the jolts come at the same point of every bounce, as the feet land;
    - the jolts have the same shape from one stride to the next;
    - the bounce is far harder than a seat passes on;
    - the sway or the size of the bounce repeats, which a vehicle's does not, and the rhythm is too
      slow or too smooth for pedalling.

    Only the ``rhythmic`` candidates have a say.
    """
    weight = ndimage.uniform_filter1d(rhythmic * 1.0, _AVERAGE_STEPS) + 1e-6

    def usual(values: NDArray[np.inexact]) -> FloatArray:
        return ndimage.uniform_filter1d(values * rhythmic, _AVERAGE_STEPS) / weight

    each = {name: column.to_numpy() for name, column in candidates.items()}
    wave, bounce = each["wave_m_s2"] + 1e-6, each["bounce_m_s2"] + 1e-6
    landed = usual(each["landing"] * np.exp(1j * (each["landing_lag_rad"] - _USUAL_LAG_RAD)))
    uneven = usual(np.minimum(abs(np.log(wave / np.roll(wave, 2))), 0.3))
    sway = usual(each["sway"])
    repeats = np.maximum(sway - _SWAY, 3 * (_UNEVEN - uneven))
    slow = usual(np.log(_SLOWEST_PEDALS_HZ / each["cadence_hz"]))
    buzz = usual(np.log(each["buzz_m_s2"] / wave + 1e-9))
    even = 2 * (usual(each["regularity"]) - _REGULAR)
    smooth = np.clip(even, 0.3 * (np.log(_NO_BUZZ) - buzz), 0.3 * (np.log(_BUZZ) - buzz))
    # The factors bring the signs to one scale.
    signs = [
        np.maximum(landed.real - _LANDING, abs(landed) - _ODD_LANDING),
        0.7 * (usual(each["detail"]) - _DETAIL),
        0.2 * usual(np.log(bounce / (_BOUNCE_M_S2 + each["rattle_m_s2"]))),
        np.minimum(repeats, np.maximum(slow, smooth)),
    ]
    gains = np.max(signs, axis=0) * rhythmic
    # A few clear steps outweigh a ride around them, and a long doubtful stretch does not.
    gains += 6 * np.maximum(gains - _CLEAR, 0)
    gains[(gains < 0) & (sway < _NO_SWAY)] *= _NO_SWAY_WEIGHT
    pieces = np.split(gains, _clear_bouts(gains, rhythmic).ravel())
    doubt = _DOUBT_BESIDE_WALK if len(pieces) > 1 else _BENEFIT_OF_DOUBT
    return np.concatenate(
        [best_runs(np.r_[doubt, piece, doubt], _CHANGE_COST)[1:-1] for piece in pieces]
    )


def _clear_bouts(gains: FloatArray, rhythmic: BoolArray) -> IntArray:
    """Start and end of each run from pause to pause that is plainly a walk.

    What lies between two of them is judged alone, or the walks to and from a car would vouch for
    the ride.
    """
    bouts = runs(ndimage.maximum_filter1d(rhythmic, _PAUSE_STEPS))
    totals = np.diff(np.r_[0, gains.cumsum()][bouts])[:, 0]
    return bouts[totals > _CLEAR_BOUT]


def shaking_spans_s(motion: BodyMotion, step_times_s: ArrayLike) -> FloatArray:
    """Start and end of each stretch of 20 s or more in which the sensor shakes without steps.

    It may be a ride, or a phone that is handled all the while. Lulls of a few seconds do not end a
    stretch. The shape is ``(stretches, 2)``.
    """
    size = round(motion.rate_hz)
    seconds = motion.acc[: len(motion.acc) // size * size].reshape(-1, size, 3)
    shaken = seconds.var(axis=1).sum(axis=1) > _SHAKING_M_S2**2
    edges_s = np.arange(len(seconds) + 1)
    stepping = np.histogram(np.asarray(step_times_s, dtype=float), edges_s)[0] > 0
    stepping = ndimage.maximum_filter1d(stepping, 2 * _NEAR_STEP_S + 1)
    spans = runs(best_runs(np.where(stepping, -np.inf, np.where(shaken, 1.0, -1.0)), 3.0))
    return spans[spans[:, 1] - spans[:, 0] >= _SHAKING_S].astype(float)
