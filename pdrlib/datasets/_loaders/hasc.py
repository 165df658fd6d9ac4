"""HASC's sample data: two minutes of changing activity a file, from two or three devices a person.

``meta``: ``device`` (the source's words for it) and ``weight_kg``.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pdrlib._support._resample import to_uniform
from pdrlib.datasets._loaders._shared import matching
from pdrlib.recording import CONTEXTS, GRAVITY_M_S2, Recording, Segment, Truth

_RATE_HZ = 100.0
_LABEL = {
    "stay": "stationary",
    "walk": "walking",
    "stUp": "upstairs",
    "stDown": "downstairs",
    "jog": "running",
    "skip": "skipping",
}
_PLACEMENT = {"fixed": "waist", "free": "pocket"}


def read(paths: Sequence[Path]) -> Iterator[Recording]:
    trials: dict[tuple[str, ...], str] = {}
    for path in matching(paths, "person*/HASC*-acc.csv"):
        name, person = path.stem.removesuffix("-acc"), path.parent.name.removeprefix("person")
        table = np.loadtxt(path, delimiter=",")
        facts = _facts(path.with_name(f"{name}.meta"))
        segments = _segments(path.with_name(f"{name}.label"), table[0, 0])
        acc_g, _ = to_uniform(table[:, 0], table[:, 1:], rate_hz=_RATE_HZ)
        # iOS reports the opposite of Android: at rest, its acceleration points down.
        sign = -1 if facts["TerminalType"].startswith("Apple") else 1
        # Every device has its own clock, so only the order of activities tells one walk's files.
        walk = (person, *(segment.label for segment in segments))
        yield Recording(
            sign * acc_g * GRAVITY_M_S2,
            _RATE_HZ,
            name=name,
            dataset="hasc",
            subject=f"hasc_{person}",
            trial=trials.setdefault(walk, name),
            placement=_PLACEMENT[facts["TerminalMount"]],
            height_m=float(facts["Height(cm)"]) / 100,
            truth=Truth(
                contexts=tuple(s for s in segments if s.label in CONTEXTS),
                actions=tuple(s for s in segments if s.label not in CONTEXTS),
            ),
            meta={"device": facts["TerminalType"], "weight_kg": float(facts["Weight(kg)"])},
        )


def _facts(path: Path) -> dict[str, str]:
    lines = (line.partition(":") for line in path.read_text(encoding="utf-8").splitlines())
    return {key.strip(): value.strip() for key, _, value in lines}


def _segments(path: Path, first_s: float) -> list[Segment]:
    lines = path.read_text(encoding="utf-8").splitlines()
    rows = (line.strip().split(",") for line in lines if line.strip() and line[0] != "#")
    return [
        Segment(float(start) - float(first_s), float(end) - float(first_s), _LABEL[label])
        for start, end, label in rows
    ]
