"""Strides, their lengths and a track from a sensor on the foot."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import cumulative_trapezoid

from pdrlib._support._spans import runs
from pdrlib._support._types import BoolArray, FloatArray, IntArray
from pdrlib.errors import PdrError
from pdrlib.recording import GRAVITY_M_S2, Recording
from pdrlib.track._stance import stance_in, unrest_rad_s
from pdrlib.track._strapdown import level_velocity_m_s

_LOWEST_RATE_HZ = 20.0
_SWING_S = (0.25, 2.0)
_REST_OVER_SWING = 0.2
_SETTLE_S = 0.3
_SHORTEST_STRIDE_M = 0.15
_EARLY_STRIDES, _FULL_STRIDE, _HALF_STRIDE = 9, 0.7, 0.4
_LANDING_SHARE = 0.2
_LEAST_MOVING_S = 1.0
_LEAST_IN_STRIDES = 0.5


class NotFootMountedError(PdrError, ValueError):
    """The sensor moves, but does not come to rest between strides as a foot does."""


@dataclass(frozen=True, eq=False)
class FootTrack:
    """The path of one foot, from the origin, with z up and the first real stride along x.

    A shuffle, or a short step back or aside, does not set the direction.

    Attributes:
        rate_hz: The recording's rate.
        position_m: Position at each sample, shape ``(samples, 3)``.
        stance: True at each sample where the foot rests.
        strides_s: When the foot leaves rest and is at rest again, shape ``(strides, 2)``.
        contacts_s: When it lands in each stride, a little before it is flat and at rest.
        untracked_s: Time in movements that have no rest on one side, or last too long to
            integrate well. They are in ``position_m`` but are not counted as strides.
    """

    rate_hz: float
    position_m: FloatArray
    stance: BoolArray
    strides_s: FloatArray
    contacts_s: FloatArray
    untracked_s: float

    def position_at(self, times_s: ArrayLike) -> FloatArray:
        """Position at the nearest sample to each time."""
        samples = np.round(np.asarray(times_s, dtype=float) * self.rate_hz).astype(int)
        return self.position_m[np.clip(samples, 0, len(self.position_m) - 1)]

    def displacement_m(self, spans_s: ArrayLike) -> FloatArray:
        """The horizontal move (x, y) over each row of (start, end) times."""
        start_s, end_s = np.reshape(spans_s, (-1, 2)).T
        return (self.position_at(end_s) - self.position_at(start_s))[:, :2]

    @property
    def lengths_m(self) -> FloatArray:
        """Horizontal length of each stride. A stride is two steps."""
        return np.linalg.norm(self.displacement_m(self.strides_s), axis=1)

    @property
    def distance_m(self) -> float:
        """The sum of the strides' lengths."""
        return float(self.lengths_m.sum())

    @property
    def track_m(self) -> FloatArray:
        """The right-handed (x, y) of each footfall, shape ``(strides, 2)``."""
        return self.position_at(self.strides_s[:, 1])[:, :2]


def track_foot(recording: Recording) -> FootTrack:
    """Zero-velocity integration: integrate the foot's motion, pinned to zero speed in stance.

    Needs acceleration with gravity and a gyroscope, fixed to the foot at any angle. Nothing is
    fitted or calibrated. A sensor that never moves gives no strides. Running needs 50 Hz or more,
    or its brief stance falls between samples.

    Raises:
        NotFootMountedError: If under half of the time in motion is in swings between stances.
    """
    if recording.rate_hz < _LOWEST_RATE_HZ or recording.duration_s < 1:
        raise ValueError(
            f"Integrating a foot takes 1 s or more at {_LOWEST_RATE_HZ:g} Hz or more, "
            f"and {recording!r} has less."
        )
    unrest = unrest_rad_s(recording)
    stance = stance_in(unrest, recording)
    swings, untracked_s = _swings(recording, stance, unrest)
    velocity = level_velocity_m_s(recording, stance, unrest)
    position = cumulative_trapezoid(velocity, dx=1 / recording.rate_hz, axis=0, initial=0)

    moves = position[swings[:, 1], :2] - position[swings[:, 0], :2]
    is_stride = np.linalg.norm(moves, axis=1) >= _SHORTEST_STRIDE_M
    strides = swings[is_stride]
    if len(strides):
        forward = _first_real(moves[is_stride][:_EARLY_STRIDES] @ [1, 1j])
        turned = (position[:, 0] + 1j * position[:, 1]) * abs(forward) / forward
        position[:, 0], position[:, 1] = turned.real, turned.imag
    speed = np.linalg.norm(velocity[:, :2], axis=1)
    contacts = [
        a + np.flatnonzero(speed[a:b] >= _LANDING_SHARE * speed[a:b].max())[-1] for a, b in strides
    ]
    return FootTrack(
        rate_hz=recording.rate_hz,
        position_m=position,
        stance=stance,
        strides_s=strides / recording.rate_hz,
        contacts_s=np.array(contacts, dtype=float) / recording.rate_hz,
        untracked_s=untracked_s,
    )


def _first_real(moves: NDArray[np.complex128]) -> complex:
    """The first full stride as x + iy, or a half stride before it that goes the same way."""
    full = moves[abs(moves) >= _FULL_STRIDE * np.median(abs(moves))][0]
    return complex(moves[(moves / full).real >= _HALF_STRIDE][0])


def _swings(recording: Recording, stance: BoolArray, unrest: FloatArray) -> tuple[IntArray, float]:
    """The resting samples either side of each swing, and the seconds that cannot be tracked."""
    if not 0.5 < np.median(recording.magnitude()) / GRAVITY_M_S2 < 5:
        raise ValueError(
            f"The acceleration of {recording!r} is typically "
            f"{np.median(recording.magnitude()):.3g}: is it in m/s², with gravity?"
        )
    moves = runs(~stance)
    duration_s = np.diff(moves)[:, 0] / recording.rate_hz
    lasts, brief = duration_s >= _SWING_S[0], duration_s <= _SWING_S[1]
    cut_off = (moves[:, 0] == 0) | (moves[:, 1] == len(stance))
    is_swing = lasts & brief & ~cut_off
    # A thigh or a hand slows down in each cycle too, but only a foot all but stops.
    settle = round(_SETTLE_S * recording.rate_hz)
    swings = moves[is_swing]
    after = np.minimum(swings[:, 1:] + np.arange(settle), len(unrest) - 1)
    mean = (np.diff(np.r_[0, unrest.cumsum()][swings]) / np.diff(swings))[:, 0]
    stops = unrest[after].min(axis=1) < _REST_OVER_SWING * mean
    # A swing that an end of the recording cuts short is evidence neither way.
    moving_s = duration_s[lasts & ~(cut_off & brief)].sum()
    swinging_s = duration_s[is_swing][stops].sum()
    restless = moving_s > _LEAST_MOVING_S and swinging_s < _LEAST_IN_STRIDES * moving_s
    if restless or not stance.any():
        raise NotFootMountedError(
            f"{recording!r} does not look foot-mounted: a foot rests on the ground in every "
            f"stride, but only {swinging_s:.1f} s of its movement lies between stance phases."
        )
    untracked_s = float(duration_s[lasts & (cut_off | ~brief)].sum())
    return swings - [1, 0], untracked_s
