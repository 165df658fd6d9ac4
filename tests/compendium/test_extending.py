"""A user's own study, own notebook and sweep, on tiny notebooks."""

import json
import signal
from dataclasses import replace
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from typer.testing import CliRunner

from pdrlib.cli import app
from pdrlib.compendium import _locations, read_results
from pdrlib.compendium._book._sweep_figure import Point, main_keys
from pdrlib.compendium._results._publish import publish
from pdrlib.compendium._results._record import read_records
from pdrlib.compendium._results._table import COLUMNS
from pdrlib.compendium._running import _batch, _progress
from pdrlib.compendium._running._cache import Cache, Slot
from pdrlib.compendium._running._catalogue import notebook_paths, open_notebooks, read_notebook
from pdrlib.compendium._running._inputs import Study
from pdrlib.compendium._running._outside import outside_input
from pdrlib.compendium._running._parameters import given_to, kinds_of, parse_value, parse_values
from pdrlib.errors import PdrError
from pdrlib.io import write_csv
from pdrlib.simulate import Leg, simulate_walk

PACKAGED = _locations.notebook_dir()


@pytest.fixture
def here(tmp_path, monkeypatch, write_notebook, isolated):
    """The user's folder, with a cache of its own. The package has one notebook, 01_a."""
    write_notebook(tmp_path / "packaged", "01_a", 'record("packaged.simulated.x", 1)')
    monkeypatch.setattr(_locations, "notebook_dir", lambda: tmp_path / "packaged")
    monkeypatch.setenv("PDRLIB_CACHE", str(tmp_path / "cache"))
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    return tmp_path / "here"


@pytest.fixture
def study(here):
    (folder := here / "my lab").mkdir()
    write_csv(simulate_walk([Leg("walking", 10)]), folder / "walk.csv")
    write(folder / "recordings.csv", "file,subject\nwalk.csv,ann\n")
    return folder


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")


def pdrlib(*words, code=0):
    result = CliRunner().invoke(app, list(words), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def test_a_study_feeds_the_notebooks_that_it_can(here, study, write_notebook):
    count = """(walks,) = run.sources("hapt", simulate=list).values()
labels = dict(item="I", method="m", dataset=run.study, protocol="none")
run.record(f"walks.{run.study}.n", len(walks), **labels)"""
    write_notebook(here.parent / "packaged", "01_a", count, needs={"datasets": ["hapt"]})
    write_notebook(here.parent / "packaged", "02_b", needs={"study": ["totals"]})
    said = pdrlib("reproduce", "--data", "my lab")
    assert "skipped 02_b: It needs the column distance_m in recordings.csv" in said
    assert read_results("build")["key"].tolist() == ["walks.my_lab.n"]
    page = Path("build/README.md").read_text(encoding="utf-8")
    assert "study my_lab" in page
    assert "It needs the column distance_m" in page
    assert str(here) not in page + Path("build/run.json").read_text(encoding="utf-8")
    assert "1 from the cache" in pdrlib("reproduce", "01", "--data", str(study))
    assert "none of these notebooks" in pdrlib("reproduce", "02", "--data", "my lab", code=1)


def test_editing_a_study_is_a_miss_also_during_a_run(here, study, passed):
    def slot():
        notebook = read_notebook(here.parent / "packaged" / "01_a.ipynb")
        return Slot(Cache(here.parent / "cache", Study.load(study)), notebook, {})

    slot().keep(here, passed, [])
    before = slot()
    assert before.is_filled()
    write(study / "recordings.csv", "file,subject\nwalk.csv,bob\n")
    assert before.restore(here) is None
    assert not slot().is_filled()
    # The kernel read an edit that has since been taken back.
    slot().keep(here, replace(passed, data_hashes={"my_lab": "other"}), [])
    assert not slot().is_filled()


@pytest.mark.parametrize("name", ["public", "auto", "simulated"])
def test_a_study_never_passes_for_a_data_mode(study, passed, name):
    renamed = Study.load(study.rename(study.with_name(name)))
    assert replace(passed, data=renamed.name).study


def test_an_edited_copy_runs_and_stays_apart(here, write_notebook, monkeypatch):
    monkeypatch.setenv("PDRLIB_WORKERS", "2")
    write(here / "helpers.py", "def gain():\n    return 2\n")
    work = """import helpers, joblib
record("mine.simulated.x", *joblib.Parallel()([joblib.delayed(helpers.gain)()]))"""
    source = write_notebook(here, "01_a", work)
    before = source.read_bytes()
    assert "passed  own_01_a" in pdrlib("reproduce", "01_a.ipynb", "--out", ".")
    assert source.read_bytes() == before
    assert read_results(here)[["notebook", "value"]].to_numpy().tolist() == [["own_01_a", 2]]
    assert "your own file 01_a.ipynb" in Path("README.md").read_text(encoding="utf-8")
    assert "1 from the cache" in pdrlib("reproduce", "./01_a.ipynb")

    pdrlib("reproduce")
    assert read_results("build")["notebook"].tolist() == ["01_a", "own_01_a"]
    assert "own_file" not in json.loads(Path("build/run.json").read_bytes())["notebooks"]["01_a"]
    with pytest.raises(PdrError, match="own_01_a is your own file"):
        publish(here / "build", here / "figures", any_settings=True)


def test_a_plain_notebook_is_shown_the_cells_that_it_lacks(here):
    def save(*cells):
        nbformat.write(nbformat.v4.new_notebook(cells=list(cells)), here / "my idea.ipynb")

    write(here / "number.txt", "7")
    save(nbformat.v4.new_code_cell("x = 1"))
    said = pdrlib("reproduce", "my idea.ipynb", code=1)
    shown = "\n".join(line.strip() for line in said.splitlines() if line.startswith("    "))
    row = 'item="I", method="m", dataset="d", protocol="none"'
    shown = shown[shown.index("from pdrlib") :]  # It runs even without the parameters.
    shown += f'\nrun.record("d.x", int(open("number.txt").read()), {row})'
    save(nbformat.v4.new_code_cell(shown))
    assert "not cached" in pdrlib("reproduce", "my idea.ipynb")
    assert read_results("build")["value"].tolist() == [7]
    assert read_records(Path("build/run.json"))[0]["own_my_idea"].own_file == "my idea.ipynb"


def test_which_words_are_paths(here, write_notebook):
    def names(*words):
        return [each.name for each in open_notebooks(words, here.parent / "packaged")]

    assert names("01_a.ipynb") == names("../packaged/01_a.ipynb") == ["01_a"]
    with pytest.raises(PdrError, match=r"no notebook file \./01_a\.ipynb"):
        names("./01_a.ipynb")
    for folder in (here, here / "other"):
        write_notebook(folder, "01_a")
    assert names("01_a.ipynb", "./01_a.ipynb", "1") == ["01_a", "own_01_a"]
    with pytest.raises(PdrError, match="Rename one"):
        names("01_a.ipynb", "other/01_a.ipynb")
    assert "your own file" in pdrlib("reproduce", "01_a.ipynb", "--check", code=1)


def test_editing_a_module_at_any_remove_is_a_miss(here, write_notebook, passed):
    def slot():
        return Slot(Cache(here.parent / "cache"), read_notebook(path, own=True), {})

    path = write_notebook(here, "mine", "from helpers import gain")
    write(here / "helpers.py", "from tools.numbers import gain")
    write(here / "tools" / "numbers.py", "gain = 1")
    slot().keep(here, passed, [])
    before = slot()
    assert before.is_filled()
    write(here / "tools" / "numbers.py", "gain = 2")
    assert before.restore(here) is None
    assert not slot().is_filled()


@pytest.mark.parametrize(
    "source", ["analyze('export')", "np.load(f'{x}.npy')", "open(name)", "import helpers"]
)
def test_a_users_notebook_that_reads_beside_itself_is_not_cached(here, write_notebook, source):
    (here / "export").mkdir()
    write(here / "helpers.py", "home = __file__")
    assert outside_input(read_notebook(write_notebook(here, "mine", source), own=True), {})


@pytest.mark.parametrize("path", notebook_paths(PACKAGED).values(), ids=lambda path: path.stem)
def test_every_parameter_has_a_type_that_its_default_fits(path):
    notebook = read_notebook(path)
    own = notebook.defaults.keys() - {"data", "profile", "out_dir"}
    untyped = [name for name in own if not kinds_of(notebook, name)]
    assert not untyped, "add them to _OURS in _parameters.py"
    given_to(notebook, notebook.defaults)


@pytest.mark.parametrize(
    ("number", "name", "text", "wanted"),
    [
        ("04", "window_s", "[1,2]", "a number"),
        ("06", "threshold", "high", "a number"),
        ("06", "threshold", "true", "a number"),
        ("06", "windows_each", "2.5", "a whole number"),
        ("04", "gammas", "0.1", "a list of numbers"),
        ("02", "thresholds_m_s2", "[low]", "a list of numbers"),
        ("50", "networks", "no", "true or false"),
    ],
)
def test_a_wrong_type_is_refused_by_name(tmp_path, number, name, text, wanted):
    said = pdrlib("reproduce", number, "-p", name, text, "--out", str(tmp_path / "out"), code=1)
    assert f"{name} in {number}_" in said
    assert f"takes {wanted}" in said
    assert not (tmp_path / "out").exists()


def test_what_means_the_right_type_is_taken(tmp_path, write_notebook):
    given = {"window_s": 3, "windows_each": parse_value("1e2"), "gammas": None}
    taken = given_to(read_notebook(PACKAGED / "04_context.ipynb"), given)
    assert repr(taken) == repr(given | {"windows_each": 100})
    benchmark = read_notebook(PACKAGED / "50_benchmark.ipynb")
    assert given_to(benchmark, {"stages": "length"}) == {"stages": ["length"]}
    declared = "gain = 1\ngamma = 'scale'\npeople = None\nfolds: int | None = None"
    path = write_notebook(tmp_path, "mine", parameters=declared)
    (mine,) = open_notebooks([str(path)], PACKAGED)
    given = {"gain": 0.5, "gamma": 0.1, "people": ["ann"]}
    assert given_to(mine, given) == given
    with pytest.raises(PdrError, match="folds in own_mine takes a whole number"):
        given_to(mine, {"folds": 0.5})


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2.5,-3", [1, 2.5, -3]),
        ("[0.01],[0.1, 1]", [[0.01], [0.1, 1]]),
        ("lower-back,'a,b',none", ["lower-back", "a,b", None]),
        ("ann's.zip,bob's.zip", ["ann's.zip", "bob's.zip"]),
    ],
)
def test_values_between_commas(text, values):
    assert parse_values(text) == values


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--vary gian=1,2", "'gian'"),
        ("--vary gain=1,high", "gain in own_mine takes a number, not 'high'"),
        ("--vary gain=1,,2", "missing"),
        ("--vary gain=1,1.0", "twice"),
        ("--vary gain=1 --vary gain=2", "twice"),
        ("--vary gain", "needs a value"),
        ("--vary gain=1,2 -p gain 3", "both"),
        ("--vary seed=0,-1", "seed must be"),
        ("--vary data=public", "--data"),
        ("--vary gain=1 --data nowhere", "neither"),
        ("--vary gain=1 --out .", "would be overwritten"),
    ],
)
def test_a_bad_sweep_stops_before_anything_runs(here, write_notebook, line, message):
    write_notebook(here, "mine", parameters="gain = 1.0")
    write(here / "sweep.csv", "the user's own")
    assert message in pdrlib("sweep", "mine.ipynb", *line.split(), code=1)
    assert sorted(path.name for path in here.iterdir()) == ["mine.ipynb", "sweep.csv"]


def test_a_sweep_resumes_and_outlives_a_failing_point(here, write_notebook, monkeypatch):
    work = 'record("y.simulated.x", 1 / (n + seed))'
    write_notebook(here, "mine", work, parameters="n = 1")
    words = ["sweep", "mine.ipynb", "--vary", "n=1,0", "--vary", "seed=0,1"]
    with monkeypatch.context() as patch:
        stops = []
        patch.setattr(_batch.Batch, "run", _spied(_batch.Batch.run, stops))

        def press_ctrl_c(*_, **__):
            signal.raise_signal(signal.SIGINT)
            assert stops[0].wait(30)

        patch.setattr(_progress.Display, "finished", press_ctrl_c)
        pdrlib(*words, code=130)
    assert len(read_results("build/sweep.csv")) == 1

    said = pdrlib(*words, "--jobs", "2", code=1)
    assert "1/4 n=1 seed=0: 1 result from the cache" in said
    assert "failed  3/4 n=0 seed=0: cell 4" in said
    assert said.endswith("own_mine,n=0,seed=0\n")
    table = pd.read_csv("build/sweep.csv")
    assert list(table) == [*COLUMNS, "varied_n", "seed"]
    found = table[["varied_n", "seed", "value"]].to_numpy().tolist()
    assert found == [[1, 0, 1], [1, 1, 0.5], [0, 1, 1]]
    assert Path("build/sweep.png").is_file()

    said = pdrlib(*words[:3], "n=1", *words[4:], "--show", "absent", code=1)
    assert "2 from the cache" in said
    assert "no key in sweep.csv matches" in said
    assert not Path("build/sweep.png").exists()


def _spied(run, stops):
    return lambda batch, *rest: stops.append(batch.stop) or run(batch, *rest)


def test_the_main_results_are_claimed_ones_that_the_varied_value_moves(passed):
    def point(size, seed):
        values = {
            "other.lab.f1": size,
            "context.rvm.lab.shuffled.accuracy_pct": seed,
            "context.rvm.lab.by_subject.accuracy_pct": size + seed,
        }
        rows = [{"key": key, "value": str(each), "published": ""} for key, each in values.items()]
        return Point({"size": size, "seed": seed}, replace(passed, seed=seed), rows)

    points = [point(size, seed) for size in (1, 2) for seed in (0, 1)]
    assert main_keys(points, []) == ["context.rvm.lab.by_subject.accuracy_pct"]
    assert main_keys(points, ["oth*f1"]) == ["other.lab.f1"]
