"""The exercises as stored. test_notebooks.py runs them, solutions included."""

import ast
import re
import symtable

import nbformat
import pytest

from pdrlib.compendium import _locations
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._running._catalogue import COURSE_TAGS, read_notebook
from pdrlib.compendium._running._runner import reproduce

FOLDER = _locations.notebook_dir()
PATHS = sorted(FOLDER.glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", PATHS, ids=[path.stem for path in PATHS])


def code(node, tags):
    cells = [cell for cell in node.cells if cell.cell_type == "code"]
    return [cell for cell in cells if set(tags) & set(cell.metadata.get("tags", ()))]


def assigned(cells):
    table = symtable.symtable("\n".join(cell.source for cell in cells), "cells", "exec")
    return {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}


@each_notebook
def test_each_exercise_has_a_check_and_a_solution_that_must_pass_it(path):
    node = read_notebook(path).node
    exercises, solutions = code(node, ["exercise"]), code(node, ["solution"])
    assert 2 <= len(exercises) == len(solutions) <= 3
    checks = "\n".join(cell.source for cell in code(node, ["check"]))
    for number, (exercise, solution) in enumerate(zip(exercises, solutions, strict=True), 1):
        name = re.match(r"def my_(\w+)", exercise.source)[1]
        assert f"check_{number}.mark(my_{name})" in checks
        assert solution.source.endswith(f"\ncheck_{number}.require(solved_{name})")


@each_notebook
def test_course_cells_cannot_change_a_result(path):
    node = read_notebook(path).node
    course = code(node, COURSE_TAGS)
    experiment = [cell for cell in node.cells if cell.cell_type == "code" and cell not in course]
    assert assigned(course) & assigned(experiment) == set()
    names = [n for cell in course for n in ast.walk(ast.parse(cell.source))]
    assert "run" not in {name.id for name in names if isinstance(name, ast.Name)}


def test_the_code_hash_follows_the_experiment_alone():
    notebook = read_notebook(FOLDER / "02_step_detection.ipynb")
    before = notebook.code_hash
    for cell in code(notebook.node, COURSE_TAGS):
        cell.source += "\n1"
    assert notebook.code_hash == before
    code(notebook.node, ["parameters"])[0].source += "\n1"
    assert notebook.code_hash != before


@pytest.mark.parametrize(
    "page",
    [FOLDER / "00_overview.ipynb", FOLDER.parent / "docs" / "teaching.md"],
    ids=["map", "plan"],
)
def test_every_notebook_is_linked(page):
    linked = set(re.findall(r"(\d\d_\w+)\.ipynb\)", page.read_text(encoding="utf-8")))
    assert linked | {"00_overview"} == {path.stem for path in PATHS}


def test_the_example_in_the_manual_runs():
    page = (FOLDER.parent / "docs" / "teaching.md").read_text(encoding="utf-8")
    [example] = re.findall(r"(?s)```python\n(.+?)```", page)
    exec(example, {})
    with pytest.raises(CompendiumError, match="worked solution fails"):
        exec(example.replace("length_m * cadence_hz", "length_m / cadence_hz"), {})


@pytest.mark.notebooks
def test_a_wrong_solution_fails_its_notebook(tmp_path, monkeypatch):
    node = read_notebook(FOLDER / "21_step_direction.ipynb").node
    solution = code(node, ["solution"])[-1]
    solution.source = solution.source.replace("2 * backward", "backward")
    nbformat.write(node, tmp_path / "21_step_direction.ipynb")
    monkeypatch.setattr(_locations, "notebook_dir", lambda: tmp_path)
    [record] = reproduce([], out_dir=tmp_path / "out", data="simulated").values()
    assert record.status == "failed"
    assert "The worked solution fails its check" in record.reason
