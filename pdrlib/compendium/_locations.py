"""Where the notebooks and the papers' numbers are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def notebook_dir() -> Path:
    """The folder of ``NN_topic.ipynb`` files."""
    return _locate(bundled="notebooks", checkout="notebooks")


def published_dir() -> Path:
    """The folder of ``PAPER_TABLE.csv`` files."""
    return _locate(bundled="published", checkout="data/published")


def _locate(*, bundled: str, checkout: str) -> Path:
    in_wheel = _PACKAGE / "_bundled" / bundled
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parent / checkout
