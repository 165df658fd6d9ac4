"""What a notebook and the runner agree on: names, settings and environment variables."""

import math
import os
import re
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

from pdrlib.compendium._errors import CompendiumError

DATA_MODES = ("auto", "public", "simulated")
PROFILES = ("quick", "paper")

NOTEBOOK_NAME = re.compile(r"\d\d_\w+", re.ASCII)
# What an output folder calls a user's own notebook, so that none passes for one of ours.
OWN_NAME = re.compile(r"own_\w+", re.ASCII)
FILE_STEM = re.compile(r"\w[\w.+-]*", re.ASCII)

WORKERS_VARIABLE = "PDRLIB_WORKERS"
SCHEDULER_VARIABLE = "PDRLIB_SCHEDULER"
# Set by the runner. Each cell then runs once, so a name that is used twice is a mistake.
UNATTENDED_VARIABLE = "_PDRLIB_UNATTENDED"
# Set by the runner for a user's own notebook: the folder for its files, which bears its name.
OWN_VARIABLE = "_PDRLIB_OWN"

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


def study_folder(data: object) -> Path | None:
    """The full path of the study that ``data`` names, or ``None`` if it names a data mode."""
    if data in DATA_MODES:
        return None
    if isinstance(data, str | os.PathLike) and (text := os.fspath(data)):
        # Not resolved: a link's own name is the study's name.
        folder = Path(os.path.abspath(os.path.expanduser(text)))  # noqa: PTH100, PTH111
        if os.path.isdir(folder):  # noqa: PTH112 (never raises)
            return folder
        data = text
    raise CompendiumError(
        f"data must be one of {', '.join(DATA_MODES)}, or the folder of a study; "
        f"{data!r} is neither."
    )


def check_settings(*, data: object, profile: object, seed: object) -> None:
    """Refuse a data mode or folder, profile or seed that no notebook could use."""
    study_folder(data)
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
