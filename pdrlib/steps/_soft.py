"""Steps too soft to lift the body: the pivots of a turn, and the one that ends a walk."""

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from pdrlib._support._types import FloatArray, IntArray
from pdrlib.filters import band_pass
from pdrlib.steps._motion import RATE_HZ, BodyMotion

_STIR_BAND_HZ = (0.4, 3.0)
_JOLT_BAND_HZ = (3.0, 15.0)
_WINDOW_S = 0.4
# As multiples of the usual step's duration:
_BREAK = (1.6, 5.0)
_GESTURE = 10.0
_PIVOT = 1.2
_CLOSING = 0.95
# As multiples of the usual step's stir or jolt:
_STIRRING = (0.2, 0.8)
_HARD_LANDING = 1.1


def with_soft_steps(steps_s: FloatArray, step_s: FloatArray, motion: BodyMotion) -> FloatArray:
    """Add the steps that the rhythm implies where the sensor still stirs, if only slightly.

    A break of up to three steps is filled evenly, unless the sensor comes to rest in it. So is
    one of up to eight in which the motion never slackens, as when the arm is raised. After the
    last step of a bout the trailing foot is brought alongside, unless that step landed hard and
    so was itself the stop. ``step_s`` is the usual duration of a step at each of ``steps_s``.
    """
    stir, jolt = _size(motion, _STIR_BAND_HZ), _size(motion, _JOLT_BAND_HZ)
    usual_stir = median_filter(stir[_samples(steps_s)], 9, mode="mirror")
    landings = jolt[np.minimum(_samples(steps_s + 0.1), len(jolt) - 1)]
    hard = landings > _HARD_LANDING * median_filter(landings, 9, mode="mirror")
    breaks = np.diff(steps_s, append=np.inf) / step_s

    times_s = [steps_s]
    for i in np.flatnonzero(breaks > _BREAK[0]):
        least, most = np.multiply(_STIRRING, usual_stir[i])
        if breaks[i] < _GESTURE:
            pace, enough = (_PIVOT, least) if breaks[i] < _BREAK[1] else (1.0, most)
            parts = max(round(breaks[i] / pace), 2)
            unseen_s = np.linspace(steps_s[i], steps_s[i + 1], parts + 1)[1:-1]
            if (stir[_samples(unseen_s)] > enough).all():
                times_s.append(unseen_s)
                continue
        closing_s = steps_s[i : i + 1] + _CLOSING * step_s[i]
        (sample,) = _samples(closing_s)
        if sample < len(stir) - 1 and least < stir[sample] < most and not hard[i]:
            times_s.append(closing_s)
    return np.sort(np.concatenate(times_s))


def _size(motion: BodyMotion, band_hz: tuple[float, float]) -> FloatArray:
    power = (band_pass(motion.acc, RATE_HZ, band_hz) ** 2).sum(axis=1)
    return np.sqrt(uniform_filter1d(power, round(_WINDOW_S * RATE_HZ)).clip(0))


def _samples(times_s: FloatArray) -> IntArray:
    return (times_s * RATE_HZ).astype(np.intp)
