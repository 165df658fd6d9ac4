"""Copies of the notebooks to hand to a class."""

import copy
import re
from pathlib import Path
from typing import Literal

import nbformat

from pdrlib._support._drafts import draft_of
from pdrlib.compendium import _locations
from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._running._catalogue import notebook_paths, read_notebook

Outcome = Literal["written", "current", "kept"]

_LINK_OUT_OF_FOLDER = re.compile(r"\[([^\]]+)\]\(\.\./([^)]+)\)")


def copy_edition(folder: Path, *, solutions: bool = False) -> dict[str, Outcome]:
    """Copy the notebooks into a folder, and say what became of each file.

    A file is replaced only if it is, byte for byte, the other edition. Anything else is kept.
    """
    if folder.exists() and not folder.is_dir():
        raise CompendiumError(f"{folder} is a file. Name a folder for the notebooks.")
    folder.mkdir(parents=True, exist_ok=True)
    outcomes: dict[str, Outcome] = {}
    for path in notebook_paths(_locations.notebook_dir()).values():
        node = read_notebook(path).node
        wanted, other = _edition(node, solutions), _edition(node, not solutions)
        target = folder / path.name
        found = target.read_bytes() if target.is_file() else None
        if found == wanted:
            outcomes[path.name] = "current"
        elif target.is_symlink() or (target.exists() and found != other):
            outcomes[path.name] = "kept"
        else:
            # Half a file, left by a full disk, would pass for edited work the next time.
            with draft_of(target) as draft:
                draft.write_bytes(wanted)
            outcomes[path.name] = "written"
    return outcomes


def _edition(stored: nbformat.NotebookNode, solutions: bool) -> bytes:
    node = copy.deepcopy(stored)
    # Also sets a copy apart from the stored notebook, which is thus never taken for one.
    node.metadata["pdrlib_edition"] = "solutions" if solutions else "student"
    if not solutions:
        node.cells = [c for c in node.cells if "solution" not in c.metadata.get("tags", ())]
    for cell in node.cells:
        if cell.cell_type == "markdown":
            cell.source = _LINK_OUT_OF_FOLDER.sub(_in_words, cell.source)
        else:
            # Whoever ran a stored notebook and saved it may have left a solution's output.
            cell.outputs, cell.execution_count = [], None
    return (nbformat.writes(node) + "\n").encode("utf-8")


def _in_words(link: re.Match[str]) -> str:
    text, path = link.groups()
    where = f"`{path}` in the pdrlib repository"
    return where if text == path else f"{text} ({where})"
