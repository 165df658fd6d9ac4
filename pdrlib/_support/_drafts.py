"""Write a file whole or not at all."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# /dev/stdout and its like are open streams, even when the shell has sent them to a plain file.
_STREAM_FOLDERS = ("/dev", "/dev/fd", "/proc/self/fd")
# NumPy compresses what it writes to such a name, so a draft has to end in the same way.
_COMPRESSED = (".gz", ".bz2", ".xz", ".lzma")


@contextmanager
def draft_of(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to, which replaces ``path`` if the block ends without an error.

    A link is followed, and the old file's permissions are kept. A pipe or a device cannot be
    replaced, so it is written directly. An ``OSError`` names ``path``, never the draft.
    """
    path = Path(path)
    target = Path(os.path.realpath(path))
    ending = path.suffix if path.suffix in _COMPRESSED else ""
    draft = target.parent / f"{target.stem[:64]}.{uuid.uuid4().hex}.part{ending}"
    try:
        if path.parent.as_posix() in _STREAM_FOLDERS or (path.exists() and not path.is_file()):
            yield path
            return
        if target.exists():
            if not os.access(target, os.W_OK):
                raise OSError(errno.EACCES, os.strerror(errno.EACCES))
            draft.touch()
            with suppress(OSError):  # Not every file system has permissions.
                shutil.copymode(target, draft)
        yield draft
        draft.replace(target)
    except OSError as error:
        if error.filename is None or str(draft) in (str(error.filename), str(error.filename2)):
            raise OSError(error.errno, error.strerror or str(error), str(path)) from error
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write bytes, or text as UTF-8, through a draft."""
    write_together([(path, content)])


def write_together(files: Iterable[tuple[str | os.PathLike[str], str | bytes | Path]]) -> None:
    """Draft every file from its text, bytes or source, and only then replace each, in order."""
    with ExitStack() as drafts:
        for path, content in reversed(list(files)):
            draft = drafts.enter_context(draft_of(path))
            if isinstance(content, Path):
                shutil.copyfile(content, draft)
            elif isinstance(content, str):
                draft.write_bytes(content.encode("utf-8", "replace"))
            else:
                draft.write_bytes(content)
