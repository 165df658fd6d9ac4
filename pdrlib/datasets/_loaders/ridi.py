"""RIDI in its own layout, such as a folder that the user supplies.

``meta``: ``sequence`` (its name, which the pieces of a split sequence share),
``sequence_placement`` (the source's word), ``direction`` (``"backward"`` or ``"sideways"`` if the
name says that the sequence has such walking, or else ``"forward"``), and, where the table has them,
``gravity`` (m/s², the phone's estimate) and ``linear_acc`` (m/s², the phone's).
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pdrlib._support._resample import to_uniform
from pdrlib._support._types import FloatArray
from pdrlib.datasets._loaders._shared import legs_m
from pdrlib.datasets._registry import DatasetError
from pdrlib.datasets._store import ridi_tables
from pdrlib.recording import Recording, Truth

_REQUIRED = ("acce", "gyro", "pos")
_OPTIONAL = ("magnet", "grav", "linacce")
_PLACEMENT = {"handheld": "hand", "leg": "pocket", "bag": "bag", "body": "torso"}
_DIRECTION = {"backward": "backward", "side": "sideways"}
_PLAUSIBLE_HZ = (20.0, 2000.0)
_MAX_GAP_S = 1.0
_MIN_PIECE_S = 1.0


def read(folder: Path) -> Iterator[Recording]:
    if not folder.is_dir():
        raise DatasetError(f"{folder} is not a folder. Name the folder that RIDI was unpacked to.")
    if not (tables := ridi_tables(folder.resolve())):
        raise DatasetError(f"{folder} holds no RIDI sequence (SEQUENCE/processed/data.csv).")
    seen: dict[str, Path] = {}
    for path in tables:
        name = path.parent.parent.name
        if seen.setdefault(name, path) != path:
            raise DatasetError(f"The sequence {name} is there twice: {seen[name]} and {path}.")
        yield from pieces(path, "ridi")


def pieces(path: Path, dataset: str) -> Iterator[Recording]:
    """A sequence as one recording, or as ``NAME_part1`` and so on if it has gaps."""
    sequence, table = path.parent.parent.name, _table(path)
    groups = [*_REQUIRED, *(group for group in _OPTIONAL if f"{group}_x" in table)]
    numbers = _numbers(path, table, ["time", *(f"{g}_{axis}" for g in groups for axis in "xyz")])
    time_s = _seconds(path, numbers[:, 0])
    runs = np.split(np.arange(len(time_s)), np.flatnonzero(np.diff(time_s) > _MAX_GAP_S) + 1)
    if split := len(runs) > 1:
        runs = [rows for rows in runs if np.ptp(time_s[rows]) >= _MIN_PIECE_S]
    if not runs:
        raise DatasetError(f"{path} has no {_MIN_PIECE_S:g} s of samples without a gap in time.")
    for number, rows in enumerate(runs, start=1):
        values, rate_hz = to_uniform(time_s[rows], numbers[rows, 1:])
        signals = dict(zip(groups, map(np.copy, np.hsplit(values, len(groups))), strict=True))
        piece = recording(signals, rate_hz, sequence, dataset)
        name = f"{sequence}_part{number}"
        yield replace(piece, name=name, trial=name) if split else piece


def recording(
    signals: Mapping[str, FloatArray], rate_hz: float, sequence: str, dataset: str
) -> Recording:
    """Signals under RIDI's names for them, with all that the sequence's name tells."""
    subject, *words = re.split(r"[_\d]+", sequence.lower())
    word = next((word for word in words if word in _PLACEMENT), "")
    direction = next((_DIRECTION[word] for word in words if word in _DIRECTION), "forward")
    extras = {"gravity": signals.get("grav"), "linear_acc": signals.get("linacce")}
    return Recording(
        signals["acce"],
        rate_hz,
        gyr=signals["gyro"],
        mag=signals.get("magnet"),
        name=sequence,
        dataset=dataset,
        subject=f"ridi_{subject}",  # the same person in every copy of the set
        trial=sequence,
        placement=_PLACEMENT.get(word, ""),
        truth=Truth(position_m=signals["pos"], distance_m=_path_m(signals["pos"], rate_hz)),
        meta={"sequence": sequence, "sequence_placement": word, "direction": direction}
        | {key: values for key, values in extras.items() if values is not None},
    )


def _path_m(position_m: FloatArray, rate_hz: float) -> float:
    """The horizontal path in chords of a second, which leave out the sway of each stride."""
    rows = [*range(0, len(position_m), round(rate_hz)), -1]
    return float(legs_m(position_m[rows, :2]).sum())


def _table(path: Path) -> pd.DataFrame:
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            table = pd.read_csv(
                path,
                index_col=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
            )
    except (OSError, ValueError, pd.errors.ParserWarning) as error:
        raise DatasetError(
            f"{path} cannot be read as comma-separated UTF-8 text ({str(error).strip()}). "
            "Unpack RIDI's own file again."
        ) from error
    return table.rename(columns=lambda name: name.strip().lower()).dropna(how="all")


def _numbers(path: Path, table: pd.DataFrame, columns: list[str]) -> FloatArray:
    if absent := [column for column in columns if list(table).count(column) != 1]:
        raise DatasetError(
            f"{path} is not a RIDI table: its first line must name, once each and separated by "
            f"commas, {', '.join(absent)}."
        )
    numbers = table[columns].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    if len(bad := np.argwhere(~np.isfinite(numbers))):
        row, column = bad[0]
        raise DatasetError(
            f"{path}, line {table.index[row] + 2}: {columns[column]} is "
            f"{table[columns[column]].iloc[row]}, not a finite number."
        )
    return numbers


def _seconds(path: Path, time_ns: FloatArray) -> FloatArray:
    if len(time_ns) < 2:
        raise DatasetError(f"{path} has fewer than two samples.")
    time_s = (time_ns - time_ns[0]) / 1e9
    gaps_s = np.diff(time_s)
    if len(bad := np.flatnonzero(gaps_s <= 0)):
        raise DatasetError(
            f"{path}: time changes by {gaps_s[bad[0]]:g} s after sample {bad[0] + 1}. "
            "It must rise steadily, in nanoseconds."
        )
    if not _PLAUSIBLE_HZ[0] <= (rate_hz := 1 / np.median(gaps_s)) <= _PLAUSIBLE_HZ[1]:
        raise DatasetError(
            f"{path} would be sampled at {rate_hz:g} Hz, not about 200: is time in nanoseconds?"
        )
    return time_s
