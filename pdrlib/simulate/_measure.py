"""A person's mean stride in each gait, measured from a sensor on the trunk."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.signal import hilbert

from pdrlib._support._types import FloatArray
from pdrlib.filters import band_pass
from pdrlib.recording import GRAVITY_M_S2, Recording, require_gravity, require_rate

Series = NDArray[np.complex128]

HARMONICS = np.arange(1, 17)
"""Cycles in a stride."""
SYMMETRIC = (HARMONICS % 2 == 1) == np.array([False, True, False, True, False, True])[:, None]
"""The harmonics that each channel would have if left and right steps were mirror images."""
UP = 2

_ODD = HARMONICS % 2 == 1
_POINTS = 128
_SHORTEST_S = 3.0
_LONGEST_S = 15.0
_FEWEST_STRIDES = 4
_CADENCE_HZ = {"running": (2.1, 3.6)}
_USUAL_CADENCE_HZ = (1.0, 2.5)


@dataclass(frozen=True, eq=False)
class MeanStride:
    """What repeats in one person's strides in one gait, and how much does not.

    The six channels are the acceleration ahead, left and up (m/s²), and the angular rate about
    the same axes (rad/s). A stride begins where the step-rate wave of the upward acceleration
    peaks. What the sensor cannot show, for want of a gyroscope or of samples, is NaN.

    Attributes:
        cadence_hz: Steps a second.
        harmonics: Complex amplitudes of 1 to 16 cycles a stride, shape ``(6, 16)``.
        variance: Of each of these from stride to stride.
    """

    cadence_hz: float
    harmonics: Series
    variance: FloatArray

    def waveform(self, fraction: FloatArray) -> FloatArray:
        """The six channels at these fractions of the stride, from the harmonics that are known."""
        waves = np.exp(2j * np.pi * np.outer(HARMONICS, fraction))
        unknown = np.isnan(self.harmonics[:, :1])
        return np.where(unknown, np.nan, (np.nan_to_num(self.harmonics) @ waves).real)


class _Bout(NamedTuple):
    """Six rows of samples. The third and sixth are vertical; the level ones face any way."""

    signals: FloatArray
    rate_hz: float


def mean_strides(recordings: Iterable[Recording]) -> dict[str, MeanStride]:
    """The mean stride of each moving context, from one person who wears a sensor in one way.

    The recordings need context labels, and some level walking, which shows which way is ahead.
    A context with fewer than four whole strides is left out. Whether a stride begins with the
    left or the right foot is not known.
    """
    recordings = list(recordings)
    if len({(recording.subject, recording.placement) for recording in recordings}) > 1:
        raise ValueError("A mean stride is of one person and one placement, but there are several.")
    bouts: dict[str, list[_Bout]] = {}
    for recording in recordings:
        require_gravity(recording)
        require_rate(recording, 20.0, "Measuring a stride")
        for segment in recording.truth.contexts:
            time_s = recording.time_s
            rows = np.flatnonzero((time_s >= segment.start_s) & (time_s < segment.end_s))
            duration_s = len(rows) / recording.rate_hz
            if segment.label != "stationary" and duration_s >= _SHORTEST_S:
                parts = np.array_split(rows, int(np.ceil(duration_s / _LONGEST_S)))
                bouts.setdefault(segment.label, []).extend(_level(recording, p) for p in parts)
    found = {gait: _mean_stride(each, gait) for gait, each in bouts.items()}
    if found.get("walking") is None:
        raise ValueError(
            f"At least {_FEWEST_STRIDES} strides labelled 'walking', in stretches of "
            f"{_SHORTEST_S:g} s or more, are needed to tell which way is ahead."
        )
    means = {gait: each for gait, each in found.items() if each is not None}
    turn = _facing(means["walking"][1].mean(axis=0))
    return {gait: _summary(*each, turn) for gait, each in means.items()}


def agreeing_signs(rows: Series) -> FloatArray:
    """The sign to give each row so that all are most alike. Missing values count for nothing."""
    flat = np.nan_to_num(rows).reshape(len(rows), -1)
    leading = np.linalg.eigh((flat @ flat.conj().T).real)[1][:, -1]
    return np.where(leading * leading[np.argmax(abs(leading))] < 0, -1.0, 1.0)


def _level(recording: Recording, rows: NDArray[np.intp]) -> _Bout:
    acc = recording.acc[rows]
    gyr = np.full_like(acc, np.nan) if recording.gyr is None else recording.gyr[rows]
    # On average a walker feels gravity alone, which gives the vertical and the sensor's gain.
    acc = acc * GRAVITY_M_S2 / np.linalg.norm(acc.mean(axis=0))
    up = acc.mean(axis=0) / GRAVITY_M_S2
    # The shortest turn from the sensor's most upright axis keeps the level axes from bout to bout.
    nearest = np.argmax(abs(np.median(recording.acc, axis=0)))
    first = np.eye(3)[(nearest + 1) % 3]
    upright = np.eye(3)[nearest] * np.copysign(1.0, up[nearest])
    first -= first @ up / (1 + upright @ up) * (upright + up)
    axes = np.array([first, np.cross(up, first), up])
    return _Bout(np.vstack([axes @ acc.T, axes @ gyr.T]), recording.rate_hz)


def _mean_stride(bouts: list[_Bout], gait: str) -> tuple[float, Series] | None:
    """The cadence, and the harmonics of every stride, all beginning with the same foot."""
    rough_hz = _strongest_hz(bouts, _CADENCE_HZ.get(gait, _USUAL_CADENCE_HZ))
    cut = [each for each in (_strides(bout, rough_hz) for bout in bouts) if len(each[0])]
    if sum(len(durations_s) for durations_s, _ in cut) < _FEWEST_STRIDES:
        return None
    odd = np.array([strides.mean(axis=0)[:, _ODD] for _, strides in cut])
    odd[:, 3:] *= 4  # angular rates in rad/s are about a quarter of the accelerations in m/s²
    strides = np.concatenate(
        [s * sign**HARMONICS for (_, s), sign in zip(cut, agreeing_signs(odd), strict=True)]
    )
    cadence_hz = 2 / float(np.median(np.concatenate([durations_s for durations_s, _ in cut])))
    strides[..., HARMONICS * cadence_hz / 2 > 0.45 * min(b.rate_hz for b in bouts)] = np.nan
    return cadence_hz, strides


def _strongest_hz(bouts: list[_Bout], band_hz: tuple[float, float]) -> float:
    """The frequency at which the vertical velocity is strongest."""
    trial_hz = np.arange(*band_hz, 0.02)
    power = np.zeros(len(trial_hz))
    for signals, rate_hz in bouts:
        waves = np.exp(2j * np.pi * np.outer(trial_hz, np.arange(signals.shape[1]) / rate_hz))
        power += abs(waves @ (signals[UP] - signals[UP].mean()) / trial_hz) ** 2
    return float(trial_hz[power.argmax()])


def _strides(bout: _Bout, cadence_hz: float) -> tuple[FloatArray, Series]:
    """The duration and harmonics of each whole stride that is not much too long or too short."""
    time_s = np.arange(bout.signals.shape[1]) / bout.rate_hz
    bounce = band_pass(bout.signals[UP], bout.rate_hz, (0.75 * cadence_hz, 1.3 * cadence_hz))
    steps = np.maximum.accumulate(np.unwrap(np.angle(hilbert(bounce)))) / (2 * np.pi)
    starts = np.arange(np.ceil(steps[0] + 0.5), steps[-1] - 2.5, 2)
    at_s = np.interp(starts[:, None] + np.linspace(0, 2, _POINTS + 1), steps, time_s)
    durations_s = at_s[:, -1] - at_s[:, 0]
    steady = abs(np.log(durations_s * cadence_hz / 2)) < 0.25
    samples = CubicSpline(time_s, np.nan_to_num(bout.signals), axis=1)(at_s[steady, :-1])
    samples[np.isnan(bout.signals[:, 0])] = np.nan
    harmonics = np.fft.rfft(samples)[..., HARMONICS] * (2 / _POINTS)
    return durations_s[steady], harmonics.transpose(1, 0, 2)


def _facing(walking: Series) -> FloatArray:
    """The turn about the vertical after which the first axis points ahead.

    Along the way, a walker's acceleration repeats every step; across it, every second step. The
    body speeds up as it falls, so the acceleration ahead peaks shortly before the upward one.
    """
    level = np.nan_to_num(walking[:2])
    ahead = np.linalg.eigh(((level * np.where(_ODD, -1, 1)) @ level.conj().T).real)[1][:, -1]
    x, y = ahead * np.copysign(1.0, (ahead @ level[:, 1] / walking[UP, 1]).imag)
    return np.array([[x, y, 0], [-y, x, 0], [0, 0, 1]])


def _summary(cadence_hz: float, strides: Series, turn: FloatArray) -> MeanStride:
    strides = np.concatenate([turn @ strides[:, :3], turn @ strides[:, 3:]], axis=1)
    mean = strides.mean(axis=0)
    power = abs(strides - mean) ** 2 * len(strides) / (len(strides) - 1)
    # The median stride sets the size of the variation, so that a corner or a stumble does not.
    total = np.nansum(power, axis=2) + 1e-12
    typical = np.median(total, axis=0) / total.mean(axis=0)
    return MeanStride(cadence_hz, mean, power.mean(axis=0) * typical[:, None])
