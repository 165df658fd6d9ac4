"""Tyrex's attitude benchmark: two minutes of turning in a small room, under motion capture.

``meta``: ``motion`` (the source's word for how the phone was carried).
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from pdrlib._support._resample import interpolate, resample, uniform_clock
from pdrlib._support._types import FloatArray
from pdrlib.datasets._loaders._shared import legs_m, matching
from pdrlib.recording import GRAVITY_M_S2, Recording, Segment, Truth

_RATE_HZ = 100
_PLACEMENT_AND_CONTEXT = {
    "Swinging": ("swinging", "walking"),
    "Texting": ("hand", "walking"),
    "BackPocket": ("back_pocket", "walking"),
    "RunningHand": ("swinging", "running"),
}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "qualisys/*.mat"):
        person, *_, motion = path.stem.split("_")
        folder = path.parent.parent / "ios" / path.stem
        acc, gyr = (_sensor(folder, sensor) for sensor in ("accelerometer", "gyroscope"))
        seen_s, seen_m = _captured(path)
        clocks_s = (acc[:, 0], gyr[:, 0], seen_s)
        clock_s = uniform_clock(max(map(np.min, clocks_s)), min(map(np.max, clocks_s)), _RATE_HZ)
        position_m = interpolate(clock_s, seen_s, seen_m)
        # Chords of a second leave out the sway of each stride.
        distance_m = float(legs_m(position_m[[*range(0, len(clock_s), _RATE_HZ), -1], :2]).sum())
        placement, context = _PLACEMENT_AND_CONTEXT[motion]
        name = f"{person}_{motion}".lower()
        yield Recording(
            # iOS reports the opposite of Android: at rest, its acceleration points down.
            -resample(acc[:, 0], acc[:, 1:], clock_s) * GRAVITY_M_S2,
            float(_RATE_HZ),
            gyr=resample(gyr[:, 0], gyr[:, 1:], clock_s),
            name=name,
            dataset="tyrex",
            subject=f"tyrex_{person.lower()}",
            trial=name,
            placement=placement,
            truth=Truth(
                contexts=(Segment(0.0, len(clock_s) / _RATE_HZ, context, distance_m),),
                position_m=position_m,
                distance_m=distance_m,
            ),
            meta={"motion": motion},
        )


def _sensor(folder: Path, sensor: str) -> FloatArray:
    """Rows of time, on the clock of the motion capture, and three axes."""
    table = np.loadtxt(folder / f"{sensor}.txt")
    boot_s = float((folder / "description.txt").read_text(encoding="utf-8").partition("=")[2])
    table[:, 0] += float(np.loadtxt(folder / "timeAlignment.txt")) - boot_s
    return table


def _captured(path: Path) -> tuple[FloatArray, FloatArray]:
    """The times at which the cameras saw the phone, and where it was."""
    capture = loadmat(path, simplify_cells=True)[path.stem]
    position_m = capture["RigidBodies"]["Positions"].T / 1000
    seen = np.isfinite(position_m).all(axis=1)
    return np.flatnonzero(seen) / capture["FrameRate"], position_m[seen]
