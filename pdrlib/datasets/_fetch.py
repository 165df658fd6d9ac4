"""Put a set on disk, one verified file after another."""

import hashlib
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pdrlib._support._drafts import write_whole
from pdrlib.datasets._registry import RIDI, DatasetError, DatasetInfo, info
from pdrlib.datasets._store import (
    STAMP,
    damaged_files,
    data_dir,
    fingerprint,
    is_available,
    missing,
)

if TYPE_CHECKING:
    from tqdm import tqdm


def fetch(name: str, *, source: Path | None = None, progress: bool = True) -> Path:
    """Get a set into ``data_dir()`` and return its folder.

    Every file is checked against its SHA-256, and only those that are absent or damaged are got
    again, so a fetch that failed goes on where it stopped. A set counts as available only when it
    is whole. Processes that fetch one set take turns.

    Args:
        name: One of ``NAMES``.
        source: A zip or tar archive of the set to use in place of the network, or a folder that
            holds one, named ``NAME.tar.xz`` and so on, or as GitHub names it.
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
    from tqdm import tqdm

    from pdrlib.datasets._archive import unpack
    from pdrlib.datasets._download import download

    folder = data_dir() / name
    for draft in folder.rglob("*.part"):  # what a killed process left
        draft.unlink()
    if wanted := damaged_files(name):
        with tqdm(total=len(wanted), desc=name, unit="file", disable=not progress) as bar:
            delivery = Delivery(info(name), folder, wanted, bar)
            if source is None:
                download(delivery)
            else:
                unpack(delivery, source)
    if not is_available(name):
        write_whole(folder / STAMP, fingerprint(name))


@dataclass
class Delivery:
    """The files that a set still lacks (``wanted``: path to SHA-256), wherever they come from."""

    dataset: DatasetInfo
    folder: Path
    wanted: dict[str, str]
    bar: "tqdm"

    def accept(self, path: str, content: bytes) -> bool:
        """Write a wanted file and strike it off, if this is its right content."""
        if hashlib.sha256(content).hexdigest() != self.wanted[path]:
            return False
        file = self.folder / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.unlink(missing_ok=True)  # It may be read-only, or a link to someone's own file.
        write_whole(file, content)
        del self.wanted[path]
        self.bar.update()
        return True

    def say(self, news: str) -> None:
        """Print a line above the progress bar."""
        self.bar.write(f"{self.dataset.name}: {news}", file=sys.stderr)
