"""Take a set's files out of a tar or zip archive."""

import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO

from pdrlib.datasets._fetch import Delivery
from pdrlib.datasets._registry import DatasetError, DatasetInfo, repository_of

_SUFFIXES = (".tar.xz", ".tar.bz2", ".tar.gz", ".tar", ".zip")
# A zip file that is encrypted, or packed by an unknown method, gives a RuntimeError.
_DAMAGED = (
    tarfile.TarError,
    zipfile.BadZipFile,
    lzma.LZMAError,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
)


def unpack(delivery: Delivery, source: Path) -> None:
    """Deliver the wanted files from the archive ``source``, or from the set's own in that folder.

    Nothing else in the archive is written, so no name that it holds decides where a file goes.
    """
    dataset, wanted = delivery.dataset, delivery.wanted
    archive = source if source.is_file() else _find(dataset, source)
    offered = set()
    for path, content in _contents(archive, wanted, dataset.download_bytes):
        offered.add(path)
        delivery.accept(path, content)
    if wrong := offered.intersection(wanted):
        raise DatasetError(
            f"{min(wrong)} in {archive} has the wrong SHA-256. Get the archive again."
        )
    if wanted:
        raise DatasetError(
            f"{archive} lacks {len(wanted)} of the files of {dataset.name}, such as {min(wanted)}."
        )


def _find(dataset: DatasetInfo, source: Path) -> Path:
    if not source.is_dir():
        raise DatasetError(f"There is no archive or folder {source}.")
    stems = [dataset.name]
    expected = f"{dataset.name}.tar.xz, .bz2 or .gz, or {dataset.name}.zip"
    if pinned := repository_of(dataset):
        # GitHub names an archive after the repository, and a commit or a branch.
        stems += [f"{pinned.name}-{pinned.commit}", pinned.commit, f"{pinned.name}-*"]
        expected += f", or the file from {pinned.address}/archive/{pinned.commit}.zip"
    for pattern in (stem + suffix for stem in stems for suffix in _SUFFIXES):
        if found := sorted(filter(Path.is_file, source.glob(pattern))):
            return found[0]
    raise DatasetError(f"{source} has no archive of {dataset.name}: expected {expected}")


def _contents(archive: Path, paths: Collection[str], max_bytes: int) -> Iterator[tuple[str, bytes]]:
    """The members that are among ``paths``, as they stand or without their top folder."""
    try:
        for name, open_member in _members(archive):
            unsafe = PureWindowsPath(name)  # understands both kinds of slash, and drives
            if unsafe.anchor or ".." in unsafe.parts:
                raise DatasetError(f"{archive} is unsafe: {name!r} points outside its folder.")
            whole = PurePosixPath(name).as_posix()
            for path in (whole, whole.partition("/")[2]):
                if open_member is None:  # A repository may have links, but not in place of data.
                    if any(f"{wanted}/".startswith(f"{path}/") for wanted in paths):
                        raise DatasetError(
                            f"{archive} is unsafe: {name!r} is a link or a special file."
                        )
                elif path in paths:
                    with open_member() as file:
                        yield path, file.read(max_bytes)
    except _DAMAGED as error:
        cause = str(error).partition("\n")[0].rstrip(":")
        raise DatasetError(
            f"{archive} is damaged or unreadable ({cause}). Get the archive again."
        ) from error


def _members(archive: Path) -> Iterator[tuple[str, Callable[[], IO[bytes]] | None]]:
    """The name of all but the folders, and how to open each one that is a plain file."""
    if archive.suffix.lower() == ".zip":
        with zipfile.ZipFile(archive) as zipped:
            for entry in zipped.infolist():
                if not entry.is_dir():
                    yield entry.filename, partial(zipped.open, entry)
    else:
        with tarfile.open(archive) as tar:
            for member in tar:
                if member.isfile():
                    yield member.name, partial(tarfile.ExFileObject, tar, member)
                elif not member.isdir():
                    yield member.name, None
