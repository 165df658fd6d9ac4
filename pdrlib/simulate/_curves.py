"""Curves with continuous acceleration, so that an accelerometer on them reads sensibly."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from pdrlib._support._types import FloatArray, IntArray


def smoothstep(fraction: ArrayLike) -> FloatArray:
    """The minimum-jerk move from 0 to 1, constant outside that range."""
    u = np.clip(np.asarray(fraction, dtype=float), 0.0, 1.0)
    return u * u * u * (10 + u * (6 * u - 15))


def bump(fraction: FloatArray, rise: int, fall: int) -> FloatArray:
    """A hump of height 1 on 0 to 1, peaking at ``rise / (rise + fall)``; zero outside."""
    u = np.clip(fraction, 0.0, 1.0)
    peak = rise / (rise + fall)
    return (u / peak) ** rise * ((1 - u) / (1 - peak)) ** fall


def locate(keys: FloatArray, at: FloatArray) -> tuple[IntArray, FloatArray]:
    """The interval of ``keys`` that holds each point, and the fraction of it that has passed."""
    index = np.clip(np.searchsorted(keys, at, side="right") - 1, 0, len(keys) - 2)
    return index, (at - keys[index]) / (keys[index + 1] - keys[index])


def ease(keys: FloatArray, values: FloatArray, at: FloatArray) -> FloatArray:
    """Move through ``values`` (keys on the last axis), coming to rest at each."""
    index, u = locate(keys, at)
    return values[..., index] + np.diff(values)[..., index] * smoothstep(u)


def glide(keys: FloatArray, values: FloatArray, at: FloatArray) -> FloatArray:
    """Move through the columns of ``values`` without stopping, unless two in a row are equal.

    A quintic Hermite curve. Its speed at a key is the harmonic mean of the speeds on either side,
    which keeps it from overshooting a standstill or a reversal.
    """
    spans = np.diff(keys)
    slopes = np.pad(np.diff(values) / spans, ((0, 0), (1, 1)), mode="edge")
    speed = np.linalg.norm(slopes, axis=0)
    velocity = slopes[:, :-1] * speed[1:] + slopes[:, 1:] * speed[:-1]
    velocity /= np.maximum(speed[1:] + speed[:-1], 1e-12)
    index, u = locate(keys, at)
    v = 1 - u
    leave = velocity[:, index] * (u * v * v * v * (1 + 3 * u))
    arrive = velocity[:, index + 1] * (v * u * u * u * (1 + 3 * v))
    return ease(keys, values, at) + spans[index] * (leave - arrive)


def wander(rng: np.random.Generator, shape: int | tuple[int, ...], memory: float) -> FloatArray:
    """Unit-variance noise in which neighbours on the last axis correlate by ``memory``."""
    noise = rng.standard_normal(shape)
    noise[..., 1:] *= np.sqrt(1 - memory**2)
    return lfilter([1.0], [1.0, -memory], noise)


def wobble(
    rng: np.random.Generator, rows: int, band_hz: tuple[float, float], time_s: FloatArray
) -> FloatArray:
    """Rows of unit-variance random motion within a band, the same however it is sampled."""
    tones = 8
    frequency_hz = rng.uniform(*band_hz, (tones, rows, 1))
    phase = rng.uniform(0, 2 * np.pi, (tones, rows, 1))
    return np.sin(2 * np.pi * frequency_hz * time_s + phase).sum(axis=0) * np.sqrt(2 / tones)
