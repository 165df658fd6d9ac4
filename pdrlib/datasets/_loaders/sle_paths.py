"""The first SLE set: one phone, carried four ways along two measured straight paths.

``meta``: ``path`` (``"calibration"``, 15 m, or ``"scoring"``, 108 m), ``speed``, ``leg_length_m``,
``gender``, ``up`` (the unit vector that points up at each sample, in the phone's axes) and
``up_axis`` (its mean direction).
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pdrlib._support._types import FloatArray
from pdrlib.datasets._loaders._shared import matching, read_json, xyz
from pdrlib.recording import Recording, Truth

_PATHS = {"test_path1": "calibration", "test_path2": "scoring"}
_PLACEMENT = {"pocket": "pocket", "bag": "bag", "hand-reading": "hand", "hand-swinging": "swinging"}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "person*/test_path?/*.json"):
        source = read_json(path)
        person, purpose = path.parent.parent.name, _PATHS[path.parent.name]
        placement, speed = _PLACEMENT[source["smartphone_position"]], source["walking_speed"]
        name = f"{person}_{purpose}_{speed}_{placement}"
        up = _up(xyz(source["orientation"]))
        yield Recording(
            xyz(source["linear_acceleration"]),
            float(source["sampling_frequency"]),
            has_gravity=False,
            name=name,
            dataset="sle_paths",
            subject=f"sle_paths_{person.removeprefix('person')}",
            trial=name,
            placement=placement,
            height_m=float(source["height"]),
            truth=Truth(distance_m=float(source["path_length"])),
            meta={
                "path": purpose,
                "speed": speed,
                "leg_length_m": float(source["leg_length"]),
                "gender": source["gender"],
                "up": up,
                "up_axis": up.sum(axis=0) / np.linalg.norm(up.sum(axis=0)),
            },
        )


def _up(orientation_deg: FloatArray) -> FloatArray:
    """From the azimuth, pitch and roll of Android's old orientation sensor."""
    _, pitch, roll = np.radians(orientation_deg).T
    return np.column_stack(
        [np.sin(roll), -np.sin(pitch) * np.cos(roll), np.cos(pitch) * np.cos(roll)]
    )
