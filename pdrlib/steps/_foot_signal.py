"""The one signal that accelerometer-only foot methods work on."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal
from scipy.ndimage import uniform_filter1d

from pdrlib._support._types import FloatArray
from pdrlib.recording import GRAVITY_M_S2, Recording, require_gravity

_STATIC_S = 1.0
_STATIC_SPREAD_M_S2 = 0.25
_LARGEST_BIAS_M_S2 = 2.0
_TRANSITION_HZ = 0.5
_HAMMING_CYCLES = 3.3  # a Hamming filter's transition is this many cycles over its length wide


def accelerometer_bias(recording: Recording) -> FloatArray:
    """The mean of the quietest second, less gravity; zero if the sensor is never at rest.

    Equation 3 of Zhou et al. (2019) lays the sensor level. On a shoe it is not, so gravity is
    taken along the mean itself, and only the bias in that direction is found.
    """
    require_gravity(recording)
    size = max(2, round(_STATIC_S * recording.rate_hz))
    means = uniform_filter1d(recording.acc, size, axis=0)
    variance = (uniform_filter1d(recording.acc**2, size, axis=0) - means**2).sum(axis=1)
    if len(recording) < size or variance.min() > _STATIC_SPREAD_M_S2**2:
        return np.zeros(3)
    mean = means[np.argmin(variance)]
    reading = float(np.linalg.norm(mean))
    if abs(reading - GRAVITY_M_S2) > _LARGEST_BIAS_M_S2:
        raise ValueError(f"{recording!r} reads {reading:.3g} at rest: is it in m/s², with gravity?")
    return mean * (1 - GRAVITY_M_S2 / reading)


def hamming_low_pass(values: ArrayLike, rate_hz: float, pass_hz: float) -> FloatArray:
    """Linear-phase FIR filter of one channel, stopping from 0.5 Hz above ``pass_hz``.

    So narrow a transition takes 6.6 s of taps. Their delay is removed, so no event moves in time.
    """
    if not 0 < pass_hz < rate_hz / 2 - _TRANSITION_HZ:
        raise ValueError(
            f"pass_hz must be above 0 and 0.5 Hz short of half the rate ({rate_hz:g} Hz), "
            f"not {pass_hz:g}."
        )
    half = round(_HAMMING_CYCLES * rate_hz / _TRANSITION_HZ / 2)
    taps = signal.firwin(2 * half + 1, pass_hz + _TRANSITION_HZ / 2, window="hamming", fs=rate_hz)
    padded = np.pad(np.asarray(values, dtype=float), half, mode="reflect")
    return signal.oaconvolve(padded, taps, mode="valid")


def foot_acceleration(recording: Recording, *, pass_hz: float | None = 4.0) -> FloatArray:
    """``|acc - bias| - g`` in m/s², through ``hamming_low_pass`` unless ``pass_hz`` is None."""
    values = np.linalg.norm(recording.acc - accelerometer_bias(recording), axis=1) - GRAVITY_M_S2
    return values if pass_hz is None else hamming_low_pass(values, recording.rate_hz, pass_hz)
