"""A dead-reckoned track against surveyed waypoints."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pdrlib._support._types import FloatArray
from pdrlib.track import position_at

_Points = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class TrackScore:
    """How far a track lies from its waypoints, and whether heading or length is to blame.

    Each percentage is a mean error at the waypoints after the first, over ``path_m``.

    Attributes:
        error_pct: Of the track as it is.
        heading_pct: Had every leg between two waypoints been given its true length.
        length_pct: Had every leg been given its true direction.
        path_m: The length of the straight lines from waypoint to waypoint.
        rotation_rad: The rotation that was applied, anticlockwise.
        track_m: The track in the waypoints' frame, shape ``(steps, 2)``.
        at_waypoints_m: Its position at each waypoint's time, in that frame.
    """

    error_pct: float
    heading_pct: float
    length_pct: float
    path_m: float
    rotation_rad: float
    track_m: FloatArray
    at_waypoints_m: FloatArray


def score_track(step_times_s: ArrayLike, track_m: ArrayLike, waypoints: ArrayLike) -> TrackScore:
    """Pin a track to the first waypoint, turn it about that to fit the rest, and measure it.

    Dead reckoning knows neither where it starts nor which way it faces, so those two are given.
    The rotation is the least-squares one. The track is never scaled or mirrored.

    Args:
        step_times_s: The contact that ends each step.
        track_m: The position after each step, from the origin.
        waypoints: Rows of ``(time_s, x_m, y_m)`` in order of time, as in ``Truth.waypoints``.
    """
    marks = np.asarray(waypoints, dtype=float)
    if marks.ndim != 2 or marks.shape[1] != 3 or len(marks) < 2 or not np.isfinite(marks).all():
        raise ValueError("waypoints must be two or more finite rows of (time_s, x_m, y_m).")
    if (np.diff(marks[:, 0]) < 0).any():
        raise ValueError("waypoints must be in order of time.")
    true = _points(marks[:, 1:])
    estimated = _points(position_at(marks[:, 0], step_times_s, track_m))
    true_legs, legs = np.diff(true), np.diff(estimated)
    path_m = float(np.abs(true_legs).sum())
    if path_m == 0:
        raise ValueError("The waypoints are all in one place, so there is no path to score.")

    def error_pct(some_legs: _Points) -> float:
        turned = np.cumsum(some_legs) * np.exp(1j * _rotation_rad(some_legs, true_legs))
        return float(100 * np.abs(turned - np.cumsum(true_legs)).mean() / path_m)

    rotation_rad = _rotation_rad(legs, true_legs)

    def placed(points: _Points) -> FloatArray:
        moved = true[0] + (points - estimated[0]) * np.exp(1j * rotation_rad)
        return np.column_stack([moved.real, moved.imag])

    # A leg without a step has no direction; its whole error is one of length.
    directions = np.where(legs == 0, np.angle(true_legs) - rotation_rad, np.angle(legs))
    return TrackScore(
        error_pct=error_pct(legs),
        heading_pct=error_pct(np.abs(true_legs) * np.exp(1j * directions)),
        length_pct=error_pct(np.abs(legs) * np.exp(1j * np.angle(true_legs))),
        path_m=path_m,
        rotation_rad=rotation_rad,
        track_m=placed(_points(track_m)),
        at_waypoints_m=placed(estimated),
    )


def _points(xy: ArrayLike) -> _Points:
    x, y = np.asarray(xy, dtype=float).reshape(-1, 2).T
    return x + 1j * y


def _rotation_rad(legs: _Points, true_legs: _Points) -> float:
    return float(np.angle(np.vdot(np.cumsum(legs), np.cumsum(true_legs))))
