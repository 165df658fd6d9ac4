"""The second SLE set: four phones worn at once on a treadmill, with every stride's length.

``meta``: ``speed`` (``"slow"``, ``"normal"`` or ``"fast"``), ``leg_length_m``, ``gender`` and
``up_axis`` (the unit vector that points up on average, in the phone's axes).
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pdrlib.datasets._loaders._shared import matching, read_json, xyz
from pdrlib.recording import Recording, Segment, Truth

# The source says that x points down on the hand. Its signals say up: a swinging limb is pulled
# toward its joint, and that mean pull is along +x there, as it is along +y on the thigh and arm.
_PHONES = {
    "pelvis": ("pelvis", (-1.0, 0.0, 0.0)),
    "thigh": ("thigh", (0.0, 1.0, 0.0)),
    "hand": ("swinging", (1.0, 0.0, 0.0)),
    "upperArm": ("arm", (0.0, 1.0, 0.0)),
}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "person*_*_*.json"):
        person, phone, speed = path.stem.split("_")
        placement, up_axis = _PHONES[phone]
        source = read_json(path)
        acc, rate_hz = xyz(source["linear_acceleration"]), float(source["sampling_frequency"])
        lengths_m = np.array(source["stride_lengths"], dtype=float)
        distance_m = float(lengths_m.sum())
        yield Recording(
            acc,
            rate_hz,
            has_gravity=False,
            name=f"{person}_{speed}_{placement}",
            dataset="sle_treadmill",
            subject=f"sle_treadmill_{person.removeprefix('person')}",
            trial=f"{person}_{speed}",
            placement=placement,
            height_m=float(source["height"]),
            truth=Truth(
                contexts=(Segment(0.0, len(acc) / rate_hz, "walking", distance_m),),
                stride_lengths_m=lengths_m,
                distance_m=distance_m,
            ),
            meta={
                "speed": speed,
                "leg_length_m": float(source["leg_length"]),
                "gender": source["gender"],
                "up_axis": np.array(up_axis),
            },
        )
