"""The notebooks on a user's study, which is small and untidy."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pdrlib.compendium import Run
from pdrlib.compendium._locations import notebook_dir
from pdrlib.compendium._running._catalogue import notebook_paths, read_notebook
from pdrlib.compendium._running._runner import reproduce
from pdrlib.compendium._running._study import unmet_need
from pdrlib.datasets import load_folder
from pdrlib.errors import PdrError
from pdrlib.simulate import Leg, simulate_walk

PEOPLE = ("007", "Zoë", "NA")
PLAN = [
    Leg("stationary", duration_s=8),
    Leg("walking", 20),
    Leg("running", 25),
    Leg("walking", 12),
    Leg("sideways", 6),
    Leg("walking", 8),
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Totals only, no gyroscope, no stairs, mixed rates, a gap, and one person's own context."""
    folder = tmp_path_factory.mktemp("studies") / "mylab"
    folder.mkdir()
    files, labels = [], []
    for number, person in enumerate(PEOPLE):
        for place in ("waist", "pocket", "foot"):
            walk = simulate_walk(PLAN, person=number, placement=place)
            file, every = f"{place}{number}.csv", 1 + number % 2
            samples = np.column_stack([walk.time_s, walk.acc])[::every]
            columns = ["time_s", "acc_x", "acc_y", "acc_z"]
            pd.DataFrame(samples, columns=columns).to_csv(folder / file, index=False)
            files.append((file, person, place, walk.truth.distance_m))
            for each in walk.truth.contexts:
                if each.label != "sideways" or number == 0:
                    context = each.label.replace("sideways", "shuffling")
                    labels.append((file, each.start_s, each.end_s, context))
    for name, rows, columns in (
        ("recordings", files, ["file", "subject", "placement", "distance_m"]),
        ("labels", labels, ["file", "start_s", "end_s", "context"]),
    ):
        pd.DataFrame(rows, columns=columns).to_csv(folder / f"{name}.csv", index=False)
    return folder


def test_a_run_on_a_study_has_no_other_data(study):
    run = Run("04_context", paper="martinelli2018", data=study)
    assert (run.study, run.uses("mylab"), run.uses("hapt")) == ("mylab", True, False)
    sources = run.sources("hapt", simulate=pytest.fail)
    assert {name: len(own) for name, own in sources.items()} == {"mylab": 9}
    assert [each.subject for each in run.load("mylab", placement="foot")] == list(PEOPLE)
    with pytest.raises(PdrError, match="it is on the study mylab"):
        run.load("hapt")


def test_what_a_study_lacks_is_named_by_its_column(study):
    recordings = load_folder(study)
    assert unmet_need(["contexts", "walking", "totals", "placements", "foot"], recordings) == ""
    assert "three or more people" in unmet_need(["contexts"], recordings[:6])
    bare = [replace(r, truth=type(r.truth)(), placement="waist") for r in recordings]
    for need, column in {
        "contexts": "context in labels.csv",
        "totals": "distance_m in recordings.csv",
        "placements": "placement of recordings.csv",
        "step_times": "no column",
    }.items():
        assert column in unmet_need([need], bare)
    with pytest.raises(PdrError, match="no need 'contxts'"):
        unmet_need(["contxts"], recordings)


def test_every_notebook_says_what_it_needs_of_a_study(study):
    recordings, fed = load_folder(study), []
    for name, path in notebook_paths(notebook_dir()).items():
        notebook = read_notebook(path)
        assert notebook.study, name
        if not unmet_need(notebook.study, recordings):
            fed.append(name[:2])
    assert " ".join(fed) == "00 01 03 04 05 06 07 10 30 40 50 51"


@pytest.mark.notebooks
def test_the_main_paper_runs_on_a_study_and_on_nothing_else(study, tmp_path):
    wanted = ["00", "01", "02", "03", "04", "05", "06", "07", "10", "30"]
    records = reproduce(wanted, out_dir=tmp_path, data=str(study), jobs=2)
    skipped = records.pop("02_step_detection")
    assert skipped.status == "skipped"
    assert "true time of every step" in skipped.reason
    assert {name: each.reason for name, each in records.items() if each.status != "passed"} == {}
    rows = pd.read_csv(tmp_path / "results.csv").set_index("key")
    assert set(rows.dataset) == {"mylab"}
    value = rows.value
    guessing = value["context.commonest.mylab.by_subject.accuracy_pct"]
    assert value["context.rvm.mylab.by_subject.accuracy_pct"] > 2 * guessing
    assert {"course.wc.mylab.by_subject.rmse_pct", "threshold.fixed.mylab.rmse_pct"} <= set(
        rows.index
    )
    matrix = pd.read_csv(tmp_path / "04_context" / "table3_mylab_by_subject.csv", index_col=0)
    assert list(matrix.index) == ["stationary", "walking", "running", "shuffling"]
    people = pd.read_csv(tmp_path / "06_distance" / "table5.csv", dtype=str, na_filter=False)
    assert set(people.subject) == set(PEOPLE)


@pytest.mark.notebooks
def test_a_study_may_have_unlabelled_walks_and_a_rare_placement(study, tmp_path):
    folder = shutil.copytree(study, tmp_path / "mylab")
    files = pd.read_csv(folder / "recordings.csv", dtype=str, na_filter=False)
    labels = pd.read_csv(folder / "labels.csv")
    files = files[files.placement != "foot"]
    at_waist = files.placement == "waist"
    files.loc[at_waist, "distance_m"] = ""
    files.loc[files.index[~at_waist][0], "placement"] = "bag"
    files.to_csv(folder / "recordings.csv", index=False)
    labels[labels.file.isin(files.file[at_waist])].to_csv(folder / "labels.csv", index=False)

    out = tmp_path / "out"
    records = reproduce(["06", "07", "30"], out_dir=out, data=str(folder), jobs=2)
    assert {name: each.reason for name, each in records.items() if each.status != "passed"} == {}
    keys = set(pd.read_csv(out / "results.csv").key)
    assert keys >= {
        "course.wc.mylab.uncalibrated.rmse_pct",
        "threshold.fixed.mylab.rmse_pct",
        "mode.stacking.mylab.by_subject.accuracy_pct",
    }
    assert not [key for key in keys if "true_context" in key]
