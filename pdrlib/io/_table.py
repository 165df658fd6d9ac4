"""A table whose header is known and whose cells are loaded on demand."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.io._headers import Heading, parse_heading, squeeze

_MINUS_AND_SPACES = str.maketrans("\u2212\u2013", "--", " \t\u00a0\u202f\u2009\u200e'\"")


@dataclass(frozen=True, eq=False)
class Table:
    """A CSV file, a sheet of a workbook, or one sensor's records in a log.

    Attributes:
        name: The file's name, then ``/`` and the sheet or sensor if it has several.
        header: The column names as written.
        load: Takes column positions and gives those columns, labelled by position.
        first_row: The first cells below the header, as text.
        decimal: The decimal mark of numbers that are held as text.
        cut_off: Asked after ``load``: whether it left out an unfinished last row.
        load_ends: As ``load``, for only the first and last rows of a large file.
    """

    name: str
    header: Sequence[str]
    load: Callable[[list[int]], pd.DataFrame]
    first_row: Sequence[str] = ()
    decimal: str = "."
    cut_off: Callable[[], bool] = lambda: False
    load_ends: Callable[[list[int]], pd.DataFrame] | None = None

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
    text = cell.translate(_MINUS_AND_SPACES)
    group = "," if decimal == "." else "."
    if group in text and re.fullmatch(
        rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?", text
    ):
        text = text.replace(group, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan
