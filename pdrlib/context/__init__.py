"""From features to class probabilities."""

from pdrlib.context._rvm import RelevanceVectorClassifier

__all__ = ["RelevanceVectorClassifier"]
