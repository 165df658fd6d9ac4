"""From features to class probabilities."""

from pdrlib.context._behaviour import BehaviourMachine
from pdrlib.context._carry import CarryClassifier
from pdrlib.context._one_against_rest import OneAgainstRest
from pdrlib.context._rvm import RelevanceVectorClassifier
from pdrlib.context._stacking import StackedClassifier
from pdrlib.context._walk_detector import WalkDetector

__all__ = [
    "BehaviourMachine",
    "CarryClassifier",
    "OneAgainstRest",
    "RelevanceVectorClassifier",
    "StackedClassifier",
    "WalkDetector",
]
