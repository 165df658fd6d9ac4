"""Where sets are kept on disk, and whether they are whole."""

import hashlib
import os
from pathlib import Path

from pdrlib.datasets import _registry
from pdrlib.datasets._registry import RIDI, DatasetError, info

STAMP = ".fetched"
"""A file in a set's folder, written last, that holds the set's fingerprint."""


def data_dir() -> Path:
    """The folder named by ``PDRLIB_DATA``, or else the user's cache folder. It may not exist."""
    if chosen := os.environ.get("PDRLIB_DATA"):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("pdrlib")


def fingerprint(name: str) -> str:
    """A SHA-256 that identifies a set's content: the hash of its list of files and their hashes.

    It needs no data on disk, except for ``"ridi"``, whose files are whatever the user supplied.
    """
    if name == RIDI:
        folder = data_dir() / RIDI
        hashes = {path.parent.parent.name: sha256(path) for path in ridi_tables(folder)}
        if not hashes:
            raise missing(name)
    else:
        hashes = _registry.manifest(name)
    listing = "".join(f"{digest}  {path}\n" for path, digest in sorted(hashes.items()))
    return hashlib.sha256(listing.encode()).hexdigest()


def is_available(name: str) -> bool:
    """Whether a fetch of this set has finished. It does not read the set's files."""
    folder = data_dir() / info(name).name
    if name == RIDI:
        return bool(ridi_tables(folder))
    try:
        return (folder / STAMP).read_bytes() == fingerprint(name).encode()
    except OSError:
        return False


def missing(name: str) -> DatasetError:
    """The error for a set that is not on disk, which says how to get it."""
    if name == RIDI:
        return DatasetError(
            f"RIDI has to be downloaded by hand: get {info(name).source} "
            f"and unpack it into {data_dir() / RIDI}."
        )
    return DatasetError(
        f"The data set {name} is not in {data_dir()}. Run: pdrlib data fetch {name}"
    )


def damaged_files(name: str) -> dict[str, str]:
    """The entries of a set's manifest whose files are absent, unreadable or changed."""
    folder = data_dir() / name
    damaged = {}
    for path, digest in _registry.manifest(name).items():
        try:
            intact = sha256(folder / path) == digest
        except OSError:
            intact = False
        if not intact:
            damaged[path] = digest
    return damaged


def ridi_tables(folder: Path) -> list[Path]:
    """Each sequence's table, in a RIDI folder, the folder above it, or one sequence's own."""
    patterns = ("*/" * depth + "processed/data.csv" for depth in range(3))
    return sorted(path for pattern in patterns for path in folder.glob(pattern))


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
