"""A small simulated study, written in the form that ``pdrlib.datasets.load_folder`` reads."""

import io
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from pdrlib._support._drafts import write_together
from pdrlib._support._text import one_line
from pdrlib.errors import PdrError
from pdrlib.recording import Recording
from pdrlib.simulate._plan import TREAD_M, Leg
from pdrlib.simulate._walk import simulate_walk

_PEOPLE = 5
_RATE_HZ = 50.0
_LEFT, _RIGHT = math.pi / 2, -math.pi / 2
_WALKS = {
    "course": (
        Leg("stationary", duration_s=5.0),
        Leg("walking", 20.0),
        Leg("stationary", duration_s=8.0, action="notice_board"),
        Leg("walking", 12.0, turn_rad=_LEFT),
        Leg("upstairs", 30 * TREAD_M["upstairs"]),
        Leg("walking", 16.0, turn_rad=_RIGHT),
        Leg("sideways", 10.0, turn_rad=_RIGHT),
        Leg("walking", 10.0, turn_rad=_LEFT),
        Leg("stationary", duration_s=5.0, action="opening_door"),
        Leg("downstairs", 30 * TREAD_M["downstairs"]),
        Leg("walking", 10.0, turn_rad=_RIGHT),
        Leg("running", 40.0),
        Leg("walking", 10.0, turn_rad=_RIGHT),
        Leg("stationary", duration_s=5.0),
    ),
    "practice": (
        Leg("stationary", duration_s=6.0),
        Leg("walking", 30.0),
        Leg("upstairs", 20 * TREAD_M["upstairs"]),
        Leg("downstairs", 20 * TREAD_M["downstairs"], turn_rad=math.pi),
        Leg("sideways", 10.0, direction="right"),
        Leg("running", 30.0),
        Leg("stationary", duration_s=6.0),
    ),
}
_README = f"""\
A SIMULATED study, written by "pdrlib data example". No real person was recorded.

Each of {_PEOPLE} simulated people wears a phone at the waist. They follow a course with stops,
stairs, side steps and a run, and take a shorter practice walk with the same contexts.

recordings.csv   one row for each file: who walked, the phone's place, the total distance
labels.csv       one row for each stretch: start and end in seconds, context, distance
recordings/      the signals at {_RATE_HZ:g} Hz: time (s), acceleration (m/s^2), angular rate
                 (rad/s) and magnetic field (microtesla)

To start a study of your own, copy the two tables, replace their rows, and delete the
column "simulated". The page docs/own-study.md of pdrlib describes every column.
"""


def write_example(folder: Path) -> list[Path]:
    """Write the study into a new or empty folder, and return the paths of its recordings."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise PdrError(
            f"{one_line(folder)} already exists, and nothing is overwritten. "
            "Name a new or empty folder."
        )
    walks = {
        f"recordings/s{person + 1:02}_{name}.csv": simulate_walk(
            plan, person=person, rate_hz=_RATE_HZ
        )
        for person in range(_PEOPLE)
        for name, plan in _WALKS.items()
    }
    files = {"README.txt": _README} | {file: _signals(walk) for file, walk in walks.items()}
    files["labels.csv"] = _table(
        ("file", "start_s", "end_s", "context", "distance_m"),
        (
            (file, f"{s.start_s:.2f}", f"{s.end_s:.2f}", s.label, f"{s.distance_m:.2f}")
            for file, walk in walks.items()
            for s in walk.truth.contexts
        ),
    )
    files["recordings.csv"] = _table(
        ("file", "subject", "placement", "height_m", "distance_m", "simulated"),
        (
            (file, w.subject, w.placement, f"{w.height_m:.2f}", f"{w.truth.distance_m:.2f}", "yes")
            for file, w in walks.items()
        ),
    )
    (folder / "recordings").mkdir(parents=True)
    try:
        write_together((folder / file, text) for file, text in files.items())
    finally:
        with suppress(OSError):  # It is empty only after a failure, and would bar another try.
            (folder / "recordings").rmdir()
    return [folder / file for file in walks]


def _signals(walk: Recording) -> str:
    """The columns of ``write_csv``, with no more digits than a phone's sensors have."""
    names = [f"{sensor}_{axis}" for sensor in walk.sensors for axis in "xyz"]
    np.savetxt(
        text := io.StringIO(),
        np.column_stack([walk.time_s, walk.acc, walk.signal("gyr"), walk.signal("mag")]),
        fmt=["%.2f", *["%.3f"] * 3, *["%.4f"] * 3, *["%.2f"] * 3],
        delimiter=",",
        header=",".join(["time_s", *names]),
        comments="",
    )
    return text.getvalue()


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(",".join(row) + "\n" for row in (header, *rows))
