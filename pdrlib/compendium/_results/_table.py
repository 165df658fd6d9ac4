"""The format of ``results.csv``.

Rows are kept as text from the moment they are recorded, so merging runs never rounds twice.
"""

import csv
import io
import math
import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from pdrlib.compendium._errors import CompendiumError

Row = dict[str, str]

RESULTS_FILE = "results.csv"
TEXT_COLUMNS = ("key", "notebook", "paper", "item", "method", "dataset", "protocol", "metric")
NUMBER_COLUMNS = ("value", "ci_low", "ci_high", "n", "published")
COLUMNS = TEXT_COLUMNS + NUMBER_COLUMNS


def format_number(value: float | None) -> str:
    """Whole numbers in full and others to six significant digits, which hides rounding noise."""
    if value is None:
        return ""
    return str(round(value)) if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"


def format_rows(rows: Iterable[Row]) -> str:
    """The text of a results file."""
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def read_rows(path: Path) -> list[Row]:
    """The rows of a results file, checked but still as text."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            missing = [column for column in COLUMNS if column not in (reader.fieldnames or ())]
            rows = [(reader.line_num, row) for row in reader]
    except (UnicodeDecodeError, csv.Error) as error:
        raise CompendiumError(f"{path} is not a results file: {error}.") from error
    if missing:
        raise CompendiumError(f"{path} is not a results file: it lacks {', '.join(missing)}.")
    for line, row in rows:
        if None in row or None in row.values():
            raise CompendiumError(f"{path}, line {line}: wrong number of fields.")
        for column in NUMBER_COLUMNS:
            if not _is_valid(column, row[column]):
                raise CompendiumError(f"{path}, line {line}: {column} is {row[column]!r}.")
    return [row for _, row in rows]


def read_results(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Open a ``results.csv``, or the one in an output folder, with one row for each result.

    ``value``, ``ci_low``, ``ci_high`` and ``published`` are floats and ``n`` is a nullable
    integer; an empty field is missing. The other columns are text.
    """
    path = Path(path)
    rows = read_rows(path / RESULTS_FILE if path.is_dir() else path)
    frame = pd.DataFrame(rows, columns=list(COLUMNS), dtype=str)
    for column in NUMBER_COLUMNS:
        frame[column] = pd.Series([float(row[column] or "nan") for row in rows], dtype=float)
    return frame.astype({"n": "Int64"})


def _is_valid(column: str, text: str) -> bool:
    if not text:
        return column != "value"
    try:
        return math.isfinite(int(text) if column == "n" else float(text))
    except ValueError:
        return False
