"""The table of results, on the terminal and in docs/performance.md."""

import platform
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.measure import Line

HEADER = ("What", "Goal", "Measured", "Verdict")
_START, _END = "<!-- make bench WRITE=yes -->", "<!-- end -->"

Row = tuple[str, ...]


def as_row(line: Line, *, shared: bool) -> Row:
    """``shared`` says that other work was running when the measurement began."""
    verdict = {True: "met", False: "**missed**", None: "not judged"}[line.met]
    return (*line[:3], verdict + (" (busy machine)" if shared else ""))


def markdown(rows: Sequence[Row]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (HEADER, *rows)]
    return "\n".join([lines[0], "|---" * len(HEADER) + "|", *lines[1:], "", _machine()])


def update(page: Path, rows: Sequence[Row]) -> None:
    """Replace these rows of the page's table, and keep the others."""
    before, old, after = re.split(f"{_START}|{_END}", page.read_text(encoding="utf-8"))
    cells = [line[2:-2].split(" | ") for line in old.splitlines() if line.startswith("| ")]
    merged = {row[0]: tuple(row) for row in (*cells[1:], *rows)}
    text = f"{before}{_START}\n\n{markdown(list(merged.values()))}\n\n{_END}{after}"
    page.write_bytes(text.encode("utf-8"))


def _machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        cpus = Path("/proc/cpuinfo").read_text(encoding="utf-8")
        processor = re.findall(r"model name\s*: (.+)", cpus)[0]
    return (
        f"Machine: {processor}, {psutil.cpu_count()} logical cores, {platform.system()}, "
        f"Python {platform.python_version()}."
    )
