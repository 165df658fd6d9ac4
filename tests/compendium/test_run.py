"""The object that notebooks use."""

import io
import json

import joblib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from PIL import Image
from threadpoolctl import threadpool_info

from pdrlib import datasets
from pdrlib.compendium import Run, _locations, published
from pdrlib.errors import PdrError

pytestmark = pytest.mark.usefixtures("isolated")

ROW = {"item": "Table I", "method": "CWT", "dataset": "simulated", "protocol": "by_subject"}
KEY = "steps.simulated.f1"


@pytest.fixture
def make(tmp_path):
    return lambda **options: Run("02_steps", paper="doe2020", **{"out_dir": tmp_path, **options})


@pytest.fixture
def journal(tmp_path):
    return lambda: json.loads((tmp_path / "02_steps" / "journal.json").read_bytes())


@pytest.fixture
def only_hapt(monkeypatch):
    monkeypatch.setattr(datasets, "is_available", lambda name: name == "hapt")
    monkeypatch.setattr(datasets, "load", lambda name, placement: [(name, placement)])


def plot():
    figure, axes = plt.subplots(layout="constrained")
    axes.plot([0, 2, 1], label="walk")
    figure.legend(loc="outside lower right")
    return figure


@pytest.mark.parametrize(
    "bad", [{"data": "real"}, {"profile": "full"}, {"seed": -1}, {"seed": 0.5}, {"seed": True}]
)
def test_bad_settings_are_named(make, bad):
    with pytest.raises(PdrError, match=next(iter(bad))):
        make(**bad)


def test_pick_follows_the_profile(make):
    assert [make(profile=each).pick(quick=3, paper=10) for each in ("quick", "paper")] == [3, 10]


def test_cores_go_to_joblib_and_not_to_blas(make, monkeypatch):
    monkeypatch.setenv("PDRLIB_WORKERS", "3")
    make()
    assert joblib.effective_n_jobs(None) == 3
    assert {pool["num_threads"] for pool in threadpool_info()} <= {1}
    monkeypatch.setenv("PDRLIB_WORKERS", "0")
    with pytest.raises(PdrError, match="PDRLIB_WORKERS"):
        make()


@pytest.mark.usefixtures("only_hapt")
class TestSources:
    def test_the_simulator_stands_in_for_what_is_missing(self, make, journal, capsys):
        found = make().sources("hapt", "dsads", "bbdc", simulate=lambda: [1], placement="waist")
        assert found == {"hapt": [("hapt", "waist")], "simulated": [1]}
        assert "stand in for dsads, bbdc" in capsys.readouterr().out
        assert journal()["data_hashes"] == {"hapt": datasets.fingerprint("hapt")}

    def test_nothing_is_simulated_when_all_is_there(self, make):
        assert list(make().sources("hapt", simulate=pytest.fail)) == ["hapt"]

    def test_simulated_ignores_the_disk(self, make, journal):
        run = make(data="simulated")
        assert run.sources("hapt", simulate=lambda: [1]) == {"simulated": [1]}
        assert not run.uses("hapt")
        assert journal()["data_hashes"] == {}
        with pytest.raises(PdrError, match="does not use hapt"):
            run.load("hapt")

    def test_public_names_the_command_but_does_not_insist_on_ridi(self, make):
        run = make(data="public")
        with pytest.raises(PdrError, match=r"pdrlib data fetch dsads bbdc$"):
            run.sources("dsads", "hapt", "bbdc", simulate=pytest.fail)
        assert (run.uses("hapt"), run.uses("ridi")) == (True, False)

    def test_a_misspelt_set_is_never_simulated(self, make):
        with pytest.raises(PdrError, match="hatp"):
            make(data="simulated").sources("hatp", simulate=list)

    def test_a_result_cannot_name_a_set_that_the_run_does_not_use(self, make):
        run = make(data="simulated")
        with pytest.raises(PdrError, match="does not use hapt"):
            run.record("steps.hapt.f1", 1, **{**ROW, "dataset": "hapt"})
        with pytest.raises(PdrError, match="does not use hapt"):
            run.figure(plot(), "walk", dataset=["simulated", "hapt"])


def test_a_row_is_rounded_and_replaced_when_its_cell_runs_again(make, journal):
    run = make()
    run.record(KEY, 0.0, **ROW)
    run.record(KEY, np.float64(2 / 3), ci=np.array([-0.0, 0.1 + 0.2]), n=1234567, **ROW)
    assert journal()["rows"] == [
        {"key": KEY, "notebook": "02_steps", "paper": "doe2020", **ROW, "metric": "f1"}
        | {"value": "0.666667", "ci_low": "0", "ci_high": "0.3", "n": "1234567", "published": ""}
    ]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"value": np.nan}, "finite"),
        ({"value": np.inf}, "finite"),
        ({"value": "0.9"}, "finite"),
        ({"value": np.ones(2)}, "finite"),
        ({"ci": (0, np.nan)}, "finite"),
        ({"ci": (2, 1)}, "low, high"),
        ({"ci": (1, 2, 3)}, "low, high"),
        ({"n": 2.5}, "count"),
        ({"published": np.inf}, "finite"),
        ({"key": "steps.simulated_walk.f1"}, "as a part"),
        ({"key": "transfer.simulated_to_usc.f1"}, "as a part"),
        ({"key": "steps.simulated.f 1"}, "without spaces"),
        ({"method": ""}, "method"),
    ],
)
def test_a_bad_row_is_refused(make, journal, bad, message):
    with pytest.raises(PdrError, match=message):
        make().record(**{"key": KEY, "value": 1.0, **ROW, **bad})
    assert journal()["rows"] == []


def test_a_figure_is_closed_and_stamped_below_its_content(make, tmp_path):
    run = make()
    for name, dataset in [("a", "simulated"), ("b", ["simulated"]), ("c", "published")]:
        figure = plot()
        run.figure(figure, name, dataset=dataset)
        assert not plt.fignum_exists(figure.number)
    a, b, c = ((tmp_path / "02_steps" / f"{name}.png").read_bytes() for name in "abc")
    assert a == b
    one, other = (np.asarray(Image.open(io.BytesIO(png)).convert("L")) for png in (a, c))
    stamp = np.flatnonzero((one != other).any(axis=1))
    assert stamp.size
    assert (one[stamp[0] :, : one.shape[1] // 2] == 255).all()
    assert (one[stamp[0] - 3] == 255).all()


def test_a_table_keeps_an_index_that_means_something(make, tmp_path):
    run = make()
    frame = pd.DataFrame({"µ": [1 / 3, np.nan], "n": [1, 2]})
    assert run.table(frame, "plain") is frame
    run.table(frame.set_index("n"), "indexed")
    assert (tmp_path / "02_steps/plain.csv").read_bytes() == "µ,n\n0.333333,1\n,2\n".encode()
    assert (tmp_path / "02_steps/indexed.csv").read_bytes() == "n,µ\n1,0.333333\n2,\n".encode()
    with pytest.raises(PdrError, match="Name a file"):
        run.table(frame, "sub/folder")


def test_notes_become_strict_json(make, journal):
    make().note(scales=np.arange(2), cap=np.int64(5), limit=np.inf, sets={"b", "a"}, by={1: (2,)})
    expected = {"scales": [0, 1], "cap": 5, "limit": "inf", "sets": ["a", "b"], "by": {"1": [2]}}
    assert journal()["notes"] == expected


def test_nothing_is_written_without_a_folder(make, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = make(out_dir=None)
    run.record(KEY, 1, **ROW)
    run.figure(plot(), "walk", dataset="simulated")
    run.table(pd.DataFrame({"a": [1]}), "table")
    assert list(tmp_path.iterdir()) == []


def test_published_tables_are_indexed_by_their_first_column(tmp_path, monkeypatch):
    monkeypatch.setattr(_locations, "published_dir", lambda: tmp_path)
    (tmp_path / "doe2020_table1.csv").write_text("method,error_pct\nHC,7.9\n", encoding="utf-8")
    assert published("doe2020", "table1").loc["HC", "error_pct"] == 7.9
    with pytest.raises(PdrError, match="Known tables: doe2020_table1"):
        published("doe2020", "table2")
