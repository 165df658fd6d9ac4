"""Units and gravity: from the user's options first, then the header, then the values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.io._apps import Sensor
from pdrlib.io._problems import Notes, ReadError
from pdrlib.io._unit_names import CHOICES, DEGREE, header_scales
from pdrlib.recording import GRAVITY_M_S2

_TIME_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_PLAUSIBLE_HZ = (0.9, 1100.0)
_UNIX_TIMES_S = (1e9, 4e9)
# A free fall or a throw can hide gravity, or feign it, for a moment.
_MIN_EVIDENCE_S = 3.0


class UnitError(ReadError):
    """Only the user can say what the unit is."""


@dataclass(frozen=True)
class Options:
    """What the user has settled. The units are factors to SI."""

    acc_scale: float | None = None
    gyr_scale: float | None = None
    time_scale: float | None = None
    gravity: bool | None = None
    rate_hz: float | None = None


def time_scale(stamps: FloatArray, notes: Notes) -> float:
    """The one unit in which unlabelled stamps give a rate that a motion sensor can have."""
    steps = np.abs(np.diff(stamps))
    moving = steps[steps > 0]
    # The mean step, as stamps come in bursts, but without the pauses.
    step = steps[steps <= 100 * np.quantile(moving, 0.9, method="lower")].mean()
    units = [
        n for n, s in _TIME_UNITS.items() if _PLAUSIBLE_HZ[0] <= 1 / (step * s) <= _PLAUSIBLE_HZ[1]
    ]
    middle = np.median(stamps)
    unix = [n for n, s in _TIME_UNITS.items() if _UNIX_TIMES_S[0] < middle * s < _UNIX_TIMES_S[1]]
    if unix and (len(units) != 1 or step * _TIME_UNITS[unix[0]] < 10):
        units = [u for u in units if u in unix] or (units if len(units) == 1 else unix)
    if len(units) != 1:
        raise ReadError(
            f"the time column has no unit, and its step of {step:.3g} does not tell which. Give "
            f"it with --time-unit ({CHOICES['time']}) or, if it only counts rows, give --rate."
        )
    notes.assume(f"Time is in {units[0]}, judged by its values (--time-unit).")
    return _TIME_UNITS[units[0]]


def acceleration_in_si(
    time_s: FloatArray,
    values: FloatArray,
    sensor: Sensor,
    units: Sequence[str],
    options: Options,
    notes: Notes,
) -> tuple[FloatArray, bool]:
    """Acceleration in m/s², and whether it includes gravity."""
    stated = header_scales(units, "acc")
    least, steady, size, peak = _sizes(time_s, values)
    # Without gravity an offset can be near 1 too, but it comes and goes, under far larger swings.
    like_g = 0.8 < steady < 1.45 and least > 0.65 and size < 1.5 * steady
    like_si = 6.5 < steady < 22
    telling = time_s[-1] - time_s[0] >= _MIN_EVIDENCE_S
    expected = sensor.with_gravity if options.gravity is None else options.gravity

    scale: FloatArray | float
    if options.acc_scale is not None:
        scale = options.acc_scale
    elif stated is not None:
        scale = stated
        too_small = like_g and expected and stated[0] == 1.0
        if telling and (too_small or (like_si and stated[0] == GRAVITY_M_S2)):
            raise ReadError(
                f"acceleration should be in {units[0]}, but gravity measures {steady:.2f} in it. "
                "Give the true unit with --acc-unit (m/s2 or g)."
            )
    elif (like_g or like_si) and expected is not False:
        scale = GRAVITY_M_S2 if like_g else 1.0
        notes.assume(
            f"Acceleration is in {'g' if like_g else 'm/s²'}, as gravity measures "
            f"{steady:.2f} (--acc-unit)."
        )
    elif steady < 22 and (sensor.usual_unit or (max(peak, 2 * size) > 4 and peak < 150)):
        scale = 1.0
        notes.assume("Acceleration is in m/s²; the header names no unit (--acc-unit).")
    else:
        raise ReadError(
            f"acceleration has no known unit, and values around {size:.3g} do not tell which. "
            f"Give it with --acc-unit ({CHOICES['acc']})."
        )

    steady_m_s2 = steady * float(np.mean(scale))
    if telling and steady_m_s2 > 5 * GRAVITY_M_S2:
        raise ReadError(
            f"acceleration stays near {steady_m_s2:.3g} m/s², which no walk does. Check "
            "--acc-unit, or use the app's own file if a spreadsheet has moved the decimal marks."
        )
    return values * scale, _has_gravity(float(steady_m_s2), bool(telling), sensor, options, notes)


def _has_gravity(
    steady: float, telling: bool, sensor: Sensor, options: Options, notes: Notes
) -> bool:
    # A swung limb pulls outward, which can look like a good part of gravity.
    seen = steady > (8.5 if sensor.usually_linear else 6.5)
    verdict = f"{'includes' if seen else 'excludes'} gravity"
    evidence = f"its steady part is {steady:.1f} m/s²"
    flags = "--gravity or --no-gravity"
    if options.gravity is not None:
        if telling and seen != options.gravity:
            notes.warn(
                f"Acceleration was read as told, but it seems that it {verdict}: {evidence}."
            )
        return options.gravity
    if sensor.with_gravity is None:
        if 5.0 < steady < 7.0 and not sensor.usually_linear:
            raise ReadError(
                f"nothing says whether acceleration includes gravity, and {evidence}, which "
                f"fits neither. Say which with {flags}, and check --acc-unit."
            )
        notes.assume(f"Acceleration {verdict}, as {evidence} ({flags}).")
        return seen
    if telling and seen != sensor.with_gravity and not 4.0 < steady < 8.5:
        notes.warn(f"Acceleration {verdict}, whatever its name says: {evidence} ({flags}).")
        return seen
    return sensor.with_gravity


def _sizes(time_s: FloatArray, values: FloatArray) -> FloatArray:
    """Low and typical lengths of a second's mean vector; typical and high lengths of a sample."""
    starts = np.flatnonzero(np.diff(np.floor(time_s - time_s[0]), prepend=-1.0))
    means = np.add.reduceat(values, starts) / np.diff(starts, append=len(values))[:, None]
    return np.r_[
        np.quantile(np.linalg.norm(means, axis=1), [0.1, 0.5]),
        np.quantile(np.linalg.norm(_thinned(values), axis=1), [0.5, 0.99]),
    ]


def rotation_in_si(
    values: FloatArray, sensor: Sensor, units: Sequence[str], options: Options, notes: Notes
) -> FloatArray:
    """Angular rate in rad/s. Gyroscopes end at 35 rad/s, and a running foot reaches about 20."""
    if options.gyr_scale is not None:
        return values * options.gyr_scale
    typical, peak = np.quantile(np.linalg.norm(_thinned(values), axis=1), [0.5, 0.99])
    if (stated := header_scales(units, "gyr")) is not None:
        if typical * stated[0] > 15:
            raise UnitError(
                f"the gyroscope should be in {units[0]}, but no walker turns at {typical:.3g} of "
                f"those. Give the true unit with --gyr-unit ({CHOICES['gyr']})."
            )
        return values * stated
    in_degrees = peak > 35 or typical > 8
    if peak > 3500 or not (in_degrees or peak < 15 or sensor.usual_unit):
        raise UnitError(
            f"the gyroscope has no known unit, and peaks of {peak:.3g} do not tell which. Give it "
            f"with --gyr-unit ({CHOICES['gyr']})."
        )
    notes.assume(
        f"The gyroscope is in {'deg/s' if in_degrees else 'rad/s'}, as it peaks at {peak:.3g} "
        "(--gyr-unit)."
    )
    return values * DEGREE if in_degrees else values


def _thinned(values: FloatArray) -> FloatArray:
    """Enough rows for a quantile."""
    return values[:: 1 + len(values) // 20_000]
