"""The ways a unit is spelt, and its factor to SI."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.io._apps import Kind
from pdrlib.io._problems import ReadError, quoted
from pdrlib.recording import GRAVITY_M_S2

DEGREE = np.pi / 180
# Loose patterns, since ², µ and ° come through a wrong code page as anything.
_SCALES: Mapping[str, Mapping[str, float]] = {
    "acc": {
        r"m/s(?:ec)?(?:[^a-z]{1,3}|/s|.?.?2)|m?ps2|m[_·*]?s\W*2": 1.0,
        r"gs?|gn|g-?force": GRAVITY_M_S2,
        r"mg": GRAVITY_M_S2 / 1e3,
        r"cm/s\W*2": 0.01,
        r"ft/s\W*2": 0.3048,
    },
    "gyr": {
        r"rad(?:ians?)?(?:[/_]?s(?:ec)?|\W*s\W*1)?": 1.0,
        r"deg.*|dps|[^a-z]{1,2}/s(?:ec)?": DEGREE,
    },
    "mag": {
        r"(?:[^a-z]{1,2}|u|micro)t(?:esla)?": 1.0,
        r"nt": 1e-3,
        r"mt": 1e3,
        r"t": 1e6,
        r"g|gauss": 100.0,
        r"mg": 0.1,
    },
    "time": {
        r"s|secs?|seconds?": 1.0,
        r"ms|msec|millis(?:econds?)?": 1e-3,
        r"(?:[^a-z]{1,2}|u)s|micros(?:econds?)?": 1e-6,
        r"ns|nanos(?:econds?)?": 1e-9,
        r"min(?:utes?)?": 60.0,
    },
}
CHOICES = {"acc": "m/s2, g or mg", "gyr": "rad/s or deg/s", "time": "s, ms, us or ns"}


def scale_of(unit: str, quantity: str) -> float | None:
    """The factor from ``unit`` to m/s², rad/s, µT or s, or ``None`` if it is no such unit."""
    text = "".join(unit.casefold().split())
    return next(
        (v for pattern, v in _SCALES[quantity].items() if re.fullmatch(pattern, text)), None
    )


def option_scale(unit: str | None, quantity: str) -> float | None:
    if unit is None:
        return None
    if (scale := scale_of(str(unit), quantity)) is None:
        raise ReadError(f"--{quantity}-unit must be {CHOICES[quantity]}, not {quoted(unit)}.")
    return scale


def kind_of_unit(unit: str) -> Kind | None:
    kinds: tuple[Kind, ...] = ("acc", "gyr", "mag")
    if re.fullmatch(r"deg(rees?)?|rad(ians?)?", unit):
        return None
    return next((kind for kind in kinds if scale_of(unit, kind) is not None), None)


def header_scales(units: Sequence[str], quantity: str) -> FloatArray | None:
    scales = [scale_of(unit, quantity) for unit in units]
    return None if None in scales else np.array(scales, dtype=float)
