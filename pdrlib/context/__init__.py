"""From features to class probabilities."""

from pdrlib.context._behaviour import BehaviourMachine
from pdrlib.context._carry import CarryClassifier
from pdrlib.context._one_against_rest import OneAgainstRest
from pdrlib.context._rvm import RelevanceVectorClassifier

__all__ = ["BehaviourMachine", "CarryClassifier", "OneAgainstRest", "RelevanceVectorClassifier"]
