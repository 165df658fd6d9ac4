"""Turn a set on disk into recordings, parsing it only once."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from pdrlib.datasets import _registry
from pdrlib.datasets._registry import RIDI, DatasetError, info
from pdrlib.datasets._store import damaged_files, data_dir, fingerprint, is_available, missing

if TYPE_CHECKING:
    from pdrlib.recording import Recording

# Besides a set's own loader, the code that decides what its cache holds.
_SHARED_CODE = (
    "recording.py",
    "_support/_resample.py",
    "datasets/_cache.py",
    "datasets/_loaders/_shared.py",
)


def load(name: str, *, placement: str | Sequence[str] | None = None) -> "list[Recording]":
    """The recordings of a set that has been fetched. It never downloads.

    Args:
        name: One of ``NAMES``, or ``"ridi"`` if that is unpacked in ``data_dir() / "ridi"``.
        placement: One or several of ``info(name).placements``, or ``"all"``. By default,
            ``info(name).default_placements``.

    Returns:
        Recordings grouped by placement, in the order asked for, and within that in a fixed order.
    """
    placements = info(name).chosen_placements(placement)
    if not is_available(name):
        raise missing(name)
    recordings = load_ridi(data_dir() / RIDI) if name == RIDI else _cached(name, placements)
    if name == RIDI and placement in (None, "all"):
        return recordings  # with those whose name tells no placement
    return [r for place in placements for r in recordings if r.placement == place]


def load_ridi(folder: str | Path) -> "list[Recording]":
    """Read every ``SEQUENCE/processed/data.csv`` in a RIDI folder, in order of name.

    A sequence is split wherever it has no sample for over a second, and pieces shorter than a
    second are left out. ``truth.position_m`` has z up; subject and placement come from the
    sequence's name.
    """
    from pdrlib.datasets._loaders import ridi

    return list(ridi.read(Path(folder).expanduser()))


def _cached(name: str, placements: Sequence[str]) -> "list[Recording]":
    """At least the recordings of ``placements``: from the cache, or else parsed and cached."""
    from pdrlib.datasets import _cache

    folder, key = data_dir() / ".parsed" / name, _cache_key(name)
    paths = {place: folder / f"{place}-{key}.npz" for place in info(name).placements}
    parts = [_cache.read(paths[place]) for place in placements]
    if None not in parts:
        return [recording for part in parts for recording in part or ()]

    recordings = _parse(name)
    for place, path in paths.items():
        _cache.write(path, [r for r in recordings if r.placement == place])
    with suppress(OSError):
        for stale in set(folder.glob("*.npz")) - set(paths.values()):
            stale.unlink()
    return recordings


def _parse(name: str) -> "list[Recording]":
    folder = data_dir() / name
    if damaged := damaged_files(name):
        raise DatasetError(
            f"{folder / min(damaged)} is missing or has been changed. "
            f"To repair the set, run: pdrlib data fetch {name}"
        )
    # Loaders see only listed files, so a stray copy in the folder cannot become a recording.
    paths = [folder / path for path in sorted(_registry.manifest(name))]
    return list(import_module(f"pdrlib.datasets._loaders.{name}").read(paths))


def _cache_key(name: str) -> str:
    key = hashlib.sha256(fingerprint(name).encode())
    loaders = (RIDI, name) if name.startswith(RIDI) else (name,)
    for path in (*_SHARED_CODE, *(f"datasets/_loaders/{loader}.py" for loader in loaders)):
        key.update(files("pdrlib").joinpath(path).read_bytes())
    return key.hexdigest()[:16]
