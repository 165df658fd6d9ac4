"""Steps as the maxima of a continuous wavelet transform."""

from functools import lru_cache

import numpy as np
import pywt
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.signal import fftconvolve

from pdrlib._support._types import FloatArray
from pdrlib.recording import Recording
from pdrlib.steps._bounce import STEP_BAND_HZ, bounce
from pdrlib.steps._events import peak_times_s

# The unit-energy Mexican hat multiplies a sine at its centre frequency by this times sqrt(scale).
_PEAK_GAIN = 2 / (np.sqrt(3) * np.pi**0.25) * np.sqrt(2 * np.pi) * 2 / np.e


def windowed_cwt(
    values: ArrayLike, rate_hz: float, *, scale_s: float = 0.16, window_s: float | None = 1.0
) -> FloatArray:
    """Signed Mexican-hat transform at one scale, in half-overlapping windows.

    The wavelet overhangs the ends of a window, so neighbours are cross-faded with a Hann taper
    that gives those ends no weight. The result keeps the unit of ``values``: without windows
    (``window_s=None``), a sine at the centre frequency, ``0.225 / scale_s`` Hz, comes out as it
    went in. A scale of 16 samples at 100 Hz is ``scale_s=0.16``.
    """
    array = np.asarray(values, dtype=float)
    scale = scale_s * rate_hz
    if scale < 1:
        raise ValueError(f"scale_s={scale_s:g} is under one sample at {rate_hz:g} Hz.")
    if window_s is None:
        return _transform(array, scale)
    half = round(window_s * rate_hz / 2)
    if half < 2:
        raise ValueError(f"window_s={window_s:g} is under four samples at {rate_hz:g} Hz.")
    padded = np.pad(array, (half, half + -len(array) % half))
    windows = _transform(sliding_window_view(padded, 2 * half)[::half], scale)
    windows *= np.sin(np.pi * (np.arange(2 * half) + 0.5) / (2 * half)) ** 2
    return (windows[:-1, half:] + windows[1:, :half]).ravel()[: len(array)]


def _transform(values: FloatArray, scale: float) -> FloatArray:
    return fftconvolve(values, np.array(_wavelet(float(scale)), ndmin=values.ndim), "same", axes=-1)


@lru_cache(maxsize=64)
def _wavelet(scale: float) -> FloatArray:
    """The transform of an impulse. Building it takes longer than using it on a short signal."""
    impulse = np.pad([1.0], int(8 * scale) + 2)  # PyWavelets' hat reaches 8 scales each way
    coefficients, _ = pywt.cwt(impulse, [scale], "mexh")
    return coefficients[0] / (_PEAK_GAIN * np.sqrt(scale))


def detect_steps_cwt(
    recording: Recording,
    *,
    scale_s: float = 0.16,
    threshold_m_s2: float = 0.2,
    window_s: float | None = 1.0,
    band_hz: tuple[float, float] = STEP_BAND_HZ,
    min_step_s: float = 0.25,
) -> FloatArray:
    """Step times in seconds: magnitude, band-pass, wavelet transform, maxima over a threshold.

    Needs acceleration with gravity. Follows Martinelli et al. (2018), section IV, but takes the
    maxima of the signed transform: those of its modulus include the troughs, which doubles the
    count. The paper gives no wavelet, band or threshold.
    """
    transform = windowed_cwt(
        bounce(recording, band_hz=band_hz), recording.rate_hz, scale_s=scale_s, window_s=window_s
    )
    return peak_times_s(transform, recording.rate_hz, threshold_m_s2, min_step_s)
