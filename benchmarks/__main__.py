"""``python -m benchmarks [ROW ...] [--write]``."""

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd
import psutil
from rich.console import Console
from rich.markdown import Markdown
from threadpoolctl import threadpool_limits

from benchmarks import analyze, commands, features, peers, rvm, stream, table
from benchmarks.measure import ROOT, Line
from pdrlib.compendium._settings import ONE_THREAD


def benchmarks(notebooks: commands.Notebooks) -> dict[str, Callable[[], list[Line]]]:
    """By name. All but ``paper-run`` are run by default."""
    return {
        "rvm": rvm.against_svc,
        **{peer: partial(peers.against, peer) for peer in peers.GOALS},
        "memory": rvm.memory,
        "features": features.against_a_loop,
        "stream": stream.against_real_time,
        "cold": analyze.cold_start,
        "mobgap": analyze.against_mobgap,
        "analyze": analyze.long_files,
        "help": commands.help_text,
        "test": commands.make_test,
        "simulated": notebooks.simulated,
        "public": notebooks.public,
        "paper": commands.paper_from_the_record,
        "paper-run": notebooks.paper,
        "rerun": notebooks.rerun,
    }


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Measure the speed goals.")
    parser.add_argument("rows", nargs="*", metavar="ROW", help="see docs/performance.md")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--write", action="store_true", help="update docs/performance.md")
    either.add_argument("--only", nargs="+", default=[], metavar="NN", help="these notebooks")
    given = parser.parse_args()

    os.environ.update(ONE_THREAD)
    with suppress(pd.errors.OptionError):  # an older read_csv has one thread anyway
        pd.set_option("mode.max_threads", 1)
    rows: list[table.Row] = []
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(limits=1):
        known = benchmarks(commands.Notebooks(Path(scratch), given.only))
        if unknown := [name for name in given.rows if name not in known]:
            parser.error(f"there is no row {unknown[0]!r}; choose from {', '.join(known)}")
        for name in given.rows or [name for name in known if name != "paper-run"]:
            print(f"Measuring {name}", file=sys.stderr)
            shared = name != "paper" and sum(psutil.cpu_percent(0.5, percpu=True)) > 50
            lines = [table.marked(line, shared=shared) for line in known[name]()]
            for line in lines:
                print(f"  {line.what}: {line.measured}", file=sys.stderr)
            if given.write:
                table.update(ROOT / "docs" / "performance.md", lines)
            rows += map(table.judged, lines)
    text = table.markdown(("What", "Goal", "Measured", "Verdict"), rows)
    if sys.stdout.isatty():
        Console().print(Markdown(text))
    else:
        print(text)


if __name__ == "__main__":
    main()
