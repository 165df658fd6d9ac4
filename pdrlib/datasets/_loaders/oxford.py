"""The Oxford step counter's validation walks, with the time of every true step.

``meta``: the totals of the two counters that were logged, ``algorithm_steps`` (the authors') and
``phone_steps`` (the phone's own; ``None`` where it never counted).
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pdrlib._support._resample import to_uniform
from pdrlib.datasets._loaders._shared import annotated_span, matching
from pdrlib.recording import Recording, Truth

_RATE_HZ = 100.0
_PLACEMENT = {
    "hand": "hand",
    "frontpocket": "pocket",
    "backpocket": "back_pocket",
    "bag": "bag",
    "armband": "arm",
    "neckpouch": "neck_pouch",
}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "validation/user*.csv"):
        user, place, _ = path.stem.split("_")
        table = np.loadtxt(path, delimiter=",")
        time_s = (table[:, 0] - table[0, 0]) / 1e9
        acc, _ = to_uniform(time_s, table[:, 1:4], rate_hz=_RATE_HZ)
        step_times_s = np.repeat(time_s[1:], np.diff(table[:, 5]).astype(int))
        algorithm_steps, _, phone_steps = (int(total) for total in table[-1, 4:] - table[0, 4:])
        name = f"{user}_{_PLACEMENT[place]}"
        yield Recording(
            acc,
            _RATE_HZ,
            name=name,
            dataset="oxford",
            subject=f"oxford_{int(user.removeprefix('user')):02}",
            trial=name,
            placement=_PLACEMENT[place],
            truth=Truth(
                step_times_s=step_times_s,
                annotated_s=annotated_span(step_times_s[0], step_times_s[-1], len(acc) / _RATE_HZ),
            ),
            meta={"algorithm_steps": algorithm_steps, "phone_steps": phone_steps or None},
        )
