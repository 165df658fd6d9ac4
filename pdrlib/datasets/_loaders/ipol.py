"""Voisard et al.: lower back and both feet over 10 m, a U-turn and 10 m back.

``meta``: ``left_swings_s`` and ``right_swings_s`` (rows of toe-off and contact), for a foot also
its own as ``swings_s``, ``u_turn_s`` (start, end), ``interpolated`` (true at each sample whose
packet was lost), ``age`` and ``gender``.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pdrlib._support._resample import resample
from pdrlib._support._types import FloatArray
from pdrlib.datasets._loaders._shared import (
    NOMINAL_FIELD_UT,
    annotated_span,
    intervals,
    matching,
    read_json,
)
from pdrlib.recording import Recording, Truth

_RATE_HZ = 100.0
_SUFFIX = {"lower_back": "lb", "left_foot": "lf", "right_foot": "rf"}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for path in matching(paths, "GaitData/*.json"):
        yield from _trial(path)


def _trial(path: Path) -> Iterator[Recording]:
    source = read_json(path)
    tables = {
        placement: np.loadtxt(path.with_name(f"{path.stem}_{suffix}.txt"), skiprows=2)
        for placement, suffix in _SUFFIX.items()
    }
    # Events count packets, not rows, so sample n is packet n.
    packets = np.arange(min(table[-1, 0] for table in tables.values()) + 1)
    first, last = source["TrialBoundaries"]
    swings_s = {
        f"{side.lower()}_foot": _between(source[f"{side}FootEvents"], first, last) / _RATE_HZ
        for side in ("Left", "Right")
    }
    step_times_s = np.sort(np.concatenate([swings[:, 1] for swings in swings_s.values()]))
    trial = f"s{source['Subject']:02}_t{source['Trial']}"
    for placement, table in tables.items():
        signals = resample(table[:, 0], table[:, 1:], packets)
        meta = {
            "left_swings_s": swings_s["left_foot"],
            "right_swings_s": swings_s["right_foot"],
            "u_turn_s": tuple(packet / _RATE_HZ for packet in source["UTurnBoundaries"]),
            "interpolated": ~np.isin(packets, table[:, 0]),
            "age": source["Age"],
            "gender": source["Gender"],
        }
        strides_s = None
        if placement in swings_s:
            meta["swings_s"] = swings_s[placement]
            strides_s = intervals(swings_s[placement][:, 1])
        yield Recording(
            signals[:, 0:3].copy(),
            _RATE_HZ,
            gyr=signals[:, 3:6].copy(),
            mag=signals[:, 6:9] * NOMINAL_FIELD_UT,
            name=f"{trial}_{placement}",
            dataset="ipol",
            subject=f"ipol_{source['Subject']:02}",
            trial=trial,
            placement=placement,
            height_m=source["Height"] / 100 if np.isfinite(source["Height"]) else None,
            truth=Truth(
                step_times_s=step_times_s,
                strides_s=strides_s,
                annotated_s=annotated_span(
                    first / _RATE_HZ, last / _RATE_HZ, len(packets) / _RATE_HZ
                ),
            ),
            meta=meta,
        )


def _between(events: list[list[int]], first: int, last: int) -> FloatArray:
    """The swings of the walk itself: some trials also list a few of the shuffles after it."""
    swings = np.array(sorted(events), dtype=float)
    return swings[(swings[:, 1] >= first) & (swings[:, 1] <= last)]
