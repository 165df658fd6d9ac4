"""Put the sensors on one uniform clock, and keep them still through the gaps."""

from itertools import pairwise

import numpy as np

from pdrlib._support._resample import long_gap_rows, resample, rows_outside
from pdrlib._support._types import FloatArray
from pdrlib.io import _limits
from pdrlib.io._choose_sensors import Sensors
from pdrlib.io._problems import Notes, ReadError, counted
from pdrlib.io._timestamps import Stream
from pdrlib.io._units import warn_of_odd_rotation
from pdrlib.recording import Recording

_MAX_RATE_HZ = 1000.0
_SHORTFALL_S = 1.0


def align(
    sensors: Sensors, pauses_s: tuple[float, ...], name: str, notes: Notes, *, cut_gaps: bool
) -> Recording:
    """A recording at the accelerometer's own rate, from its first sample to its last."""
    acc, start_s = sensors.acc, sensors.acc.time_s[0]
    source_hz = float(f"{acc.rate_hz:.7g}")
    rate_hz = min(source_hz, _MAX_RATE_HZ)
    gaps_s = _spans_s(acc, acc.gaps)
    samples = int(acc.span_s * rate_hz + 0.5 + 1e-6) + 1
    cuts = long_gap_rows(gaps_s if cut_gaps else [], rate_hz)
    if samples - np.diff(cuts).sum() - len(acc) > _limits.MAX_HELD_SAMPLES:
        raise ReadError(
            f"it is mostly gaps: {len(acc)} rows at {rate_hz:.0f} Hz over "
            f"{acc.span_s / 3600:.1f} hours. Split it at the gaps."
        )
    clock_s = rows_outside(cuts, samples) / rate_hz

    def on_clock(stream: Stream | None, noun: str) -> FloatArray | None:
        if stream is None:
            return None
        missing_s = _uncovered_s(stream, acc)
        if missing_s > _SHORTFALL_S:
            notes.warn(f"The {noun} is missing for {missing_s:.1f} s, and was taken to be at rest.")
        return _resampled(stream, start_s, clock_s, zero_in_gaps=noun == "gyroscope")

    values = _resampled(acc, start_s, clock_s)
    if (gravity := on_clock(sensors.gravity, "gravity")) is not None:
        values += gravity
    gyr, mag = on_clock(sensors.gyr, "gyroscope"), on_clock(sensors.mag, "magnetometer")
    has_gravity = sensors.acc_has_gravity or gravity is not None

    if gyr is not None:
        rows = np.searchsorted(clock_s[:-1], acc.time_s[:: 1 + int(source_hz // 25)] - start_s)
        warn_of_odd_rotation(clock_s[rows], values[rows], gyr[rows], notes)

    for first_s, last_s in gaps_s:
        inside = slice(np.searchsorted(clock_s, first_s, "right"), np.searchsorted(clock_s, last_s))
        before = values[max(0, inside.start - max(1, round(rate_hz))) : inside.start]
        values[inside] = _at_rest(before, has_gravity)
        if gyr is not None:
            gyr[inside] = 0.0
    if gaps_s:
        notes.warn(
            f"{counted(len(gaps_s), 'gap')} without data, {sum(b - a for a, b in gaps_s):.1f} s in "
            f"all, the first at {gaps_s[0][0]:.1f} s: steps and turns in a gap are not counted."
        )
    joins = np.searchsorted(acc.time_s, [*pauses_s, *acc.joins_s]) - 1
    joins = np.setdiff1d(joins[(joins >= 0) & (joins < len(acc) - 1)], acc.gaps)
    if joins_s := _spans_s(acc, joins):
        notes.warn(
            f"{counted(len(joins_s), 'pause')}, the first at {joins_s[0][0]:.1f} s: "
            "the time, steps and turns of a pause are not counted."
        )
    meta = {
        "app": sensors.app,
        "warnings": notes.warnings,
        "assumptions": notes.assumptions,
        "source_rate_hz": source_hz,
        "gaps_s": sorted(gaps_s + joins_s),
    }
    for kind, table in sensors.extras.items():
        meta[kind] = np.column_stack([table[:, 0] - start_s, table[:, 1:]])
    if len(clock_s) < samples:
        meta["sample_times_s"] = clock_s
    return Recording(
        values, rate_hz, gyr=gyr, mag=mag, has_gravity=has_gravity, name=name, meta=meta
    )


def _spans_s(stream: Stream, after: np.ndarray) -> list[tuple[float, float]]:
    time_s = stream.time_s
    return [(float(time_s[i] - time_s[0]), float(time_s[i + 1] - time_s[0])) for i in after]


def _resampled(
    stream: Stream, start_s: float, clock_s: FloatArray, *, zero_in_gaps: bool = False
) -> FloatArray:
    """Each stretch between gaps by itself, so that none is filtered or drawn into the next."""
    time_s = stream.time_s - start_s
    result = np.zeros((len(clock_s), 3))
    # Where the clock leaves out a gap of the accelerometer's, this sensor may have gone on.
    cuts_s = clock_s[1:][np.diff(clock_s) > 30]
    edges = np.unique([0, *(stream.gaps + 1), *np.searchsorted(time_s, cuts_s), len(stream)])
    # Sensors start and stop a moment apart, which is no gap.
    slack_s = max(0.25, 1 / stream.rate_hz)
    for first, end in pairwise(edges.tolist()):
        low = np.searchsorted(clock_s, time_s[first] - (slack_s if first == 0 else 1e-9))
        high = np.searchsorted(clock_s, time_s[end - 1] + (slack_s if end == len(stream) else 1e-9))
        if time_s[end - 1] > time_s[first] and high > low:
            result[low:high] = resample(
                time_s[first:end], stream.values[first:end], clock_s[low:high]
            )
        else:
            result[low:high] = stream.values[first]
        if not zero_in_gaps:
            following = np.searchsorted(clock_s, time_s[end]) if end < len(stream) else None
            result[high:following] = stream.values[end - 1]
            if first == 0:
                result[:low] = stream.values[0]
    return result


def _uncovered_s(stream: Stream, acc: Stream) -> float:
    """For how long the accelerometer has data and this sensor has none."""
    gaps = stream.gaps
    starts_s = np.r_[-np.inf, stream.time_s[gaps], stream.time_s[-1]]
    ends_s = np.r_[stream.time_s[0], stream.time_s[gaps + 1], np.inf]
    rows = np.searchsorted(acc.time_s, ends_s) - np.searchsorted(acc.time_s, starts_s, "right")
    return float(rows.sum() / acc.rate_hz)


def _at_rest(before: FloatArray, has_gravity: bool) -> FloatArray:
    """The level about which the signal has been swinging, so that holding it makes no edge."""
    mean = before.mean(axis=0)
    if has_gravity and (size := np.linalg.norm(mean)) > 0:
        return mean / size * np.linalg.norm(before, axis=1).mean()
    return mean
