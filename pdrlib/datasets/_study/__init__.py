"""A user's own study: a folder of recordings, and two tables that describe them."""

import hashlib
import os
import re
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING

from pdrlib._support._text import one_line, readable
from pdrlib.datasets._registry import NAMES, RIDI, DatasetError

if TYPE_CHECKING:
    from pdrlib.recording import Recording

_TAKEN = {*NAMES, RIDI, "auto", "simulated", "public", "all", "real", "published"}
# Read back from a table of results, these would be a missing value.
_NO_VALUE = {"na", "nan", "none", "null"}
_LONGEST_NAME = 60


def load_folder(path: str | os.PathLike[str], *, harmonise: bool = True) -> "list[Recording]":
    """The recordings of your own study, with the truth that its two tables give.

    ``docs/own-study.md`` describes the folder, and ``pdrlib data example DIR`` writes one.

    Args:
        path: A folder with ``recordings.csv`` (``file``, ``subject``, and optionally
            ``placement``, ``height_m``, ``distance_m``), the recordings in any format that
            ``pdrlib.read`` takes, and optionally ``labels.csv`` (``file``, ``start_s``, ``end_s``,
            ``context``, and optionally ``distance_m``). Either table may be an ``.xlsx`` file.
        harmonise: Resample all recordings to the slowest one's rate, or to 100 Hz if that is
            lower, and keep only the sensors that all have, so that their features are comparable.

    Returns:
        One recording for each row of ``recordings.csv``, in order, with the folder's name as its
        ``dataset``. Beside what ``pdrlib.read`` gives, ``meta`` has ``file``, ``simulated`` and
        ``study_notes``: sentences on what was assumed, changed or left out in the whole study.

    Raises:
        DatasetError: With one line that names the table, the row, the cause and what to do.
    """
    from pdrlib.datasets._study._recordings import read_study

    return read_study(Path(path).expanduser(), study_name(path), harmonise=harmonise)


def study_name(path: str | os.PathLike[str]) -> str:
    """The folder's name, fit to be a part of a result key and of a file's name."""
    typed = unicodedata.normalize("NFKD", readable(Path(path).expanduser().resolve().name))
    letters = "".join(c for c in typed if not unicodedata.combining(c))
    name = re.sub(r"[^A-Za-z0-9_]+", "_", letters)[:_LONGEST_NAME].strip("_") or "study"
    return f"{name}_study" if name.lower() in _TAKEN | _NO_VALUE else name


def study_fingerprint(path: str | os.PathLike[str]) -> str:
    """A SHA-256 of the tables and of every listed recording's files, and of nothing else."""
    from pdrlib.datasets._study._tables import files_in, find_table, read_entries, recordings_table

    folder = Path(path).expanduser()
    files = [recordings_table(folder), find_table(folder, "labels")]
    files += [file for entry in read_entries(folder, []) for file in files_in(folder / entry.file)]
    digest = hashlib.sha256()
    for file in filter(None, files):
        try:
            with file.open("rb") as stream:
                content = hashlib.file_digest(stream, "sha256").digest()
        except OSError as error:
            raise DatasetError(f"{one_line(file)} cannot be opened ({error.strerror}).") from error
        digest.update(os.fsencode(file.relative_to(folder).as_posix()) + b"\0" + content)
    return digest.hexdigest()
