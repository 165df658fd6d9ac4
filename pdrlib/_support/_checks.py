"""Checks on plain arguments. Each raises ``ValueError``, and names the argument."""

import math
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._types import FloatArray


def check_choice(name: str, value: str, allowed: Sequence[str]) -> None:
    if value not in allowed:
        raise ValueError(f"Unknown {name}: {value!r}. Choose from {', '.join(allowed)}.")


def check_whole(name: str, value: object, lowest: int) -> None:
    if not isinstance(value, Integral) or int(value) < lowest:
        raise ValueError(f"{name} must be a whole number, {lowest} or more, not {value!r}.")


def check_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise ValueError(f"{name} must be a positive number, not {value}.")


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level}.")


def checked_channel(values: ArrayLike) -> FloatArray:
    signal = np.asarray(values, dtype=float)
    if signal.ndim != 1 or not len(signal) or not np.isfinite(signal).all():
        raise ValueError("values must be one channel of finite numbers.")
    return signal
