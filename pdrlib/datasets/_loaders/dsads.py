"""Daily and Sports Activities: five units worn at once, published as 5 s files.

``meta``: ``speed_m_s`` (the belt's; 0 standing, ``None`` on stairs), ``activity`` (the source's
code) and ``files`` (the numbers of the first and last file that were joined).
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.datasets._loaders._shared import NOMINAL_FIELD_UT, matching
from pdrlib.recording import Recording, Segment, Truth

_RATE_HZ = 25.0
_UNITS = ("torso", "right_arm", "left_arm", "right_leg", "left_leg")
_ACTIVITIES: dict[str, tuple[str, float | None]] = {
    "a02": ("stationary", 0.0),
    "a05": ("upstairs", None),
    "a06": ("downstairs", None),
    "a10": ("walking", 4 / 3.6),
    "a12": ("running", 8 / 3.6),
}
_MAGNETOMETERS = np.arange(45) % 9 >= 6
# Of the 1,416 seams outside the stairs, none has a ratio near this: they lie well to either side.
_MAX_SEAM_RATIO = 3.0


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for folder, files in groupby(matching(paths, "a??/p?/s??.txt"), key=lambda path: path.parent):
        activity, person = folder.parent.name, folder.name
        context, speed_m_s = _ACTIVITIES[activity]
        blocks = {int(path.stem[1:]): _without_padding(path) for path in files}
        for run in _runs(blocks) if speed_m_s is not None else ([number] for number in blocks):
            table = np.vstack([blocks[number] for number in run])
            duration_s = len(table) / _RATE_HZ
            distance_m = None if speed_m_s is None else speed_m_s * duration_s
            trial = f"{activity}_{person}_s{run[0]:02}"
            for placement, unit in zip(_UNITS, np.hsplit(table, len(_UNITS)), strict=True):
                yield Recording(
                    unit[:, 0:3].copy(),
                    _RATE_HZ,
                    gyr=unit[:, 3:6].copy(),
                    mag=unit[:, 6:9] * NOMINAL_FIELD_UT,
                    name=f"{trial}_{placement}",
                    dataset="dsads",
                    subject=f"dsads_{int(person[1:]):02}",
                    trial=trial,
                    placement=placement,
                    truth=Truth(
                        contexts=(Segment(0.0, duration_s, context, distance_m),),
                        distance_m=distance_m,
                    ),
                    meta={"speed_m_s": speed_m_s, "activity": activity, "files": (run[0], run[-1])},
                )


def seam_ratio(before: FloatArray, after: FloatArray) -> float:
    """The jump from one file to the next, over the usual change between samples inside them.

    It is the RMS over all fifteen magnetometer axes, which follow the limbs' orientation and so
    change smoothly even when running. Files that join give about 1.
    """
    before, after = before[:, _MAGNETOMETERS], after[:, _MAGNETOMETERS]
    usual = np.mean(np.vstack([np.diff(before, axis=0), np.diff(after, axis=0)]) ** 2, axis=0)
    return float(np.sqrt(np.mean((after[0] - before[-1]) ** 2 / np.maximum(usual, 1e-12))))


def _runs(blocks: dict[int, FloatArray]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number, block in blocks.items():
        if number - 1 in blocks and seam_ratio(blocks[number - 1], block) < _MAX_SEAM_RATIO:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs


def _without_padding(path: Path) -> FloatArray:
    table = np.loadtxt(path, delimiter=",")
    return table[: np.flatnonzero(table.any(axis=1))[-1] + 1]
