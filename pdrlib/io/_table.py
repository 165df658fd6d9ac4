"""A table whose header is known and whose cells are loaded on demand."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile, takewhile
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.io._headers import Heading, parse_heading, squeeze

SAMPLE_ROWS = 60
"""How many rows are looked at to guess a table's layout."""
_MINUS_AND_SPACES = str.maketrans("\u2212\u2013", "--", " \t\u00a0\u202f\u2009\u200e'\";")
_LOCAL_SIGNS = {"\u2212": "-", "\u00d710^": "E", "\u00b710^": "E", "\u0415": "E", "\u066b": "."}


@dataclass(frozen=True, eq=False)
class Table:
    """A CSV file, a sheet of a workbook, or one sensor's records in a log.

    Attributes:
        name: The file's name, then ``/`` and the sheet or sensor if it has several.
        header: The column names as written.
        load: Takes column positions and gives those columns, labelled by position.
        first_row: The first cells below the header, as text.
        decimal: The decimal mark of numbers that are held as text.
        load_ends: As ``load``, for only the first and last rows of a large file.
        rate_hz: The rate that its title states.
        has_names: False if the file has no header, and ``header`` is a guess.
    """

    name: str
    header: Sequence[str]
    load: Callable[[list[int]], pd.DataFrame]
    first_row: Sequence[str] = ()
    decimal: str = "."
    load_ends: Callable[[list[int]], pd.DataFrame] | None = None
    rate_hz: float | None = None
    has_names: bool = True

    @cached_property
    def headings(self) -> list[Heading]:
        return [parse_heading(cell) for cell in self.header]

    @cached_property
    def labels(self) -> list[str]:
        return [heading.label for heading in self.headings]

    @property
    def title(self) -> str:
        """The last part of the name, squeezed: ``linearaccelerometer``."""
        return squeeze(PurePosixPath(self.name).stem)

    @property
    def folder(self) -> str:
        return self.name.rpartition("/")[0]


def plain_numbers(text: str) -> str:
    """The text with the minus signs, exponents and decimal marks of any locale in ASCII."""
    if not text.isascii():
        for local, plain in _LOCAL_SIGNS.items():
            text = text.replace(local, plain)
    return text


def guessed_header(rows: Sequence[Sequence[str]]) -> list[str]:
    """For rows without names: time is a column that rises, and the next three numbers are axes."""
    rows = [row for row in rows if len(row) == len(rows[0])]
    times, numbers, words = [], [], []
    for column, cells in enumerate(zip(*rows, strict=True)):
        values = np.array([_number(cell, ".") for cell in cells])
        steps = np.diff(values)
        rises = len(steps) and (steps >= 0).mean() > 0.9 and (steps > 0).mean() > 0.2
        if re.search(r"\d:\d", cells[0]) or rises:
            times.append(column)
        elif np.isfinite(values).mean() > 0.2:
            numbers.append(column)
        elif any(map(str.isalpha, cells[0])):
            words.append(column)
    # Of several, the last before the axes is taken, for a counter of rows comes first.
    axes = [c for c in numbers if c > min(times, default=-1)]
    # A status or an address may stand before the axes, and never changes.
    constant = {c for c in axes if len({row[c] for row in rows}) == 1}
    later = list(dropwhile(constant.__contains__, axes))
    varying = list(takewhile(lambda c: c not in constant, later))
    axes = (later if {len(later), len(varying)} & {3, 6, 9} else axes)[:3]
    axes = axes if len(axes) == 3 else numbers[:3]
    time = max((c for c in times if c < min(axes, default=0)), default=min(times, default=None))
    names = dict(zip([time, *axes], ["time", *"xyz"], strict=False))
    names |= dict.fromkeys(words[:1], "type")  # It may say which sensor a row is from.
    return [names.get(column, "") for column in range(len(rows[0]))]


def decimal_mark(cells: Sequence[str]) -> str:
    """The mark that most of these cells use, leaving aside those that may group thousands."""
    marks = [
        found[1]
        for cell in (cell.translate(_MINUS_AND_SPACES) for cell in cells)
        if (found := re.fullmatch(r"[-+]?[\d.,]*([.,])\d+([eE][-+]?\d+)?", cell))
        and not re.fullmatch(r"[1-9]\d{0,2}([.,]\d{3}){2,}", cell)
    ]
    return "," if marks.count(",") > marks.count(".") else "."


def to_numbers(cells: pd.Series, decimal: str = ".") -> FloatArray:
    """Each cell's number, or NaN where it has none that is finite."""
    if cells.dtype.kind in "fiu":
        values = cells.to_numpy(dtype=float, copy=True)
    else:
        values = np.fromiter((_number(cell, decimal) for cell in cells.tolist()), float, len(cells))
    values[~np.isfinite(values)] = np.nan
    return values


def _number(cell: object, decimal: str) -> float:
    if not isinstance(cell, str):
        return float(cell) if type(cell) in (int, float) else np.nan  # type: ignore[arg-type]
    if decimal == ".":
        try:
            return float(cell)
        except ValueError:
            pass
    text = plain_numbers(cell).translate(_MINUS_AND_SPACES)
    group = "," if decimal == "." else "."
    if group in text and re.fullmatch(
        rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?", text
    ):
        text = text.replace(group, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan
