"""LLIO: a sensor on one foot, with the position of each of its footfalls.

``meta``: ``pyshoe_track_m`` (PyShoe's zero-velocity track, one ``(x, y)`` a sample, in the frame
of the waypoints) and ``origin`` (``"pyshoe"`` for the 2017 trials, else ``"llio"``).
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from pdrlib.datasets._loaders._shared import intervals, legs_m, matching
from pdrlib.recording import Recording, Truth

_RATE_HZ = 200.0


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "*_LLIO.mat"):
        source = loadmat(path)
        name = path.stem.removesuffix("_LLIO").replace("SensorConnectData_", "trial")
        imu = source["imu_data"].astype(float)
        # "timestamps" means one thing in some files and another in the rest; the indices do not.
        footfalls_s = source["strideIndex"].ravel() / _RATE_HZ
        footfalls_m = source["GCP"][:, :2].astype(float)
        lengths_m = legs_m(footfalls_m)
        yield Recording(
            imu[:, 0:3].copy(),
            _RATE_HZ,
            gyr=imu[:, 3:6].copy(),
            name=name,
            dataset="llio",
            trial=name,
            placement="foot",
            truth=Truth(
                strides_s=intervals(footfalls_s),
                stride_lengths_m=lengths_m,
                annotated_s=(float(footfalls_s[0]), float(footfalls_s[-1])),
                distance_m=float(lengths_m.sum()),
                waypoints=np.column_stack([footfalls_s, footfalls_m]),
            ),
            meta={
                "pyshoe_track_m": source["pyshoeTrajectory"][:, :2].astype(float),
                "origin": "llio" if name.startswith("trial") else "pyshoe",
            },
        )
