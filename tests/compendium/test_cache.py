"""The cache never gives a result that a fresh run would not."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from typer.testing import CliRunner

from pdrlib import datasets
from pdrlib.cli import app
from pdrlib.compendium import _locations, read_results
from pdrlib.compendium._results._record import read_records
from pdrlib.compendium._running import _inputs
from pdrlib.compendium._running._cache import Cache, Slot
from pdrlib.compendium._running._catalogue import read_notebook
from pdrlib.compendium._running._outside import outside_input
from pdrlib.compendium._running._runner import reproduce
from pdrlib.compendium._running._store import Store
from pdrlib.errors import PdrError

pytestmark = pytest.mark.usefixtures("isolated")

RECORD = read_records(Path(__file__).parent / "format1" / "run.json")[0]["02_steps"]
# Equal values of this row can only come from the cache.
DRAW = 'import random\nrecord("draw.simulated.x", random.SystemRandom().random())'
FIT = """import numpy as np, pandas as pd
from sklearn.naive_bayes import GaussianNB
from pdrlib import Recording
from pdrlib.evaluate import held_out_probabilities
index = pd.MultiIndex.from_product([[*"ab"], ["up", "down"] * 4], names=["subject", "context"])
windows = pd.DataFrame({"x": np.random.default_rng(seed).normal(size=16)}, index)
walks = [Recording(np.ones((4, 3)), 1.0, subject=person) for person in "ab"]
tables = held_out_probabilities(GaussianNB(), windows, walks, lambda _: pd.DataFrame({"x": [0.0]}))
record("fit.simulated.p", gain * tables[0].loc[0, "up"])
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())


def edit(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def values(out):
    return read_results(out).set_index("key")["value"].to_dict()


@pytest.fixture
def project(tmp_path, monkeypatch, write_notebook):
    """A small package, table, library, data set and notebook, whose slot has been filled."""
    for file in ("package/a.py", "package/model.npz", "published/t.csv"):
        write(tmp_path / file, "1\n")
    write(tmp_path / "data/ridi/walk/processed/data.csv", "1\n")
    write(tmp_path / "site/lib-1.dist-info/METADATA", "Name: lib\nVersion: 1\n")
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setattr(_inputs, "PACKAGE_DIR", tmp_path / "package")
    monkeypatch.setattr(_locations, "published_dir", lambda: tmp_path / "published")
    path = write_notebook(tmp_path, "02_steps", "x = 1")
    for file in RECORD.files:
        write(tmp_path / "scratch" / file, file)

    def slot(**parameters):
        return Slot(Cache(tmp_path / "cache"), read_notebook(path), {"gain": 1, **parameters})

    def hits(**parameters):
        return slot(**parameters).restore(tmp_path / "restored") is not None

    assert not hits()
    slot().keep(tmp_path / "scratch", RECORD, [])
    assert hits()
    return SimpleNamespace(slot=slot, hits=hits, scratch=tmp_path / "scratch")


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("data/ridi/walk/processed/data.csv", "1", "2"),
        ("published/t.csv", "1", "2"),
        ("package/a.py", "1", "2"),
        ("package/model.npz", "1", "2"),
        ("site/lib-1.dist-info/METADATA", "1", "2"),
        ("02_steps.ipynb", "x = 1", "x = 2"),
        ("02_steps.ipynb", "Prose", "Verse"),
    ],
)
def test_a_change_of_content_is_a_miss_whatever_the_file_times(project, tmp_path, file, old, new):
    before = (tmp_path / file).stat()
    edit(tmp_path / file, old, new)
    os.utime(tmp_path / file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert not project.hits()
    edit(tmp_path / file, new, old)
    assert project.hits()


def test_an_exercise_is_part_of_the_key(project, tmp_path):
    path = tmp_path / "02_steps.ipynb"
    before = read_notebook(path)
    node = read_notebook(path).node
    node.cells.append(nbformat.v4.new_code_cell("y = 1", metadata={"tags": ["solution"]}))
    nbformat.write(node, path)
    assert read_notebook(path).code_hash == before.code_hash
    assert not project.hits()


def test_a_newly_fetched_set_is_a_miss(project, tmp_path):
    write(tmp_path / "data/hapt/.fetched", datasets.fingerprint("hapt"))
    assert not project.hits()


def test_a_change_of_parameters_is_a_miss(project):
    changes = [{"gain": 2}, {"gain": 1.0}, {"gain": True}, {"gain": "1"}, {"profile": "paper"}]
    assert not any(project.hits(**change) for change in changes)


def test_nothing_is_kept_if_code_was_edited_during_the_run_and_put_back(project, tmp_path):
    slot, source = project.slot(gain=2), tmp_path / "package/a.py"
    source.write_bytes(source.read_bytes())
    os.utime(source, (1, 1))  # The clock may not have ticked.
    slot.keep(project.scratch, RECORD, [])
    assert "changed during the run" in slot.refusal
    assert not project.hits(gain=2)


def test_the_size_is_bounded(project, tmp_path, monkeypatch):
    store = Store(tmp_path / "cache")
    (size,) = store.sizes().values()
    monkeypatch.setenv("PDRLIB_CACHE_MB", str(2.5 * size / 1e6))
    for gain in range(2, 6):
        project.slot(gain=gain).keep(project.scratch, RECORD, [])
        assert len(store.sizes()) == 2
    monkeypatch.setenv("PDRLIB_CACHE_MB", "lots")
    with pytest.raises(PdrError, match="PDRLIB_CACHE_MB must be a number"):
        project.slot()


def test_a_cache_that_cannot_be_written_is_reported_and_no_error(project, tmp_path):
    shutil.rmtree(tmp_path / "cache")
    write(tmp_path / "cache", "a file")
    slot = project.slot()
    slot.keep(project.scratch, RECORD, [])
    assert "cannot be written" in slot.refusal


def test_the_command_shows_and_clears_the_cache(project, tmp_path, monkeypatch):
    monkeypatch.setenv("PDRLIB_CACHE", str(tmp_path / "cache"))
    assert "1 entry, 0.0 of 1000 MB" in CliRunner().invoke(app, ["cache"]).stdout
    (book := tmp_path / "cache" / "pdrlib_book").mkdir()
    assert "0 entries" in CliRunner().invoke(app, ["cache", "--clear"]).stdout
    assert not book.exists()
    assert not project.hits()


@pytest.mark.parametrize(
    ("source", "outside"),
    [
        ("open({here!r} + '/walk.csv')", True),
        ("glob({here!r} + '/not yet/*.csv')", True),
        ("open('~/walk.csv')", True),
        ("open('../walk.csv')", True),
        ("Path.home()", True),
        ("os.environ['WALK']", True),
        ("import my_helpers", True),
        ("from not_on_the_path import x", True),
        ("%run other.py", True),
        ("import json, numpy.linalg, pdrlib.steps", False),
        ("print('m/s', '/'.join('ab'), '~5 m', '...', '', 'x' * 9)", False),
    ],
)
def test_a_notebook_that_reaches_outside_is_known(
    tmp_path, monkeypatch, write_notebook, source, outside
):
    write(tmp_path / "my_helpers.py", "")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    notebook = read_notebook(write_notebook(tmp_path, "01_a", source.format(here=str(tmp_path))))
    assert bool(outside_input(notebook, {})) == outside
    assert outside_input(notebook, {"files": {"a": [1, str(tmp_path)]}})


def test_a_users_file_is_found_from_their_folder_and_read_every_time(
    tmp_path, monkeypatch, write_notebook, capsys
):
    source = 'record("file.simulated.x", float(open(path).read()))'
    write_notebook(tmp_path, "01_a", source, parameters="path = None")
    monkeypatch.chdir(tmp_path)
    folders = {"out_dir": Path("out"), "cache_dir": Path("cache"), "notebook_dir": tmp_path}
    for number in (1, 2):
        write(tmp_path / "walk.csv", str(number))
        records = reproduce(parameters={"path": "walk.csv"}, **folders)
        assert values("out") == {"file.simulated.x": number}
    assert records["01_a"].parameters["path"] == "walk.csv"
    assert "(not cached: it uses" in capsys.readouterr().out


def test_an_interrupted_run_resumes(tmp_path, write_notebook):
    # The second notebook waits the first time only. Its path is hidden from the cache in hex.
    marker = tmp_path / "waiting"
    wait = f"""import pathlib, time
marker = pathlib.Path(bytes.fromhex({bytes(marker).hex()!r}).decode())
if not marker.exists():
    marker.touch()
    time.sleep(90)"""
    write_notebook(tmp_path, "01_done", DRAW)
    write_notebook(tmp_path, "02_cut", DRAW.replace("draw.", "cut."), wait)
    folders = {"cache_dir": tmp_path / "cache", "notebook_dir": tmp_path}
    ended = threading.Event()

    def press_ctrl_c():
        while not ended.wait(0.05):
            if marker.exists():
                return signal.raise_signal(signal.SIGINT)
        return None

    threading.Thread(target=press_ctrl_c).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            reproduce(out_dir=tmp_path / "first", **folders)
    finally:
        ended.set()
    done, cut = reproduce(out_dir=tmp_path / "second", **folders).values()
    assert (done.cached, cut.cached, cut.status) == (True, False, "passed")
    assert values(tmp_path / "first").items() < values(tmp_path / "second").items()


def test_a_failure_is_not_cached(tmp_path, write_notebook):
    write_notebook(tmp_path, "01_a", start="1 / 0")
    reproduce(out_dir=tmp_path / "out", cache_dir=tmp_path / "cache", notebook_dir=tmp_path)
    assert Store(tmp_path / "cache").sizes() == {}


def test_the_command_from_end_to_end(tmp_path, write_notebook, contents):
    """In a copy of the package, so that its code can be edited."""
    shutil.copytree(
        _inputs.PACKAGE_DIR, tmp_path / "pdrlib", ignore=shutil.ignore_patterns("__pycache__")
    )
    shutil.copy(_inputs.PACKAGE_DIR.parent / "pyproject.toml", tmp_path)
    shutil.copytree(_inputs.PACKAGE_DIR.parent / "data/published", tmp_path / "data/published")
    write_notebook(tmp_path / "notebooks", "01_draw", DRAW)
    write_notebook(tmp_path / "notebooks", "02_fit", FIT, parameters="gain = 1")
    cache = tmp_path / "cache"
    environment = {**os.environ, "PDRLIB_CACHE": str(cache), "PDRLIB_WORKERS": "1"}

    def run(out, *options):
        command = [sys.executable, "-m", "pdrlib", "reproduce", "--out", out, *options]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done
        found = values(tmp_path / out)
        return found.get("draw.simulated.x"), found.get("fit.simulated.p"), done.stdout.decode()

    with ThreadPoolExecutor(2) as pool:
        twins = dict(zip("ab", pool.map(run, "ab"), strict=True))
    assert sorted(path.suffix for path in cache.iterdir()) == [".entry"] * 2

    draw, p, said = run("again")
    assert said.count("1 result from the cache") == 2
    twin = next(name for name in twins if twins[name][:2] == (draw, p))
    for file, content in contents(tmp_path / "again").items():
        if file in ("results.csv", "01_draw.ipynb", "01_draw.html"):
            assert content == (tmp_path / twin / file).read_bytes()
    nbformat.validate(nbformat.read(tmp_path / "again/02_fit.ipynb", as_version=4))
    assert json.loads((tmp_path / "again/run.json").read_bytes())["notebooks"]["01_draw"]["cached"]

    same_draw, doubled, said = run("gain", "-p", "gain", "2")
    assert (same_draw, doubled) == (draw, pytest.approx(2 * p, rel=1e-5))
    assert said.count("1 result from the cache") == 1

    _, other_data, said = run("seed", "02", "-p", "seed", "1")
    assert other_data != p
    assert "cache" not in said.replace(str(tmp_path), "")

    before = contents(cache)
    assert run("bypassed", "01", "--no-cache")[0] != draw
    assert contents(cache) == before

    source = tmp_path / "pdrlib/evaluate/_held_out.py"
    edit(source, "(model.predict_proba(", "(1 - model.predict_proba(")
    assert run("edited", "02")[1] == pytest.approx(1 - p, rel=1e-5)
    edit(source, "(1 - model.predict_proba(", "(model.predict_proba(")

    for path in cache.iterdir():
        path.write_bytes(path.read_bytes()[:-10])
    _, recomputed, said = run("damaged", "02")
    assert recomputed == p
    assert "from the cache" not in said
    assert "from the cache" in run("mended", "02")[2]


def test_importing_and_computing_write_no_cache(tmp_path):
    script = (
        "import pdrlib.compendium._running._runner\ndef record(*_): pass\nseed = gain = 1\n" + FIT
    )
    environment = {**os.environ, "PDRLIB_CACHE": str(tmp_path / "cache")}
    subprocess.run([sys.executable, "-c", script], env=environment, check=True)
    assert list(tmp_path.iterdir()) == []
