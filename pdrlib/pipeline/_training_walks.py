"""Walks of known length to train on, from the public sets and the simulator."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from pdrlib import datasets
from pdrlib.features import restore_gravity, walked_m
from pdrlib.pipeline._placements import CARRY_OF
from pdrlib.recording import Recording, Segment, Truth, scored_span_s
from pdrlib.simulate import Leg, simulate_walk

# These treadmill walkers match a walker of sle_paths in sex, height and leg length, to a
# centimetre. They take that name, so that holding a person out holds out both.
_ALSO_ON_PATHS = {
    f"sle_treadmill_{treadmill:02}": f"sle_paths_{paths:02}"
    for treadmill, paths in ((1, 4), (4, 4), (5, 6), (7, 10), (8, 14), (9, 1), (10, 15))
}
_EXCERPT_S, _PIECE_S = 60.0, 20.0
_SLOWEST_STRIDE_S = 2.0  # nine tapeline trials are slower, which is hardly walking
_SIMULATED_PLACEMENTS = ("waist", "hand", "swinging", "pocket", "bag", "arm")


def training_walks(name: str) -> list[Recording]:
    """A public set's level walks and runs, cut to the part that can be learned from.

    ``truth.distance_m`` is None where a walk teaches only what its placement feels like. Long
    steady trials give one minute each, and walks with a tracked path come in pieces of about 20 s.
    ``sle_paths`` comes twice, as recorded and with gravity put back, since a user may have either.
    """
    if name not in _PREPARE:
        raise ValueError(f"There are no training walks in {name!r}: try {', '.join(_PREPARE)}.")
    recordings = [r for r in datasets.load(name, placement="all") if r.placement in CARRY_OF]
    return list(_PREPARE[name](recordings))


def simulate_walks(
    n_people: int,
    *,
    context: str = "walking",
    distance_m: float = 40.0,
    paces: Iterable[float] = (0.75, 1.0, 1.25),
    placements: Iterable[str] = _SIMULATED_PLACEMENTS,
    seed: int = 0,
) -> list[Recording]:
    """A straight walk or run, from standing to standing, for each person, pace and placement."""
    stand = Leg("stationary", duration_s=2.0)
    walks = []
    for person, pace, placement in product(range(n_people), paces, placements):
        plan = [stand, Leg(context, distance_m, pace=pace), stand]
        walk = simulate_walk(plan, person=person, seed=seed, placement=placement, rate_hz=50.0)
        name = f"{walk.subject}_{context}_{distance_m:g}m_pace{pace:g}_{placement}"
        walks.append(replace(walk, name=name, meta={}))
    return walks


def _cut(recording: Recording, span: Segment) -> Recording:
    rows = slice(round(span.start_s * recording.rate_hz), round(span.end_s * recording.rate_hz))
    acc, gyr = recording.acc[rows].copy(), recording.gyr
    gyr = None if gyr is None else gyr[rows].copy()
    whole = replace(span, start_s=0.0, end_s=len(acc) / recording.rate_hz)
    truth = Truth(contexts=(whole,), distance_m=span.distance_m)
    return replace(recording, acc=acc, gyr=gyr, mag=None, truth=truth, meta={})


def _middle(recording: Recording, label: str, speed_m_s: float | None) -> Recording:
    duration_s = min(_EXCERPT_S, recording.duration_s)
    start_s = (recording.duration_s - duration_s) / 2
    distance_m = None if speed_m_s is None else speed_m_s * duration_s
    return _cut(recording, Segment(start_s, start_s + duration_s, label, distance_m))


def _sle_paths(recordings: list[Recording]) -> Iterator[Recording]:
    for recording in recordings:
        yield recording
        yield replace(restore_gravity(recording), name=f"{recording.name}_with_gravity")


def _sle_treadmill(recordings: list[Recording]) -> Iterator[Recording]:
    # Everyone walked on the same three belt speeds, yet the labels imply speeds that differ by a
    # factor for each person. So a trial gets its belt's median speed, whose scale stays unknown.
    speeds = pd.Series(
        [(r.truth.distance_m or np.nan) / r.duration_s for r in recordings],
        index=[r.meta["speed"] for r in recordings],
    )
    belt_m_s = speeds.groupby(level=0).median()
    for recording in recordings:
        walk = _middle(recording, "walking", belt_m_s[recording.meta["speed"]])
        subject = _ALSO_ON_PATHS.get(walk.subject, walk.subject)
        yield replace(walk, subject=subject)


def _dsads(recordings: list[Recording]) -> Iterator[Recording]:
    for recording in recordings:
        if recording.meta["speed_m_s"] and recording.duration_s > _EXCERPT_S:
            label = recording.truth.contexts[0].label
            yield _middle(recording, label, recording.meta["speed_m_s"])


def _strides(recordings: list[Recording]) -> Iterator[Recording]:
    for recording in recordings:
        start_s, end_s = scored_span_s(recording)
        if np.median(np.diff(np.asarray(recording.truth.strides_s))) <= _SLOWEST_STRIDE_S:
            yield _cut(recording, Segment(start_s, end_s, "walking", recording.truth.distance_m))


def _tracked(recordings: list[Recording]) -> Iterator[Recording]:
    """Pieces of each forward walk, since its pace changes and its path is known throughout."""
    for recording in recordings:
        pieces = int(recording.duration_s // _PIECE_S)
        if not pieces or recording.meta.get("direction", "forward") != "forward":
            continue
        edges_s = np.linspace(0, recording.duration_s, pieces + 1)
        shares = np.diff(walked_m(recording, edges_s))
        lengths_m = (recording.truth.distance_m or np.nan) * shares / shares.sum()
        label = next((span.label for span in recording.truth.contexts), "walking")
        # The two copies of RIDI have the same people and one phone.
        whole = replace(recording, dataset=recording.dataset.partition("_")[0])
        for i, length_m in enumerate(lengths_m):
            piece = _cut(whole, Segment(edges_s[i], edges_s[i + 1], label, float(length_m)))
            yield replace(piece, name=f"{recording.name}_{i + 1}")


def _labelled_walks(recordings: list[Recording]) -> Iterator[Recording]:
    for recording in recordings:
        if (label := recording.truth.contexts[0].label) in ("walking", "running"):
            yield _middle(recording, label, None)


def _longest_walk(recordings: list[Recording]) -> Iterator[Recording]:
    for recording in recordings:
        if walks := [span for span in recording.truth.contexts if span.label == "walking"]:
            yield _cut(recording, max(walks, key=lambda span: span.end_s - span.start_s))


def _unmeasured(recordings: list[Recording]) -> Iterator[Recording]:
    return (_middle(recording, "walking", None) for recording in recordings)


_PREPARE: dict[str, Callable[[list[Recording]], Iterator[Recording]]] = {
    "sle_paths": _sle_paths,
    "sle_treadmill": _sle_treadmill,
    "dsads": _dsads,
    "wde": _strides,
    "tapeline": _strides,
    "ridi_sample": _tracked,
    "ridi_thinned": _tracked,
    "tyrex": _tracked,
    "motionsense": _labelled_walks,
    "usc": _labelled_walks,
    "hapt": _longest_walk,
    "ipol": _unmeasured,
    "oxford": _unmeasured,
}
TRAINING_SETS = tuple(_PREPARE)
"""The sets with ``training_walks``. The last five teach only placement, not length."""
