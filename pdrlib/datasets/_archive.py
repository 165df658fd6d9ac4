"""Take a set's files out of a tar archive."""

import hashlib
import lzma
import tarfile
import zlib
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath

from pdrlib.datasets._registry import DatasetError, DatasetInfo

_SUFFIXES = (".tar.xz", ".tar.bz2", ".tar.gz", ".tar")


def unpack(
    dataset: DatasetInfo,
    source: Path,
    wanted: Mapping[str, str],
    target: Path,
    on_file: Callable[[], object],
) -> None:
    """Write the ``wanted`` files (path to SHA-256) of the archive in ``source`` under ``target``.

    Nothing else in the archive is written, so no name that it holds decides where a file goes.
    """
    archive = _find(dataset.name, source)
    left = dict(wanted)
    for path, content in _contents(archive, left, dataset.download_bytes):
        if hashlib.sha256(content).hexdigest() != left.pop(path):
            raise DatasetError(f"{path} in {archive} has the wrong SHA-256. Get the archive again.")
        (target / path).parent.mkdir(parents=True, exist_ok=True)
        (target / path).write_bytes(content)
        on_file()
    if left:
        raise DatasetError(
            f"{archive} lacks {len(left)} of the files of {dataset.name}, such as {min(left)}."
        )


def _find(name: str, source: Path) -> Path:
    if not source.is_dir():
        raise DatasetError(f"{source} is not a folder. Name the folder that holds {name}.tar.*")
    for suffix in _SUFFIXES:
        if (archive := source / f"{name}{suffix}").is_file():
            return archive
    raise DatasetError(f"{source} has no archive of {name}: expected {name}.tar.xz, .bz2 or .gz.")


def _contents(archive: Path, paths: Container[str], max_bytes: int) -> Iterator[tuple[str, bytes]]:
    try:
        with tarfile.open(archive) as tar:
            for member in tar:
                _refuse_unsafe(archive, member)
                path = PurePosixPath(member.name).as_posix()
                if path in paths and (file := tar.extractfile(member)):
                    with closing(file):
                        yield path, file.read(max_bytes)
    except (tarfile.TarError, EOFError, OSError, lzma.LZMAError, zlib.error) as error:
        cause = str(error).splitlines()[0].rstrip(":")
        raise DatasetError(
            f"{archive} is damaged or unreadable ({cause}). Get the archive again."
        ) from error


def _refuse_unsafe(archive: Path, member: tarfile.TarInfo) -> None:
    path = PureWindowsPath(member.name)  # understands both kinds of slash, and drives
    if path.anchor or ".." in path.parts:
        raise DatasetError(f"{archive} is unsafe: {member.name!r} points outside its folder.")
    if not (member.isfile() or member.isdir()):
        raise DatasetError(f"{archive} is unsafe: {member.name!r} is a link or a special file.")
