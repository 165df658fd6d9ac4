"""How the reader tells of trouble: an error if it must stop, a note if it can go on."""

import csv
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from pandas.errors import ParserError

from pdrlib.errors import PdrError

# zipfile also has these for a damaged directory: an unknown version, a name that is not UTF-8.
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError)


class ReadError(PdrError, ValueError):
    """A file cannot be read as a recording. The message is one line: why, and what to do."""


@contextmanager
def explained() -> Iterator[None]:
    """Turn what the libraries raise over a bad file into a ``ReadError``."""
    try:
        yield
    except _DAMAGED_ZIP as error:
        raise ReadError("the zip is cut off or damaged. Export or copy it again.") from error
    except (ParserError, csv.Error) as error:
        raise ReadError(
            "the table is damaged, or a quote is never closed. Export it again."
        ) from error
    except OSError as error:
        raise ReadError(
            f"it cannot be opened ({error.strerror}). Check or copy it again."
        ) from error
    except MemoryError as error:
        raise ReadError(
            "it does not fit in this computer's memory. Split the recording."
        ) from error


@dataclass
class Notes:
    """Sentences for the user: what was mended or is doubtful, and what was taken for granted."""

    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def mended(self, count: int, noun: str, what: str) -> None:
        """Warn, unless ``count`` is zero: ``mended(2, "row", "without a time")``."""
        if count:
            self.warn(f"{counted(count, noun)} {what}.")

    def dropped(self, rows: NDArray[np.bool_], noun: str, why: str) -> None:
        self.mended(int(rows.sum()), noun, f"{why}: dropped")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def quoted(text: object, limit: int = 60) -> str:
    """Text from a file, made short and safe to print on one line."""
    text = str(text)
    return repr(text if len(text) <= limit else f"{text[:limit]}...")
