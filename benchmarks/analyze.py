"""``pdrlib.analyze`` from a cold start, on long files, and against mobgap."""

import subprocess
import sys
import tempfile
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import pandas as pd

import pdrlib
from benchmarks.measure import (
    Cost,
    Line,
    commands_in_turn,
    in_fresh_process,
    interleaved,
    peer_python,
    timed,
)
from pdrlib.io import write_csv
from pdrlib.simulate import COURSE, Leg, simulate_walk

_HOUR = 360_000  # samples at 100 Hz
_MINUTE = _HOUR // 60


def cold_start() -> list[Line]:
    with tempfile.TemporaryDirectory() as folder:
        (minute,) = write_files(Path(folder), [_MINUTE])
        ours, bare = commands_in_turn(
            [sys.executable, "-m", "pdrlib", "analyze", str(minute)],
            [sys.executable, "-c", "import pandas, scipy.signal"],
        )
    ratio = ours.cpu / bare.cpu
    what = "`pdrlib analyze`, 1 minute, from a cold start"
    measured = f"{ours.cpu:.2f} s: {ratio:.2f} times `import pandas, scipy.signal`"
    return [Line(what, "1.5 times", measured, ratio <= 1.5)]


def long_files() -> list[Line]:
    with tempfile.TemporaryDirectory() as folder:
        minute, hour, ten_hours = write_files(Path(folder), [_MINUTE, _HOUR, 10 * _HOUR])
        pdrlib.analyze(minute)  # the imports and the model
        one, pandas = interleaved([lambda: pdrlib.analyze(hour), lambda: pd.read_csv(hour)], 3)
        ten, peak_gb = in_fresh_process(_analyze, minute, ten_hours)
    return [
        Line(
            "`analyze`, 1 hour in the hand",
            "",
            f"{one.cpu:.2f} s: {one.cpu / pandas.cpu:.1f} times `pandas.read_csv`",
            None,
        ),
        Line(
            "`analyze`, 10 hours in the hand",
            "12 times, under 2 GB",
            f"{ten.cpu:.1f} s: {ten.cpu / one.cpu:.1f} times 1 hour, in {peak_gb:.2f} GB",
            ten.cpu <= 12 * one.cpu and peak_gb < 2,
        ),
    ]


def against_mobgap() -> list[Line]:
    what, goal = "`analyze`, 1 hour at the lower back", "20 times faster"
    try:
        python = peer_python("mobgap")
    except subprocess.CalledProcessError:
        return [Line(what, goal, "mobgap could not be installed", None)]
    with tempfile.TemporaryDirectory() as folder:
        minute, hour = write_files(Path(folder), [_MINUTE, _HOUR], lower_back=True)
        steps = pdrlib.analyze(hour).steps
        ours_s = [timed(lambda: pdrlib.analyze(hour)).cpu for _ in range(2)]
        command: list[str | Path] = [
            python,
            "-I",
            Path(__file__).with_name("peer_mobgap.py"),
            minute,
            hour,
        ]
        theirs_s, strides = map(float, subprocess.check_output(command).split()[-2:])
        ours_s += [timed(lambda: pdrlib.analyze(hour)).cpu for _ in range(2)]
    ratio = theirs_s / median(ours_s)
    measured = (
        f"{median(ours_s):.2f} s: {ratio:.1f} times faster than mobgap's healthy pipeline. "
        f"They find {steps} and {strides:.0f} steps"
    )
    return [Line(what, goal, measured, ratio >= 20)]


def write_files(folder: Path, lengths: list[int], *, lower_back: bool = False) -> list[Path]:
    """Plain CSVs with nine axes, which repeat one simulated walk.

    It is the course with a phone in the hand, or else a minute's walk and a rest, at the waist.
    """
    bout = [Leg("stationary", duration_s=10), Leg("walking", duration_s=50)]
    plan, placement = (bout, "waist") if lower_back else (COURSE, "hand")
    write_csv(simulate_walk(plan, placement=placement), folder / "course.csv")
    header, *lines = (folder / "course.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    samples = [line.partition(",")[2] for line in lines]
    paths = [folder / f"{length}.csv" for length in lengths]
    for path, length in zip(paths, lengths, strict=True):
        with path.open("w", encoding="utf-8") as file:
            file.write(header)
            repeated = enumerate(islice(cycle(samples), length))
            file.writelines(f"{i / 100:.2f},{sample}" for i, sample in repeated)
    return paths


def _analyze(warm_up: Path, path: Path) -> Cost:
    pdrlib.analyze(warm_up)
    return timed(lambda: pdrlib.analyze(path))
