"""The command line: its help, and the notebooks on two cores."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path

from benchmarks.measure import ROOT, Cost, Line, interleaved, timed
from pdrlib import datasets
from pdrlib.compendium._results._record import RECORD_FILE, Record, read_records
from pdrlib.compendium._running._catalogue import notebook_paths

_PDRLIB = [sys.executable, "-m", "pdrlib"]
_PAPER = ("All notebooks: paper, public", "2 hours on two cores")

Records = Mapping[str, Record]


def help_text() -> list[Line]:
    def five_times(command: list[str]) -> None:  # The clock of child processes is coarse.
        for _ in range(5):
            subprocess.run(command, check=True, capture_output=True, cwd=ROOT)

    commands = [[*_PDRLIB, "--help"], [sys.executable, "-c", "import typer"]]
    ours, bare = interleaved([partial(five_times, command) for command in commands], 5)
    if sys.platform == "win32":
        ours, bare = Cost(ours.wall, ours.wall), Cost(bare.wall, bare.wall)
    ratio = ours.over(bare)
    measured = f"{ratio.as_ratio()}: {200 * ours.cpu:.0f} ms against {200 * bare.cpu:.0f} ms"
    return [Line("`pdrlib --help`", "within 3 times `import typer`", measured, ratio.cpu <= 3)]


class Notebooks:
    """Runs of all notebooks, or of ``only`` these, from an empty cache in ``scratch``."""

    def __init__(self, scratch: Path, only: Sequence[str]) -> None:
        self._scratch, self._only = scratch, only

    def simulated(self) -> list[Line]:
        what = "All notebooks: quick, simulated"
        return [_run_line(what, "6 minutes on two cores", 6, *self._first_simulated)]

    def public(self) -> list[Line]:
        return [self._on_public("All notebooks: quick, public", "20 minutes on two cores", 20)]

    def paper(self) -> list[Line]:
        return [self._on_public(*_PAPER, 120, profile="paper")]

    def rerun(self) -> list[Line]:
        first, before = self._first_simulated
        second, after = self._run("rerun", "--data", "simulated", "-p", "threshold", "0.6")
        ran = [name for name, record in after.items() if record.overridden]
        before_s, after_s = (sum(run[name].wall_s for name in ran) for run in (before, after))
        ratio = first.wall / second.wall
        measured = (
            f"{ratio:.1f} times: {second.wall:.0f} s against {first.wall:.0f} s. "
            f"Those that run again ({', '.join(name[:2] for name in ran)}) are by themselves "
            f"{before_s / after_s:.1f} times faster{_shortfall(after)}"
        )
        what = "The quick, simulated run again with `-p threshold 0.6`"
        return [Line(what, "5 times faster", measured, None if _shortfall(after) else ratio >= 5)]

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
    lacking = [
        name[:2]
        for name in notebook_paths(ROOT / "notebooks")
        if name not in records or records[name].cached_stages
    ]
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
