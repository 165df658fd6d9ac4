"""From features to class probabilities."""

from pdrlib.context._carry import CarryClassifier
from pdrlib.context._rvm import RelevanceVectorClassifier

__all__ = ["CarryClassifier", "RelevanceVectorClassifier"]
