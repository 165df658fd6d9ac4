"""``pdrlib sweep``: one notebook at every combination of some values, gathered in one table."""

import csv
import hashlib
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from pdrlib._support._drafts import write_together
from pdrlib.compendium import _locations
from pdrlib.compendium._book._sweep_figure import Point, main_keys, sweep_figure, text_of
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._results._folder import opened
from pdrlib.compendium._results._record import RECORD_FILE, Record
from pdrlib.compendium._results._table import COLUMNS
from pdrlib.compendium._running._batch import Task
from pdrlib.compendium._running._catalogue import open_notebooks
from pdrlib.compendium._running._parameters import check_parameters
from pdrlib.compendium._running._runner import run_tasks
from pdrlib.compendium._settings import check_settings, plain

POINTS_FOLDER = "sweep"
TABLE_FILE = "sweep.csv"
FIGURE_FILES = ("sweep.png", "sweep.pdf")


@dataclass(frozen=True)
class Sweep:
    """The record of each point by its output folder, and the results that the figure shows."""

    records: dict[Path, Record]
    keys: list[str]


def sweep(
    wanted: str,
    vary: Mapping[str, Sequence[Any]],
    *,
    out_dir: Path,
    show: Sequence[str] = (),
    data: str | Path = "auto",
    profile: str = "quick",
    parameters: Mapping[str, Any] | None = None,
    jobs: int = 1,
    cache_dir: Path | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """As ``reproduce``, with an output folder for each point. ``show`` has patterns of keys.

    After Ctrl-C, the table and the figure have the points that had ended.
    """
    fixed = {name: plain(value) for name, value in (parameters or {}).items()}
    notebook, *others = open_notebooks([wanted], _locations.notebook_dir())
    if others:
        raise CompendiumError(f"{wanted} is more than one notebook. Give its whole name.")
    check_parameters(fixed, [notebook])
    for name, values in vary.items():
        if name in fixed:
            raise CompendiumError(f"{name} is given with both -p and --vary.")
        if twice := [each for i, each in enumerate(values) if each in values[:i]]:
            raise CompendiumError(f"--vary {name} has the value {text_of(twice[0])} twice.")
    grid = [dict(zip(vary, plain(each), strict=True)) for each in product(*vary.values())]
    tasks = []
    for number, point in enumerate(grid, 1):
        check_parameters(point, [notebook], "--vary")
        check_settings(data=data, profile=profile, seed=(fixed | point).get("seed", 0))
        words = [f"{name}={text_of(value)}" for name, value in point.items()]
        label = f"{number}/{len(grid)} {' '.join(words)}"
        folder = out_dir / POINTS_FOLDER / _folder_name([notebook.name, *words], point)
        tasks.append(Task(label, notebook, fixed | point, folder))

    def prepare() -> None:
        if (out_dir / RECORD_FILE).exists():
            with opened(out_dir, reference=False):  # It refuses the reference run's folder.
                pass
        for path in (out_dir / file for file in (TABLE_FILE, *FIGURE_FILES)):
            if path.exists() and not (out_dir / POINTS_FOLDER).is_dir():
                raise CompendiumError(
                    f"{path} was not written by a sweep and would be overwritten. "
                    "Choose another folder."
                )
        (out_dir / POINTS_FOLDER).mkdir(parents=True, exist_ok=True)

    records = run_tasks(
        tasks,
        prepare,
        data=data,
        profile=profile,
        jobs=jobs,
        cache_dir=cache_dir,
        scheduler=scheduler,
    )
    points = []
    for point, task in zip(grid, tasks, strict=True):
        if task.label in records:
            with opened(task.out_dir, reference=None) as run:
                points.append(Point(point, records[task.label], run.rows.get(notebook.name, [])))
    keys = _write(out_dir, vary, points, show)
    if len(records) < len(tasks):
        raise KeyboardInterrupt
    return Sweep({task.out_dir: records[task.label] for task in tasks}, keys)


def _folder_name(words: Sequence[str], point: Mapping[str, Any]) -> str:
    """With a hash if the values do not fit a name, or could differ in their letter case alone."""
    name = ",".join(words)
    if re.fullmatch(r"[a-z\d_=,.+-]{,99}[a-z\d]", name, re.ASCII):
        return name
    digest = hashlib.sha256(ascii([words, point]).encode()).hexdigest()[:8]
    return re.sub(r"[^\w=,.+-]+", "_", name, flags=re.ASCII)[:90] + f"-{digest}"


def _write(
    out_dir: Path, vary: Mapping[str, Sequence[Any]], points: Sequence[Point], show: Sequence[str]
) -> list[str]:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow([*COLUMNS, *(f"varied_{name}" if name in COLUMNS else name for name in vary)])
    for point in points:
        values = [text_of(value) for value in point.values.values()]
        table.writerows([*(row[column] for column in COLUMNS), *values] for row in point.rows)
    files = {TABLE_FILE: text.getvalue().encode("utf-8", "replace")}
    if keys := main_keys(points, show):
        files.update(zip(FIGURE_FILES, sweep_figure(points, vary, keys), strict=True))
    write_together((out_dir / file, content) for file, content in files.items())
    for file in set(FIGURE_FILES) - set(files):
        (out_dir / file).unlink(missing_ok=True)
    return keys
