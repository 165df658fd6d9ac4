"""Raw counts that a logger wrote without a sign."""

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.io._problems import Notes
from pdrlib.io._units import is_whole, shows_gravity
from pdrlib.recording import GRAVITY_M_S2

_WORD = 2.0**16


def unwrapped(values: FloatArray, noun: str, notes: Notes) -> FloatArray:
    """Two's complement, read as unsigned, leaps between 0 and 65535 wherever the sign changes."""
    if not (0.75 * _WORD < values.max() < _WORD and values.min() >= 0 and is_whole(values)):
        return values
    if np.abs(np.diff(values, axis=0)).max() < 0.75 * _WORD:
        return values
    notes.assume(f"The {noun}'s counts from 32768 up are negative numbers in two's complement.")
    return np.where(values >= _WORD / 2, values - _WORD, values)


def centred(time_s: FloatArray, acc: FloatArray, scale: float | None, notes: Notes) -> FloatArray:
    """Counts less the middle of their converter's scale, if that plainly is their zero.

    Two axes must then change sign, and gravity must remain, as part of a range of 2 g or more.
    Counts that measure about 1 g as they are, in the user's ``scale``, stay as they are.
    """
    if acc.min() < 0 or acc.max() < 128 or not is_whole(acc):
        return acc
    if scale and np.median(np.linalg.norm(acc, axis=1)) * scale < 1.5 * GRAVITY_M_S2:
        return acc
    zero = 2.0 ** np.floor(np.log2(acc.max()))
    signed = acc - zero
    crossing = (signed.min(axis=0) < 0) & (signed.max(axis=0) > 0)
    gravity = np.median(np.linalg.norm(signed, axis=1))
    if crossing.sum() < 2 or gravity > 0.6 * zero or not shows_gravity(time_s, signed):
        return acc
    notes.warn(
        f"Acceleration is in counts that are never negative, so {zero:g}, the middle of their "
        "scale, is taken as zero. If it is not, subtract the true zero and give --acc-unit."
    )
    return signed
