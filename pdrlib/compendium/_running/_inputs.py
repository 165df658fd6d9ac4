"""All that a notebook's results depend on besides its own cells and parameters."""

import hashlib
import os
import platform
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from pdrlib import datasets
from pdrlib._support import _project
from pdrlib.compendium import _locations
from pdrlib.compendium._running._sources import KNOWN_SETS, OPTIONAL_SETS
from pdrlib.datasets import study_fingerprint, study_name
from pdrlib.errors import PdrError
from pdrlib.recording import Recording

PACKAGE_DIR = Path(__file__).resolve().parents[2]
_TEXT = (".py", ".csv", ".jinja", ".json", ".sha256", ".toml")


@dataclass(frozen=True)
class Study:
    """A user's own study, as it was when the command began."""

    folder: Path
    name: str
    fingerprint: str
    recordings: list[Recording]

    @classmethod
    def load(cls, folder: Path) -> "Study":
        recordings = datasets.load_folder(folder)
        return cls(folder, study_name(folder), study_fingerprint(folder), recordings)

    @property
    def is_simulated(self) -> bool:
        return any(each.meta.get("simulated") for each in self.recordings)


class Inputs:
    """The package, the published tables, the libraries and the data, as they are now."""

    def __init__(self, study: Study | None = None) -> None:
        self.study = study
        self._stamp = _stamp()
        libraries = [each.metadata for each in metadata.distributions()]
        self.digest = digest_of(
            package_digest(),
            _files_digest(_locations.published_dir()),
            [sys.version, platform.system(), platform.machine(), _project.version()],
            sorted({f"{each['Name']} {each['Version']}" for each in libraries}),
            {name: datasets.fingerprint(name) for name in _available_sets()},
            study and [study.name, study.fingerprint],
        )

    def unchanged(self) -> bool:
        """False once any of them has been touched, even if it was then put back."""
        try:
            if self.study and study_fingerprint(self.study.folder) != self.study.fingerprint:
                return False
            return _stamp() == self._stamp
        except (OSError, PdrError):
            return False


def digest_of(*parts: object) -> str:
    """SHA-256 of text, numbers, lists and mappings. It tells ``1`` from ``1.0`` and ``True``."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def package_digest() -> str:
    """SHA-256 of the package's source and bundled models: the same in a wheel and on Windows."""
    return _files_digest(PACKAGE_DIR)


def _available_sets() -> list[str]:
    return [name for name in KNOWN_SETS if datasets.is_available(name)]


def _files(folder: Path) -> list[Path]:
    """Without the notebooks and tables that a wheel carries, which count by themselves."""
    found: list[Path] = []
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if name not in ("__pycache__", "_bundled")]
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(found)


def _files_digest(folder: Path) -> str:
    hashes = {}
    for path in _files(folder):
        content = path.read_bytes()
        content = content.replace(b"\r\n", b"\n") if path.suffix in _TEXT else content
        hashes[path.relative_to(folder).as_posix()] = hashlib.sha256(content).hexdigest()
    return digest_of(sorted(hashes.items()))


def _stamp() -> object:
    """A cheap sign of any change to what ``Inputs`` hashes."""
    by_hand = [path for name in OPTIONAL_SETS for path in _files(datasets.data_dir() / name)]
    files = [*_files(PACKAGE_DIR), *_files(_locations.published_dir()), *by_hand]
    libraries = {path for folder in _locations.library_dirs() for path in folder.glob("*-info")}
    return _times(files), libraries, _available_sets()


def _times(files: Iterable[Path]) -> dict[Path, tuple[int, int, int]]:
    statuses = {path: path.stat() for path in files}
    return {path: (s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path, s in statuses.items()}
