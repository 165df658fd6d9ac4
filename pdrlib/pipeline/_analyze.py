"""``analyze``: one recording through every stage."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pdrlib._types import BoolArray, FloatArray
from pdrlib.features import gait_features, span_signals
from pdrlib.io import read
from pdrlib.length import half_width_m
from pdrlib.pipeline import _foot
from pdrlib.pipeline._analysis import Analysis
from pdrlib.pipeline._calibration import Calibration
from pdrlib.pipeline._distance import measure_distance
from pdrlib.pipeline._errors import AnalysisError
from pdrlib.pipeline._model import Model, default_model
from pdrlib.pipeline._placements import PLACEMENTS
from pdrlib.recording import Recording, Segment, labels_at
from pdrlib.steps import body_motion, detect_steps_cadence
from pdrlib.track import FootTrack, NotFootMountedError, dead_reckon, estimate_heading, track_foot

__all__ = ["analyze"]

Source = Recording | str | os.PathLike[str]

_SHORTEST_S = 3.0
_SLOWEST_HZ, _ADVISED_HZ = 10.0, 19.0
_HEIGHTS_M, _TRAINED_HEIGHTS_M = (0.8, 2.5), (1.5, 2.0)
_NO_STEPS = (
    "No steps were found. Walking counts once it keeps a rhythm for a few steps, and a sensor on "
    "the foot needs gravity and a gyroscope."
)


def analyze(
    source: Source,
    *,
    height_m: float | None = None,
    placement: str = "auto",
    calibration: Calibration | str | os.PathLike[str] | None = None,
    model: Model | None = None,
    **read_options: Any,
) -> Analysis:
    """Steps, contexts, distance with its 90% interval, and a track.

    The sensor may be carried anywhere and any way up. Gravity and the gyroscope are optional, but
    the track needs a gyroscope and a foot needs both.

    Args:
        source: A ``Recording``, or a path for ``pdrlib.read``. A recording's own ``placement``,
            ``height_m`` and ``truth`` are not looked at.
        height_m: The walker's height.
        placement: ``"auto"``, ``"waist"``, ``"hand"``, ``"pocket"``, ``"bag"``, ``"arm"`` or
            ``"foot"``.
        calibration: From ``calibrate``, or the path of its file.
        model: By default the one in the package.
        read_options: For ``pdrlib.read``, such as ``acc_unit="g"``.

    Raises:
        ReadError: The file cannot be read.
        AnalysisError: The recording is too short or too slow, or an argument is wrong.
    """
    check_options(height_m, placement)
    if calibration is not None and not isinstance(calibration, Calibration):
        calibration = Calibration.load(calibration)
    if not isinstance(source, Recording):
        file, recording = os.fspath(source), read(source, **read_options)
    elif read_options:
        raise TypeError(f"{', '.join(read_options)} cannot be given with a Recording.")
    else:
        file, recording = source.name or "recording", source

    warnings = [*recording.meta.get("warnings", ()), *_check_signal(file, recording)]
    if (track := _foot_track(file, recording, placement)) is not None:
        result = _from_foot(file, recording, track)
        if calibration or height_m:
            warnings.append(
                "A foot sensor measures its strides, so height and calibration are unused."
            )
    else:
        model = model or default_model()
        result = _from_body(file, recording, model, height_m, placement, calibration)
        if height_m and not _TRAINED_HEIGHTS_M[0] <= height_m <= _TRAINED_HEIGHTS_M[1]:
            warnings.append(f"Nobody near {height_m:g} m tall is in the training data: calibrate.")
    warnings += result.warnings if result.steps else (_NO_STEPS,)
    return replace(result, warnings=(*warnings, *recording.meta.get("assumptions", ())))


def check_options(height_m: float | None, placement: str) -> None:
    """Refuse what would be wrong for any recording."""
    if placement not in ("auto", *PLACEMENTS):
        raise AnalysisError(f"The placement is auto, {', '.join(PLACEMENTS)}; not {placement!r}.")
    if height_m is not None and not _HEIGHTS_M[0] <= height_m <= _HEIGHTS_M[1]:
        raise AnalysisError(f"The height is in metres, such as 1.75, not {height_m:g}.")


def _check_signal(file: str, recording: Recording) -> list[str]:
    rate_hz = min(recording.rate_hz, recording.meta.get("source_rate_hz", np.inf))
    if rate_hz < _SLOWEST_HZ:
        raise AnalysisError(
            f"{file}: too slow for steps, at {rate_hz:.3g} Hz. At least {_SLOWEST_HZ:g} Hz is "
            "needed: set the app to 50 Hz or more and record again."
        )
    if recording.duration_s < _SHORTEST_S:
        raise AnalysisError(
            f"{file}: too short, at {(len(recording) - 1) / recording.rate_hz:.2g} s. At least "
            f"{_SHORTEST_S:g} s is needed: record a walk of 20 steps or more."
        )
    if rate_hz < _ADVISED_HZ:
        return [f"{rate_hz:.3g} Hz blurs the steps, and may shorten them. Record at 50 Hz or more."]
    return []


def _from_body(
    file: str,
    recording: Recording,
    model: Model,
    height_m: float | None,
    placement: str,
    calibration: Calibration | None,
) -> Analysis:
    steps, timeline = _body_steps(replace(recording, height_m=height_m), model)
    times_s = steps.index.to_numpy()
    distance = measure_distance(steps, model, placement=placement, calibration=calibration)

    track_m, warnings = np.full((len(steps), 2), np.nan), list(distance.warnings)
    if recording.gyr is not None and len(steps):
        heading = estimate_heading(recording)
        track_m = dead_reckon(distance.lengths_m, heading.of_steps(times_s))
        warnings += heading.warnings
        if moves := [a for a, b in heading.handovers_s if times_s[0] < a and b < times_s[-1]]:
            warnings.append(
                f"The phone was moved to another posture at {moves[0]:.0f} s"
                f"{' and later' if moves[1:] else ''}. The track assumes no turn then."
            )
    return Analysis(
        file=file,
        recording=recording,
        placement=distance.placement,
        step_table=steps.assign(length_m=distance.lengths_m, x_m=track_m[:, 0], y_m=track_m[:, 1]),
        timeline=timeline,
        distance_interval_m=distance.interval_m,
        warnings=tuple(warnings),
    )


def _body_steps(recording: Recording, model: Model) -> tuple[pd.DataFrame, tuple[Segment, ...]]:
    """The table that ``measure_distance`` takes, and the timeline."""
    motion = body_motion(recording)
    times_s = detect_steps_cadence(recording, motion=motion)
    times_s = times_s[~_in_gap(recording, times_s, times_s)]
    timeline = model.contexts.label(recording, times_s, motion=motion)
    steps = gait_features(recording, times_s, motion=motion)
    steps["context"] = labels_at(timeline, times_s)
    steps["face_up"] = _face_up(recording, times_s)
    return steps, timeline


def _face_up(recording: Recording, times_s: FloatArray) -> BoolArray:
    """Whether the screen is within 45° of level in the second around each time."""
    windows = span_signals(recording.acc, recording.rate_hz, times_s[:, None] + [-0.5, 0.5])
    x, y, z = windows.mean(axis=1).T
    return (z > np.hypot(x, y)) & recording.has_gravity


def _foot_track(file: str, recording: Recording, placement: str) -> FootTrack | None:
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
            return (
                track if placement == "foot" or _foot.walks_like_a_foot(recording, track) else None
            )
    if placement == "foot":
        raise AnalysisError(f"{file}: {problem}")
    return None


def _from_foot(file: str, recording: Recording, track: FootTrack) -> Analysis:
    broken = _in_gap(recording, *track.strides_s.T)
    whole = replace(track, strides_s=track.strides_s[~broken], contacts_s=track.contacts_s[~broken])
    table, timeline = _foot.foot_steps(whole, recording.duration_s)
    times_s = table.index.to_numpy()
    table = table[~_in_gap(recording, times_s, times_s)]
    distance_m = float(table["length_m"].sum())
    half_m = float(half_width_m(distance_m, _foot.MARGIN)) if len(table) else 0.0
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


def _in_gap(recording: Recording, start_s: FloatArray, end_s: FloatArray) -> BoolArray:
    """Which of these spans meet a stretch in which nothing was recorded."""
    gaps_s = np.reshape(sorted(recording.meta.get("gaps_s", ())), (-1, 2))
    return np.searchsorted(gaps_s[:, 0], end_s) > np.searchsorted(gaps_s[:, 1], start_s, "right")
