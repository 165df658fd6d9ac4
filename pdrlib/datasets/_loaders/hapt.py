"""HAPT: one continuous recording an experiment, from a phone at the waist.

``meta``: ``activities``, a segment for each of the source's labels, which tells the three
postures apart.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pdrlib.datasets._loaders._shared import matching
from pdrlib.recording import GRAVITY_M_S2, Recording, Segment, Truth

_RATE_HZ = 50.0
_ACTIVITIES = (
    *("walking", "upstairs", "downstairs", "sitting", "standing", "lying"),
    *("stand_to_sit", "sit_to_stand", "sit_to_lie", "lie_to_sit", "stand_to_lie", "lie_to_stand"),
)
_CONTEXT = {name: name for name in _ACTIVITIES[:3]} | dict.fromkeys(_ACTIVITIES[3:6], "stationary")


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    (label_file,) = matching(paths, "RawData/labels.txt")
    labels = np.loadtxt(label_file, dtype=int, ndmin=2)
    for path in matching(paths, "acc_exp*_user*.txt"):
        _, experiment, user = path.stem.split("_")
        rows = labels[labels[:, 0] == int(experiment.removeprefix("exp"))]
        # The source counts samples from 1 and includes the last.
        activities = tuple(
            Segment((first - 1) / _RATE_HZ, last / _RATE_HZ, _ACTIVITIES[activity - 1])
            for *_, activity, first, last in rows[np.argsort(rows[:, 3])].tolist()
        )
        contexts = tuple(
            Segment(s.start_s, s.end_s, _CONTEXT[s.label])
            for s in activities
            if s.label in _CONTEXT
        )
        yield Recording(
            np.loadtxt(path) * GRAVITY_M_S2,
            _RATE_HZ,
            gyr=np.loadtxt(path.with_name(f"gyro_{experiment}_{user}.txt")),
            name=f"{experiment}_{user}",
            dataset="hapt",
            subject=f"hapt_{user.removeprefix('user')}",
            trial=f"{experiment}_{user}",
            placement="waist",
            truth=Truth(
                contexts=contexts, actions=tuple(s for s in activities if s.label not in _CONTEXT)
            ),
            meta={"activities": activities},
        )
