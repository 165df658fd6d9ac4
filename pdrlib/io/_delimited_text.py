"""The one reader of delimited text: encoding, header row, delimiter and decimal mark."""

import csv
import io
import re
import statistics
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO

import pandas as pd

from pdrlib._support._text import encoding_of
from pdrlib.io._headers import (
    MAX_TITLE_ROWS,
    count_values,
    find_body,
    is_header,
    rate_in_title,
    whole_header,
)
from pdrlib.io._list_files import File
from pdrlib.io._problems import ReadError, quoted
from pdrlib.io._table import SAMPLE_ROWS, Table, decimal_mark, guessed_header, plain_numbers

HEAD_BYTES = 1 << 16
_LARGE_BYTES = 50 * 10**6
_DELIMITERS = ("\t", ";", ",", "|", " ")
_DIGIT = re.compile(r"\d")
_Start = tuple[int, list[str], str]
"""The line after the header, the header's cells and their delimiter."""


def open_text(file: File) -> IO[str]:
    """The file as text with ``\\n`` line ends. A byte-order mark is left in, as U+FEFF."""
    return io.TextIOWrapper(file.open(), encoding_of(file.head(HEAD_BYTES)), errors="replace")


def head_lines(file: File) -> list[str]:
    with open_text(file) as text:
        head = text.read(HEAD_BYTES)
    lines = head.lstrip("\ufeff").replace("\0", "").split("\n")
    return lines[:-1] if len(head) == HEAD_BYTES else lines


def text_table(name: str, text: str) -> list[Table]:
    """The table, if there is one, in text that was made from another format."""
    content = text.encode(errors="replace")
    file = File(name, len(content), lambda: io.BytesIO(content))
    return [table] if (table := delimited_table(file, head_lines(file))) else []


def delimited_table(file: File, lines: Sequence[str]) -> Table | None:
    """The table in a file that starts with ``lines``, or ``None`` if it has none."""
    stated = re.findall(r'(?i)^"?sep=([^\w"])', "".join(lines[:1]))
    delimiters = list(dict.fromkeys([*stated, *_DELIMITERS]))
    found = _find_header(lines, delimiters) or _find_values(lines, delimiters)
    if found is None:
        return None
    start, names, delimiter = found
    rate_hz = rate_in_title(lines[: start - bool(names)])
    opening = [at for at, line in enumerate(lines[start : start + 9], start) if _DIGIT.search(line)]
    if not names and (found_hz := _rate_under_start([lines[at] for at in opening[:2]], delimiter)):
        start, rate_hz = opening[1] + 1, found_hz
    above = _split(lines[start - 2], delimiter) if start > 1 else []
    below = [_split(line, delimiter) for line in lines[start : start + 3]]
    header, units = whole_header(above, names, below) if names else ([], 0)
    body = lines[start + units :]
    sample = [line for line in body if _DIGIT.search(line) and line[0] not in "#%"]
    sample = [plain_numbers(line) for line in sample[:: max(1, len(sample) // SAMPLE_ROWS)]]
    if is_header(header):
        delimiter = _row_delimiter(file, sample, header, delimiter)
    rows = [_split(line, delimiter) for line in sample]
    if not (header or rows):
        return None
    if rows and header[:1] and header[0][:1] == ";" and _filled(header) == len(rows[0]) + 1:
        header = header[1:]  # A comment's tag, as in ";Headers, time, x, y, z".
    if header and re.fullmatch(r"[\d:.]{12}", header[0]):
        header[0] = "arrival_ts"  # A serial monitor stamps the header too.
    header = header or guessed_header(rows)
    text = _Delimited(
        file,
        skip=start + units,
        columns=len(header),
        cells=statistics.median_low(map(len, rows)) if rows else 0,
        delimiter=delimiter,
        decimal=decimal_mark([cell for cells in rows for cell in cells]),
        quotes=any('"' in line for line in sample)
        or (delimiter == "," and '"' in lines[max(0, start - 1)]),
    )
    return Table(
        file.name,
        header,
        text.load,
        rows[0] if rows else [],
        text.decimal,
        text.load_ends if file.size > _LARGE_BYTES else None,
        rate_hz,
        has_names=bool(names),
    )


def _find_header(lines: Sequence[str], delimiters: Sequence[str]) -> _Start | None:
    """The first header that is no comment; failing that, the last comment that is a header."""
    comment = None
    for row, line in enumerate(lines[:MAX_TITLE_ROWS]):
        if not re.search(r"(?i)[xz]|platform", line):
            continue
        is_comment = line.lstrip('" ').startswith(("#", "%", "//"))
        for delimiter in delimiters:
            if delimiter in line and is_header(cells := _split(line.lstrip("#%/ "), delimiter)):
                if delimiter == " " and not _starts_numbers(lines[row + 1 : row + 3]):
                    continue
                if not is_comment:
                    return row + 1, cells, delimiter
                comment = row + 1, cells, delimiter
                break
    return comment


def _find_values(lines: Sequence[str], delimiters: Sequence[str]) -> _Start | None:
    """Where no line names three axes: the rows of numbers, and any names above them."""
    lines = lines[: 3 * MAX_TITLE_ROWS]
    last = [plain_numbers(line) for line in lines if line.strip()][-9:]
    for delimiter in delimiters:
        if sum(count_values(_split(line, delimiter)) > 1 for line in last) >= max(1, len(last) / 2):
            rows = [_split(plain_numbers(line), delimiter) for line in lines]
            if found := find_body(rows):
                start, names = found
                return start, _split(lines[start - 1], delimiter) if names else [], delimiter
    return None


def _rate_under_start(lines: Sequence[str], delimiter: str) -> float | None:
    """The rate, if each column opens with the same start time and then the same rate."""
    rows = [{cell.strip() for cell in _split(line, delimiter)} - {""} for line in lines]
    if list(map(len, rows)) != [1, 1]:
        return None
    (start,), (rate,) = rows
    is_time = re.fullmatch(r"\d{10}([.,]\d*)?|\d{4}-.*:\d\d.*", start)
    found = re.fullmatch(r"([1-9]\d{0,2})([.,]0*)?", rate)
    return float(found[1]) if is_time and found else None


def _starts_numbers(lines: Sequence[str]) -> bool:
    """Tells a header that is set apart by spaces from a title such as "Axes x y z"."""
    return any(re.fullmatch(r"\s*([-+.,:\deE]+ +){2,}[-+.,\deE]+\s*", line) for line in lines)


def _row_delimiter(file: File, sample: Sequence[str], header: Sequence[str], first: str) -> str:
    """The delimiter that fits the rows to the header, which may itself use another."""
    if not sample:
        return first
    named = _filled(header)
    for delimiter in (first, *_DELIMITERS):
        rows = [_split(line, delimiter) for line in sample]
        fits = statistics.median_low(map(_filled, rows)) <= len(header)
        if fits and max(map(len, rows)) >= min(named, 3):
            if delimiter == "," and all(";" in line for line in sample):
                continue
            return delimiter
    if _filled(_split(sample[0], first)) <= len(header):
        return first
    raise ReadError(
        f"the rows of {quoted(file.name)} have more cells than its {len(header)} column names, as "
        f"in {quoted(sample[0])}. If commas also mark the decimals, export it with semicolons."
    )


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _filled(cells: Sequence[str]) -> int:
    """How many cells there are, up to the last that holds something."""
    return max((count for count, cell in enumerate(cells, 1) if cell.strip()), default=0)


class _Rows(io.TextIOBase):
    """Text for pandas: a row of column numbers, then whole lines. Keeps an unfinished last one."""

    def __init__(self, text: IO[str], first: str) -> None:
        self._text, self._first, self.unfinished = text, first, ""

    def read(self, size: int | None = -1) -> str:
        block = self._text.read(size or -1) + self._text.readline(HEAD_BYTES)
        # Loggers pad their files with NULs, which may go on for longer than any line.
        while block.endswith("\0"):
            block = block.rstrip("\0") + self._text.readline(HEAD_BYTES)
        block = block.replace("\0", "")
        if block and not block.endswith("\n"):
            if self._text.read(1):
                raise ReadError("it has a line too long for a table. Export the recording again.")
            block, newline, self.unfinished = block.rpartition("\n")
            block += newline
        block, self._first = self._first + block, ""
        return plain_numbers(block)


@dataclass
class _Delimited:
    file: File
    skip: int
    columns: int
    cells: int
    delimiter: str
    decimal: str
    quotes: bool

    def load(self, columns: list[int]) -> pd.DataFrame:
        with open_text(self.file) as text:
            for _ in range(self.skip):
                text.readline()
            frame, last = self._parse(text, columns)
        if not last.strip("\0\x1a \t"):
            return frame
        if len(_split(last, self.delimiter)) < self.cells or last.count('"') % 2:
            raise ReadError(
                f"{quoted(self.file.name)} is cut off in the middle of a row. Export or copy it "
                "again, or delete its last line to use the part that is there."
            )
        last_row, _ = self._parse(io.StringIO(f"{last}\n"), columns)
        return pd.concat([frame, last_row], ignore_index=True) if len(frame) else last_row

    def load_ends(self, columns: list[int]) -> pd.DataFrame:
        with self.file.open() as stream:
            head = stream.read(HEAD_BYTES)
            stream.seek((self.file.size - HEAD_BYTES) // 4 * 4)
            tail = stream.read()
        first, last = (
            b.decode(encoding_of(head), "replace").replace("\0", "").splitlines()
            for b in (head, tail)
        )
        lines = [*first[self.skip : -1], *last[1:-1], ""]
        return self._parse(io.StringIO("\n".join(lines)), columns)[0]

    def _parse(self, text: IO[str], columns: list[int]) -> tuple[pd.DataFrame, str]:
        rows = _Rows(text, self.delimiter.join(map(str, range(self.columns))) + "\n")
        with warnings.catch_warnings():
            # A column of numbers with a word in it is mended later, cell by cell.
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = pd.read_csv(
                rows,
                sep=r"\s+" if self.delimiter == " " else self.delimiter,
                decimal="." if self.decimal == self.delimiter else self.decimal,
                quoting=csv.QUOTE_MINIMAL if self.quotes else csv.QUOTE_NONE,
                usecols=columns,
                index_col=False,
                skipinitialspace=True,
            )
        return frame.rename(columns=int), rows.unfinished
