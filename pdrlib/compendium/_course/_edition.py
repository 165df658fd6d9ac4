"""Copies of the notebooks, the labs and the manual to hand to a class."""

import posixpath
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import nbformat

from pdrlib._support._drafts import write_whole
from pdrlib.compendium import _locations
from pdrlib.compendium._course._syllabus import Sheet, has_tag, sheets
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._running._catalogue import notebook_paths, read_notebook

Outcome = Literal["written", "current", "kept"]

_README = "data/course/student-readme.md"
# Code comes first, so that what looks like a link inside it is passed over.
_CODE_OR_LINK = re.compile(r"(?s)```.*?```|`[^`\n]*`|!?\[([^][]+)\]\(([\w./-]+\.\w+)(#[\w-]*)?\)")


def copy_edition(
    folder: Path, *, solutions: bool = False, weeks: Sequence[int] = ()
) -> dict[str, Outcome]:
    """Copy the notebooks of some weeks, or of all, and say what became of each file.

    A file is replaced only if it is, byte for byte, the other edition. Anything else is kept.
    """
    lessons = notebook_paths(_locations.notebook_dir()).values()
    notebooks = {f"notebooks/{path.name}": (path, path.name) for path in lessons}
    for lab in (sheet.path for sheet in sheets() if sheet.is_lab):
        notebooks[f"data/course/{lab.name}"] = (lab, f"labs/{lab.name}")
    pages = {name: (path, name) for name, path in _locations.manual_pages().items()}
    pages[_README] = (_locations.course_dir() / Path(_README).name, "README.md")
    places = {name: place for name, (_, place) in (notebooks | pages).items()}
    chosen = {sheet.path for sheet in of_weeks(weeks)}

    outcomes: dict[str, Outcome] = {}
    for name, (path, place) in notebooks.items():
        if path in chosen or not weeks:
            node = read_notebook(path).node if path in lessons else nbformat.read(path, 4)
            for cell in node.cells:
                if cell.cell_type == "markdown":
                    cell.source = relinked(cell.source, name, places)
            wanted, other = _edition(node, solutions), _edition(node, not solutions)
            outcomes[place] = put(folder, place, wanted, replaces=other)
    for name, (path, place) in pages.items():
        text = relinked(path.read_text(encoding="utf-8"), name, places)
        outcomes[place] = put(folder, place, text)
    return outcomes


def of_weeks(weeks: Sequence[int]) -> list[Sheet]:
    """The lessons and labs of these weeks, or of all if none is named."""
    plan = sheets()
    if unknown := set(weeks) - {sheet.week for sheet in plan}:
        raise CompendiumError(f"There is no week {min(unknown)}. Choose from 1 to {plan[-1].week}.")
    return [sheet for sheet in plan if sheet.week in weeks or not weeks]


def put(folder: Path, place: str, text: str, *, replaces: str | None = None) -> Outcome:
    """Write a file, unless something other than ``replaces`` is in its place."""
    if folder.exists() and not folder.is_dir():
        raise CompendiumError(f"{folder} is a file. Name a folder for the notebooks.")
    target = folder / place
    found = target.read_bytes().decode("utf-8", "replace") if target.is_file() else ""
    if found == text:
        return "current"
    blocked = any(each.is_file() for each in target.parents)
    if blocked or target.is_symlink() or (target.exists() and found != replaces):
        return "kept"
    target.parent.mkdir(parents=True, exist_ok=True)
    # Half a file, left by a full disk, would pass for edited work the next time.
    write_whole(target, text)
    return "written"


def relinked(text: str, name: str, places: Mapping[str, str]) -> str:
    """Point the links of the project's file ``name`` at the copies, or else put them in words."""

    def moved(link: re.Match[str]) -> str:
        words, path, anchor = link.groups(default="")
        if not path:
            return link[0]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), path))
        if target in places:
            here = posixpath.dirname(f"/{places[name]}")
            return f"[{words}]({posixpath.relpath(f'/{places[target]}', here)}{anchor})"
        where = f"`{target}` in the pdrlib repository"
        return where if words == target else f"{words} ({where})"

    return _CODE_OR_LINK.sub(moved, text)


def _edition(stored: nbformat.NotebookNode, solutions: bool) -> str:
    node = nbformat.from_dict(stored)
    # Also sets a copy apart from the stored notebook, which is thus never taken for one.
    node.metadata["pdrlib_edition"] = "solutions" if solutions else "student"
    node.cells = [cell for cell in node.cells if solutions or not has_tag(cell, "solution")]
    for cell in node.cells:
        if cell.cell_type == "code":
            # Whoever ran a stored notebook and saved it may have left a solution's output.
            cell.outputs, cell.execution_count = [], None
    return nbformat.writes(node) + "\n"
