"""The process environment that a notebook runs in, and the versions that describe it."""

import os
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from pdrlib import datasets
from pdrlib._support import _project
from pdrlib.compendium import _locations
from pdrlib.compendium._running._catalogue import EXTRAS
from pdrlib.compendium._settings import (
    ONE_THREAD,
    OWN_VARIABLE,
    SCHEDULER_VARIABLE,
    UNATTENDED_VARIABLE,
    WORKERS_VARIABLE,
)


def kernel_environment(*, workers: int, scratch: Path, scheduler: str | None) -> dict[str, str]:
    """This process's variables, less whatever would make results differ from run to run."""
    environment = {
        **os.environ,
        **ONE_THREAD,
        WORKERS_VARIABLE: str(workers),
        SCHEDULER_VARIABLE: scheduler or "",
        OWN_VARIABLE: "",
        UNATTENDED_VARIABLE: "1",
        # A stored notebook would keep every frame of a progress bar.
        "TQDM_DISABLE": "1",
        # The kernel starts in another folder, where a relative path would point elsewhere.
        "PDRLIB_DATA": str(datasets.data_dir().resolve()),
        # Keeps a user's start-up scripts out.
        "IPYTHONDIR": str(scratch),
        # Fixes the order of sets of strings.
        "PYTHONHASHSEED": "0",
        # In an ASCII locale, joblib cannot start workers from a path with other letters.
        "PYTHONUTF8": "1",
    }
    environment.pop("MPLBACKEND", None)
    paths = [Path(path) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
    if checkout := _locations.checkout_dir():
        paths.insert(0, checkout)
    environment["PYTHONPATH"] = os.pathsep.join(str(path.resolve()) for path in paths)
    return environment


def versions(extras: Iterable[str]) -> dict[str, str]:
    """Versions of Python, pdrlib, its direct dependencies, and the packages of these extras."""
    names = {module for extra in extras for module in EXTRAS[extra]}
    names.update(re.split(r"[^\w.-]", line)[0] for line in _project.dependencies())
    found = {"python": platform.python_version(), "pdrlib": _project.version()}
    for name in sorted(names):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def without_paths(text: str, scratch: Path) -> str:
    """An error message with this machine's folders replaced by their roles."""
    roles = {
        scratch: "<work>",
        datasets.data_dir().resolve(): "<data>",
        Path(_locations.__file__).resolve().parents[2]: "<install>",
        Path(os.path.expanduser("~")): "~",  # noqa: PTH111 (Path.home raises without a home)
    }
    for folder in sorted(roles, key=lambda folder: -len(folder.parts)):
        if len(folder.parts) > 1:
            text = text.replace(str(folder), roles[folder])
    return text
