"""The analysis of a sensor on one foot, which gives the steps of both."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pdrlib._support._behaviours import ESTIMATED_RUNNING
from pdrlib._support._spans import (
    LONE_STEP_S,
    MAX_STRIDE_S,
    bout_edges,
    cut,
    durations_s,
    timeline_of,
)
from pdrlib._support._types import FloatArray, StrArray
from pdrlib.length import half_width_m
from pdrlib.pipeline._analysis import Analysis
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.recording import Recording, Segment, meets_gap
from pdrlib.track import FootTrack, NotFootMountedError, track_foot

# Half the interval's width. It is stated: the one set with footfall positions has few walkers.
_MARGIN = 0.08

_HALF_STRIDE = 0.7
_STAIRS_RISE_M, _STAIRS_SLOPE = 0.12, 0.25
_LEAST_STRIDES, _LEAST_STRIDE_M, _LEAST_SWING_RAD_S = 5, 0.5, 4.0
_GENTLE_REST, _GENTLE_STRIDE_M, _GENTLE_SWING_RAD_S = 0.12, 0.4, 1.5
_AFTER_CONTACT_S = 0.05


def foot_track(file: str, recording: Recording, placement: str) -> FootTrack | None:
    """The foot's path, if the sensor is said to be on a foot or behaves like one."""
    if placement not in ("auto", "foot"):
        return None
    if recording.gyr is None or not recording.has_gravity:
        problem = "a foot needs a gyroscope, and acceleration with gravity. Record both."
    else:
        try:
            track = track_foot(recording)
        except NotFootMountedError:
            problem = "it does not rest between strides as a foot does. Leave out --placement foot."
        except ValueError as error:
            problem = str(error)
        else:
            return track if placement == "foot" or _walks_like_a_foot(recording, track) else None
    if placement == "foot":
        raise AnalysisError(f"{file}: {problem}")
    return None


def from_foot(file: str, recording: Recording, track: FootTrack) -> Analysis:
    """Steps, contexts and distance, all read off the foot's path."""
    broken = meets_gap(recording, *track.strides_s.T)
    whole = replace(track, strides_s=track.strides_s[~broken], contacts_s=track.contacts_s[~broken])
    table, timeline = _foot_steps(whole, recording.duration_s)
    times_s = table.index.to_numpy()
    table = table[~meets_gap(recording, times_s, times_s)]
    distance_m = float(table["length_m"].sum())
    half_m = float(half_width_m(distance_m, _MARGIN)) if len(table) else 0.0
    warnings = []
    if broken.any():
        warnings.append(
            f"{broken.sum()} strides meet a gap and are left out; the track jumps there."
        )
    if track.untracked_s >= 2:
        warnings.append(
            f"{track.untracked_s:.0f} s of movement has no rest beside it and is not counted."
        )
    return Analysis(
        file=file,
        recording=recording,
        placement="foot",
        step_table=table,
        timeline=timeline,
        distance_interval_m=(max(distance_m - half_m, 0.0), distance_m + half_m),
        warnings=tuple(warnings),
    )


def _walks_like_a_foot(recording: Recording, track: FootTrack) -> bool:
    """Whether the moves between rests are strides, and not a thigh's swings or handling."""
    if len(track.strides_s) < _LEAST_STRIDES:
        return False
    rates = cut(recording.magnitude("gyr"), track.rate_hz, track.strides_s)
    swing_rad_s = np.median([rate.max() for rate in rates])
    period_s = np.diff(track.contacts_s)
    brisk = np.median(track.lengths_m) >= _LEAST_STRIDE_M and swing_rad_s >= _LEAST_SWING_RAD_S

    # On stairs, or slowly, a foot swings no harder than a thigh. But it rests for much longer, and
    # unlike a hand at work it moves on the same way.
    moves_m = np.diff(track.position_at(track.strides_s), axis=1)[:, 0]
    rest = (track.strides_s[1:, 0] - track.strides_s[:-1, 1]) / period_s
    onward_m2 = np.einsum("ij,ij->i", moves_m[1:], moves_m[:-1])
    gentle = (
        np.median(rest) >= _GENTLE_REST
        and np.median(onward_m2) >= _GENTLE_STRIDE_M**2
        and swing_rad_s >= _GENTLE_SWING_RAD_S
    )
    return bool((brisk or gentle) and np.median(period_s) <= MAX_STRIDE_S)


def _foot_steps(track: FootTrack, duration_s: float) -> tuple[pd.DataFrame, tuple[Segment, ...]]:
    """Two steps a stride: the other foot is taken to land halfway, in time and in space.

    A bout's first stride is a single step if it is short, for then this foot led off.
    """
    end_s, length_m = track.contacts_s, track.lengths_m
    first, last = bout_edges(end_s, MAX_STRIDE_S)
    period_s = durations_s(end_s, MAX_STRIDE_S, lone_s=2 * LONE_STEP_S)
    single = first & (last | (length_m < _HALF_STRIDE * np.roll(length_m, -1)))
    single |= end_s < period_s / 2
    context = _contexts(track, period_s)

    stride = np.repeat(np.arange(len(end_s)), np.where(single, 1, 2))
    other = np.diff(stride, append=-1) == 0
    time_s = end_s[stride] - other * period_s[stride] / 2
    move_m = track.displacement_m(track.strides_s)[stride]
    x_m, y_m = (track.track_m[stride] - other[:, None] * move_m / 2).T
    step_m = np.where(single, length_m, length_m / 2)[stride]
    table = pd.DataFrame(
        {"context": context[stride], "length_m": step_m, "x_m": x_m, "y_m": y_m},
        index=pd.Index(time_s, name="time_s"),
    )
    start_s = end_s - np.where(single, period_s / 2, period_s)
    stretches = timeline_of(
        np.column_stack([start_s, end_s]) + _AFTER_CONTACT_S, context, duration_s
    )
    return table, tuple(Segment(*stretch) for stretch in stretches)


def _contexts(track: FootTrack, period_s: FloatArray) -> StrArray:
    start_m, end_m = (track.position_at(times_s)[:, 2] for times_s in track.strides_s.T)
    rise_m = end_m - start_m
    runs = ESTIMATED_RUNNING.passed_by(period_s, track.lengths_m / period_s)
    steep = np.abs(rise_m) > np.maximum(_STAIRS_RISE_M, _STAIRS_SLOPE * track.lengths_m)
    return np.select(
        [steep & (rise_m > 0), steep, runs], ["upstairs", "downstairs", "running"], "walking"
    )
