"""Every wave that could be a step, and what speaks for it."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import ndimage

from pdrlib._support._resample import at_rows
from pdrlib._support._types import FloatArray, IntArray
from pdrlib.filters import low_pass
from pdrlib.steps._cadence import GAIT_BAND_HZ, cadence_in, gait_signals
from pdrlib.steps._events import peak_times_s
from pdrlib.steps._motion import RATE_HZ, BodyMotion

Wave = NDArray[np.complex128]

_PER_STEP = 16  # samples, once time is counted in steps
_SPAN_STEPS = 3
_CONTACT_LEAD_STEPS = 0.11  # the foot lands while the upward push is still growing
_JOLT_HZ, _JOLT_SPREAD_S, _FAINT_JOLT_M_S2 = 6.0, 0.04, 0.03
_BUZZ_HZ, _FAINT_SWAY_M_S2 = 9.0, 0.2
_STRIDE_WEIGHT, _JOLT_WEIGHT = 0.7, 1.0


def step_candidates(motion: BodyMotion, *, cadence_hz: float | None = None) -> pd.DataFrame:
    """A row for each wave at the cadence, indexed by contact time.

    Time is stretched so that every step is equally long, and one wavelet then serves every
    cadence. The wave is the body's bounce, helped by the jolts of landing (the size of the
    acceleration above 6 Hz). Where a swinging arm cancels the bounce, the stride's own wave stands
    in for it, at twice its rate. Columns:

    - ``cadence_hz``; ``wave_m_s2``, the wave's amplitude; ``bounce_m_s2``, the bounce's part in it;
    - ``swing_m_s2``: the rise and fall of this step alone, without its neighbours' help;
    - ``share``: the wave over the RMS of all the motion around it;
    - ``regularity``: correlation with the neighbouring strides and steps, at most 1;
    - ``sway`` and ``detail``: the same for the horizontal motion, and for that above 6 Hz;
    - ``landing`` and ``landing_lag_rad``: how much the logarithm of the jolts rises and falls with
      each step, and how long after the bounce;
    - ``rattle_m_s2``: the jolts that go on between landings, and ``buzz_m_s2``, those above 9 Hz;
    - ``tilt_rad``: how far the sensor's posture changes in the second around it;
    - ``evidence``: share, regularity, landing and tilt together, above zero for walking.
    """
    samples, signals = np.arange(len(motion.up)), gait_signals(motion)
    if cadence_hz is None:
        cadence = cadence_in(signals, motion.gyr)
    elif 0 < cadence_hz < GAIT_BAND_HZ[1]:
        cadence = np.full(len(samples), float(cadence_hz))
    else:
        raise ValueError(f"cadence_hz must lie between 0 and 6 steps a second, not {cadence_hz}.")
    phase = np.cumsum(cadence) / RATE_HZ
    grid = np.interp(np.arange(phase[0], phase[-1] + 1e-9, 1 / _PER_STEP), phase, samples)
    sharp = motion.acc - low_pass(motion.acc, RATE_HZ, _JOLT_HZ)
    buzz = _envelope(sharp - low_pass(sharp, RATE_HZ, _BUZZ_HZ))
    signals, jolt = at_rows(signals, grid), np.interp(grid, samples, _envelope(sharp))

    stride, steady = _wave(signals[:, 0], 4, period=2), _wave(signals[:, 0], 4)
    lent = _STRIDE_WEIGHT * np.maximum(abs(stride) - abs(steady), 0)
    bounce = _wave(signals[:, 0], _SPAN_STEPS)
    wave = bounce.real + _JOLT_WEIGHT * _in_step(_wave(jolt, _SPAN_STEPS), steady).real
    wave += lent * np.cos(np.angle(_in_step(stride**2, steady)))

    crests = peak_times_s(wave, 1.0, 0.0, 0.55 * _PER_STEP)
    at = np.round(crests).astype(np.intp)
    contacts = np.interp(crests - _CONTACT_LEAD_STEPS * _PER_STEP, np.arange(len(grid)), grid)
    sample = grid[at].astype(np.intp)

    rms = np.sqrt(_around((signals**2).sum(axis=1), at, _PER_STEP).mean(axis=1))
    strides = _around(ndimage.gaussian_filter1d(signals, 1.0, axis=0), at, _PER_STEP)
    vertical = strides[:, :, :1]
    bounce_likeness = np.maximum(_pairs(vertical, 2), _pairs(vertical[:, 4:-4], 1)).max(axis=0)
    regularity = (_pairs(strides, 2).max(axis=0) + bounce_likeness) / 2
    share = wave[at] / (rms + 1e-9)
    landing = _wave(np.log(jolt + _FAINT_JOLT_M_S2), 4)[at]
    lag_rad = np.angle(steady[at] * landing.conj())
    before, after = (motion.up[np.clip(sample + k, 0, samples[-1])] for k in (-25, 25))
    tilt_rad = np.arccos(np.clip((before * after).sum(axis=1), -1, 1))
    evidence = (
        (regularity - 0.67)
        + 0.2 * np.log2(np.clip(share / 0.38, 0.05, 1.7))
        + np.clip(abs(landing) * np.cos(lag_rad), 0, 0.5)
        - np.maximum(tilt_rad - 0.2, 0)
    )
    return pd.DataFrame(
        {
            "cadence_hz": cadence[sample],
            "wave_m_s2": wave[at],
            "bounce_m_s2": abs(steady[at]),
            "swing_m_s2": np.maximum(_swing(vertical[:, :, 0]), 2 * lent[at]),
            "share": share,
            "regularity": regularity,
            "sway": _pairs(strides[:, :, 1:], 2, _FAINT_SWAY_M_S2).mean(axis=0),
            "detail": _pairs(at_rows(sharp, contacts[:, None] + np.arange(-12, 13)), 2).mean(
                axis=0
            ),
            "landing": abs(landing),
            "landing_lag_rad": lag_rad,
            "rattle_m_s2": np.sort(_around(jolt, at, _PER_STEP // 2))[:, 3],
            "buzz_m_s2": np.sort(_around(buzz, sample, 12))[:, 4],
            "tilt_rad": tilt_rad,
            "evidence": evidence,
        },
        index=pd.Index(contacts / RATE_HZ, name="time_s"),
    )


def _envelope(values: FloatArray) -> FloatArray:
    power = np.einsum("ij,ij->i", values, values)
    return np.sqrt(ndimage.gaussian_filter1d(power, _JOLT_SPREAD_S * RATE_HZ))


def _wave(values: FloatArray, span: int, period: int = 1) -> Wave:
    """Amplitude and phase of the wave that lasts ``period`` steps, in a Hann window of ``span``."""
    steps = np.linspace(-span / 2, span / 2, span * _PER_STEP + 1)
    window = np.cos(np.pi * steps / span) ** 2
    wavelet = 2 * window / window.sum() * np.exp(2j * np.pi * steps / period)
    return ndimage.convolve1d(values, wavelet, mode="constant")


def _in_step(wave: Wave, bounce: Wave) -> Wave:
    """``wave``, shifted so that its crests meet the bounce's on average over 32 steps."""
    shift = ndimage.uniform_filter1d(bounce * wave.conj(), 32 * _PER_STEP)
    return wave * shift / (abs(shift) + 1e-12)


def _around(values: FloatArray, at: IntArray, reach: int) -> FloatArray:
    return values[np.clip(at[:, None] + np.arange(-reach, reach + 1), 0, len(values) - 1)]


def _swing(strides: FloatArray) -> FloatArray:
    """Height of each row's middle above the troughs on its two sides."""
    steps = np.linspace(-1, 1, strides.shape[1])
    before, after = (strides[:, abs(steps - side) <= 0.3].min(axis=1) for side in (-0.35, 0.35))
    return strides[:, abs(steps) <= 0.25].max(axis=1) - (before + after) / 2


def _pairs(shapes: FloatArray, apart: int, faint: float = 1e-6) -> FloatArray:
    """Two rows: each shape's correlation with the one ``apart`` before it, and after it.

    Shapes with an RMS of about ``faint`` or less count as unlike.
    """
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    size = np.sqrt(np.einsum("ijk,ijk->i", shapes, shapes) + faint**2 * shapes.shape[1])
    shared = np.einsum("ijk,ijk->i", shapes[apart:], shapes[:-apart])
    pairs = np.zeros((2, len(shapes)))
    pairs[0, apart:] = pairs[1, :-apart] = shared / (size[apart:] * size[:-apart])
    return pairs
