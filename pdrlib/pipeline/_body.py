"""The analysis of a sensor that is worn or carried anywhere but on a foot."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.features import gait_features, span_signals
from pdrlib.pipeline._analysis import Analysis
from pdrlib.pipeline._calibration_file import Calibration
from pdrlib.pipeline._distance import MOVING, PROBABILITIES, measure_distance
from pdrlib.pipeline._gps import gps_note
from pdrlib.pipeline._model import Model
from pdrlib.recording import Recording, Segment, meets_gap
from pdrlib.steps import BodyMotion, body_motion, detect_steps_cadence, shaking_spans_s
from pdrlib.track import dead_reckon, estimate_heading


def from_body(
    file: str,
    recording: Recording,
    model: Model,
    height_m: float | None,
    placement: str,
    calibration: Calibration | None,
) -> Analysis:
    """Steps from the rhythm, their contexts and lengths from the model, and then the track."""
    motion = body_motion(recording)
    steps, timeline = _body_steps(replace(recording, height_m=height_m), motion, model)
    times_s = steps.index.to_numpy()
    distance = measure_distance(steps, model, placement=placement, calibration=calibration)

    track_m, warnings = (
        np.full((len(steps), 2), np.nan),
        list(distance.warnings if len(steps) else ()),
    )
    if len(shaken_s := shaking_spans_s(motion, times_s)):
        warnings.append(
            f"For {np.diff(shaken_s).sum():.0f} s the sensor shook without walking, as in a "
            "vehicle or on a bicycle. That time counts as stationary."
        )
    if recording.gyr is not None and len(steps):
        heading = estimate_heading(recording)
        track_m = dead_reckon(distance.lengths_m, heading.of_steps(times_s))
        warnings += heading.warnings
        if moves := [a for a, b in heading.handovers_s if times_s[0] < a and b < times_s[-1]]:
            warnings.append(
                f"The phone was moved to another posture at {moves[0]:.0f} s"
                f"{' and later' if moves[1:] else ''}. The track assumes no turn then."
            )
    warnings += gps_note(recording, steps.assign(length_m=distance.lengths_m))
    return Analysis(
        file=file,
        recording=recording,
        placement=distance.placement,
        step_table=steps.assign(length_m=distance.lengths_m, x_m=track_m[:, 0], y_m=track_m[:, 1]),
        timeline=timeline,
        distance_interval_m=distance.interval_m,
        warnings=tuple(warnings),
    )


def _body_steps(
    recording: Recording, motion: BodyMotion, model: Model
) -> tuple[pd.DataFrame, tuple[Segment, ...]]:
    """The table that ``measure_distance`` takes, and the timeline."""
    times_s = detect_steps_cadence(recording, motion=motion)
    times_s = times_s[~meets_gap(recording, times_s, times_s)]
    proba = model.contexts.step_proba(recording, times_s, motion=motion)
    timeline = model.contexts.label(recording, times_s, proba=proba)
    steps = gait_features(recording, times_s, motion=motion)
    steps["context"] = np.array(MOVING)[proba[list(MOVING)].to_numpy().argmax(axis=1)]
    steps[PROBABILITIES] = proba[list(MOVING)].to_numpy()
    steps["face_up"] = _face_up(recording, times_s)
    return steps, timeline


def _face_up(recording: Recording, times_s: FloatArray) -> BoolArray:
    """Whether the screen is within 45° of level in the second around each time."""
    windows = span_signals(recording.acc, recording.rate_hz, times_s[:, None] + [-0.5, 0.5])
    x, y, z = windows.mean(axis=1).T
    return (z > np.hypot(x, y)) & recording.has_gravity
