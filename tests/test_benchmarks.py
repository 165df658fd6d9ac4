"""How the benchmarks judge and report. Nothing here is timed."""

import shutil
from dataclasses import replace
from math import inf
from pathlib import Path

import pytest

from benchmarks import commands, peers, table
from benchmarks.measure import ROOT, Cost, Line, in_fresh_process
from pdrlib.compendium._results._record import format_records, read_records
from pdrlib.compendium._running._catalogue import notebook_paths

RECORD = read_records(Path(__file__).parent / "compendium/format1/run.json")[0]["02_steps"]


def test_writing_a_row_changes_that_row_alone(tmp_path):
    page = Path(shutil.copy(ROOT / "docs" / "performance.md", tmp_path))
    table.update(page, [])
    before = page.read_text(encoding="utf-8").splitlines()
    table.update(page, [table.marked(Line("The 28 features", "quick", "slow", False), shared=True)])
    after = page.read_text(encoding="utf-8").splitlines()
    changed = [new for old, new in zip(before, after, strict=True) if old != new]
    assert changed == ["| The 28 features | slow (busy machine) |"]


@pytest.mark.parametrize(
    ("ratios", "start", "met"),
    [
        ([inf, inf, inf], "over 22 times", True),
        ([3, inf, 12, inf, 9], "12 times", False),
        ([3, inf, 21, inf, 9], "21 times", True),
    ],
)
def test_a_stopped_peer_counts_as_the_cap(ratios, start, met):
    line = peers._verdict("fastrvm", ratios, 0.5)
    assert line.measured.startswith(start)
    assert line.met is met


def test_the_paper_row_is_labelled_as_a_sum_and_needs_every_notebook(tmp_path):
    def line(records):
        path = tmp_path / "run.json"
        path.write_text(format_records(records, reference=True), encoding="utf-8")
        return commands.paper_from_the_record(path)[0]

    instant = replace(RECORD, files=[], cpu_s=0.0)
    records = dict.fromkeys(notebook_paths(ROOT / "notebooks"), instant)
    for name, minutes in zip(records, (100, 70, 60), strict=False):
        records[name] = replace(instant, cpu_s=60.0 * minutes)
    assert line(records).measured.startswith("Not run, but summed")
    assert "about 130 min, from 230 min" in line(records).measured
    assert line(records).met is False
    del records["00_overview"]
    assert line(records).met is None


def test_a_run_with_a_failed_notebook_meets_no_goal():
    records = {"02_steps": RECORD, "03_broken": replace(RECORD, status="failed")}
    assert commands._run_line("all", "6 minutes", 6, Cost(1, 1), records).met is None


def test_memory_is_the_peak_of_the_fresh_process():
    size, peak_gb = in_fresh_process(eval, "len(b'x' * 200_000_000)")
    assert size / 1e9 < peak_gb < size / 1e9 + 0.1
