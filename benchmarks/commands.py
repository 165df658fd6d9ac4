"""The command line: its help, the tests, and the notebooks on two cores."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path

from benchmarks.measure import ROOT, Cost, Line, commands_in_turn, timed
from pdrlib import datasets
from pdrlib.compendium._results._record import RECORD_FILE, Record, read_records
from pdrlib.compendium._running._catalogue import notebook_paths

_PDRLIB = [sys.executable, "-m", "pdrlib"]
_PAPER = ("All notebooks: paper, public", "2 hours on two cores")

Records = Mapping[str, Record]


def help_text() -> list[Line]:
    ours, bare = commands_in_turn([*_PDRLIB, "--help"], [sys.executable, "-c", "import typer"])
    ratio = ours.cpu / bare.cpu
    measured = f"{ours.cpu:.2f} s: {ratio:.1f} times `import typer`"
    return [Line("`pdrlib --help`", "3 times", measured, ratio <= 3)]


def make_test() -> list[Line]:
    with tempfile.TemporaryDirectory() as empty:
        environment = {**os.environ, "PDRLIB_DATA": empty, "PDRLIB_REQUIRE_DATA": ""}
        options = {"cwd": ROOT, "env": environment, "stdout": sys.stderr, "check": True}
        cost = timed(partial(subprocess.run, ["make", "test"], **options))
    measured = f"{cost.wall / 60:.1f} min, with {cost.cpu / 60:.1f} min of CPU"
    return [Line("`make test` with no data", "6 minutes on two cores", measured, cost.wall <= 360)]


class Notebooks:
    """Runs of all notebooks, or of ``only`` these, from an empty cache in ``scratch``."""

    def __init__(self, scratch: Path, only: Sequence[str]) -> None:
        self._scratch, self._only = scratch, only

    def simulated(self) -> list[Line]:
        what = "`make` with no data: all notebooks and the book"
        return [_run_line(what, "4 minutes on two cores", 4, *self._first_simulated)]

    def public(self) -> list[Line]:
        return [self._on_public("All notebooks: quick, public", "20 minutes on two cores", 20)]

    def paper(self) -> list[Line]:
        return [self._on_public(*_PAPER, 120, profile="paper")]

    def rerun(self) -> list[Line]:
        first, _ = self._first_simulated
        second, after = self._run("rerun", "--data", "simulated", "-p", "threshold", "0.6")
        ran = ", ".join(name[:2] for name, record in after.items() if record.overridden)
        ratio = first.wall / second.wall
        measured = f"{second.wall:.0f} s: {ratio:.1f} times faster, as only {ran} run again"
        what = "The same again with `-p threshold 0.6`"
        met = None if _shortfall(after) else ratio >= 5
        return [Line(what, "5 times faster", measured + _shortfall(after), met)]

    @cached_property
    def _first_simulated(self) -> tuple[Cost, Records]:
        return self._run("simulated", "--data", "simulated")

    def _on_public(self, what: str, goal: str, minutes: float, *, profile: str = "quick") -> Line:
        if not all(map(datasets.is_available, datasets.NAMES)):
            return Line(what, goal, "needs: make data", None)
        run = self._run(f"{profile}_public", "--data", "public", "--profile", profile)
        return _run_line(what, goal, minutes, *run)

    def _run(self, name: str, *options: str) -> tuple[Cost, Records]:
        out = ROOT / "build" / "bench" / name
        command = [*_PDRLIB, "reproduce", *self._only, *options, "--jobs", "2", "--out", str(out)]
        settings = {"PDRLIB_WORKERS": "2", "PDRLIB_CACHE": str(self._scratch)}
        environment = {**os.environ, **settings, "PDRLIB_SCHEDULER": "", "PDRLIB_CACHE_MB": ""}
        shutil.rmtree(out, ignore_errors=True)
        cost = timed(lambda: subprocess.run(command, cwd=ROOT, env=environment, stdout=sys.stderr))
        if not (out / RECORD_FILE).exists():
            raise RuntimeError("pdrlib reproduce did not start; its own message is above.")
        return cost, read_records(out / RECORD_FILE)[0]


def paper_from_the_record(path: Path = ROOT / "figures" / RECORD_FILE) -> list[Line]:
    """Deal the reference run's times to two cores, as ``--jobs 2`` would."""
    if not path.exists():
        return [Line(*_PAPER, "needs: make figures", None)]
    records, cores = read_records(path)[0], [0.0, 0.0]
    for record in records.values():
        cores[cores.index(min(cores))] += _seconds(record)
    measured = (
        f"Not run, but summed from `figures/run.json`: about {max(cores) / 60:.0f} min, from "
        f"{sum(cores) / 60:.0f} min of CPU in {len(records)} notebooks; {_slowest(records)}"
    )
    if by_wall := sum(record.cpu_s is None for record in records.values()):
        measured += f". For {by_wall}, wall time stands in for CPU time"
    lacking = [name[:2] for name in notebook_paths(ROOT / "notebooks") if name not in records]
    if lacking:
        measured += f". No full time for {', '.join(lacking)}"
    return [Line(*_PAPER, measured, None if lacking else max(cores) <= 7200)]


def _run_line(what: str, goal: str, minutes: float, cost: Cost, records: Records) -> Line:
    measured = (
        f"{cost.wall / 60:.1f} min for {len(records)} notebooks, with "
        f"{sum(map(_seconds, records.values())) / 60:.1f} min of CPU in the kernels; "
        f"{_slowest(records)}{_shortfall(records)}"
    )
    return Line(what, goal, measured, None if _shortfall(records) else cost.wall <= 60 * minutes)


def _seconds(record: Record) -> float:
    return record.wall_s if record.cpu_s is None else record.cpu_s


def _slowest(records: Records) -> str:
    names = sorted(records, key=lambda name: -_seconds(records[name]))[:3]
    return "slowest " + ", ".join(f"{name[:2]} ({_seconds(records[name]):.0f} s)" for name in names)


def _shortfall(records: Records) -> str:
    """A run is not quick by leaving notebooks out."""
    ended = {name: record.status for name, record in records.items()}
    return "".join(f". {name} {status}" for name, status in ended.items() if status != "passed")
