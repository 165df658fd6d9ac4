"""From windows or steps to a table with named columns."""

from pdrlib.features._foot import behaviour_features, stride_terms
from pdrlib.features._formulas import formula_features, formula_terms
from pdrlib.features._gait import gait_features
from pdrlib.features._gravity import gravity_features
from pdrlib.features._magnitude import MAGNITUDE_FEATURES, magnitude_features
from pdrlib.features._parts import along_gravity, force_features, part_features, pelvis_features
from pdrlib.features._signals import restore_gravity
from pdrlib.features._spans import span_signals
from pdrlib.features._step_statistics import step_statistics
from pdrlib.features._steps import step_features, step_spans_s
from pdrlib.features._stride_families import STRIDE_FAMILIES, stride_features, stride_sequences
from pdrlib.features._stride_times import time_strides
from pdrlib.features._strides import detected_strides, labelled_strides
from pdrlib.features._tables import sample_rows
from pdrlib.features._trajectories import (
    labelled_steps,
    raw_windows,
    trajectory,
    trajectory_windows,
)
from pdrlib.features._walked import walked_m
from pdrlib.features._walking import walk_features
from pdrlib.features._windows import labelled_windows, window_samples

__all__ = [
    "MAGNITUDE_FEATURES",
    "STRIDE_FAMILIES",
    "along_gravity",
    "behaviour_features",
    "detected_strides",
    "force_features",
    "formula_features",
    "formula_terms",
    "gait_features",
    "gravity_features",
    "labelled_steps",
    "labelled_strides",
    "labelled_windows",
    "magnitude_features",
    "part_features",
    "pelvis_features",
    "raw_windows",
    "restore_gravity",
    "sample_rows",
    "span_signals",
    "step_features",
    "step_spans_s",
    "step_statistics",
    "stride_features",
    "stride_sequences",
    "stride_terms",
    "time_strides",
    "trajectory",
    "trajectory_windows",
    "walk_features",
    "walked_m",
    "window_samples",
]
