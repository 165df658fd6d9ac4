"""From windows or steps to a table with named columns."""

from pdrlib.features._magnitude import MAGNITUDE_FEATURES, magnitude_features
from pdrlib.features._steps import step_features, step_spans_s
from pdrlib.features._windows import labelled_windows, sample_rows, window_samples

__all__ = [
    "MAGNITUDE_FEATURES",
    "labelled_windows",
    "magnitude_features",
    "sample_rows",
    "step_features",
    "step_spans_s",
    "window_samples",
]
