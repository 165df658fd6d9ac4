"""The table of results, on the terminal and in docs/performance.md."""

import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.measure import Line

_START, _END = "<!-- make bench WRITE=yes -->", "<!-- end -->"

Row = tuple[str, ...]


def marked(line: Line, *, shared: bool) -> Line:
    """``shared`` says that other work was running when the measurement began."""
    return line._replace(measured=f"{line.measured} (busy machine)") if shared else line


def judged(line: Line) -> Row:
    return (*line[:3], {True: "met", False: "**missed**", None: ""}[line.met])


def markdown(header: Row, rows: Iterable[Row]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:], "", _machine()])


def update(page: Path, lines: Iterable[Line]) -> None:
    """Replace these rows of the page's table, and keep the others. The page shows no goals."""
    before, old, after = re.split(f"{_START}|{_END}", page.read_text(encoding="utf-8"))
    header, *cells = [row[2:-2].split(" | ") for row in old.splitlines() if row.startswith("| ")]
    merged = {row[0]: row[1] for row in cells} | {line.what: line.measured for line in lines}
    text = f"{before}{_START}\n\n{markdown(tuple(header), merged.items())}\n\n{_END}{after}"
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
