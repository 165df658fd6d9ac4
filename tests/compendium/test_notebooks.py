"""The real notebooks. Those tests that run them are marked: -m "not notebooks" leaves them out."""

import re
from collections import Counter

import nbformat
import pytest
from pandas.testing import assert_frame_equal

from pdrlib import datasets
from pdrlib.compendium import read_results
from pdrlib.compendium._locations import notebook_dir, published_dir
from pdrlib.compendium._running._catalogue import read_notebook
from pdrlib.compendium._running._cores import worker_count
from pdrlib.compendium._running._outside import outside_input
from pdrlib.compendium._running._runner import reproduce
from pdrlib.compendium._running._sources import KNOWN_SETS, OPTIONAL_SETS

PATHS = sorted(notebook_dir().glob("*.ipynb"))
NAMES = [path.stem for path in PATHS]


def required_sets(name):
    needs = nbformat.read(notebook_dir() / f"{name}.ipynb", as_version=4).metadata.get("pdrlib", {})
    return [each for each in needs.get("datasets", ()) if each not in OPTIONAL_SETS]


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

    def selected(data):
        test = f"test_the_quick_profile_on_{data}_data"
        items = [item for item in request.session.items if item.name.startswith(f"{test}[")]
        for name in (item.callspec.params["name"] for item in items):
            if data == "simulated" or all(map(datasets.is_available, required_sets(name))):
                yield name

    def passed(name, data):
        if name not in records[data]:
            names = sorted({name, *selected(data)} - set(records[data]))
            jobs = min(worker_count(), 4)  # each holds its data sets in memory
            records[data] |= reproduce(names, out_dir=root / data, data=data, jobs=jobs)
        record = records[data][name]
        if record.status == "skipped":
            pytest.skip(record.reason)
        assert record.status == "passed", record.reason
        assert not (record.cached or record.cached_stages)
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


def test_the_reference_run_is_small_enough_to_commit():
    files = [path for path in (notebook_dir().parent / "figures").rglob("*") if path.is_file()]
    if not files:
        pytest.skip("there is no reference run; run: make figures")
    assert sum(path.stat().st_size for path in files) < 15e6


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
    declared = set(required_sets(name))
    assert set(record.data_hashes) - set(OPTIONAL_SETS) == declared
    if record.rows:
        assert declared <= set(rows.dataset)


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
