"""The real notebooks. Those tests that run them are marked: -m "not notebooks" leaves them out."""

import functools
import re

import nbformat
import pytest

from pdrlib.compendium import read_results
from pdrlib.compendium._catalogue import read_notebook
from pdrlib.compendium._locations import notebook_dir, published_dir
from pdrlib.compendium._runner import reproduce
from pdrlib.compendium._sources import KNOWN_SETS, OPTIONAL_SETS

PATHS = sorted(notebook_dir().glob("*.ipynb"))
NAMES = [path.stem for path in PATHS]


def required_sets(path):
    needs = nbformat.read(path, as_version=4).metadata.get("pdrlib", {})
    return [name for name in needs.get("datasets", ()) if name not in OPTIONAL_SETS]


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    """Run a notebook's quick profile, once for all the tests here."""

    @functools.cache
    def run(name, data):
        out = tmp_path_factory.mktemp(f"{name}-{data}")
        return reproduce([name], out_dir=out, data=data)[name], out

    def passed(name, data):
        record, out = run(name, data)
        if record.status == "skipped":
            pytest.skip(record.reason)
        assert record.status == "passed", record.reason
        return record, out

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


@pytest.mark.notebooks
@pytest.mark.parametrize("name", NAMES)
def test_the_quick_profile_on_simulated_data(name, quick):
    record, out = quick(name, "simulated")
    assert set(read_results(out).dataset) <= {"simulated"}
    assert record.data_hashes == {}


@pytest.mark.notebooks
@pytest.mark.parametrize(
    "path",
    [pytest.param(path, marks=pytest.mark.public_data(*required_sets(path))) for path in PATHS],
    ids=NAMES,
)
def test_the_quick_profile_on_public_data(path, quick):
    record, out = quick(path.stem, "public")
    declared = set(required_sets(path))
    assert set(record.data_hashes) - set(OPTIONAL_SETS) == declared
    if record.rows:
        assert declared <= set(read_results(out).dataset)


@pytest.mark.notebooks
def test_no_two_notebooks_share_a_key_and_a_second_run_gives_the_same_bytes(quick, tmp_path):
    runnable = [path.stem for path in PATHS if not read_notebook(path).missing_extras()]
    runs = {name: quick(name, "simulated") for name in runnable}
    keys = [key for _, out in runs.values() for key in read_results(out).key]
    assert sorted({key for key in keys if keys.count(key) > 1}) == []

    _, cheapest = min((record.wall_s, name) for name, (record, _) in runs.items() if record.rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PDRLIB_WORKERS", "1")
        reproduce([cheapest], out_dir=tmp_path, data="simulated")
    first = runs[cheapest][1]
    assert (tmp_path / "results.csv").read_bytes() == (first / "results.csv").read_bytes()
