"""Analyses as one table, a row a step."""

import csv
import math
import os
from collections.abc import Iterable
from pathlib import Path

from pdrlib._support._text import readable
from pdrlib.pipeline._analysis import Analysis

__all__ = ["write_steps_csv"]

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_steps_csv(analyses: Iterable[Analysis], path: str | os.PathLike[str]) -> None:
    """Write ``file, step, time_s, context, length_m, distance_m, x_m, y_m`` in UTF-8.

    ``distance_m`` is the running total, and the position is empty without a gyroscope. A file
    name that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    with Path(path).open("w", encoding="utf-8", errors="replace", newline="") as file:
        # Quoting keeps a name in one cell even where the spreadsheet splits at semicolons.
        file.write("file,step,time_s,context,length_m,distance_m,x_m,y_m\n")
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        for analysis in analyses:
            name, steps = _as_text(readable(analysis.file)), analysis.step_table
            table = steps[["context", "length_m"]].assign(
                distance_m=steps["length_m"].cumsum(), x_m=steps["x_m"], y_m=steps["y_m"]
            )
            for number, row in enumerate(table.reset_index().round(3).to_numpy().tolist(), 1):
                writer.writerow(
                    [name, number, *row[:4], *("" if math.isnan(v) else v for v in row[4:])]
                )


def _as_text(name: str) -> str:
    risky = name.lstrip().startswith(_FORMULA_STARTS) or name.startswith(("\t", "\r"))
    return f"'{name}" if risky else name
