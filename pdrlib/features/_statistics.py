"""Statistics along the last axis that stay finite on a flat signal."""

import numpy as np

from pdrlib._support._types import FloatArray

# A spread this far below the signal's size is rounding error, and has no shape to describe.
_FLAT = 1e-10


def centred(windows: FloatArray) -> FloatArray:
    """Each window less its mean; exactly zero for a flat window."""
    mean = windows.mean(axis=-1, keepdims=True)
    varies = np.ptp(windows, axis=-1, keepdims=True) > _FLAT * np.abs(mean)
    return (windows - mean) * varies


def _standardised(windows: FloatArray) -> FloatArray:
    values = centred(windows)
    spread = np.sqrt((values * values).mean(axis=-1, keepdims=True))
    return values / np.where(spread > 0, spread, 1)


def skewness(windows: FloatArray) -> FloatArray:
    """Third standardised moment; 0 for a flat window."""
    values = _standardised(windows)
    return (values * values * values).mean(axis=-1)


def kurtosis(windows: FloatArray) -> FloatArray:
    """Fourth standardised moment (3 for a normal distribution); 0 for a flat window."""
    return np.square(np.square(_standardised(windows))).mean(axis=-1)


def crossing_rate(windows: FloatArray) -> FloatArray:
    """Share of neighbouring samples that lie on opposite sides of the mean."""
    values = centred(windows)
    return (values[..., :-1] * values[..., 1:] < 0).mean(axis=-1)


def spectral_peak(windows: FloatArray, rate_hz: float) -> tuple[FloatArray, FloatArray]:
    """Modulus and frequency of the largest DFT bin, with the mean removed."""
    spectrum = np.abs(np.fft.rfft(centred(windows), axis=-1))
    return spectrum.max(axis=-1), spectrum.argmax(axis=-1) * rate_hz / windows.shape[-1]
