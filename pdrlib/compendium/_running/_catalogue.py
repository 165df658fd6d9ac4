"""The notebooks in a folder, and what each one declares."""

import ast
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._settings import NOTEBOOK_NAME, plain

STANDARD_PARAMETERS = ("data", "profile", "seed", "out_dir")
# The modules that show an extra to be installed.
EXTRAS = {"deep": ("torch",), "lab": ("ipywidgets",)}
# Cells that teach, and hand in no results.
COURSE_TAGS = frozenset({"exercise", "check", "solution", "slider"})


@dataclass(frozen=True)
class Notebook:
    """A stored notebook. ``defaults`` holds the source text of any value that is not a literal."""

    name: str
    title: str
    node: nbformat.NotebookNode
    defaults: dict[str, Any]
    datasets: tuple[str, ...]
    extras: tuple[str, ...]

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
            raise CompendiumError(f"There is no notebook {word!r}. Choose from {', '.join(names)}.")
        chosen |= matches
    return [name for name in names if name in chosen or not wanted]


def read_notebook(path: Path) -> Notebook:
    """Open a notebook and check it against the contract in docs/reproducing.md."""
    try:
        node = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise CompendiumError(f"{path.name} is not a notebook: {error}") from error
    needs = node.metadata.get("pdrlib", {})
    if not isinstance(needs, dict) or not all(
        key in ("datasets", "extras") and isinstance(names, list) for key, names in needs.items()
    ):
        raise CompendiumError(
            f'The "pdrlib" metadata of {path.name} takes two lists: "datasets" and "extras".'
        )
    for extra in needs.get("extras", ()):
        if extra not in EXTRAS:
            raise CompendiumError(
                f"{path.name} needs an unknown extra, {extra!r}: choose from {', '.join(EXTRAS)}."
            )
    return Notebook(
        name=path.stem,
        title=_title(node) or path.stem,
        node=node,
        defaults=_defaults(node, path.name),
        datasets=tuple(needs.get("datasets", ())),
        extras=tuple(needs.get("extras", ())),
    )


def _title(node: nbformat.NotebookNode) -> str | None:
    for cell in node.cells:
        if cell.cell_type == "markdown" and (found := re.search(r"(?m)^#+ +(.+)", cell.source)):
            return found[1].strip()
    return None


def _defaults(node: nbformat.NotebookNode, file_name: str) -> dict[str, Any]:
    cells = [cell for cell in node.cells if "parameters" in cell.metadata.get("tags", ())]
    if len(cells) != 1:
        raise CompendiumError(f"{file_name} needs one cell tagged 'parameters', not {len(cells)}.")
    try:
        statements = ast.parse(cells[0].source).body
    except SyntaxError as error:
        raise CompendiumError(f"The parameters of {file_name} are not Python: {error}") from error
    defaults: dict[str, Any] = {}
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
    if missing := [name for name in STANDARD_PARAMETERS if name not in defaults]:
        raise CompendiumError(f"The parameters of {file_name} lack {', '.join(missing)}.")
    return defaults
