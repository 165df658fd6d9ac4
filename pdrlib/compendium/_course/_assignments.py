"""A course folder for nbgrader, with one assignment for each week."""

import ast
import re
import secrets
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from pdrlib.compendium import _locations
from pdrlib.compendium._course._edition import Outcome, of_weeks, put, relinked
from pdrlib.compendium._course._exercise import as_arrays
from pdrlib.compendium._course._syllabus import (
    Sheet,
    exercise_of,
    has_tag,
    is_open_question,
    statements,
)
from pdrlib.compendium._errors import CompendiumError

_OPENING = """# Exercises of notebook {number}: {title}

Work through `{name}.ipynb` first. Where a question says "above" or names a variable, it means \
that notebook. Hand in this sheet, which needs no data. It imports only NumPy, so import \
anything else in the cell of your answer.

Each function is also graded on hidden cases with other inputs, and earns its points if all the \
cases pass. For the open question, experiment in the lesson and write your findings here."""


def write_course(folder: Path, *, weeks: Sequence[int] = ()) -> dict[str, Outcome]:
    """Write the assignments of some weeks, or of all. A file that differs is kept."""
    chosen = of_weeks(weeks)
    # Students have the package too, so the hidden cases come from a seed that only this folder has.
    put(folder, "seed.txt", f"{secrets.randbits(64)}\n")
    seed = (folder / "seed.txt").read_text(encoding="utf-8", errors="replace").strip()
    if not seed.isdecimal():
        raise CompendiumError(f"{folder / 'seed.txt'} must hold one whole number, the seed.")
    config = _locations.course_dir() / "nbgrader_config.py"
    outcomes = {config.name: put(folder, config.name, config.read_text(encoding="utf-8"))}
    for sheet in chosen:
        place = f"source/week{sheet.week}/{'' if sheet.is_lab else 'sheet_'}{sheet.name}.ipynb"
        outcomes[place] = put(folder, place, nbformat.writes(assignment(sheet, int(seed))) + "\n")
    return outcomes


def assignment(sheet: Sheet, seed: int) -> NotebookNode:
    """A whole lab, or the exercises of a lesson without its experiment, in nbgrader's form."""
    stored = sheet.read()
    cells = list(_cells(sheet, stored.cells, seed))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
        if cell.cell_type == "markdown":
            origin = "data/course/" if sheet.is_lab else "notebooks/"
            cell.source = relinked(cell.source, origin, {})
    return new_notebook(cells=cells, metadata={"kernelspec": stored.metadata.kernelspec})


def _cells(sheet: Sheet, stored: list[NotebookNode], seed: int) -> Iterator[NotebookNode]:
    if not sheet.is_lab:
        title = stored[0].source.partition("\n")[0].lstrip("# ")
        yield new_markdown_cell(
            _OPENING.format(number=sheet.name[:2], name=sheet.name, title=title)
        )
        imports = "import numpy as np\n\nfrom pdrlib.compendium import Check\n\n\n"
        setup = imports + sheet.marking.get("setup", "")
        yield _role(new_code_cell(setup.strip()), "setup", locked=True)
    questions = enumerate(sheet.marking["questions"], start=1)
    prompt = ""
    for cell in stored:
        if name := exercise_of(cell):
            marking = sheet.marking["exercises"][name]
            worth = f"*Points for this exercise: {marking['points']}.*"
            asked = [worth] if sheet.is_lab else [prompt, worth]
            yield new_markdown_cell("\n\n".join(asked))
            yield _role(new_code_cell(_answer(sheet, name)), name, solution=True)
            test = new_code_cell(_test(sheet, name, stored, seed))
            yield _role(test, f"test_{name}", grade=True, locked=True, points=marking["points"])
        elif is_open_question(cell):
            number, marking = next(questions)
            yield _task(cell.source, marking, f"question_{number}")
            yield new_markdown_cell("*Write your answer in this cell.*")
        elif sheet.is_lab and not (has_tag(cell, "check") or has_tag(cell, "solution")):
            if cell.cell_type == "code" and not has_tag(cell, "imports"):
                cell.metadata["tags"] = ["not-graded"]  # nbgrader_config.py skips these.
            yield cell
        elif cell.cell_type == "markdown":
            prompt = cell.source


def _answer(sheet: Sheet, name: str) -> str:
    *imports, function = sheet.worked(name)
    head, _, body = function.replace("solved_", "my_").partition(":\n")
    hidden = ["### BEGIN SOLUTION", *imports, textwrap.dedent(body), "### END SOLUTION"]
    return f"{head}:\n" + textwrap.indent("\n".join(hidden), "    ")


def _test(sheet: Sheet, name: str, stored: list[NotebookNode], seed: int) -> str:
    """The cases that the notebook shows, without what its check does with the data, and more."""
    [source] = [cell.source for cell in stored if f".mark({name})" in cell.source]
    [check] = re.findall(rf"(\w+)\.mark\({name}\)", source)
    parts = statements(source, lambda each: isinstance(each, ast.Expr | ast.Assign))
    shown = [part for part in parts if not part.startswith((f"{check} =", f"{check}.mark"))]
    solution, hidden = sheet.solution(name), []
    for arguments in sheet.draw(name, seed):
        gives = np.asarray(solution(*as_arrays(arguments))).tolist()
        words = [*map(_source, arguments), f"gives={_source(gives)}"]
        hidden.append(f'{check}.case({", ".join(words)}, hint="This case has other inputs.")')
    hidden = ["### BEGIN HIDDEN TESTS", *hidden, "### END HIDDEN TESTS"]
    return "\n".join([f"{check} = Check()", *shown, *hidden, f"{check}.grade({name})"])


def _source(value: object) -> str:
    if isinstance(value, set):  # The order of a set changes from one process to the next.
        return f"set({sorted(value)})"
    return re.sub(r"\binf\b", 'float("inf")', repr(value))


def _task(question: str, marking: dict[str, Any], name: str) -> NotebookNode:
    points = sum(worth for worth, _ in marking["rubric"])
    rows = "\n".join(f"| {worth} | {what} |" for worth, what in marking["rubric"])
    cell = new_markdown_cell(
        f"{question}\n\n*This question is marked by hand, and is worth {points} points. Say which "
        "data you used, what you saw, and why you think that it happened.*\n\n"
        f"=== BEGIN MARK SCHEME ===\n\n| Points | Rubric: the answer... |\n|--:|---|\n{rows}\n\n"
        f"**Model answer.** {marking['answer'].strip()}\n\n=== END MARK SCHEME ==="
    )
    return _role(cell, name, task=True, locked=True, points=points)


def _role(cell: NotebookNode, name: str, **role: float) -> NotebookNode:
    unset = dict.fromkeys(["grade", "solution", "locked", "task"], False)
    cell.metadata["nbgrader"] = {"schema_version": 3, "grade_id": name, **unset, **role}
    return cell
