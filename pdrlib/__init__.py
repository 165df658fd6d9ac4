"""Pedestrian dead reckoning: how far someone walked, from a body-worn motion sensor."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pdrlib.context import RelevanceVectorClassifier
    from pdrlib.io import read
    from pdrlib.pipeline import analyze
    from pdrlib.recording import Recording

__all__ = ["Recording", "RelevanceVectorClassifier", "analyze", "read"]

# Resolved on first use, so that the command line starts without NumPy or scikit-learn.
_HOMES = {
    "Recording": "pdrlib.recording",
    "RelevanceVectorClassifier": "pdrlib.context",
    "analyze": "pdrlib.pipeline",
    "read": "pdrlib.io",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pdrlib' has no attribute {name!r}")
    return getattr(_import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
