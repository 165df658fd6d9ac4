"""Wang et al.'s Tapeline set: a phone held in front, with stride lengths from a foot sensor.

``meta``: ``merged`` (true for each stride that is really several).
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pdrlib._support._resample import to_uniform
from pdrlib.datasets._loaders._shared import intervals, matching, merged
from pdrlib.recording import Recording, Truth

_RATE_HZ = 100.0
# One file begins 0.03 s before a stride ends: it has that stride's length, but not its signal.
_MIN_STRIDE_S = 0.3


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "PDR_Raw_*.txt"):
        table = np.loadtxt(path, usecols=range(1, 14))
        time_ms, _, stride_number, total_m = table[:, 9:].T
        time_s = (time_ms - time_ms[0]) / 1e3
        # A stride ends where the number rises, and the running total then grows by its length.
        # The length column itself describes the stride before, and changes a sample early.
        bounds = np.concatenate([[0], np.flatnonzero(np.diff(stride_number)) + 1])
        strides_s, lengths_m = intervals(time_s[bounds]), np.diff(total_m[bounds])
        kept = (lengths_m > 0) & (np.diff(strides_s)[:, 0] >= _MIN_STRIDE_S)
        strides_s, lengths_m = strides_s[kept], lengths_m[kept]
        if not len(lengths_m):
            continue  # a file in which the foot sensor logged nothing
        signals, _ = to_uniform(time_s, table[:, :9], rate_hz=_RATE_HZ)
        name = path.stem.removeprefix("PDR_Raw_")
        yield Recording(
            signals[:, 0:3].copy(),
            _RATE_HZ,
            gyr=signals[:, 3:6].copy(),
            mag=signals[:, 6:9].copy(),
            name=name,
            dataset="tapeline",
            trial=name,
            placement="hand",
            truth=Truth(
                strides_s=strides_s,
                stride_lengths_m=lengths_m,
                annotated_s=(float(strides_s[0, 0]), float(strides_s[-1, 1])),
                distance_m=float(lengths_m.sum()),
            ),
            meta={"merged": merged(lengths_m)},
        )
