"""USC-HAD: one activity a file, from a sensor at the front of the right hip.

``meta``: ``activity`` (the source's code) and ``weight_kg``.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from pdrlib.datasets._loaders._shared import matching
from pdrlib.recording import GRAVITY_M_S2, Recording, Segment, Truth

_RATE_HZ = 100.0
_CONTEXT = {
    "a1": "walking",
    "a4": "upstairs",
    "a5": "downstairs",
    "a6": "running",
    "a9": "stationary",
}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in sorted(matching(paths, "Subject*/a*t*.mat"), key=_person):
        content = loadmat(path, squeeze_me=True)
        readings = content["sensor_readings"]
        activity = path.stem.partition("t")[0]
        name = f"subject{_person(path):02}_{path.stem}"
        yield Recording(
            readings[:, :3] * GRAVITY_M_S2,
            _RATE_HZ,
            gyr=np.radians(readings[:, 3:]),
            name=name,
            dataset="usc",
            subject=f"usc_{_person(path):02}",
            trial=name,
            placement="waist",
            height_m=float(content["height"].removesuffix("cm")) / 100,
            truth=Truth(contexts=(Segment(0.0, len(readings) / _RATE_HZ, _CONTEXT[activity]),)),
            meta={"activity": activity, "weight_kg": float(content["weight"].removesuffix("kg"))},
        )


def _person(path: Path) -> int:
    return int(path.parent.name.removeprefix("Subject"))
