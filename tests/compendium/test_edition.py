"""``pdrlib notebooks``."""

import re
import shutil

import nbformat
import pytest
from typer.testing import CliRunner

from pdrlib.cli import app
from pdrlib.compendium import _locations
from pdrlib.compendium._running._catalogue import read_notebook

STORED = _locations.notebook_dir()
NAMES = ["00_overview.ipynb", "40_location.ipynb"]


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    """Two of the notebooks, where a wheel has them."""
    folder = tmp_path / "_bundled" / "notebooks"
    folder.mkdir(parents=True)
    for name in NAMES:
        shutil.copy(STORED / name, folder)
    shutil.copytree(_locations.course_dir(), folder.parent / "data" / "course")
    monkeypatch.setattr(_locations, "_BUNDLED", folder.parent)
    return folder


def copy_to(folder, *options, code=0):
    result = CliRunner().invoke(app, ["notebooks", str(folder), *options])
    assert result.exit_code == code, result.output
    return result.output


def solutions_in(path):
    cells = nbformat.read(path, as_version=4).cells
    return [cell for cell in cells if "solution" in cell.metadata.get("tags", ())]


def test_the_student_edition_lacks_the_solutions_and_no_other_code(tmp_path):
    folder = tmp_path / "klasse ø" / "week 1"
    copy_to(folder)
    copies = sorted(folder.glob("*.ipynb"))
    assert [path.name for path in copies] == sorted(p.name for p in STORED.glob("*.ipynb"))
    for path in copies:
        ours, stored = read_notebook(path), read_notebook(STORED / path.name)
        nbformat.validate(ours.node)
        assert ours.code_hash == stored.code_hash
        assert len(ours.node.cells) == len(stored.node.cells) - len(
            solutions_in(STORED / path.name)
        )
        text = path.read_text(encoding="utf-8")
        assert "solved_" not in text
        assert "](../" not in text


def test_the_readme_the_labs_and_the_manual_link_to_each_other(tmp_path):
    copy_to(tmp_path)
    labs = sorted(tmp_path.glob("labs/*.ipynb"))
    assert len(labs) == 6
    assert not any("solved_" in lab.read_text(encoding="utf-8") for lab in labs)
    linked = {}
    for path in [*tmp_path.rglob("*.md"), *tmp_path.rglob("*.ipynb")]:
        links = re.findall(r"\]\(([\w./-]+\.\w+)[#)]", path.read_text(encoding="utf-8"))
        linked[path] = {(path.parent / link).resolve() for link in links}
        assert [target for target in linked[path] if not target.is_file()] == [], path
    wanted = [*tmp_path.rglob("*.ipynb"), tmp_path / "docs" / "conventions.md"]
    assert linked[tmp_path / "README.md"] >= {path.resolve() for path in wanted}


def test_weeks_are_handed_out_one_after_another(tmp_path):
    def numbers():
        return sorted(path.name.split("_")[0] for path in tmp_path.rglob("*.ipynb"))

    assert "Wrote 3 of 3" in copy_to(tmp_path, "--week", "1")
    assert numbers() == ["00", "01", "02", "lab1"]
    assert "Kept" not in copy_to(tmp_path, "--week", "2")
    assert numbers() == ["00", "01", "02", "03", "04", "20", "30", "lab1", "lab2"]


@pytest.mark.parametrize("options", [(), ("--nbgrader",)])
def test_an_unknown_week_writes_nothing(tmp_path, options):
    assert "There is no week 7" in copy_to(tmp_path, "--week", "7", *options, code=1)
    assert list(tmp_path.iterdir()) == []


def test_an_untouched_copy_changes_edition(wheel, tmp_path):
    folder = tmp_path / "class"
    assert "Wrote 2 of 2" in copy_to(folder)
    assert "Already up to date: 2" in copy_to(folder)
    assert "Wrote 2 of 2" in copy_to(folder, "--solutions")
    assert len(solutions_in(folder / NAMES[0])) == len(solutions_in(wheel / NAMES[0])) > 0
    copy_to(folder)
    assert solutions_in(folder / NAMES[0]) == []


@pytest.mark.parametrize("options", [(), ("--solutions",)])
def test_edited_work_is_kept_and_named(wheel, tmp_path, options):
    folder = tmp_path / "class"
    copy_to(folder)
    work = (folder / NAMES[0]).read_bytes().replace(b"return ...", b"return 1", 1)
    (folder / NAMES[0]).write_bytes(work)
    (folder / NAMES[1]).unlink()
    output = copy_to(folder, *options)
    assert f"Kept {NAMES[0]}" in output
    assert "Wrote 1 of 2" in output
    assert (folder / NAMES[0]).read_bytes() == work
    assert (folder / NAMES[1]).is_file()


def test_the_stored_notebooks_are_never_stripped(wheel):
    assert copy_to(wheel).count("Kept") == 2
    assert (wheel / NAMES[0]).read_bytes() == (STORED / NAMES[0]).read_bytes()


def test_a_file_is_no_folder(wheel, tmp_path):
    (tmp_path / "notes").write_text("mine")
    assert "is a file" in copy_to(tmp_path / "notes", code=1)
    assert (tmp_path / "notes").read_text() == "mine"
