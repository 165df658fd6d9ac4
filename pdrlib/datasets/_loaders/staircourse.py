"""Runs of two indoor courses with stairs, from a phone in the hand.

``meta``: ``course`` (``"long"``, which has nominal lengths, or ``"short"``) and ``steps``, the
nominal number of steps in each of ``truth.contexts``.
"""

import io
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from pdrlib._support._resample import resample, uniform_clock
from pdrlib.datasets._loaders._shared import matching
from pdrlib.datasets._registry import DatasetError
from pdrlib.recording import Recording, Segment, Truth

_RATE_HZ = 25.0
_COURSES = {"TestData": "long", "FuseLocationTestData": "short"}
_CONTEXT = {"stand": "stationary", "walk": "walking", "up": "upstairs", "down": "downstairs"}
_PATTERN = {1: "walking", 2: "upstairs", 3: "downstairs"}
# Some runs start each stretch one tick of the stopwatch, 0.01 s, after the last one ended.
_SAME_MOMENT_S = 0.015


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    for folder, course in _COURSES.items():
        for path in matching(paths, f"{folder}/*/time.csv"):
            yield _run(path.parent, course)


def _run(folder: Path, course: str) -> Recording:
    acc, gyr = (_table(folder / f"{sensor}.csv") for sensor in ("Accelerometer", "Gyroscope"))
    end_s = min(acc["Milliseconds"].max(), gyr["Milliseconds"].max()) / 1000
    clock_s = uniform_clock(0.0, end_s, _RATE_HZ)
    acc_m_s2, gyr_rad_s = (
        resample(table["Milliseconds"] / 1000, table[["X", "Y", "Z"]], clock_s)
        for table in (acc, gyr)
    )
    stretches = _stretches(folder / "time.csv", len(clock_s) / _RATE_HZ)
    legs = _legs(folder.parent / "test_coordinate.csv")
    timed = [s for s in stretches if s.label in _CONTEXT.values()]
    if [s.label for s in timed if s.label != "stationary"] != [label for label, *_ in legs]:
        raise DatasetError(f"{folder / 'time.csv'} does not follow the course of its folder.")
    measured = all(distance_m is not None for *_, distance_m in legs)
    standing = ("stationary", 0, 0.0 if measured else None)
    ahead = iter(legs)
    nominal = [standing if s.label == "stationary" else next(ahead) for s in timed]
    contexts = tuple(
        Segment(s.start_s, s.end_s, s.label, distance_m)
        for s, (*_, distance_m) in zip(timed, nominal, strict=True)
    )
    name = f"{course}_{folder.name}"
    return Recording(
        acc_m_s2,
        _RATE_HZ,
        gyr=gyr_rad_s,
        name=name,
        dataset="staircourse",
        trial=name,
        placement="hand",
        truth=Truth(
            contexts=contexts,
            actions=tuple(s for s in stretches if s not in timed),
            distance_m=sum(s.distance_m or 0.0 for s in contexts) if measured else None,
        ),
        meta={"course": course, "steps": tuple(steps for _, steps, _ in nominal)},
    )


def _table(path: Path) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(path.read_bytes().lstrip(b"\0")), encoding="utf-8-sig")


def _stretches(path: Path, duration_s: float) -> list[Segment]:
    stretches: list[Segment] = []
    for start_s, end_s, word in _table(path)[["start", "end", "motion-pattern"]].to_numpy():
        if stretches and start_s - stretches[-1].end_s < _SAME_MOMENT_S:
            start_s = stretches[-1].end_s
        stretches.append(Segment(float(start_s), min(end_s, duration_s), _CONTEXT.get(word, word)))
    return stretches


def _legs(path: Path) -> list[tuple[str, int, float | None]]:
    """Context, steps and length of each stretch of a course. Its first row is the start."""
    legs = []
    steps = _table(path).iloc[1:].to_dict("records")
    for pattern, group in groupby(steps, key=lambda step: step["motion-pattern"]):
        leg = pd.DataFrame(group)
        legs.append((_PATTERN[pattern], len(leg), float(leg["l"].sum()) if "l" in leg else None))
    return legs
