"""The marking of every exercise, the labs, and ``pdrlib notebooks --nbgrader``."""

import ast
import os
import re
import subprocess
import sys
import sysconfig
from importlib.util import find_spec

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot, rc_context
from typer.testing import CliRunner

from pdrlib.cli import app
from pdrlib.compendium import _locations
from pdrlib.compendium._course import _exercise
from pdrlib.compendium._course._assignments import assignment
from pdrlib.compendium._course._syllabus import exercise_of, has_tag, is_open_question, sheets
from pdrlib.datasets import DatasetError

SHEETS = sheets()
LABS = [sheet for sheet in SHEETS if sheet.is_lab]
each_sheet = pytest.mark.parametrize("sheet", SHEETS, ids=lambda sheet: sheet.name)


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    texts = []
    monkeypatch.setattr(_exercise, "_show", texts.append)
    with rc_context({"backend": "agg"}):
        yield texts
    pyplot.close("all")


def write_course(folder, *options, code=0):
    result = CliRunner().invoke(app, ["notebooks", str(folder), "--nbgrader", *options])
    assert result.exit_code == code, result.output
    return result.output


def code_of(cells):
    return [cell.source for cell in cells if cell.cell_type == "code"]


def without_hidden_tests(source):
    return re.sub(r"(?s)### BEGIN HIDDEN TESTS.*### END HIDDEN TESTS", "", source)


def key_of(arguments):
    values = [each for each in arguments if not callable(each)]
    return repr([sorted(each) if isinstance(each, set) else each for each in values])


def set_of(lab):
    return re.search(r'datasets\.load\("(\w+)"', "".join(code_of(lab.read().cells)))[1]


def test_the_weeks_hold_every_notebook_once_and_one_lab_each():
    stored = [*_locations.notebook_dir().glob("*.ipynb"), *_locations.course_dir().glob("*.ipynb")]
    assert sorted(sheet.path for sheet in SHEETS) == sorted(stored)
    assert [lab.week for lab in LABS] == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("page", ["docs/teaching.md", "data/course/student-readme.md"])
def test_the_printed_plan_is_the_one_that_is_handed_out(page):
    text = (_locations.checkout_dir() / page).read_text(encoding="utf-8")
    rows = {int(week): row for week, row in re.findall(r"(?m)^\| (\d)\. (.*)", text)}
    plan = [(week, name) for week in rows for name in re.findall(r"(\w+)\.ipynb", rows[week])]
    assert sorted(plan) == sorted((sheet.week, sheet.name) for sheet in SHEETS)
    assert all(re.search(rf"\b{set_of(lab)}`", rows[lab.week]) for lab in LABS)


@each_sheet
def test_every_exercise_and_open_question_has_its_marking(sheet):
    cells = sheet.read().cells
    assert sorted(filter(None, map(exercise_of, cells))) == sorted(sheet.marking["exercises"])
    assert sum(map(is_open_question, cells)) == len(sheet.marking["questions"]) > 0
    assert all(each["points"] > 0 for each in sheet.marking["exercises"].values())
    for question in sheet.marking["questions"]:
        assert len(question["rubric"]) >= 3
        assert len(question["answer"].split()) > 40


@each_sheet
def test_hidden_cases_pass_the_solution_and_stop_an_answer_learned_by_heart(sheet, shown):
    node = assignment(sheet, seed=1)
    nbformat.validate(node)
    names = {}
    for source in code_of(cell for cell in node.cells if not has_tag(cell, "not-graded")):
        exec(source, names)
        if not (graded := re.search(r"(\w+)\.grade\((\w+)\)", source)):
            continue
        check, name = graded.groups()
        every_case = names[check]._cases
        exec(without_hidden_tests(source), names)
        visible = names[check]._cases
        known = {key_of(case.arguments): case.gives for case in visible}
        hidden = every_case[len(visible) :]
        assert len({repr(case.gives) for case in hidden}) > 1, f"one guess passes {name}"

        def by_heart(*arguments, known=known, guess=hidden[0].gives):
            return known.get(key_of(arguments), guess)

        by_heart.__name__ = name
        names[check].mark(by_heart)
        assert "must work for other inputs" in shown[-1], name
        names[check].mark(names[name])
        assert shown[-1].startswith("**Right."), name
        with pytest.raises(AssertionError, match="other inputs"):
            exec(source, names | {name: by_heart})
    assert sum(text.startswith("**Right.") for text in shown) == len(sheet.marking["exercises"])


def test_each_course_has_its_own_hidden_cases_and_keeps_them(tmp_path):
    sheet = "source/week2/sheet_03_features.ipynb"
    for folder in ("a", "b"):
        write_course(tmp_path / folder, "--week", "2")
    assert (tmp_path / "a" / sheet).read_bytes() != (tmp_path / "b" / sheet).read_bytes()
    (tmp_path / "a" / "nbgrader_config.py").write_text("# mine")
    said = write_course(tmp_path / "a", "--week", "2")
    assert "Already up to date: 5" in said
    assert "Kept nbgrader_config.py" in said
    (tmp_path / "a" / "seed.txt").write_text("secret")
    assert "must hold one whole number" in write_course(tmp_path / "a", code=1)


@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.name)
def test_a_lab_without_its_data_says_how_to_fetch_them(lab, tmp_path, monkeypatch):
    monkeypatch.setenv("PDRLIB_DATA", str(tmp_path))
    command, cells = f"pdrlib data fetch {set_of(lab)}", lab.read().cells
    assert command in cells[1].source
    with pytest.raises(DatasetError, match=command):
        exec("\n".join(code_of(cells)[:2]), {})


@pytest.mark.parametrize(
    ("lab", "finding"),
    [
        pytest.param(lab, finding, id=lab.name, marks=pytest.mark.public_data(set_of(lab)))
        for lab, finding in zip(
            LABS,
            [
                "held_out.f1.mean() > 0.95",
                "60 < accuracy['nearest', 'new people'] < accuracy['nearest', 'shuffled'] - 5",
                "rmse['calibrated', 'all three'] < rmse['stranger', 'all three'] < 12",
                "sizes['fixed axes'].median() < 10 < sizes['turning axes'].median()",
                "errors_pct.network.mean() < 0.8 * errors_pct['mean'].mean()",
                "covered_pct[thirds == 'long'].mean() < 85 < covered_pct.mean()",
            ],
            strict=True,
        )
    ],
)
def test_a_lab_runs_with_its_solutions_and_finds_what_its_model_answer_says(lab, finding):
    names = {}
    for source in code_of(lab.read().cells):
        exec(source, names)
    assert eval(finding, names)


def hand_in(course, student, answer):
    """Fill in the released sheets, with ``answer(worked cell, test cell)`` for each exercise."""
    folder = course / "submitted" / student / "week1"
    folder.mkdir(parents=True)
    for path in (course / "release" / "week1").glob("*.ipynb"):
        node = nbformat.read(path, 4)
        worked = nbformat.read(course / "source" / "week1" / path.name, 4).cells
        for number, cell in enumerate(node.cells):
            if cell.metadata.get("nbgrader", {}).get("solution"):
                cell.source = answer(worked[number].source, node.cells[number + 1].source)
        nbformat.write(node, folder / path.name)


def wrong(worked, test):
    """Right but for the drift, which lacks its half, and the lab's gap, which is ignored."""
    return worked.replace("**2 / 2", "**2").replace(">= gap", ">= 0")


def hard_coded(worked, test):
    calls = [each.value for each in ast.parse(test).body if isinstance(each, ast.Expr)]
    table = {}
    for call in calls[:-1]:
        arguments = [np.array(eval(ast.unparse(each))).tolist() for each in call.args]
        table[repr(arguments)] = eval(ast.unparse(call.keywords[0].value))
    name = re.match(r"def (\w+)", worked)[1]
    return f"def {name}(*given):\n    return {table}[repr([np.array(a).tolist() for a in given])]"


@pytest.mark.notebooks
@pytest.mark.skipif(find_spec("nbgrader") is None, reason="needs the teach extra")
def test_nbgrader_from_release_to_exported_grades(tmp_path, monkeypatch):
    from nbgrader.api import Gradebook

    def nbgrader(*words):
        command = [sys.executable, "-m", "nbgrader", *words]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    # nbgrader runs alembic from the PATH, as it is in an activated environment.
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("PDRLIB_DATA", str(tmp_path / "no data"))
    write_course(tmp_path, "--week", "1")
    for name in ("sheet_01_dataset", "sheet_02_step_detection"):  # Each costs three kernels.
        (tmp_path / "source" / "week1" / f"{name}.ipynb").unlink()
    nbgrader("generate_assignment", "week1")
    released = "".join(p.read_text("utf-8") for p in (tmp_path / "release").rglob("*.ipynb"))
    assert released.count("return ...") == 6
    for secret in ("SOLUTION", "This case has other inputs", "Model answer", "Rubric"):
        assert secret not in released

    hand_in(tmp_path, "right", lambda worked, test: worked)
    hand_in(tmp_path, "wrong", wrong)
    hand_in(tmp_path, "hard_coded", hard_coded)
    nbgrader("autograde", "week1")
    with Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}", "pdr") as book:
        book.find_grade("question_1", "sheet_00_overview", "week1", "right").manual_score = 2
        book.db.commit()
    nbgrader("export")
    grades = pd.read_csv(tmp_path / "grades.csv", index_col="student_id")
    # Two exercises of 1 point and four of 3, and open questions of 3 and 6.
    assert grades["score"].to_dict() == {"right": 14 + 2, "wrong": 14 - 1 - 3, "hard_coded": 0}
    assert set(grades["max_score"]) == {14 + 9}

    nbgrader("generate_feedback", "week1", "--student", "hard_coded")
    feedback = "".join(p.read_text("utf-8") for p in (tmp_path / "feedback").rglob("*.html"))
    assert "Case 3 of 6" in feedback  # It passed the two shown cases.
    assert "Model answer" not in feedback
    assert "HIDDEN" not in feedback
