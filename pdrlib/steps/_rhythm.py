"""Steps as the waves of a rhythm that repeats, for a sensor carried anywhere."""

import numpy as np
import pandas as pd
from scipy import ndimage

from pdrlib._support._resample import at_rows
from pdrlib._support._types import BoolArray, FloatArray, IntArray
from pdrlib.recording import Recording
from pdrlib.steps._cadence import GAIT_BAND_HZ, cadence_in, gait_signals
from pdrlib.steps._events import peak_times_s
from pdrlib.steps._motion import RATE_HZ, BodyMotion, body_motion
from pdrlib.steps._soft import with_soft_steps
from pdrlib.steps._viterbi import best_path

__all__ = ["detect_steps_cadence", "step_candidates"]

_PER_STEP = 16  # samples, once time is counted in steps
_CONTACT_LEAD_STEPS = 0.125  # the foot lands while the upward push is still growing
_MIN_WAVE_M_S2 = 0.15
_MIN_BOUNCE_M = 0.0015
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
    them, such as a turn. Fewer than about four steps in a row are not found.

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


def step_candidates(motion: BodyMotion, *, cadence_hz: float | None = None) -> pd.DataFrame:
    """A row for each wave of the vertical acceleration at the cadence, indexed by contact time.

    Time is stretched so that every step is equally long. One wavelet, a cosine in a Hann window of
    four steps, then serves every cadence, and is blind to the stride's own wave and its odd
    harmonics. Columns:

    - ``cadence_hz``, and ``wave_m_s2``, the wave's amplitude;
    - ``swing_m_s2``: the rise and fall of this step alone, without its neighbours' help;
    - ``share``: the wave over the RMS of all the motion around it;
    - ``regularity``: correlation with the neighbouring strides and steps, at most 1;
    - ``tilt_rad``: how far the sensor's posture changes in the second around it;
    - ``evidence``: the last three together, above zero where they speak for walking.
    """
    samples, signals = np.arange(len(motion.up)), gait_signals(motion)
    if cadence_hz is None:
        cadence = cadence_in(signals)
    elif 0 < cadence_hz < GAIT_BAND_HZ[1]:
        cadence = np.full(len(samples), float(cadence_hz))
    else:
        raise ValueError(f"cadence_hz must lie between 0 and 6 steps a second, not {cadence_hz}.")
    phase = np.cumsum(cadence) / RATE_HZ
    grid = np.interp(np.arange(phase[0], phase[-1] + 1e-9, 1 / _PER_STEP), phase, samples)
    signals = at_rows(signals, grid)

    wave = ndimage.convolve1d(signals[:, 0], _wavelet(), mode="constant")
    crests = peak_times_s(wave, 1.0, 0.0, 0.55 * _PER_STEP)
    at = np.round(crests).astype(np.intp)
    contacts = np.interp(crests - _CONTACT_LEAD_STEPS * _PER_STEP, np.arange(len(grid)), grid)
    sample = grid[at].astype(np.intp)

    rms = np.sqrt(_around((signals**2).sum(axis=1), at, _PER_STEP).mean(axis=1))
    strides = _around(ndimage.gaussian_filter1d(signals, 1.0, axis=0), at, _PER_STEP)
    vertical = strides[:, :, :1]
    bounce_likeness = np.maximum(_likeness(vertical, 2), _likeness(vertical[:, 4:-4], 1))
    regularity = (_likeness(strides, 2) + bounce_likeness) / 2
    share = wave[at] / (rms + 1e-9)
    before, after = (motion.up[np.clip(sample + k, 0, samples[-1])] for k in (-25, 25))
    tilt_rad = np.arccos(np.clip((before * after).sum(axis=1), -1, 1))
    evidence = (
        (regularity - 0.62)
        + 0.25 * np.log2(np.clip(share / 0.48, 0.05, 1.7))
        - 0.5 * np.maximum(tilt_rad - 0.2, 0)
    )
    return pd.DataFrame(
        {
            "cadence_hz": cadence[sample],
            "wave_m_s2": wave[at],
            "swing_m_s2": _swing(vertical[:, :, 0]),
            "share": share,
            "regularity": regularity,
            "tilt_rad": tilt_rad,
            "evidence": evidence,
        },
        index=pd.Index(contacts / RATE_HZ, name="time_s"),
    )


def _wavelet() -> FloatArray:
    steps = np.arange(-2 * _PER_STEP, 2 * _PER_STEP + 1) / _PER_STEP
    return np.cos(np.pi * steps / 4) ** 2 * np.cos(2 * np.pi * steps) / _PER_STEP


def _around(values: FloatArray, at: IntArray, reach: int) -> FloatArray:
    return values[np.clip(at[:, None] + np.arange(-reach, reach + 1), 0, len(values) - 1)]


def _swing(strides: FloatArray) -> FloatArray:
    """Height of each row's middle above the troughs on its two sides."""
    steps = np.linspace(-1, 1, strides.shape[1])
    before, after = (strides[:, abs(steps - side) <= 0.3].min(axis=1) for side in (-0.35, 0.35))
    return strides[:, abs(steps) <= 0.25].max(axis=1) - (before + after) / 2


def _likeness(shapes: FloatArray, apart: int) -> FloatArray:
    """Each shape's correlation with the one ``apart`` before or after it, whichever is higher."""
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    shapes /= np.sqrt((shapes**2).sum(axis=(1, 2), keepdims=True) + 1e-9)
    pairs = (shapes[apart:] * shapes[:-apart]).sum(axis=(1, 2))
    likeness = np.zeros(len(shapes))
    likeness[apart:] = pairs
    likeness[:-apart] = np.maximum(likeness[:-apart], pairs)
    return likeness


def _large_enough(candidates: pd.DataFrame) -> BoolArray:
    """Waves above the tremor of a still hand, and too deep to be a machine's vibration."""
    least = _MIN_BOUNCE_M * (2 * np.pi * candidates["cadence_hz"]) ** 2
    return (candidates["wave_m_s2"] > np.maximum(least, _MIN_WAVE_M_S2)).to_numpy()


def _in_bouts(candidates: pd.DataFrame) -> BoolArray:
    swing, wave, evidence = candidates[["swing_m_s2", "wave_m_s2", "evidence"]].to_numpy().T
    # The wavelet rings on for a step or two after a walk. A weak step between strong ones is real.
    nearby = ndimage.median_filter(ndimage.maximum_filter1d(swing, 3), 5, mode="mirror")
    distinct = swing > np.maximum(_EDGE_SIZE[0] * nearby, 2 * _MIN_WAVE_M_S2)
    large = _large_enough(candidates)
    distinct |= _close(distinct, 1) & (candidates["regularity"].to_numpy() > 0.7)
    possible = large & distinct & (candidates["cadence_hz"].to_numpy() < _MAX_CADENCE_HZ)

    # Two states, still and walking, and still before and after the recording.
    gains = np.pad(np.where(possible, evidence, -_BOUT_COST), 1, constant_values=-_BOUT_COST)
    scores = np.column_stack([np.zeros(len(gains)), gains])
    keep = (best_path(scores, _BOUT_COST / 2 * (1 - np.eye(2)))[1:-1] == 1) & possible
    if not keep.any():
        return keep

    size = _relative(swing, keep)
    fitting = possible & (np.minimum(size, _relative(wave, keep)) > _EDGE_SIZE[0])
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
