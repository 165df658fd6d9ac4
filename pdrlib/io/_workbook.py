"""A workbook's sheets as tables."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from pdrlib.io import _limits
from pdrlib.io._files import File, open_zip
from pdrlib.io._headers import MAX_TITLE_ROWS, is_header
from pdrlib.io._problems import ReadError
from pdrlib.io._table import Table, decimal_mark

_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,7})(\d{1,10})""")


def workbook_tables(file: File) -> Iterator[Table]:
    content = file.head(file.size)
    if content.startswith(b"PK"):
        with open_zip(io.BytesIO(content), file.size) as archive:
            _check_extent(archive)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    except BaseException as error:
        # A panic in the library's Rust code is no Exception, and its class cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        raise ReadError(
            "the workbook is cut off, damaged or locked. Export the recording again, as CSV."
        ) from error
    for name, rows in sheets.items():
        for at, row in enumerate(rows[:MAX_TITLE_ROWS]):
            if is_header(header := [str(cell) for cell in row]):
                body = rows[at + 1 :]
                texts = [cell for cells in body[:50] for cell in cells if isinstance(cell, str)]
                first_row = [str(cell) for cells in body[:1] for cell in cells]
                load = partial(_load, body)
                yield Table(f"{file.name}/{name}", header, load, first_row, decimal_mark(texts))
                break


def _load(rows: Sequence[Sequence[Any]], columns: list[int]) -> pd.DataFrame:
    return pd.DataFrame({c: [None if r[c] == "" else r[c] for r in rows] for c in columns})


def _check_extent(archive: zipfile.ZipFile) -> None:
    """Refuse a sheet with a cell far out: the whole rectangle up to it would be allocated.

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
        if rows * columns > _limits.MAX_CELLS:
            raise ReadError(
                f"a sheet spans {rows} rows by {columns} columns, and the limit is "
                f"{_limits.MAX_CELLS} cells. Save the sensors' columns as CSV."
            )
