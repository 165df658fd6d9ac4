"""``pdrlib.analyze`` on long files, against reading them with pandas."""

import tempfile
from itertools import cycle, islice
from pathlib import Path

import pandas as pd

import pdrlib
from benchmarks.measure import Cost, Line, in_fresh_process, interleaved, timed
from pdrlib.io import write_csv
from pdrlib.simulate import COURSE, simulate_walk

_HOUR = 360_000  # samples at 100 Hz


def long_files() -> list[Line]:
    with tempfile.TemporaryDirectory() as folder:
        minute, hour, ten_hours = write_files(Path(folder), [_HOUR // 60, _HOUR, 10 * _HOUR])
        pdrlib.analyze(minute)  # the imports and the model
        one, pandas = interleaved([lambda: pdrlib.analyze(hour), lambda: pd.read_csv(hour)], 3)
        ten, peak_gb = in_fresh_process(_analyze, minute, ten_hours)
    return [
        Line(
            "`analyze`, 1 hour at 100 Hz",
            "at most 5 times `pandas.read_csv`",
            f"{one.over(pandas).as_ratio()}: {one.cpu:.2f} s against {pandas.cpu:.2f} s",
            one.over(pandas).cpu <= 5,
        ),
        Line(
            "`analyze`, 10 hours",
            "at most 12 times 1 hour, under 2 GB",
            f"{ten.over(one).as_ratio()}: {ten.cpu:.1f} s, {peak_gb:.2f} GB",
            ten.over(one).cpu <= 12 and peak_gb < 2,
        ),
    ]


def write_files(folder: Path, lengths: list[int]) -> list[Path]:
    """Plain CSVs of a phone in the hand, with nine axes: the simulated course, over and over."""
    write_csv(simulate_walk(COURSE, placement="hand"), folder / "course.csv")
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
