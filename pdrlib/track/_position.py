"""The position update of step-and-heading dead reckoning."""

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._resample import interpolate
from pdrlib._support._spans import MAX_STEP_S, checked_step_times, durations_s
from pdrlib._support._types import FloatArray

# Setting off takes no longer than this, so that a track stands still for most of a halt.
_LONGEST_FIRST_STEP_S = 0.8


def dead_reckon(lengths_m: ArrayLike, headings_rad: ArrayLike) -> FloatArray:
    """The position after each step, from the origin: ``p += length * (cos, sin)(heading)``.

    The axes are right-handed: heading zero is along x, and a left turn leads towards y. For a
    compass bearing, clockwise from north along y, pass ``pi / 2 - bearing``.
    """
    lengths, headings = np.asarray(lengths_m, dtype=float), np.asarray(headings_rad, dtype=float)
    if lengths.ndim != 1 or lengths.shape != headings.shape:
        raise ValueError(
            f"Give one length and one heading a step, not shapes {lengths.shape} and "
            f"{headings.shape}."
        )
    if not np.isfinite(lengths + headings).all():
        raise ValueError("A length or a heading is missing or infinite.")
    return np.cumsum(lengths[:, None] * np.column_stack([np.cos(headings), np.sin(headings)]), 0)


def position_at(times_s: ArrayLike, step_times_s: ArrayLike, track_m: ArrayLike) -> FloatArray:
    """Where a track from the origin is at any times: moving evenly in a step, still in a halt."""
    times, ends_s = np.asarray(times_s, dtype=float), checked_step_times(step_times_s)
    if not ends_s.size:
        return np.zeros((*times.shape, 2))
    track = np.asarray(track_m, dtype=float)
    if track.shape != (len(ends_s), 2):
        raise ValueError(f"track_m must have shape ({len(ends_s)}, 2), not {track.shape}.")
    first_s = _LONGEST_FIRST_STEP_S
    step_s = durations_s(ends_s, MAX_STEP_S, lone_s=first_s, longest_first_s=first_s)
    knots_s = np.maximum.accumulate(np.column_stack([ends_s - step_s, ends_s]).ravel())
    places = np.repeat(np.vstack([[0.0, 0.0], track]), 2, axis=0)[1:-1]
    return interpolate(times, knots_s, places)
