"""Pedestrian dead reckoning: how far someone walked, from a body-worn motion sensor."""

from typing import TYPE_CHECKING

from pdrlib._support._lazy import lazy_names

if TYPE_CHECKING:
    from pdrlib.context import RelevanceVectorClassifier
    from pdrlib.io import read
    from pdrlib.pipeline import analyze
    from pdrlib.recording import Recording
else:
    __getattr__, __dir__ = lazy_names(__name__)

__all__ = ["Recording", "RelevanceVectorClassifier", "analyze", "read"]
