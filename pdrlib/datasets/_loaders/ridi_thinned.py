"""An altered copy of RIDI: every second sample, without gravity, under invented times.

Gravity is put back with the true orientation, so headings must not be scored on this set.
``meta`` is as in ``ridi``, but ``gravity`` is what was put back.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
from scipy.spatial.transform import Rotation

from pdrlib.datasets._loaders import ridi
from pdrlib.datasets._loaders._shared import matching
from pdrlib.datasets._registry import manifest
from pdrlib.recording import GRAVITY_M_S2, Recording

# Two of the original's mean intervals. The files' own `ts` claims 0.01 s.
_INTERVAL_S = 0.00993


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    """Those that ``ridi_sample`` lacks, so that the two sets together hold no sequence twice."""
    originals = {Path(path).parent.parent.name for path in manifest("ridi_sample")}
    for path in matching(paths, "imu.csv"):
        if path.parent.name not in originals:
            yield sequence(path.parent)


def sequence(folder: Path) -> Recording:
    imu, truth = (pd.read_csv(folder / name) for name in ("imu.csv", "gt.csv"))
    to_world = Rotation.from_quat(truth[["rx", "ry", "rz", "rw"]].to_numpy(copy=True))
    gravity = to_world.inv().apply([0.0, 0.0, GRAVITY_M_S2])
    linear = imu[["ax", "ay", "az"]].to_numpy(copy=True)
    signals = {
        "acce": linear + gravity,
        "gyro": imu[["wx", "wy", "wz"]].to_numpy(copy=True),
        "pos": truth[["px", "py", "pz"]].to_numpy(copy=True),
        "grav": gravity,
        "linacce": linear,
    }
    return ridi.recording(signals, 1 / _INTERVAL_S, folder.name, "ridi_thinned")
