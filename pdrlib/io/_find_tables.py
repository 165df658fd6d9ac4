"""Tell each file's format by its content, and get its tables."""

import re
from collections.abc import Iterable, Sequence

from pdrlib.io import _log_formats
from pdrlib.io._apps import SENSOR_FILES
from pdrlib.io._delimited_text import delimited_table, head_lines, open_text
from pdrlib.io._json import is_json, json_tables
from pdrlib.io._list_files import File
from pdrlib.io._problems import ReadError, explained, quoted
from pdrlib.io._table import Table
from pdrlib.io._workbook import workbook_tables

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_ARCHIVES = (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"BZh9", b"\xfd7zXZ")


class _NoTableError(ReadError):
    """A file that is no sensor table at all, which is no fault beside others that are."""


def find_tables(files: Sequence[File]) -> tuple[list[Table], list[str]]:
    """Every table of sensor values or metadata, and why any damaged file was left out."""
    tables: list[Table] = []
    damaged: list[str] = []
    for file in files:
        try:
            with explained():
                tables += [
                    part for table in _tables(file) for part in _log_formats.split_by_sensor(table)
                ]
        except ReadError as error:
            if len(files) == 1:
                raise
            if not isinstance(error, _NoTableError) or _is_missed(file):
                damaged.append(f"{quoted(file.name)} was not read: {error}")
    if not tables:
        raise ReadError(
            damaged[0]
            if damaged
            else f"it holds no {'table of sensor values' if files else 'files'}. Pass the file, "
            "zip or folder that the app exported."
        )
    return tables, damaged


def _is_missed(file: File) -> bool:
    """Whether a file is named after a sensor, and holds more than a header."""
    if not re.search(SENSOR_FILES, file.name.rpartition("/")[2].lower()):
        return False
    return re.fullmatch(rb"[^\0-\x08\n]*\s*", file.head(4096)) is None


def _tables(file: File) -> list[Table]:
    start = file.head(8)
    if start.startswith(b"MATLAB ") and b"MAT-file" in file.head(128):
        raise ReadError(
            "a .mat file's timetables open only in MATLAB. Load it there, run "
            "writetimetable(Acceleration, 'walk.csv') and pass walk.csv."
        )
    if start.startswith(_OTHER_ARCHIVES):
        raise _NoTableError("it is an archive, but not a zip. Unpack it and pass what it holds.")
    if start.startswith(b"PK\x05\x06"):
        raise _NoTableError("the zip is empty. Export the recording again.")
    if start.startswith(_WORKBOOKS):
        return _some(workbook_tables(file), "no sheet has a table of numbers")
    with open_text(file) as text:
        head = text.read(4096).lstrip("\ufeff")
    if is_json(head):
        return _some(json_tables(file), "the JSON holds neither records, rows nor named columns")
    lines = head_lines(file)
    if _log_formats.is_tagged(lines):
        return _some(_log_formats.tagged_tables(file), "the log has no ACCE records")
    if headers := _log_formats.declared_headers(lines):
        return _some(_log_formats.declared_tables(file, headers), "no record has three axes")
    if _log_formats.is_printed(lines) and (tables := list(_log_formats.printed_tables(file))):
        return tables
    if table := delimited_table(file, lines):
        return [table]
    raise _NoTableError(_why_no_table(head, lines))


def _some(found: Iterable[Table], otherwise: str) -> list[Table]:
    if not (tables := list(found)):
        raise _NoTableError(f"{otherwise}. Export the accelerometer's three axes as CSV.")
    return tables


def _why_no_table(head: str, lines: Sequence[str]) -> str:
    first = next((line for line in lines if line.strip()), head.strip())
    if not first.strip("\0"):
        return "the file is empty. Record again, and check that the export has finished."
    if re.search(r"[\0-\x08\x0e-\x19]", head):
        return "it is not text, a zip or a workbook. Export the recording as CSV."
    return (
        f"it has no rows of numbers under names for x, y and z; its first line is {quoted(first)}. "
        "Export the accelerometer's three axes as CSV."
    )
