"""From features to class probabilities."""

from typing import TYPE_CHECKING

from pdrlib._support._lazy import lazy_names

if TYPE_CHECKING:
    from pdrlib.context._behaviour import BehaviourMachine
    from pdrlib.context._carry import CarryClassifier
    from pdrlib.context._filter import filter_contexts
    from pdrlib.context._network import SmallNetworkClassifier
    from pdrlib.context._one_against_rest import OneAgainstRest
    from pdrlib.context._recogniser import ContextRecogniser
    from pdrlib.context._rvm import RelevanceVectorClassifier
    from pdrlib.context._stacking import StackedClassifier
    from pdrlib.context._training import (
        CONTEXT_TRAINING_SETS,
        context_examples,
        simulate_carried_contexts,
        train_context_recogniser,
    )
    from pdrlib.context._walk_detector import WalkDetector
else:
    __getattr__, __dir__ = lazy_names(__name__)

__all__ = [
    "CONTEXT_TRAINING_SETS",
    "BehaviourMachine",
    "CarryClassifier",
    "ContextRecogniser",
    "OneAgainstRest",
    "RelevanceVectorClassifier",
    "SmallNetworkClassifier",
    "StackedClassifier",
    "WalkDetector",
    "context_examples",
    "filter_contexts",
    "simulate_carried_contexts",
    "train_context_recogniser",
]
