"""Public recordings: fetch a set once, then load it as ``Recording`` objects.

``data/README.md`` gives each set's source and terms, and what its loader corrects.
"""

from pdrlib.datasets._fetch import fetch
from pdrlib.datasets._load import load, load_ridi
from pdrlib.datasets._registry import NAMES, DatasetError, DatasetInfo, info
from pdrlib.datasets._store import data_dir, fingerprint, is_available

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
    "load_ridi",
]
