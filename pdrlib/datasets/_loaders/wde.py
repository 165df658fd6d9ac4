"""Wang et al.'s walking-distance set: one recording for each stretch in one carrying mode.

``meta``: ``merged`` (true for each stride that is really several), ``walk`` (shared by stretches
that follow each other without a gap, so they can be joined) and ``start_s`` (within that walk).
"""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from pdrlib._support._resample import to_uniform
from pdrlib._support._types import FloatArray
from pdrlib.datasets._loaders._shared import intervals, matching, merged
from pdrlib.recording import Recording, Segment, Truth

_RATE_HZ = 100.0
_PLACEMENT = {"handheld": "hand", "calling": "calling", "armhand": "arm"}
_SENSORS = {"acc": "acc", "gyro": "gyr", "magnetic": "mag"}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "dataset/PDR_Raw_*.txt"):
        records = [json.loads(line) for line in path.read_bytes().splitlines() if line.strip()]
        yield from _stretches(path.stem.removeprefix("PDR_Raw_"), records)


def _stretches(walk: str, records: list[dict[str, Any]]) -> Iterator[Recording]:
    tables = [_table(record["sensors"]) for record in records]
    table = np.vstack(tables)
    signals, _ = to_uniform((table[:, 0] - table[0, 0]) / 1e3, table[:, 1:], rate_hz=_RATE_HZ)
    starts = [round((part[0, 0] - table[0, 0]) / 1e3 * _RATE_HZ) for part in tables]
    bounds = np.array([*starts, len(signals)])
    # "stride_plength" is one record early in one of the files; the running total never is.
    all_lengths_m = np.diff([0.0, *(record["walkingdistance"] for record in records)])

    first = 0
    for mode, stretch in groupby(record["mode"] for record in records):
        end = first + len(list(stretch))
        part, lengths_m = signals[bounds[first] : bounds[end]], all_lengths_m[first:end].copy()
        placement, distance_m = _PLACEMENT[mode], float(lengths_m.sum())
        name = f"{walk}_{first + 1:03}_{placement}"
        yield Recording(
            part[:, 0:3].copy(),
            _RATE_HZ,
            gyr=part[:, 3:6].copy(),
            mag=part[:, 6:9].copy(),
            name=name,
            dataset="wde",
            trial=name,
            placement=placement,
            truth=Truth(
                modes=(Segment(0.0, len(part) / _RATE_HZ, placement, distance_m),),
                strides_s=intervals((bounds[first : end + 1] - bounds[first]) / _RATE_HZ),
                stride_lengths_m=lengths_m,
                distance_m=distance_m,
            ),
            meta={
                "merged": merged(lengths_m),
                "walk": walk,
                "start_s": float(bounds[first] / _RATE_HZ),
            },
        )
        first = end


def _table(sensors: dict[str, Any]) -> FloatArray:
    axes = [sensors[key][f"{prefix}_{axis}"] for key, prefix in _SENSORS.items() for axis in "xyz"]
    return np.column_stack([sensors["timestamp"], *axes]).astype(float)
