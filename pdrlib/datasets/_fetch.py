"""Put a set on disk, all of it or none of it."""

import shutil
from pathlib import Path

from pdrlib.datasets._registry import RIDI, DatasetError, info
from pdrlib.datasets._store import (
    STAMP,
    damaged_files,
    data_dir,
    fingerprint,
    is_available,
    missing,
)


def fetch(name: str, *, source: Path | None = None, progress: bool = True) -> Path:
    """Get a set into ``data_dir()`` and return its folder.

    Every file is checked against its SHA-256, and only those that are absent or damaged are got
    again. If anything fails, the set is left as it was. Processes that fetch one set take turns.

    Args:
        name: One of ``NAMES``.
        source: A folder that holds ``NAME.tar.xz`` (or ``.bz2``, ``.gz``), to use in place of
            the network.
        progress: Show a progress bar on standard error.
    """
    from filelock import FileLock

    if info(name).name == RIDI:
        raise missing(name)
    root = data_dir()
    if is_available(name) and not damaged_files(name):
        return root / name
    try:
        (root / ".locks").mkdir(parents=True, exist_ok=True)
        with FileLock(root / ".locks" / f"{name}.lock"):
            _complete(name, None if source is None else Path(source).expanduser(), progress)
    except OSError as error:
        raise DatasetError(
            f"Could not write {name} to {root}: {error}. "
            "Set PDRLIB_DATA to a folder that is writable and has room."
        ) from error
    return root / name


def _complete(name: str, source: Path | None, progress: bool) -> None:
    """Gather the wanted files beside the set's folder, and move them in once all are right."""
    from tqdm import tqdm

    from pdrlib.datasets._archive import unpack
    from pdrlib.datasets._download import download

    folder = data_dir() / name
    staging = data_dir() / f".partial-{name}"
    shutil.rmtree(staging, ignore_errors=True)  # what a killed process left
    if wanted := damaged_files(name):
        try:
            with tqdm(total=len(wanted), desc=name, unit="file", disable=not progress) as bar:
                if source is None:
                    download(info(name), wanted, staging, bar.update)
                else:
                    unpack(info(name), source, wanted, staging, bar.update)
            for path in wanted:
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (staging / path).replace(folder / path)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    if not is_available(name):
        (folder / STAMP).write_bytes(fingerprint(name).encode())
