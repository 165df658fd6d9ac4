"""From windows or steps to a table with named columns."""

from pdrlib.features._formulas import formula_features, formula_terms
from pdrlib.features._gait import gait_features
from pdrlib.features._gravity import gravity_features
from pdrlib.features._magnitude import MAGNITUDE_FEATURES, magnitude_features
from pdrlib.features._spans import span_signals
from pdrlib.features._steps import step_features, step_spans_s
from pdrlib.features._strides import (
    detected_strides,
    labelled_strides,
    pair_steps,
    restore_gravity,
    time_strides,
)
from pdrlib.features._windows import labelled_windows, sample_rows, window_samples

__all__ = [
    "MAGNITUDE_FEATURES",
    "detected_strides",
    "formula_features",
    "formula_terms",
    "gait_features",
    "gravity_features",
    "labelled_strides",
    "labelled_windows",
    "magnitude_features",
    "pair_steps",
    "restore_gravity",
    "sample_rows",
    "span_signals",
    "step_features",
    "step_spans_s",
    "time_strides",
    "window_samples",
]
