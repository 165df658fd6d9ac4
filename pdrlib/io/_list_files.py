"""A file, folder or zip as a flat list of files. Nothing is unpacked to disk."""

import io
import os
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from pdrlib._support._text import is_litter
from pdrlib.io import _limits
from pdrlib.io._problems import ReadError, quoted

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin"}
_MAX_NESTING = 2


@dataclass(frozen=True)
class File:
    """``name`` has forward slashes, and is relative to what the user passed."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)


def list_files(path: Path, stack: ExitStack) -> list[File]:
    """The files in ``path``, with zips opened. They can be read until ``stack`` is closed."""
    if not path.exists():
        raise ReadError("there is no such file or folder. Check the path.")
    if not (path.is_dir() or path.is_file()):
        raise ReadError("it is not a regular file. Save the recording to a file and pass that.")
    pending = [
        (file, 0) for file in (_walk(path) if path.is_dir() else [_on_disk(path, path.name)])
    ]
    files: list[File] = []
    while pending:
        _limits.check_count(len(files) + len(pending))
        file, depth = pending.pop()
        if not file.head(4).startswith(b"PK\x03\x04"):
            files.append(file)
            continue
        # A zip is read by seeking, which is slow inside another zip.
        stream = io.BytesIO(file.head(file.size)) if depth else stack.enter_context(file.open())
        archive = stack.enter_context(open_zip(stream, file.size))
        if _WORKBOOK_PARTS & set(archive.namelist()):
            files.append(file)
            continue
        if depth == _MAX_NESTING:
            raise ReadError("it holds zips within zips. Unpack it and pass the recording.")
        prefix = f"{file.name}/" if depth or path.is_dir() else ""
        pending += [(member, depth + 1) for member in _members(archive, prefix)]
        _limits.check_size(sum(f.size for f in files) + sum(f.size for f, _ in pending))
    _limits.check_size(sum(file.size for file in files))
    return sorted(files, key=lambda file: file.name)


def open_zip(stream: IO[bytes], size: int) -> zipfile.ZipFile:
    """A zip that is within the limits. ``zipfile`` unpacks no more than an entry declares."""
    archive = zipfile.ZipFile(stream)
    entries = archive.infolist()
    _limits.check_count(len(entries))
    _limits.check_size(sum(entry.file_size for entry in entries), size)
    for entry in entries:
        if not 0 <= entry.header_offset < size:
            raise zipfile.BadZipFile("An entry lies outside the file.")
        if entry.flag_bits & 1:
            raise ReadError("the zip needs a password. Unpack it and pass the folder.")
        # The other methods unpack a block whole, however large it turns out.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ReadError(
                f"{quoted(entry.filename)} is packed by an unusual method. Unpack the zip and "
                "pass the folder."
            )
    return archive


def _members(archive: zipfile.ZipFile, prefix: str) -> Iterator[File]:
    for entry in archive.infolist():
        name = entry.filename.replace("\\", "/")
        if not name.endswith("/") and not any(map(is_litter, name.split("/"))):
            yield File(prefix + name, entry.file_size, partial(archive.open, entry))


def _walk(folder: Path) -> Iterator[File]:
    seen = 0
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not is_litter(name)]
        seen += len(folders) + len(names)
        _limits.check_count(seen)
        for path in (Path(parent, name) for name in names if not is_litter(name)):
            if path.is_file():
                yield _on_disk(path, path.relative_to(folder).as_posix())


def _on_disk(path: Path, name: str) -> File:
    return File(name, path.stat().st_size, lambda: path.open("rb"))
