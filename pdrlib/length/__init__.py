"""From steps to metres."""

from pdrlib.length._formulas import KimLength, LadettoLength, ScarlettLength, WeinbergLength
from pdrlib.length._linear import (
    STAIR_STEP_M,
    ContextStepLength,
    LinearStepLength,
    calibration_table,
)
from pdrlib.length._weighting import (
    DistanceTracker,
    context_weights,
    distance_by_epoch,
    weighted_step_lengths,
)

__all__ = [
    "STAIR_STEP_M",
    "ContextStepLength",
    "DistanceTracker",
    "KimLength",
    "LadettoLength",
    "LinearStepLength",
    "ScarlettLength",
    "WeinbergLength",
    "calibration_table",
    "context_weights",
    "distance_by_epoch",
    "weighted_step_lengths",
]
