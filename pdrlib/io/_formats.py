"""Tell each file's format by its content, and get its tables."""

import re
from collections.abc import Sequence

from pdrlib.io._files import File
from pdrlib.io._logs import is_json, is_tagged, json_tables, tagged_tables
from pdrlib.io._problems import ReadError, quoted
from pdrlib.io._table import Table
from pdrlib.io._text import delimited_table, head_lines, open_text
from pdrlib.io._workbook import workbook_tables

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_ARCHIVES = (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"BZh9", b"\xfd7zXZ")
_PLAIN_HEADER = "time_s,acc_x,acc_y,acc_z"


class _NoTableError(ReadError):
    """A file that is no sensor table at all, which is no fault beside others that are."""


def find_tables(files: Sequence[File]) -> tuple[list[Table], list[str]]:
    """Every table of sensor values or metadata, and why any damaged file was left out."""
    tables: list[Table] = []
    damaged: list[str] = []
    for file in files:
        try:
            tables += _tables(file)
        except ReadError as error:
            if len(files) == 1:
                raise
            if not isinstance(error, _NoTableError):
                damaged.append(f"{quoted(file.name)} was not read: {error}")
    if not tables:
        raise ReadError(
            damaged[0]
            if damaged
            else f"it holds no {'table of sensor values' if files else 'files'}. Pass the file, "
            "zip or folder that the app exported."
        )
    return tables, damaged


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
        return _some(list(workbook_tables(file)), "no sheet has columns for x, y and z")
    with open_text(file) as text:
        head = text.read(4096).lstrip("\ufeff")
    if is_json(head):
        return _some(list(json_tables(file)), "the JSON has no Sensor Logger motion records")
    lines = head_lines(file)
    if is_tagged(lines):
        return _some(list(tagged_tables(file)), "the log has no ACCE records")
    if table := delimited_table(file, lines):
        return [table]
    raise _NoTableError(_why_no_table(head, lines))


def _some(tables: list[Table], otherwise: str) -> list[Table]:
    if not tables:
        raise _NoTableError(f"{otherwise}. Record the accelerometer, and export it again.")
    return tables


def _why_no_table(head: str, lines: Sequence[str]) -> str:
    first = next((line for line in lines if line.strip()), head.strip())
    if not first.strip("\0"):
        return "the file is empty. Record again, and check that the export has finished."
    if re.search(r"[\0-\x08\x0e-\x19]", head):
        return "it is not text, a zip or a workbook. Export the recording as CSV."
    if re.fullmatch(r"[-+.,;:\s\deE]+", first):
        return f"its columns have no names. Add a first line such as {_PLAIN_HEADER}."
    return (
        f"no line names a sensor's x, y and z columns; the first is {quoted(first)}. Export the "
        f"accelerometer's three axes, or name the columns {_PLAIN_HEADER}."
    )
