"""Steps as the waves of a rhythm that repeats, for a sensor carried anywhere."""

import numpy as np
import pandas as pd
from scipy import ndimage

from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.recording import Recording
from pdrlib.steps._candidates import step_candidates
from pdrlib.steps._motion import BodyMotion, body_motion
from pdrlib.steps._rides import on_foot
from pdrlib.steps._soft import with_soft_steps
from pdrlib.steps._viterbi import best_runs

_MIN_WAVE_M_S2, _MIN_SWING_M_S2 = 0.1, 0.3
_MIN_BOUNCE_M = 0.0015
_OVER_RATTLE = 0.2
_MAX_CADENCE_HZ = 3.4  # faster than this is a sprint at best, and more often a shaken phone
_BOUT_COST = 0.8
_EDGE_STEPS = 2
_EDGE_SIZE = (0.25, 2.5)
_EDGE_SHARE = 0.25
_EDGE_TILT_RAD = 0.35
_BRIDGE_STEPS = 8


def detect_steps_cadence(
    recording: Recording,
    *,
    cadence_hz: float | None = None,
    require_rhythm: bool = True,
    soft_steps: bool = True,
    motion: BodyMotion | None = None,
) -> FloatArray:
    """Foot contacts in seconds, from a sensor anywhere on the body or carried, except on a foot.

    Needs only acceleration, with or without gravity. ``step_candidates`` gives a candidate for
    each wave at the tracked cadence. They count as steps in bouts: runs that hold enough evidence
    of walking, the starting and stopping steps beside them, and short irregular stretches between
    them, such as a turn. The shaking of a ride does not count. Fewer than about three steps in a
    row are not found.

    Args:
        recording: At 10 Hz or more.
        cadence_hz: A fixed cadence to use in place of the tracked one.
        require_rhythm: If False, every candidate that is large enough is a step.
        soft_steps: If False, the pivots of a turn and a walk's closing step are not inferred.
        motion: The recording's ``body_motion``, if it is already at hand.
    """
    motion = body_motion(recording) if motion is None else motion.checked_for(recording)
    candidates = step_candidates(motion, cadence_hz=cadence_hz)
    if len(candidates):
        candidates = candidates[(_in_bouts if require_rhythm else _large_enough)(candidates)]
    steps_s = candidates.index.to_numpy(dtype=float)
    if not (soft_steps and len(steps_s)):
        return steps_s
    step_s = ndimage.median_filter(1 / candidates["cadence_hz"].to_numpy(), 7, mode="mirror")
    return with_soft_steps(steps_s, step_s, motion)


def _large_enough(candidates: pd.DataFrame) -> BoolArray:
    """Waves above the tremor of a still hand, and too deep to be a machine's vibration."""
    least = _MIN_BOUNCE_M * (2 * np.pi * candidates["cadence_hz"]) ** 2
    least = np.maximum(least, _OVER_RATTLE * candidates["rattle_m_s2"])
    return (candidates["wave_m_s2"] > np.maximum(least, _MIN_WAVE_M_S2)).to_numpy()


def _in_bouts(candidates: pd.DataFrame) -> BoolArray:
    swing, wave, evidence = candidates[["swing_m_s2", "wave_m_s2", "evidence"]].to_numpy().T
    # The wavelet rings on for a step or two after a walk. A weak step between strong ones is real.
    nearby = ndimage.median_filter(ndimage.maximum_filter1d(swing, 3), 5, mode="mirror")
    distinct = swing > np.maximum(_EDGE_SIZE[0] * nearby, _MIN_SWING_M_S2)
    large = _large_enough(candidates)
    distinct |= _close(distinct, 1) & (candidates["regularity"].to_numpy() > 0.7)
    possible = large & distinct & (candidates["cadence_hz"].to_numpy() < _MAX_CADENCE_HZ)

    # The person stands still before and after the recording.
    gains = np.pad(np.where(possible, evidence, -_BOUT_COST), 1, constant_values=-_BOUT_COST)
    keep = best_runs(gains, _BOUT_COST / 2)[1:-1] & possible
    walking = on_foot(candidates, keep)
    keep &= walking
    if not keep.any():
        return keep

    size = _relative(swing, keep)
    fitting = possible & walking & (np.minimum(size, _relative(wave, keep)) > _EDGE_SIZE[0])
    calm = (candidates["tilt_rad"] < _EDGE_TILT_RAD) & (candidates["share"] > _EDGE_SHARE)
    edge = fitting & calm.to_numpy() & (size < _EDGE_SIZE[1])
    keep &= fitting | ndimage.binary_erosion(keep)
    keep = ndimage.binary_dilation(keep, iterations=_EDGE_STEPS, mask=edge)

    gaps, _ = ndimage.label(_close(keep, _BRIDGE_STEPS) & ~keep)
    unbroken = np.bincount(gaps, ~fitting) <= 0.25 * np.bincount(gaps)
    return keep | ((gaps > 0) & unbroken[gaps] & large)


def _relative(values: FloatArray, steps: BoolArray) -> FloatArray:
    """``values`` over their median in the nearest steps."""
    usual = ndimage.median_filter(values[steps], 7, mode="mirror")
    return values / np.interp(np.arange(len(values)), np.flatnonzero(steps), usual).clip(1e-9)


def _close(flags: BoolArray, gap: int) -> BoolArray:
    """``flags`` with every gap of at most this length filled."""
    return ndimage.binary_closing(np.pad(flags, gap), np.ones(gap + 1))[gap:-gap]
