"""Units and gravity: from the user's options first, then the header, then the values."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pdrlib._support._resample import at_rows
from pdrlib._support._types import FloatArray
from pdrlib.io._apps import Kind, Sensor
from pdrlib.io._problems import Notes, ReadError, quoted
from pdrlib.recording import GRAVITY_M_S2

DEGREE = np.pi / 180
# Loose patterns, since ², µ and ° come through a wrong code page as anything.
_SCALES: Mapping[str, Mapping[str, float]] = {
    "acc": {
        r"m/s(?:ec)?(?:[^a-z]{1,3}|/s|.?.?2)|m?ps2|m[_·*]?s\W*2": 1.0,
        r"gs?|gn|g-?force": GRAVITY_M_S2,
        r"mg|milli-?g": GRAVITY_M_S2 / 1e3,
        r"cm/s\W*2": 0.01,
        r"ft/s\W*2": 0.3048,
    },
    "gyr": {
        r"rad(?:ians?)?(?:[/_]?s(?:ec)?|\W*s\W*1)?": 1.0,
        r"deg.*|dps|(?:[^a-z]{1,2}|d|o)/s(?:ec)?": DEGREE,
        r"mdps|m(?:deg|°)/s": DEGREE / 1e3,
    },
    "mag": {
        r"(?:[^a-z]{1,2}|u|micro)t(?:esla)?": 1.0,
        r"nt": 1e-3,
        r"mt": 1e3,
        r"t": 1e6,
        r"g|gauss": 100.0,
        r"mg": 0.1,
    },
    "pressure": {"inhg": 33.8639, "mmhg|torr": 1.33322, "psi": 68.9476, "atm": 1013.25},
    "speed": {"m[/_p]?s": 1.0, "km[/_p]?h|kph": 1 / 3.6, "mph": 0.44704, "kn(?:ots?)?": 0.514444},
    "time": {
        r"s|secs?|seconds?": 1.0,
        r"ms|msecs?|millis(?:econds?)?": 1e-3,
        r"(?:[^a-z/]{1,2}|u)s|micros(?:econds?)?": 1e-6,
        r"ns|nanos(?:econds?)?": 1e-9,
        r"min(?:utes?)?": 60.0,
    },
}
CHOICES = {
    "acc": "m/s2, g, mg or the counts in 1 g",
    "gyr": "rad/s, deg/s or the counts in 1 deg/s",
    "time": "s, ms, us, ns or the ticks in 1 s",
}
_GYROSCOPE_COUNTS = tuple(2**15 / range_deg_s for range_deg_s in (125, 250, 500, 1000, 2000))
# A free fall or a throw can hide gravity, or feign it, for a moment.
_MIN_EVIDENCE_S = 3.0


class UnitError(ReadError):
    """Only the user can say what the unit is, and the reading stops until they do."""


@dataclass(frozen=True)
class Options:
    """What the user has settled. The units are factors to SI."""

    acc_scale: float | None = None
    gyr_scale: float | None = None
    time_scale: float | None = None
    gravity: bool | None = None
    rate_hz: float | None = None


def scale_of(unit: str, quantity: str) -> float | None:
    """The factor from ``unit`` to m/s², rad/s, µT or s, or ``None`` if it is no such unit."""
    text = re.sub(r"[\s()]", "", unit.casefold())
    return next(
        (v for pattern, v in _SCALES[quantity].items() if re.fullmatch(pattern, text)), None
    )


def option_scale(unit: str | float | None, quantity: str) -> float | None:
    if unit is None:
        return None
    counts = re.fullmatch(r"\s*(\d{1,12}(?:\.\d+)?)\s*(?:counts|lsb)?", str(unit).lower())
    if counts and float(counts[1]):
        return {"acc": GRAVITY_M_S2, "gyr": DEGREE, "time": 1.0}[quantity] / float(counts[1])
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


def acceleration_in_si(
    time_s: FloatArray,
    values: FloatArray,
    sensor: Sensor,
    units: Sequence[str],
    options: Options,
    notes: Notes,
    gravity_size: Callable[[], float | None],
) -> tuple[FloatArray, bool]:
    """Acceleration in m/s², and whether it includes gravity.

    ``gravity_size`` gives the length of the vector in the gravity columns, if there are any.
    """
    stated = header_scales(units, "acc")
    least, steady, size, peak = _sizes(time_s, values)
    # Without gravity an offset can be near 1 too, but it comes and goes, under far larger swings.
    like_g = 0.8 < steady < 1.45 and least > 0.65 and size < 1.5 * steady
    like_si = 6.5 < steady < 22
    like_counts = steady > (14 if is_whole(values) else 22) and least > 0.5 * steady
    like_counts &= size < 2 * steady and peak < 12 * steady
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
    elif like_counts and expected is not False:
        counts = _counts_in_g(time_s, values, steady, notes)
        scale = GRAVITY_M_S2 / counts
        notes.assume(f"Acceleration has {counts:.5g} counts in 1 g, by gravity (--acc-unit).")
    elif (like_g or like_si) and expected is not False:
        scale = GRAVITY_M_S2 if like_g else 1.0
        notes.assume(
            f"Acceleration is in {'g' if like_g else 'm/s²'}, as gravity measures "
            f"{steady:.2f} (--acc-unit)."
        )
    elif one_g := gravity_size():
        scale = GRAVITY_M_S2 / nearest(one_g, (1.0, GRAVITY_M_S2, 1000.0), 0.05)
        notes.assume(
            f"Acceleration has the unit of the gravity columns, in which 1 g is {one_g:.3g} "
            "(--acc-unit)."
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


def shows_gravity(time_s: FloatArray, values: FloatArray) -> bool:
    """Whether columns without a name plainly hold a steady 1 g, in a usual unit or in counts."""
    least, steady, size, _ = _sizes(time_s, values)
    known_size = 0.8 < steady < 1.45 or 7 < steady < 14.5 or 800 < steady < 1450
    steadily = least > 0.65 * steady and size < 1.5 * steady
    return bool(
        len(values) >= 10 and steadily and (known_size or (steady > 14 and is_whole(values)))
    )


def _counts_in_g(time_s: FloatArray, values: FloatArray, steady: float, notes: Notes) -> float:
    """Gravity's length where the sensor rests, or else over whole seconds of movement."""
    means, spreads = _by_period(time_s, np.linalg.norm(values, axis=1), 0.5)
    resting = means[(spreads < 0.025 * means) & (np.abs(means / steady - 1) < 0.5)]
    measured = float(np.median(resting)) if len(resting) > 1 else steady
    if values.min() > 0.25 * steady and spreads.max(initial=0) < 0.08 * steady:
        raise UnitError(
            f"acceleration is in counts that never fall below {values.min():g}, so zero seems to "
            "lie mid-scale. Subtract each axis's zero or, if there is none, give --acc-unit."
        )
    if values.min() >= 0 and np.median(values, axis=0).min() > 0.2 * steady:
        notes.warn(
            "Acceleration is in counts that are never negative. If their zero lies mid-scale, "
            "the results are wrong: subtract it from each axis, and check --acc-unit."
        )
    usual = (1000.0, *2.0 ** np.arange(4, 25))
    return nearest(measured, usual, 0.03 if len(resting) > 1 else 0.12)


def nearest(value: float, usual: Sequence[float], tolerance: float) -> float:
    """The nearest of the usual values if it is within a relative tolerance, or else the value."""
    best = min(usual, key=lambda each: abs(np.log(each / value)))
    return float(best if abs(np.log(best / value)) < tolerance else value)


def is_whole(values: FloatArray) -> bool:
    return not (_thinned(values) % 1).any()


def _by_period(
    time_s: FloatArray, values: FloatArray, period_s: float
) -> tuple[FloatArray, FloatArray]:
    """The mean and the standard deviation in each period that has several values."""
    starts = np.flatnonzero(np.diff(np.floor((time_s - time_s[0]) / period_s), prepend=-1.0))
    counts = np.diff(starts, append=len(values))
    mean, square = (np.add.reduceat(values**power, starts) / counts for power in (1, 2))
    return mean[counts > 3], np.sqrt(np.abs(square - mean**2))[counts > 3]


def _sizes(time_s: FloatArray, values: FloatArray) -> FloatArray:
    """Low and typical lengths of a second's mean vector; typical and high lengths of a sample."""
    starts = np.flatnonzero(np.diff(np.floor(time_s - time_s[0]), prepend=-1.0))
    means = np.add.reduceat(values, starts) / np.diff(starts, append=len(values))[:, None]
    return np.r_[
        np.quantile(np.linalg.norm(means, axis=1), [0.1, 0.5]),
        np.quantile(np.linalg.norm(_thinned(values), axis=1), [0.5, 0.99]),
    ]


def rotation_in_si(
    values: FloatArray,
    sensor: Sensor,
    units: Sequence[str],
    options: Options,
    notes: Notes,
    *,
    acc_in_counts: bool,
    by_gravity: Callable[[], float | None],
) -> FloatArray:
    """Angular rate in rad/s. Gyroscopes end at 35 rad/s, and a running foot reaches about 20."""
    if options.gyr_scale is not None:
        return values * options.gyr_scale
    typical, peak = np.quantile(np.linalg.norm(_thinned(values), axis=1), [0.5, 0.99])
    advice = f"--gyr-unit ({CHOICES['gyr']})"
    if (stated := header_scales(units, "gyr")) is not None:
        if typical * stated[0] > 15:
            raise ReadError(
                f"it should be in {units[0]}, but no walker turns at {typical:.3g} of those. For "
                f"a track, give the true unit with {advice}."
            )
        return values * stated
    in_counts = peak > 3500 or (is_whole(values) and (acc_in_counts or peak > 1000))
    in_degrees = peak > 35 or typical > 8
    if not in_counts and (in_degrees or peak < 15 or sensor.usual_unit):
        notes.assume(
            f"The gyroscope is in {'deg/s' if in_degrees else 'rad/s'}, as it peaks at {peak:.3g} "
            "(--gyr-unit)."
        )
        return values * DEGREE if in_degrees else values
    if scale := by_gravity():
        counts = nearest(nearest(DEGREE / scale, (1.0, DEGREE), 0.3), _GYROSCOPE_COUNTS, 0.08)
        notes.assume(
            f"The gyroscope reads {counts:.4g} for 1 deg/s, by how gravity turns (--gyr-unit)."
        )
        return values * DEGREE / counts
    if in_counts:
        raise ReadError(
            "it is in counts, and gravity turns too little to give their scale. For a "
            f"track, give {advice}."
        )
    raise UnitError(
        f"the gyroscope has no known unit, and peaks of {peak:.3g} do not tell which. Give it "
        f"with {advice}."
    )


def turning_scale(time_s: FloatArray, acc: FloatArray, gyr: FloatArray) -> float | None:
    """The factor to rad/s with which the gyroscope explains the slow turning of gravity.

    A vector that is fixed in the world changes at ``acc x gyr`` in the sensor's axes. Both sides
    are smoothed over a few steps, which takes the walk's own acceleration out of them.
    """
    from scipy.ndimage import gaussian_filter1d

    steps_s = np.diff(time_s, prepend=time_s[0])[:, None]
    steps_s[steps_s > 0.25] = 0
    # A constant offset of the gyroscope is fitted too, an axis at a time.
    swept = np.hstack([np.cross(acc, rate) * steps_s for rate in (gyr, *np.eye(3))]).cumsum(axis=0)
    change = (np.diff(acc, axis=0, prepend=acc[:1]) * (steps_s > 0)).cumsum(axis=0)
    summed = np.hstack([change, swept]).cumsum(axis=0)
    rows = np.arange(0, len(acc), 0.1 / steps_s.mean()) if steps_s.any() else np.empty(0)
    if len(rows) < 40:
        return None
    slow = gaussian_filter1d(at_rows(summed, rows), 6.0, axis=0, order=2)[15:-15]
    slow = slow.reshape(len(slow), 5, 3).transpose(0, 2, 1).reshape(-1, 5)
    pair, offsets = slow[:, :2], slow[:, 2:]
    seen, told = (pair - offsets @ np.linalg.lstsq(offsets, pair)[0]).T
    turn_rad_s = np.abs(seen).max() * 10 / rows[1] / GRAVITY_M_S2
    if turn_rad_s < 0.1 or seen @ told <= 0.9 * np.linalg.norm(seen) * np.linalg.norm(told):
        return None
    return float(seen @ seen / (seen @ told))


def warn_of_odd_rotation(
    time_s: FloatArray, acc: FloatArray, gyr: FloatArray, notes: Notes
) -> None:
    """Wherever a sensor is worn, it rocks in proportion to how hard the steps jolt it."""
    _, jolt = _by_period(time_s, np.linalg.norm(acc, axis=1), 1.0)
    turn, _ = _by_period(time_s, np.linalg.norm(gyr, axis=1), 1.0)
    walking = (jolt > 0.7) & (turn > 0)
    if walking.sum() >= 5:
        rate, ratio = np.median(turn[walking]), np.median(turn[walking] / jolt[walking])
        if ratio < 0.015 or rate > 15 or (rate > 4 and ratio > 3):
            notes.warn(
                f"Rotation of about {np.degrees(rate):.1f} deg/s is too "
                f"{'small' if ratio < 0.015 else 'large'} for a walk, so the track may be wrong. "
                f"Check the gyroscope's unit, and give it with --gyr-unit ({CHOICES['gyr']})."
            )


def _thinned(values: FloatArray) -> FloatArray:
    """Enough rows for a quantile."""
    return values[:: 1 + len(values) // 20_000]
