"""Updating an output folder, its pages, and publishing from it."""

import errno
import itertools
import json
import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pdrlib.compendium import read_results
from pdrlib.compendium._book._sources import sources
from pdrlib.compendium._results._folder import opened
from pdrlib.compendium._results._publish import main, publish
from pdrlib.errors import PdrError


@pytest.fixture
def out(tmp_path, put):
    put(tmp_path / "out", "02_b", value="2")
    put(tmp_path / "out", "01_a", value="1")
    return tmp_path / "out"


@pytest.fixture
def to_figures(tmp_path, write_notebook):
    for name in ("01_a", "02_b"):
        write_notebook(tmp_path / "notebooks", name)

    def to_figures(source, *wanted, **options):
        notebooks = tmp_path / "notebooks"
        publish(source, tmp_path / "figures", wanted, notebook_dir=notebooks, **options)
        return tmp_path / "figures"

    return to_figures


def statuses(folder):
    notebooks = json.loads((folder / "run.json").read_bytes())["notebooks"]
    return {name: record["status"] for name, record in notebooks.items()}


def test_a_refresh_replaces_one_notebook_and_spares_other_files(out, put, contents):
    (out / "01_a" / "mine.png").write_bytes(b"mine")
    put(out, "01_a", value="3", figures=["new"], rows=[{"key": "new.hapt.f1"}])
    assert read_results(out)[["key", "value"]].to_numpy().tolist() == [
        ["new.hapt.f1", 3],
        ["02_b.hapt.f1", 2],
    ]
    pictures = {name: data for name, data in contents(out).items() if name.endswith(".png")}
    assert pictures == {"01_a/mine.png": b"mine", "01_a/new.png": b"3", "02_b/plot.png": b"2"}


@pytest.mark.parametrize("room_for", range(8))
def test_a_full_disk_leaves_the_folder_as_it_was(out, put, contents, monkeypatch, room_for):
    before, writes, touch = contents(out), itertools.count(), Path.write_bytes

    def write(path, content):
        if out in path.parents and next(writes) >= room_for:
            touch(path, content[:1])
            raise OSError(errno.ENOSPC, "No space left on device")
        return touch(path, content)

    monkeypatch.setattr(Path, "write_bytes", write)
    monkeypatch.setattr(shutil, "copyfile", lambda source, to: write(to, source.read_bytes()))
    with pytest.raises(OSError, match="No space") as raised:
        put(out, "01_a", value="3", figures=["plot", "second"])
    assert contents(out) == before
    assert out in Path(raised.value.filename).parents
    assert ".part" not in str(raised.value)


def test_renaming_cut_short_leaves_no_results_and_is_cleaned_up_next_time(out, put, monkeypatch):
    rename = Path.replace

    def interrupt(draft, target):
        if target.name == "second.png":
            raise KeyboardInterrupt
        rename(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupt)
        with pytest.raises(KeyboardInterrupt):
            put(out, "01_a", figures=["first", "second"])
    assert statuses(out) == {"01_a": "failed", "02_b": "passed"}
    assert read_results(out).notebook.tolist() == ["02_b"]
    put(out, "01_a")
    assert [path.name for path in (out / "01_a").iterdir()] == ["plot.png"]


def test_runs_at_once_lose_no_rows_and_leave_one_lock_file_at_most(tmp_path, put, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    names = [f"0{number}_a" for number in range(4)]
    for out in (tmp_path / "one", tmp_path / "other"):
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(put, [out] * 4, names))
        assert read_results(out).notebook.tolist() == names
    assert len(list(temporary.iterdir())) <= 1


def test_a_notebook_whose_rows_were_deleted_no_longer_passes(out, put):
    (out / "results.csv").unlink()
    put(out, "01_a")
    assert statuses(out) == {"01_a": "passed", "02_b": "failed"}


def test_a_folder_with_someone_elses_readme_is_refused(tmp_path, put):
    (tmp_path / "README.md").write_bytes(b"mine")
    with pytest.raises(PdrError, match="would be overwritten"):
        put(tmp_path, "01_a")
    assert (tmp_path / "README.md").read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("old", "new"),
    [(b'"format": 1', b'"format": 2'), (b"01_a/plot.png", b"../mine.png"), (b"}\n", b"")],
)
def test_a_record_that_cannot_be_trusted_changes_nothing(out, put, contents, old, new):
    (out / "run.json").write_bytes((out / "run.json").read_bytes().replace(old, new))
    before = contents(out)
    with pytest.raises(PdrError, match="not a run record"):
        put(out, "01_a")
    assert contents(out) == before


def test_notebooks_that_no_longer_exist_are_pruned(out, put):
    put(out, "03_c")
    with opened(out, reference=False) as folder:
        folder.prune({"01_renamed", "02_b"}, numbered_like=["01_renamed"])
    assert list(statuses(out)) == ["02_b", "03_c"]
    with opened(out, reference=False) as folder:
        folder.prune({"01_renamed", "02_b"}, numbered_like=None)
    assert read_results(out).notebook.tolist() == ["02_b"]
    assert sorted(path.name for path in out.glob("0*")) == ["02_b", "02_b.html", "02_b.ipynb"]


def test_the_pages_put_published_rows_first_mark_simulation_and_escape(out, put):
    compared = {"published": "91.1", "ci_low": "86.004", "ci_high": "90", "n": "30"}
    rows = [{"key": "x.simulated.f1", "dataset": "simulated", "method": "a|<i>"}, compared]
    put(out, "01_a", value="88.1234", rows=rows, title="<i> & µ")
    readme = (out / "README.md").read_text(encoding="utf-8")
    first = (
        "| Table I | m | f1 | 91.1 | 88.1 | 86.0 to 90.0 | 30 | hapt | by_subject | 01_a.hapt.f1 |"
    )
    second = r"| Table I | a\|\<i\> | f1 | 88.1 |  |  | **simulated** | by_subject |"
    assert readme.index(first) < readme.index(second)
    assert "paper profile" in readme
    assert "[plot](01_a/plot.png)" in readme
    with opened(out, reference=None) as folder:
        cells = json.loads(sources(folder)["01_a.ipynb"])["cells"]
    assert cells[0]["source"].startswith(r"# \<i\> \& µ")
    page = cells[-1]["source"]
    assert "a|&lt;i&gt;" in page
    assert "<td><mark>simulated</mark></td>" in page
    assert re.findall(r'href="([^"]+)', page) == ["01_a/plot.png"]


def test_a_book_replaces_its_own_files_and_no_others(out, put, tmp_path, contents):
    def put_book(*files):
        (tmp_path / "page").write_bytes(b"book")
        with opened(out, reference=False) as folder:
            folder.put_book(dict.fromkeys(files, tmp_path / "page"))

    (out / "mine.html").write_bytes(b"mine")
    put_book("index.html", "scorecard.html", "01_a.html", "03_c.html", "_images/old.png")
    put_book("index.html", "scorecard.html", "01_a.html", "03_c.html", "_images/new.png")
    assert [path.name for path in (out / "_images").iterdir()] == ["new.png"]
    before = contents(out)
    with pytest.raises(PdrError, match=r"mine\.html was not written by a run"):
        put_book("index.html", "mine.html")
    assert contents(out) == before

    with opened(out, reference=False) as folder:
        folder.refuse_to_overwrite(["03_c.html"])  # the page of a notebook that has not run yet
    put(out, "03_c")
    for page in ("index.html", "scorecard.html"):
        assert b"not built yet" in (out / page).read_bytes()

    (out / "_static" / "pdrlib_files.txt").write_bytes(b"../page\n_static/../run.json\nresults.csv")
    put_book("index.html")
    assert all(path.exists() for path in (tmp_path / "page", out / "run.json", out / "results.csv"))


def test_publishing_takes_results_notebooks_and_figures_only(out, to_figures, contents, capsys):
    figures = to_figures(out)
    expected = {"README.md", "results.csv", "run.json", "01_a/plot.png", "02_b/plot.png"}
    assert set(contents(figures)) == expected | {"scorecard.md", "01_a.ipynb", "02_b.ipynb"}
    assert b"[01 About 01_a](01_a.ipynb)" in contents(figures)["README.md"]
    assert contents(figures)["scorecard.md"] == contents(out)["README.md"]
    assert contents(figures)["results.csv"] == contents(out)["results.csv"]
    assert "the code of 01_a has changed" in capsys.readouterr().err


def test_publishing_from_several_folders_refreshes_only_what_is_named(out, put, to_figures):
    to_figures(out)
    other = out.with_name("other")
    put(other, "02_b", value="5", figures=["new"])
    figures = to_figures(other)
    assert read_results(figures).value.tolist() == [1, 5]
    assert [path.name for path in (figures / "02_b").iterdir()] == ["new.png"]
    put(out, "01_a", value="7")
    assert read_results(to_figures(out, "01")).value.tolist() == [7, 5]


@pytest.mark.parametrize(
    "unfit",
    [
        {"status": "failed", "rows": ()},
        {"status": "skipped", "rows": ()},
        {"profile": "quick"},
        {"data": "simulated"},
    ],
)
def test_one_unfit_notebook_stops_all_publishing(out, put, to_figures, contents, unfit):
    figures = to_figures(out)
    before = contents(figures)
    put(out, "01_a", value="7")
    put(out, "02_b", **unfit)
    with pytest.raises(PdrError, match=r'(?s)Nothing was published.*02_b.*NB="01"'):
        to_figures(out)
    assert contents(figures) == before


def test_other_settings_can_be_published_on_request_and_say_so(out, put, to_figures):
    put(out, "02_b", profile="quick")
    assert b"quick profile" in (to_figures(out, any_settings=True) / "README.md").read_bytes()


def test_a_lost_figure_stops_publishing(out, to_figures):
    (out / "02_b" / "plot.png").unlink()
    with pytest.raises(PdrError, match=r"lost 02_b/plot\.png"):
        to_figures(out)


def test_an_ordinary_run_cannot_write_into_the_reference(out, put, to_figures):
    with pytest.raises(PdrError, match="make figures"):
        put(to_figures(out), "01_a")


def test_the_publishing_command_reports_a_missing_run(tmp_path):
    with pytest.raises(SystemExit, match="holds no run"):
        main([str(tmp_path / "nothing"), str(tmp_path / "figures")])
    assert not (tmp_path / "figures").exists()
