"""A workbook's sheets as tables."""

import io
from collections.abc import Iterator

from pdrlib._support._workbook import DamagedWorkbookError, extents, read_sheets
from pdrlib.io import _limits
from pdrlib.io._delimited_text import text_table
from pdrlib.io._list_files import File, open_zip
from pdrlib.io._problems import ReadError
from pdrlib.io._table import Table, decimal_mark


def workbook_tables(file: File) -> Iterator[Table]:
    content = file.head(file.size)
    if content.startswith(b"PK"):
        with open_zip(io.BytesIO(content), file.size) as archive:
            for height, width in extents(archive):
                _limits.check_sheet(height, width)
    try:
        sheets = read_sheets(content)
    except DamagedWorkbookError as error:
        raise ReadError(
            "the workbook is cut off, damaged or locked. Export the recording again, as CSV."
        ) from error
    for name, rows in sheets.items():
        mark = decimal_mark([cell for row in rows[:150] for cell in row if isinstance(cell, str)])
        lines = ("\t".join(_as_text(cell, mark) for cell in row) + "\n" for row in rows)
        yield from text_table(f"{file.name}/{name}", "".join(lines))


def _as_text(cell: object, decimal: str) -> str:
    """Numbers take the decimal mark of those that the sheet holds as text."""
    if isinstance(cell, float):
        return repr(cell).replace(".", decimal)
    return " ".join(str(cell).replace('"', "").split())
