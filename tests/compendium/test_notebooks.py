"""The real notebooks. Those tests that run them are marked: -m "not notebooks" leaves them out."""

import re
from collections import Counter

import joblib
import nbformat
import pytest
from pandas.testing import assert_frame_equal

from pdrlib import datasets
from pdrlib.compendium import read_results
from pdrlib.compendium._locations import notebook_dir, published_dir
from pdrlib.compendium._running._catalogue import read_notebook
from pdrlib.compendium._running._outside import outside_input
from pdrlib.compendium._running._runner import reproduce
from pdrlib.compendium._running._sources import KNOWN_SETS, OPTIONAL_SETS, usable_sets

# In the quick profile these sets have no rows: they are only trained on, or are scored as "ridi".
NO_QUICK_ROWS = {
    "50_benchmark": {"wde", "tyrex", "ridi_sample", "ridi_thinned"},
    "51_uncertainty": {"ridi_sample", "ridi_thinned"},
}
PATHS = sorted(notebook_dir().glob("*.ipynb"))
NAMES = [path.stem for path in PATHS]

# On simulated data a notebook runs as stored. On public data the slowest ones get one more cell,
# which shrinks their work. `make bench ROWS=public` runs them whole.
FOUR_PEOPLE = """
import pdrlib.datasets
def _four_people(name, *, placement=None, load=pdrlib.datasets.load):
    recordings = load(name, placement=placement)
    kept = sorted({each.subject for each in recordings})[:4]
    return [each for each in recordings if each.subject in kept]
pdrlib.datasets.load = _four_people
"""
SMALLER = {
    "00": FOUR_PEOPLE,
    "04": FOUR_PEOPLE,
    "06": FOUR_PEOPLE + "windows_each = 5",
    "07": FOUR_PEOPLE + "windows_each = 5",
    "41": "epochs = ridi_epochs = 1; train_steps = ridi_steps = 150; trial_s = 12",
    "42": "epochs = 1; train_windows = treadmill_windows = ridi_windows = side_windows = 200",
}


def required_sets(name):
    needs = nbformat.read(notebook_dir() / f"{name}.ipynb", as_version=4).metadata.get("pdrlib", {})
    return [each for each in needs.get("datasets", ()) if each not in OPTIONAL_SETS]


def smaller_notebooks(folder):
    folder.mkdir()
    for path in PATHS:
        node = nbformat.read(path, as_version=4)
        if source := SMALLER.get(path.name[:2]):
            at = ["parameters" in cell.metadata.get("tags", ()) for cell in node.cells].index(True)
            node.cells.insert(at + 1, nbformat.v4.new_code_cell(source))
        nbformat.write(node, folder / path.name)
    return folder


def assert_the_course_cells_ran(path):
    """Exercises are unanswered, their solutions pass, and a slider leaves a static figure."""
    expected = {
        ".mark(": "Not answered yet",
        ".require(": "solution passes",
        "slider(": "image/png",
    }
    for cell in nbformat.read(path, as_version=4).cells:
        for call, text in expected.items():
            if cell.cell_type == "code" and call in cell.source:
                assert text in str(cell.outputs), cell.source


@pytest.fixture(scope="module")
def quick(request, tmp_path_factory):
    """A notebook's record and rows under the quick profile.

    The first call for a data mode runs all its selected notebooks, one on each core.
    """
    root = tmp_path_factory.mktemp("quick")
    records = {"simulated": {}, "public": {}}
    folders = {"simulated": notebook_dir(), "public": smaller_notebooks(root / "notebooks")}

    def selected(data):
        test = f"test_the_quick_profile_on_{data}_data"
        items = [item for item in request.session.items if item.name.startswith(f"{test}[")]
        for name in (item.callspec.params["name"] for item in items):
            if data == "simulated" or all(map(datasets.is_available, required_sets(name))):
                yield name

    def passed(name, data):
        if name not in records[data]:
            names = sorted({name, *selected(data)} - set(records[data]))
            jobs = min(joblib.cpu_count(), 4)  # each holds its data sets in memory
            records[data] |= reproduce(
                names, out_dir=root / data, data=data, jobs=jobs, notebook_dir=folders[data]
            )
        record = records[data][name]
        if record.status == "skipped":
            pytest.skip(record.reason)
        assert record.status == "passed", record.reason
        assert not record.cached
        assert_the_course_cells_ran(root / data / f"{name}.ipynb")
        rows = read_results(root / data)
        return record, rows[rows.notebook == name].reset_index(drop=True)

    return passed


def test_there_are_notebooks_and_each_has_its_own_number():
    assert NAMES
    assert all(re.fullmatch(r"\d\d_[a-z0-9_]+", name) for name in NAMES)
    assert len({name[:2] for name in NAMES}) == len(NAMES)
    assert list(published_dir().glob("*.csv"))


@pytest.mark.parametrize("path", PATHS, ids=NAMES)
def test_a_stored_notebook_keeps_the_contract(path):
    notebook = read_notebook(path)
    nbformat.validate(notebook.node)
    standard = {"data": "auto", "profile": "quick", "seed": 0, "out_dir": None}
    assert standard.items() <= notebook.defaults.items()
    assert "datasets" in notebook.node.metadata["pdrlib"]
    assert set(notebook.datasets) <= set(KNOWN_SETS)
    assert notebook.title != notebook.name, "it has no heading"
    for cell in notebook.node.cells:
        assert not cell.get("outputs")
        assert cell.get("execution_count") is None


@pytest.mark.parametrize("path", PATHS, ids=NAMES)
def test_a_stored_notebook_can_be_cached(path):
    notebook = read_notebook(path)
    if notebook.missing_extras():
        pytest.skip("needs an extra")
    assert outside_input(notebook, {}) is None


@pytest.mark.parametrize("path", PATHS, ids=NAMES)
def test_a_lesson_ends_on_computed_findings(path):
    cells = nbformat.read(path, as_version=4).cells
    [heading] = [n for n, cell in enumerate(cells) if "## What we found" in cell.source]
    assert cells[heading + 1].cell_type == "code"
    assert "run.say(" in cells[heading + 1].source


@pytest.mark.parametrize("path", PATHS, ids=NAMES)
def test_a_lesson_folds_its_bookkeeping_in_the_book_and_in_jupyterlab(path):
    for cell in nbformat.read(path, as_version=4).cells:
        folded = "hide-input" in cell.metadata.get("tags", ())
        if cell.cell_type == "code" and re.search(r"run\.(record|figure)\(", cell.source):
            assert folded, cell.source
        if folded:
            assert cell.metadata.get("jupyter", {}).get("source_hidden"), cell.source


def test_the_reference_run_is_small_enough_to_commit():
    files = [path for path in (notebook_dir().parent / "figures").rglob("*") if path.is_file()]
    if not files:
        pytest.skip("there is no reference run; run: make figures")
    assert sum(path.stat().st_size for path in files) < 25e6


@pytest.mark.notebooks
@pytest.mark.parametrize("name", NAMES)
def test_the_quick_profile_on_simulated_data(name, quick):
    record, rows = quick(name, "simulated")
    assert set(rows.dataset) <= {"simulated"}
    assert record.data_hashes == {}


@pytest.mark.notebooks
@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=pytest.mark.public_data(*required_sets(name))) for name in NAMES],
)
def test_the_quick_profile_on_public_data(name, quick):
    record, rows = quick(name, "public")
    declared = read_notebook(notebook_dir() / f"{name}.ipynb").datasets
    scored = set(declared) - NO_QUICK_ROWS.get(name, set())
    assert set(usable_sets(scored, "public")) <= set(record.data_hashes)
    assert set(record.data_hashes) <= set(usable_sets(declared, "public"))
    if record.rows:
        assert {each for each in scored if usable_sets([each], "public")} <= set(rows.dataset)


@pytest.fixture
def runnable():
    return [notebook for notebook in map(read_notebook, PATHS) if not notebook.missing_extras()]


@pytest.mark.notebooks
def test_no_two_notebooks_share_a_key(quick, runnable):
    keys = Counter(key for each in runnable for key in quick(each.name, "simulated")[1].key)
    assert [key for key, count in keys.items() if count > 1] == []


@pytest.mark.notebooks
def test_a_second_run_with_more_workers_gives_the_same_rows(quick, runnable, tmp_path, monkeypatch):
    def cost(notebook):
        """The quickest is taken, of those that have rows and work in parallel."""
        record, _ = quick(notebook.name, "simulated")
        parallel = any("Parallel(" in cell.source for cell in notebook.node.cells)
        return not record.rows, not parallel, record.wall_s

    name = min(runnable, key=cost).name
    monkeypatch.setenv("PDRLIB_WORKERS", "2")
    reproduce([name], out_dir=tmp_path, data="simulated")
    assert_frame_equal(read_results(tmp_path), quick(name, "simulated")[1], check_exact=True)
