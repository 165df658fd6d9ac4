"""MotionSense: one activity a file, from an iPhone in a front trouser pocket.

``meta``: ``activity`` (the source's code) and ``weight_kg``.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from pdrlib._support._types import FloatArray
from pdrlib.datasets._loaders._shared import matching
from pdrlib.recording import GRAVITY_M_S2, Recording, Segment, Truth

_RATE_HZ = 50.0
_CONTEXT = {"wlk": "walking", "ups": "upstairs", "dws": "downstairs", "jog": "running"}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    (listing,) = matching(paths, "data_subjects_info.csv")
    people = pd.read_csv(listing, encoding="utf-8-sig", index_col="code").to_dict("index")
    for path in sorted(matching(paths, "*/sub_*.csv"), key=_person):
        table, person = pd.read_csv(path), _person(path)
        activity = path.parent.name.partition("_")[0]
        name = f"subject{person:02}_{path.parent.name}"
        # iOS reports the opposite of Android: at rest, its acceleration points down.
        acc_g = -(_axes(table, "gravity") + _axes(table, "userAcceleration"))
        yield Recording(
            acc_g * GRAVITY_M_S2,
            _RATE_HZ,
            gyr=_axes(table, "rotationRate"),
            name=name,
            dataset="motionsense",
            subject=f"motionsense_{person:02}",
            trial=name,
            placement="pocket",
            height_m=people[person]["height"] / 100,
            truth=Truth(contexts=(Segment(0.0, len(table) / _RATE_HZ, _CONTEXT[activity]),)),
            meta={"activity": activity, "weight_kg": float(people[person]["weight"])},
        )


def _person(path: Path) -> int:
    return int(path.stem.removeprefix("sub_"))


def _axes(table: pd.DataFrame, sensor: str) -> FloatArray:
    return table[[f"{sensor}.{axis}" for axis in "xyz"]].to_numpy(dtype=float)
