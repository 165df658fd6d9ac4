"""A column of time stamps, in any notation, as seconds."""

import numpy as np
import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.io._clock_text import clock_seconds, looks_like_clock
from pdrlib.io._problems import Notes, ReadError, quoted
from pdrlib.io._table import to_numbers
from pdrlib.io._unit_names import scale_of
from pdrlib.io._units import Options, time_scale

_MAX_STAMP = 1e20
# Rows that share a stamp can be spaced out again if the stamps are at most this far apart.
_COARSEST_S = 1.5
_MAX_SHARING_HZ = 2500


def column_seconds(
    cells: pd.Series, unit: str, decimal: str, options: Options, notes: Notes
) -> FloatArray:
    """A time column in seconds, with NaN where a cell is unreadable."""
    scale = options.time_scale or scale_of(unit, "time")
    if cells.dtype.kind in "mM":
        stamps, scale = (cells - cells.min()).dt.total_seconds().to_numpy(dtype=float), 1.0
    elif looks_like_clock(cells):
        stamps, scale = clock_seconds(cells), 1.0
    elif cells.dtype.kind not in "fiu" and str(cells.iloc[0]).endswith(" sec"):
        stamps, scale = to_numbers(cells.astype(str).str.removesuffix("sec"), decimal), 1.0
    else:
        stamps = to_numbers(cells, decimal)
        stamps[np.abs(stamps) > _MAX_STAMP] = np.nan
    known = stamps[np.isfinite(stamps)]
    if len(known) < max(2, cells.count() / 2):
        bad = cells[np.isnan(stamps)].dropna()
        problem = f", such as {quoted(bad.iloc[0])}, cannot be read" if len(bad) else " are missing"
        raise ReadError(
            f"its time stamps{problem}. Use the app's own file, or give the rows' rate with --rate."
        )
    steps = np.abs(np.diff(known))
    steps = steps[steps > 0]
    few = len(steps) < len(known) / 10
    if not len(steps) or (few and len(steps) < 3 and known[0] > 1e9):
        raise _time_lost(cells, known)
    scale = scale or time_scale(known, notes)
    crowded = len(known) > _MAX_SHARING_HZ * np.ptp(known) * scale
    if few and (crowded or np.median(steps) * scale > _COARSEST_S):
        raise _time_lost(cells, known)
    return stamps * scale


def _time_lost(cells: pd.Series, stamps: FloatArray) -> ReadError:
    example = f"{stamps[0]:g}" if cells.dtype.kind in "fiu" else cells.dropna().iloc[0]
    return ReadError(
        f"the time is lost: row after row is stamped {quoted(example)}, as when a spreadsheet has "
        "rounded the stamps. Use the app's original file, or give the rows' rate with --rate."
    )
