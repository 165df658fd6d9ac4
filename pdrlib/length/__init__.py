"""From steps to metres."""

from typing import TYPE_CHECKING

from pdrlib._support._lazy import lazy_names

if TYPE_CHECKING:
    from pdrlib.length._classes import LENGTH_CLASSES, LengthClassifier
    from pdrlib.length._conformal import conformal_margin, half_width_m
    from pdrlib.length._formulas import (
        HeightLength,
        KimLength,
        LadettoLength,
        ScarlettLength,
        WeinbergLength,
    )
    from pdrlib.length._gain import RegressedGainLength
    from pdrlib.length._linear import (
        STAIR_STEP_M,
        ContextStepLength,
        LinearStepLength,
        calibration_table,
    )
    from pdrlib.length._pendulum import PendulumStepLength
    from pdrlib.length._per_behaviour import BehaviourLength
    from pdrlib.length._per_mode import PerModeLength
    from pdrlib.length._personal import personal_factor, resembles_calibration
    from pdrlib.length._running import RunningStepLength
    from pdrlib.length._stacking import StackedLength, length_regressors
    from pdrlib.length._stretches import measured_stretches, usual_step_m
    from pdrlib.length._terms import TermLength
    from pdrlib.length._weighting import (
        DistanceTracker,
        context_weights,
        distance_by_epoch,
        weighted_step_lengths,
    )
else:
    __getattr__, __dir__ = lazy_names(__name__)

__all__ = [
    "LENGTH_CLASSES",
    "STAIR_STEP_M",
    "BehaviourLength",
    "ContextStepLength",
    "DistanceTracker",
    "HeightLength",
    "KimLength",
    "LadettoLength",
    "LengthClassifier",
    "LinearStepLength",
    "PendulumStepLength",
    "PerModeLength",
    "RegressedGainLength",
    "RunningStepLength",
    "ScarlettLength",
    "StackedLength",
    "TermLength",
    "WeinbergLength",
    "calibration_table",
    "conformal_margin",
    "context_weights",
    "distance_by_epoch",
    "half_width_m",
    "length_regressors",
    "measured_stretches",
    "personal_factor",
    "resembles_calibration",
    "usual_step_m",
    "weighted_step_lengths",
]
