"""The cells of a spreadsheet's workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,10})""")


class DamagedWorkbookError(Exception):
    """The workbook is cut off, damaged or locked."""


def read_sheets(content: bytes, *, from_a1: bool = False) -> dict[str, list[list[Any]]]:
    """Each sheet's rows. They begin at its first filled cell, unless ``from_a1``."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=not from_a1)
            for name in book.sheet_names
        }
    except BaseException as error:
        # A panic in the library's Rust code is no Exception, and its class cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise DamagedWorkbookError from error


def extents(archive: zipfile.ZipFile) -> Iterator[tuple[int, int]]:
    """The rows and columns that each part spans, found without loading its cells.

    Reading every part through also proves that it is no larger than it declares.
    """
    for entry in archive.infolist():
        letters: set[bytes] = set()
        rows, overlap = 0, b""
        with archive.open(entry) as part:
            while block := part.read(1 << 22):
                if cells := _CELL.findall(overlap + block):
                    letters.update(column for column, _ in cells)
                    rows = max(rows, max(map(int, {row for _, row in cells})))
                overlap = block[-40:]
        columns = max(
            (
                sum(26**i * (code - 64) for i, code in enumerate(name.upper()[::-1]))
                for name in letters
            ),
            default=0,
        )
        yield rows, columns
