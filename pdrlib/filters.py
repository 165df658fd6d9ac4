"""Zero-phase filters along the first axis, set in hertz."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from pdrlib._support._types import FloatArray

__all__ = ["band_pass", "low_pass"]


def low_pass(values: ArrayLike, rate_hz: float, cutoff_hz: float, *, order: int = 4) -> FloatArray:
    """Butterworth low-pass, run forwards and backwards so that no event moves in time."""
    return _butterworth(values, rate_hz, (cutoff_hz,), "lowpass", order)


def band_pass(
    values: ArrayLike, rate_hz: float, band_hz: tuple[float, float], *, order: int = 2
) -> FloatArray:
    """Butterworth band-pass, run forwards and backwards so that no event moves in time."""
    if not band_hz[0] < band_hz[1]:
        raise ValueError(f"band_hz must be (low, high), not {band_hz}.")
    return _butterworth(values, rate_hz, tuple(band_hz), "bandpass", order)


def _butterworth(
    values: ArrayLike, rate_hz: float, edges_hz: tuple[float, ...], kind: str, order: int
) -> FloatArray:
    if min(edges_hz) <= 0:
        raise ValueError(f"A filter edge must be above 0 Hz, not {min(edges_hz):g} Hz.")
    if max(edges_hz) >= rate_hz / 2:
        raise ValueError(
            f"A filter edge at {max(edges_hz):g} Hz needs a sample rate above "
            f"{2 * max(edges_hz):g} Hz, but the signal has {rate_hz:g} Hz."
        )
    array = np.asarray(values, dtype=float)
    sections = _sections(order, tuple(map(float, edges_hz)), kind, float(rate_hz))
    # Mirrored padding keeps the mean. SciPy's default shifts it, which rings at both ends.
    padding = min(len(array) - 1, round(3 * rate_hz / min(edges_hz)))
    return signal.sosfiltfilt(sections, array, axis=0, padtype="even", padlen=padding)


@lru_cache(maxsize=64)
def _sections(order: int, edges_hz: tuple[float, ...], kind: str, rate_hz: float) -> FloatArray:
    """Designing a filter takes longer than running it over a short recording."""
    return signal.butter(order, np.squeeze(edges_hz), kind, fs=rate_hz, output="sos")
