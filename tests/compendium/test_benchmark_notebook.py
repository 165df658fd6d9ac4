"""Notebook 50: choosing its stages, and entering a method or a study of one's own."""

import re

import nbformat
import numpy as np
import pandas as pd
import pytest

from pdrlib.compendium import read_results
from pdrlib.compendium._locations import notebook_dir
from pdrlib.compendium._running._runner import reproduce
from pdrlib.simulate import Leg, simulate_walk

NAME = "50_benchmark"

pytestmark = pytest.mark.notebooks


def test_the_example_entry_is_scored_and_only_the_chosen_stage_runs(tmp_path):
    node = nbformat.read(notebook_dir() / f"{NAME}.ipynb", as_version=4)
    at = next(i for i, cell in enumerate(node.cells) if "### Enter your own" in cell.source)
    node.cells[at + 1].source = re.search(r"```python\n(.*)```", node.cells[at].source, re.S)[1]
    nbformat.write(node, tmp_path / f"{NAME}.ipynb")

    out = tmp_path / "out"
    parameters = {"stages": "length"}
    records = reproduce(
        [NAME], out_dir=out, data="simulated", parameters=parameters, notebook_dir=tmp_path
    )
    assert records[NAME].status == "passed", records[NAME].reason

    rows = read_results(out)
    assert rows.key.str.startswith("benchmark.length.").all()
    errors = rows.value.set_axis(rows.key.str.split(".").str[2])
    rivals = errors[~errors.index.str.startswith("best")]
    assert "ridge" in rivals
    assert errors["best_minus_strongest"] == pytest.approx(errors["best"] - rivals.min(), abs=1e-3)


def test_an_unknown_stage_is_refused(tmp_path):
    parameters = {"stages": ["lengths"]}
    record = reproduce([NAME], out_dir=tmp_path, data="simulated", parameters=parameters)[NAME]
    assert record.status == "failed"
    assert "stages must be a list of some of steps, contexts, length" in record.reason


def write_study(folder, places, *, labels, distances):
    """Three people on a short course. Only the first walks sideways, and calls it shuffling."""
    folder.mkdir()
    files, stretches = [], []
    stand = Leg("stationary", duration_s=6)
    for person, subject in enumerate(["007", "NA", "Zoë"]):
        plan = [stand, Leg("walking", 15), Leg("running", 20), Leg("walking", 10)]
        plan += [Leg("sideways", 4), stand] if person == 0 else [stand]
        for place in places:
            walk = simulate_walk(plan, person=person, placement=place.replace("shank", "pocket"))
            file = f"{place}{person}.csv"
            columns = ["time_s", *(f"{s}_{axis}" for s in ("acc", "gyr") for axis in "xyz")]
            samples = np.column_stack([walk.time_s, walk.acc, walk.gyr])
            pd.DataFrame(samples, columns=columns).to_csv(folder / file, index=False)
            files.append((file, subject, place, walk.truth.distance_m))
            stretches += [
                (file, s.start_s, s.end_s, s.label.replace("sideways", "shuffling"), s.distance_m)
                for s in walk.truth.contexts
            ]
    tables = {"recordings": pd.DataFrame(files, columns=["file", "subject", "placement", "m"])}
    if labels:
        columns = ["file", "start_s", "end_s", "context", "m"]
        tables["labels"] = pd.DataFrame(stretches, columns=columns)
    for name, table in tables.items():
        metres = table.pop("m")
        table = table.assign(distance_m=metres) if distances else table
        table.to_csv(folder / f"{name}.csv", index=False)
    return str(folder)


def test_a_study_feeds_every_stage_and_is_the_only_data(tmp_path):
    study = write_study(tmp_path / "lab", ["shank", "foot"], labels=True, distances=True)
    record = reproduce([NAME], out_dir=tmp_path / "out", data=study)[NAME]
    assert record.status == "passed", record.reason

    rows = read_results(tmp_path / "out").set_index("key")
    assert set(rows.dataset) == {"lab"}
    assert set(rows.n) == {3}
    wanted = [
        "rest.best.lab.fixed_settings.false_steps_per_minute",
        "context.wang_stack.lab.by_subject.accuracy_pct",
        "context.best.lab.by_dataset.timeline.accuracy_pct",
        "length.best.lab.by_subject.error_pct",
        *(f"end_to_end.{m}.lab.by_subject.error_pct" for m in ("analyze", "martinelli", "wang")),
        *(f"end_to_end.{m}.lab.foot_by_subject.error_pct" for m in ("analyze", "zhou", "anacleto")),
        "course.cwt+martinelli_rvm.lab.by_subject.rmse_pct",
    ]
    assert {f"benchmark.{key}" for key in wanted} <= set(rows.index)


def test_a_study_with_no_labels_and_no_distances_is_skipped(tmp_path):
    study = write_study(tmp_path / "lab", ["waist"], labels=False, distances=False)
    record = reproduce([NAME], out_dir=tmp_path / "out", data=study)[NAME]
    assert record.status == "skipped"
    assert "context in labels.csv, or the column distance_m" in record.reason
