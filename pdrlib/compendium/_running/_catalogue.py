"""The notebooks in a folder, and what each one declares."""

import ast
import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._settings import NOTEBOOK_NAME, plain

STANDARD_PARAMETERS = {"data": "auto", "profile": "quick", "seed": 0, "out_dir": None}
# The modules that show an extra to be installed.
EXTRAS = {"deep": ("torch",), "lab": ("ipywidgets",)}
# Cells that teach, and hand in no results.
COURSE_TAGS = frozenset({"exercise", "check", "solution", "slider"})
_NEEDS = ("datasets", "extras", "study")


@dataclass(frozen=True)
class Notebook:
    """A stored notebook.

    Attributes:
        defaults: Its parameters, with the source text of any value that is not a literal.
        annotations: The source text of the type of each parameter that states one.
        own_file: The full path of a user's own notebook; ``None`` for one of the package's.
        is_ours: Whether it is one of the package's, or a copy of one.
    """

    name: str
    title: str
    node: nbformat.NotebookNode
    defaults: dict[str, Any]
    datasets: tuple[str, ...]
    extras: tuple[str, ...]
    study: tuple[str, ...]
    annotations: dict[str, str]
    own_file: Path | None = None
    is_ours: bool = True

    @property
    def code_hash(self) -> str:
        """SHA-256 of the experiment's code, which a change of prose or exercises leaves alone."""
        code = "\0".join(
            cell.source
            for cell in self.node.cells
            if cell.cell_type == "code" and COURSE_TAGS.isdisjoint(cell.metadata.get("tags", ()))
        )
        return hashlib.sha256(code.encode("utf-8")).hexdigest()

    def missing_extras(self) -> list[str]:
        """The declared extras that this interpreter lacks."""
        return [extra for extra in self.extras if not all(map(find_spec, EXTRAS[extra]))]


def notebook_paths(folder: Path) -> dict[str, Path]:
    """Every ``NN_topic.ipynb`` in a folder, by name and in order."""
    paths = sorted(folder.glob("*.ipynb"))
    return {path.stem: path for path in paths if NOTEBOOK_NAME.fullmatch(path.stem)}


def select(names: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """The names asked for as ``4``, ``04`` or ``04_context``, in order; all if none is."""
    chosen: set[str] = set()
    for word in wanted:
        stem = Path(word).name.removesuffix(".ipynb")
        matches = {name for name in names if stem.zfill(2) in (name, name[:2])}
        if not stem or not matches:
            lack = " and no such file here" if word.endswith(".ipynb") else ""
            raise CompendiumError(
                f"There is no notebook {word!r}{lack}. Choose from {', '.join(names)}."
            )
        chosen |= matches
    return [name for name in names if name in chosen or not wanted]


def open_notebooks(wanted: Sequence[str], folder: Path) -> list[Notebook]:
    """Those of ``folder`` that are asked for, and then the files that are given by their paths."""
    paths = notebook_paths(folder)
    if not paths:
        raise CompendiumError(f"{folder} has no notebooks named like 01_topic.ipynb.")
    words: list[str] = []
    own: dict[str, Notebook] = {}
    for word in wanted:
        path = Path(os.path.expanduser(word)).absolute()  # noqa: PTH111 (never raises)
        if not ("/" in word or os.sep in word or (word.endswith(".ipynb") and path.is_file())):
            words.append(word)
        elif not path.is_file():
            raise CompendiumError(f"There is no notebook file {word}.")
        elif path.stem in paths and path.samefile(paths[path.stem]):
            words.append(path.stem)
        else:
            notebook = read_notebook(path, own=True)
            code = "".join(cell.source for cell in notebook.node.cells if cell.cell_type == "code")
            notebook = replace(notebook, is_ours=any(name in code for name in paths))
            other = own.setdefault(notebook.name.lower(), notebook).own_file
            if other and not other.samefile(path):
                raise CompendiumError(f"{other} and {path} would share their results. Rename one.")
    names = select(list(paths), words) if words or not own else []
    return [*(read_notebook(paths[name]) for name in names), *own.values()]


def read_notebook(path: Path, *, own: bool = False) -> Notebook:
    """Open a notebook and check it against the contract in docs/reproducing.md."""
    try:
        node = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise CompendiumError(f"{path.name} is not a notebook: {error}") from error
    needs = node.metadata.get("pdrlib", {})
    if not isinstance(needs, dict) or not all(
        key in _NEEDS and isinstance(names, list) for key, names in needs.items()
    ):
        raise CompendiumError(
            f'The "pdrlib" metadata of {path.name} takes only lists named {", ".join(_NEEDS)}.'
        )
    for extra in needs.get("extras", ()):
        if extra not in EXTRAS:
            raise CompendiumError(
                f"{path.name} needs an unknown extra, {extra!r}: choose from {', '.join(EXTRAS)}."
            )
    defaults, annotations = _parameters(node, path.name, own=own)
    return Notebook(
        name=_own_name(path.stem) if own else path.stem,
        title=_title(node) or path.stem,
        node=node,
        defaults=defaults,
        datasets=tuple(needs.get("datasets", ())),
        extras=tuple(needs.get("extras", ())),
        study=tuple(needs.get("study", ())),
        annotations=annotations,
        own_file=path if own else None,
        is_ours=not own,
    )


def _own_name(stem: str) -> str:
    name = "own_" + re.sub(r"\W+", "_", stem, flags=re.ASCII)
    # Names in another alphabet would all come out the same.
    return name if stem.isascii() else f"{name}_{hashlib.sha256(os.fsencode(stem)).hexdigest()[:6]}"


def _title(node: nbformat.NotebookNode) -> str | None:
    for cell in node.cells:
        if cell.cell_type == "markdown" and (found := re.search(r"(?m)^#+ +(.+)", cell.source)):
            return found[1].strip()
    return None


def _parameters(
    node: nbformat.NotebookNode, file_name: str, *, own: bool
) -> tuple[dict[str, Any], dict[str, str]]:
    """The defaults and the annotations. A user's notebook is given the standard ones it lacks."""
    cells = [cell for cell in node.cells if "parameters" in cell.metadata.get("tags", ())]
    if len(cells) > 1 or not (cells or own):
        raise CompendiumError(f"{file_name} needs one cell tagged 'parameters', not {len(cells)}.")
    try:
        statements = ast.parse(cells[0].source if cells else "").body
    except SyntaxError as error:
        raise CompendiumError(f"The parameters of {file_name} are not Python: {error}") from error
    defaults: dict[str, Any] = dict(STANDARD_PARAMETERS) if own else {}
    annotations: dict[str, str] = {}
    for statement in statements:
        match statement:
            case (
                ast.Assign(targets=[ast.Name(id=name)], value=value)
                | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
            ):
                try:
                    defaults[name] = plain(ast.literal_eval(value))
                except ValueError:
                    defaults[name] = ast.unparse(value)
                if isinstance(statement, ast.AnnAssign):
                    annotations[name] = ast.unparse(statement.annotation)
    if missing := [name for name in STANDARD_PARAMETERS if name not in defaults]:
        raise CompendiumError(f"The parameters of {file_name} lack {', '.join(missing)}.")
    return defaults, annotations
