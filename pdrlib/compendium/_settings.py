"""What a notebook and the runner agree on: names, settings and environment variables."""

import math
import re
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from pdrlib.compendium._errors import CompendiumError

DATA_MODES = ("auto", "public", "simulated")
PROFILES = ("quick", "paper")

NOTEBOOK_NAME = re.compile(r"\d\d_\w+", re.ASCII)
FILE_STEM = re.compile(r"\w[\w.+-]*", re.ASCII)

WORKERS_VARIABLE = "PDRLIB_WORKERS"
SCHEDULER_VARIABLE = "PDRLIB_SCHEDULER"
# Set by the runner. Each cell then runs once, so a name that is used twice is a mistake.
UNATTENDED_VARIABLE = "_PDRLIB_UNATTENDED"

# Read by libraries as they load, here and in joblib's worker processes.
ONE_THREAD = dict.fromkeys(
    (
        "BLIS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
    ),
    "1",
)


def check_settings(*, data: object, profile: object, seed: object) -> None:
    """Refuse a data mode, profile or seed that no notebook could use."""
    if data not in DATA_MODES:
        raise CompendiumError(f"data must be one of {', '.join(DATA_MODES)}, not {data!r}.")
    if profile not in PROFILES:
        raise CompendiumError(f"profile must be one of {', '.join(PROFILES)}, not {profile!r}.")
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise CompendiumError(f"seed must be a whole number from 0 to {2**32 - 1}, not {seed!r}.")


def plain(value: object) -> Any:
    """A setting as strict JSON can hold it; whatever has no such form becomes its text."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, set | frozenset):
        return sorted((plain(each) for each in value), key=str)
    if isinstance(value, list | tuple | range):
        return [plain(each) for each in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else str(value)
