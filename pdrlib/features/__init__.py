"""From windows or steps to a table with named columns."""

from typing import TYPE_CHECKING

from pdrlib._support._lazy import lazy_names

if TYPE_CHECKING:
    from pdrlib.features._foot_features import (
        along_gravity,
        behaviour_features,
        force_features,
        part_features,
        pelvis_features,
        stride_terms,
    )
    from pdrlib.features._gait import gait_features
    from pdrlib.features._gravity import gravity_features
    from pdrlib.features._signals import restore_gravity
    from pdrlib.features._spans import span_signals, step_spans_s
    from pdrlib.features._step_features import (
        formula_features,
        formula_terms,
        step_features,
        step_statistics,
    )
    from pdrlib.features._stride_features import STRIDE_FAMILIES, stride_features, stride_sequences
    from pdrlib.features._stride_tables import detected_strides, labelled_strides
    from pdrlib.features._tables import sample_rows
    from pdrlib.features._trajectories import (
        labelled_steps,
        raw_windows,
        trajectory,
        trajectory_windows,
    )
    from pdrlib.features._true_distance import time_strides, walked_m
    from pdrlib.features._window_features import (
        MAGNITUDE_FEATURES,
        magnitude_features,
        walk_features,
    )
    from pdrlib.features._windows import labelled_windows, window_samples
else:
    __getattr__, __dir__ = lazy_names(__name__)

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
