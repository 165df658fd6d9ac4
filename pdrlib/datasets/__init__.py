"""Public recordings: fetch a set once, then load it as ``Recording`` objects.

``data/README.md`` gives each set's source and terms, and what its loader corrects. ``load_folder``
reads a study of your own, as ``docs/own-study.md`` describes.
"""

from pdrlib.datasets._fetch import fetch
from pdrlib.datasets._load import load, load_ridi
from pdrlib.datasets._registry import NAMES, DatasetError, DatasetInfo, info
from pdrlib.datasets._store import data_dir, fingerprint, is_available
from pdrlib.datasets._study import load_folder, study_fingerprint, study_name

__all__ = [
    "NAMES",
    "DatasetError",
    "DatasetInfo",
    "data_dir",
    "fetch",
    "fingerprint",
    "info",
    "is_available",
    "load",
    "load_folder",
    "load_ridi",
    "study_fingerprint",
    "study_name",
]
