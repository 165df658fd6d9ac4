"""Bremen Big Data Challenge 2019: short clips from a knee bandage, in undocumented counts.

``meta``: ``label`` (the source's), ``dead_axes`` (such as ``"acc_x"``: axes that gave no signal
for some or all of the clip, and read zero there) and ``gyr_saturated`` (the share of samples in
which a gyroscope axis is at its limit).
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import binary_opening

from pdrlib._support._types import BoolArray, FloatArray
from pdrlib.datasets._loaders._shared import matching
from pdrlib.recording import GRAVITY_M_S2, Recording, Segment, Truth

_RATE_HZ = 100.0
_ROWS_PER_SAMPLE = 10
_MID_SCALE = 32_768
_COUNTS_PER_G = 4_700
_GYR_AT_REST = 29_070
_COUNTS_PER_RAD_S = 7_700  # rough: from the knee goniometer, itself scaled by sitting and standing
_COLUMNS = {"thigh": (slice(5, 8), slice(13, 16)), "shank": (slice(9, 12), slice(16, 19))}
_SWAPPED = ("Subject02", "shank")  # its accelerometer is in the gyroscope's columns, and vice versa
_CONTEXT = {
    "stand": "stationary",
    "sit": "stationary",
    "walk": "walking",
    "stair-up": "upstairs",
    "stair-down": "downstairs",
    "lateral-shuffle-left": "sideways",
    "lateral-shuffle-right": "sideways",
    "run": "running",
}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    listed = pd.concat(pd.read_csv(path) for path in matching(paths, "movement/*.csv"))
    labels = dict(zip(listed["Datafile"], listed["Label"], strict=True))
    for path in matching(paths, "movement/Subject*/*.csv"):
        person = path.parent.name
        label = labels[f"{person}/{path.name}"]
        rows = path.read_text(encoding="ascii").splitlines()[::_ROWS_PER_SAMPLE]
        counts = np.loadtxt(rows, delimiter=",")
        for placement, columns in _COLUMNS.items():
            acc, gyr = (counts[:, part] for part in columns)
            if (person, placement) == _SWAPPED:
                acc, gyr = gyr, acc
            dead_acc, dead_gyr = _stuck_at(acc, 0), _stuck_at(gyr, _MID_SCALE)
            yield Recording(
                np.where(dead_acc, 0.0, (acc - _MID_SCALE) * (GRAVITY_M_S2 / _COUNTS_PER_G)),
                _RATE_HZ,
                gyr=np.where(dead_gyr, 0.0, (gyr - _GYR_AT_REST) / _COUNTS_PER_RAD_S),
                name=f"{path.stem}_{placement}",
                dataset="bbdc",
                subject=f"bbdc_{person.removeprefix('Subject')}",
                trial=path.stem,
                placement=placement,
                truth=Truth(contexts=(Segment(0.0, len(counts) / _RATE_HZ, _CONTEXT[label]),)),
                meta={
                    "label": label,
                    "dead_axes": (*_axes("acc", dead_acc), *_axes("gyr", dead_gyr)),
                    "gyr_saturated": float(np.mean(((gyr < 500) | (gyr > 65_000)).any(axis=1))),
                },
            )


def _stuck_at(counts: FloatArray, level: int) -> BoolArray:
    """Where an axis stays within 100 counts of ``level`` for 0.1 s, as an unplugged one does."""
    return binary_opening(np.abs(counts - level) < 100, np.ones((round(0.1 * _RATE_HZ), 1)))


def _axes(sensor: str, dead: BoolArray) -> list[str]:
    return [f"{sensor}_{'xyz'[axis]}" for axis in np.flatnonzero(dead.any(axis=0))]
