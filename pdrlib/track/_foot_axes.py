"""The foot's own axes, whatever the mounting, and integration along one of them."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from pdrlib._support._spans import cut
from pdrlib._support._types import FloatArray
from pdrlib.recording import Recording
from pdrlib.track._zupt import FootTrack

_FORWARD_STRIDES = 5


def align_foot(recording: Recording, track: FootTrack) -> Recording:
    """The recording turned so that x points to the toes, y left and z up when the foot is flat.

    Up is gravity in stance, and y is the axis that the foot turns about most. Its sign comes from
    the heel lifting first, so the first five strides must be forward ones. Only ``acc``, ``gyr``
    and ``mag`` are turned.
    """
    if len(track.stance) != len(recording) or not len(track.strides_s):
        raise ValueError(f"Aligning {recording!r} takes its own track, with a stride or more.")
    up = recording.acc[track.stance].mean(axis=0)
    up /= np.linalg.norm(up)
    rate = recording.signal("gyr")
    level = rate - np.outer(rate @ up, up)
    left = np.linalg.eigh(level.T @ level)[1][:, -1]
    swings = cut(rate @ left, recording.rate_hz, track.strides_s[:_FORWARD_STRIDES])
    if sum(swing[: len(swing) // 4].sum() for swing in swings) < 0:
        left = -left
    axes = np.column_stack([np.cross(left, up), left, up])
    mag = None if recording.mag is None else recording.mag @ axes
    return replace(recording, acc=recording.acc @ axes, gyr=rate @ axes, mag=mag)


def one_axis_lengths_m(values: ArrayLike, rate_hz: float, spans_s: ArrayLike) -> FloatArray:
    """A crude length for each swing: one axis of acceleration integrated twice, rest to rest.

    It ignores how the foot tilts, so gravity leaks in. ``track_foot`` is the accurate way.
    """
    swings = cut(np.asarray(values, dtype=float), rate_hz, spans_s)
    return np.array([abs(np.cumsum(a - a.mean()).sum()) / rate_hz**2 for a in swings])
