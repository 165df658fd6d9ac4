"""A small table as someone typed it in a spreadsheet: its rows, their numbers and their cells."""

import csv
import datetime
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pdrlib._support._text import encoding_of, one_line
from pdrlib._support._workbook import DamagedWorkbookError, extents, read_sheets
from pdrlib.datasets._registry import DatasetError
from pdrlib.datasets._study._words import is_plain, nearest, snake_case

_DELIMITERS = (",", ";", "\t", "|")
_MAX_TITLE_ROWS = 50
_MAX_CELLS = 20_000_000
_MAX_BYTES = 200 * 10**6
_UNKNOWN = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014"}
_TRUTHS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "wahr", "vrai", "ja"), True),
    **dict.fromkeys(("no", "n", "false", "0", "falsch", "faux", "nein"), False),
}
_UNITS = {"_s": "s|secs?|seconds?", "_m": "m|met(?:re|er)s?", "hz": "hz"}
# What word processors and web pages put in place of plain characters, or add unseen.
_PLAIN = str.maketrans("\u2019\u2212", "'-", "\ufeff\u200b\u200e\u200f\u00ad\0\x1a")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # East Asian full-width forms
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CLOCK = re.compile(r"(?:(\d{1,4}):(?=[0-5]?\d:))?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")

Cell = str | float
Grid = list[list[Cell]]


@dataclass(frozen=True)
class Columns:
    """A table's columns, each with the other headings that mean the same, set apart by spaces."""

    required: Mapping[str, str]
    optional: Mapping[str, str]

    @property
    def headings(self) -> dict[str, str]:
        """The column that each ``_squeezed`` heading stands for."""
        both = {**self.required, **self.optional}
        return {_squeezed(h): name for name, more in both.items() for h in (name, *more.split())}


@dataclass(frozen=True)
class Row:
    """One row of a table.

    Attributes:
        table: The table's path, for messages.
        number: The row's number in a spreadsheet.
        cells: By column. Only a workbook has cells that are numbers and not text.
        decimal: The decimal mark that the table's numbers show, or ``""`` if they leave it open.
    """

    table: str
    number: int
    cells: Mapping[str, Cell]
    decimal: str = ""

    def error(self, problem: str) -> DatasetError:
        return DatasetError(f"{self.table}, row {self.number}: {problem}")

    def text(self, column: str) -> str:
        return _text(self.cells.get(column, ""))

    def typed(self, column: str) -> str:
        """The column and its cell, for a message."""
        return f"{column} {quoted(self.text(column))}"

    def filled(self, column: str) -> str:
        if not self.text(column):
            raise self.error(f"{column} is empty. Every row needs one.")
        return self.text(column)

    def name(self, column: str) -> str:
        """Text that stays text wherever it is shown."""
        name = " ".join(self.filled(column).split())
        if not (is_plain(name) and snake_case(name)):
            raise self.error(
                f"{self.typed(column)} cannot be used as a name. Use letters, digits, spaces and "
                "_ - . ' only, and do not begin with -."
            )
        return name

    def yes_or_no(self, column: str) -> bool | None:
        word = self.text(column).lower()
        if word not in _UNKNOWN and word not in _TRUTHS:
            raise self.error(f"{self.typed(column)} must be yes or no.")
        return _TRUTHS.get(word)

    def amount(self, column: str) -> float | None:
        """A number that is not negative, in the column's unit, or ``None`` if it is not known."""
        cell = self.cells.get(column, "")
        if isinstance(cell, str):
            if cell.lower() in _UNKNOWN:
                return None
            cell = self._parsed(column, _bare(cell, column))
        if not 0 <= cell < 1e12:
            problem = "negative" if cell < 0 else "too large"
            raise self.error(f"{self.typed(column)} is {problem}.")
        return abs(cell)

    def seconds(self, column: str) -> float:
        """A number of seconds, ``m:ss`` or ``h:mm:ss``."""
        if clock := _CLOCK.fullmatch(self.filled(column).translate(_NARROW)):
            hours, minutes, seconds = clock.groups("0")
            return 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))
        if ":" in self.text(column) or (amount := self.amount(column)) is None:
            raise self.error(
                f"{self.typed(column)} is not a time. Give the seconds since the recording's "
                "first sample, as 75.5 or 1:15.5."
            )
        return amount

    def _parsed(self, column: str, text: str) -> float:
        sign, text = (-1, text[1:]) if text.startswith("-") else (1, text.removeprefix("+"))
        if _EITHER_WAY.fullmatch(text):
            if not self.decimal:
                raise self.error(
                    f"{self.typed(column)} can be read in two ways. Type {text[:-4]}{text[-3:]} "
                    f"if that is meant, and {text}0 if the mark is a decimal one."
                )
            text = text if self.decimal in text else text[:-4] + text[-3:]
        elif grouped := re.fullmatch(r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", text):
            text = text.replace(grouped[1], "")
        if not re.fullmatch(r"(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", text):
            is_date = re.match(r"\d{4}-\d\d-\d\d|\d\d?[-. ]+[^\W\d]{3}$", text)
            advice = " A spreadsheet may have turned it into a date." if is_date else ""
            unit = {"_m": " of metres", "_s": " of seconds"}.get(column[-2:], "")
            raise self.error(f"{self.typed(column)} is not a number{unit}.{advice}")
        return sign * float(text.replace(",", "."))


def quoted(text: str, limit: int = 80) -> str:
    return f"'{one_line(text if len(text) <= limit else f'{text[:limit]}...')}'"


def read_rows(path: Path, columns: Columns, notes: list[str]) -> list[Row]:
    """The filled rows below the header. Columns that are left unread are named in ``notes``."""
    table = one_line(path)
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DatasetError(
            f"{table} cannot be opened ({error.strerror}). Close it in other programs."
        ) from error
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        delimiter, grid = "", _best_sheet(path, content, columns)
    else:
        delimiter, grid = _best_split(table, content, columns)
    found, top = _header(grid, columns)
    if not found:
        raise DatasetError(
            f"{table} has no header. Its first row must name the columns "
            f"{', '.join(columns.required)}."
        )
    header = [_text(cell) for cell in grid[top]]
    places = _places(Row(table, top + 1, {}), header, columns)
    body = {
        number: cells
        for number, cells in enumerate(grid[top + 1 :], top + 2)
        if not _is_remark(cells) and [_text(cell) for cell in cells] != header
    }
    for number, cells in body.items():
        if any(cell != "" for cell in cells[len(header) :]):
            raise Row(table, number, {}).error(
                f"it has more cells than the header's {len(header)}. If commas mark decimals, "
                "save the table with semicolons between the cells."
            )
    unread = [
        quoted(heading) if heading else f"column {at + 1} (no heading)"
        for at, heading in enumerate(header)
        if at not in places.values()
        and (heading or any(cells[at : at + 1] not in ([], [""]) for cells in body.values()))
    ]
    if unread:
        notes.append(f"These columns of {one_line(path.name)} are not used: {', '.join(unread)}.")
    named = {
        number: {column: cells[at] for column, at in places.items() if at < len(cells)}
        for number, cells in body.items()
    }
    decimal = _decimal_mark(list(named.values()), delimiter)
    return [
        Row(table, number, cells, decimal)
        for number, cells in named.items()
        if any(cell != "" for cell in cells.values())
    ]


def _best_split(table: str, content: bytes, columns: Columns) -> tuple[str, Grid]:
    """The delimiter that brings out most of the columns' names, and the cells that it gives."""
    text = content.decode(encoding_of(content), "replace").translate(_PLAIN)
    text = re.sub(r"\r*\n|\r", "\n", text)
    delimiters: Sequence[str] = _DELIMITERS
    if hint := re.match(r'(?i)"?sep=(.)"?[,;\t ]*\n', text):
        # A spreadsheet obeys this line, and neither shows nor counts it.
        text, delimiters = text[hint.end() :], (hint[1].replace('"', ","), *_DELIMITERS)
    splits = []
    for delimiter in delimiters:
        lines = io.StringIO(f"{text}\n\n")
        try:
            rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            continue
        splits.append((delimiter, rows))
    if not splits:
        raise DatasetError(f"{table} is not a table. Save it again, as CSV or .xlsx.")
    grids = [(mark, rows, [[_cell(cell) for cell in row] for row in rows]) for mark, rows in splits]
    delimiter, rows, grid = max(grids, key=lambda each: _header(each[2], columns)[0])
    if rows[-1]:  # The empty line that was added has become part of a cell.
        raise Row(table, len(rows), {}).error('a quotation mark (") is never closed.')
    return delimiter, grid


def _best_sheet(path: Path, content: bytes, columns: Columns) -> Grid:
    """The sheet that has the columns; of several, the one that is named like the file."""
    table = one_line(path)
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(part.file_size for part in archive.infolist()) > _MAX_BYTES or any(
                    rows * width > _MAX_CELLS for rows, width in extents(archive)
                ):
                    raise DatasetError(f"{table} is too large. Save the table alone, as CSV.")
        sheets = read_sheets(content, from_a1=True)
    except (DamagedWorkbookError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise DatasetError(f"{table} is cut off, damaged or locked. Save it again.") from error
    grids = {name: [[_cell(cell) for cell in row] for row in rows] for name, rows in sheets.items()}
    found = {name: _header(grid, columns)[0] for name, grid in grids.items()}
    whole = [name for name in grids if found[name] == len(columns.required)]
    chosen = [name for name in whole if name.strip().lower() == path.stem.lower()] or whole
    if len(chosen) > 1:
        raise DatasetError(
            f"{table} has the table on several sheets: {', '.join(map(quoted, chosen))}. Put all "
            f"rows on one sheet, and name it {path.stem.lower()}."
        )
    return grids[max(chosen or grids, key=found.__getitem__)] if grids else []


def _header(grid: Grid, columns: Columns) -> tuple[int, int]:
    """The most required columns that any row names, and the index of the first such row."""
    headings = columns.headings
    filled = (at for at, cells in enumerate(grid) if any(cell != "" for cell in cells))
    counts = [
        (len({headings.get(_squeezed(_text(cell))) for cell in grid[at]} & {*columns.required}), at)
        for at, _ in zip(filled, range(_MAX_TITLE_ROWS), strict=False)
    ]
    return max(counts, key=lambda each: each[0], default=(0, 0))


def _places(row: Row, header: Sequence[str], columns: Columns) -> dict[str, int]:
    """Where each column is. Its own name goes before another heading that means the same."""
    headings, words = columns.headings, [_squeezed(heading) for heading in header]
    places = {}
    for column in (*columns.required, *columns.optional):
        found = [at for at, word in enumerate(words) if word == _squeezed(column)]
        found = found or [at for at, word in enumerate(words) if headings.get(word) == column]
        if len(found) > 1:
            both = " and ".join(quoted(header[at]) for at in found)
            raise row.error(f"the columns {both} both stand for {column}. Keep one.")
        if found:
            places[column] = found[0]
    absent = {word: column for word, column in headings.items() if column not in places}
    for heading, word in zip(header, words, strict=True):
        unitless = re.sub("(cm|mm|km|ft|feet|in|inches|ms|min|minutes)$", "", word)
        if word not in headings and (meant := nearest(word, absent) or absent.get(unitless)):
            column = absent.get(meant, meant)
            unit = {"_m": ", in metres", "_s": ", in seconds"}.get(column[-2:], "")
            raise row.error(f"there is no column {quoted(heading)}. Did you mean {column}{unit}?")
    if missing := [column for column in columns.required if column not in places]:
        raise row.error(
            f"the column {missing[0]} is missing. The table needs {', '.join(columns.required)}."
        )
    return places


def _decimal_mark(rows: Sequence[Mapping[str, Cell]], delimiter: str) -> str:
    """The one mark that the unambiguous numbers use. It decides what 1,250 and 1.250 are."""
    marks = set(_marks(rows))
    if not marks and delimiter == ",":
        return "" if any("," in _text(c) for row in rows for c in row.values()) else "."
    return marks.pop() if len(marks) == 1 else ""


def _marks(rows: Sequence[Mapping[str, Cell]]) -> Iterator[str]:
    for row in rows:
        for column, cell in row.items():
            if isinstance(cell, str) and column[-2:] in _UNITS:
                text = _bare(cell, column)
                found = re.fullmatch(r"(?:[\d:]*|[\d.,' ]+(?=[.,]\d\d?$))([.,])\d+", text)
                if found and not _EITHER_WAY.fullmatch(text):
                    yield found[1]


def _bare(text: str, column: str) -> str:
    """A number without the column's own unit after it."""
    return re.sub(rf"(?i) ?({_UNITS[column[-2:]]})$", "", " ".join(text.translate(_NARROW).split()))


def _is_remark(cells: Sequence[Cell]) -> bool:
    """Whether a row is empty, a comment, or the columns' units."""
    filled = [_text(cell) for cell in cells if cell != ""]
    if all(re.fullmatch(f"{'|'.join(_UNITS.values())}|", snake_case(text)) for text in filled):
        return True
    return filled[0].startswith("# " if len(filled) > 1 else "#")


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        return clock.removesuffix(".000")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return unicodedata.normalize("NFC", str(value)).translate(_PLAIN).strip()


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _squeezed(heading: str) -> str:
    return snake_case(heading).replace("_", "")
