"""Clocks, memory and peers, and the line of the table that a benchmark returns."""

import multiprocessing
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import psutil

ROOT = Path(__file__).resolve().parents[1]


class Line(NamedTuple):
    """``met`` is ``None`` if it could not be measured, or if there is no goal."""

    what: str
    goal: str
    measured: str
    met: bool | None


class Cost(NamedTuple):
    """Seconds."""

    cpu: float
    wall: float


def timed(work: Callable[[], object]) -> Cost:
    """With the CPU time of the processes that it waited for, which Windows does not count."""

    def clocks() -> tuple[float, float]:
        return time.process_time() + sum(os.times()[2:4]), time.perf_counter()

    before = clocks()
    work()
    return Cost(*(max(end - start, 1e-9) for start, end in zip(before, clocks(), strict=True)))


def interleaved(works: Sequence[Callable[[], object]], rounds: int) -> list[Cost]:
    """The median cost of each, taking turns so that a busy moment hits them alike."""
    costs = [[timed(work) for work in works] for _ in range(rounds)]
    return [Cost(*map(median, zip(*own, strict=True))) for own in zip(*costs, strict=True)]


def commands_in_turn(*commands: Sequence[str], rounds: int = 7) -> list[Cost]:
    """The median cost of each. A first round fills the disk's cache and compiles the modules."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    options = {"check": True, "capture_output": True, "cwd": ROOT, "env": environment}
    works = [partial(subprocess.run, command, **options) for command in commands]
    interleaved(works, 1)
    costs = interleaved(works, rounds)
    return [Cost(cost.wall, cost.wall) for cost in costs] if sys.platform == "win32" else costs


def peer_python(name: str) -> Path:
    """The interpreter of an environment in ``build/`` that has ``name.lock`` installed."""
    folder, lock = ROOT / "build" / name, Path(__file__).with_name(f"{name}.lock")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    installed = folder / "installed.lock"
    if not installed.exists() or installed.read_bytes() != lock.read_bytes():
        print(f"Installing {name} in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        install = ["install", "--quiet", "--no-compile", "--requirement", str(lock)]
        subprocess.run([python, "-I", "-m", "pip", *install], check=True)
        installed.write_bytes(lock.read_bytes())
    return python


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result, and the peak resident memory in GB of an interpreter that did nothing else."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result(), pool.submit(_peak_bytes).result() / 1e9


def _peak_bytes() -> float:
    if sys.platform == "linux":  # where getrusage would include the parent's peak
        status = Path("/proc/self/status").read_text(encoding="utf-8")
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
