"""Whether a notebook reads something that the cache cannot watch."""

import ast
import os
import re
import sys
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pdrlib.compendium import _locations
from pdrlib.compendium._running._catalogue import Notebook
from pdrlib.compendium._running._inputs import PACKAGE_DIR

# Ways to reach outside the notebook without naming a path.
_OUTWARD_NAMES = ("environ", "getenv", "expandvars", "home", "gettempdir", "get_ipython")
# Ways to read what lies beside a user's notebook.
_READING_NAMES = (
    *("__file__", "__import__", "import_module", "cwd", "getcwd"),
    *("glob", "rglob", "iterdir", "listdir", "scandir"),
    *("open", "read", "read_bytes", "read_text", "read_csv", "read_excel", "read_results"),
    *("loadtxt", "load_folder"),
)


def outside_input(notebook: Notebook, parameters: Mapping[str, Any]) -> str | None:
    """Something that the notebook may read and the cache does not cover, if there is any.

    The kernel of one of our notebooks starts in an empty folder, so a user's file takes a full
    path, and a user's module an import. That of a user's notebook starts beside it, and the cache
    covers ``modules_beside``. Hashing a named file would not be enough: a reader may open those
    beside it too.
    """
    try:
        trees, beside = _code(notebook)
    except (SyntaxError, ValueError, OSError):
        return "code that is not plain Python"
    home = notebook.own_file and notebook.own_file.parent
    outward = _OUTWARD_NAMES + (_READING_NAMES if home else ())
    texts = list(_texts([value for name, value in parameters.items() if name != "data"]))
    for node in (node for tree in trees for node in ast.walk(tree)):
        match node:
            case ast.Constant(value=str(text)):
                texts.append(text)
            case ast.Attribute(attr=name) | ast.Name(id=name) if name in outward:
                return name
        for module in _imported(node):
            if module not in beside and _is_unversioned(module):
                return f"the module {module}"
    return next((t for t in texts if _points_outside(t) or (home and _points_into(home, t))), None)


def modules_beside(notebook: Notebook) -> dict[str, bytes]:
    """The content of the modules that a user's notebook imports from its folder, at any remove."""
    try:
        beside = _code(notebook)[1]
    except (SyntaxError, ValueError, OSError):
        return {}
    return {str(path): code for files in beside.values() for path, code in files.items()}


def _code(notebook: Notebook) -> tuple[list[ast.Module], dict[str, dict[Path, bytes]]]:
    """The parsed cells and modules beside them, and the files of each of those modules."""
    trees = [ast.parse(cell.source) for cell in notebook.node.cells if cell.cell_type == "code"]
    beside: dict[str, dict[Path, bytes]] = {}
    for tree in trees if notebook.own_file else ():  # It grows as modules are found.
        for module in (module for node in ast.walk(tree) for module in _imported(node)):
            place = (notebook.own_file or Path()).parent / module
            if module in beside or place.resolve() == PACKAGE_DIR:
                continue
            if files := sorted([*place.parent.glob(f"{module}.py"), *place.rglob("*.py")]):
                beside[module] = {path: path.read_bytes() for path in files}
                trees += map(ast.parse, beside[module].values())
    return trees, beside


def _imported(node: ast.AST) -> list[str]:
    """The top-level modules that this statement imports."""
    match node:
        case ast.Import(names=aliases):
            return [alias.name.partition(".")[0] for alias in aliases]
        case ast.ImportFrom(module=str(module), level=0):
            return [module.partition(".")[0]]
    return []


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _texts([*value, *value.values()])
    elif isinstance(value, list):
        for each in value:
            yield from _texts(each)


def _points_outside(text: str) -> bool:
    """Whether it is a URL, or the whole or start of a path that leaves the kernel's folder."""
    if re.match(r"\w+://|\.\.([/\\]|$)", text):
        return True
    path = Path(os.path.expanduser(text.partition("\0")[0]))  # noqa: PTH111 (never raises)
    return path.is_absolute() and any(map(os.path.exists, [path, *path.parents][:-1]))


def _points_into(folder: Path, text: str) -> bool:
    """Whether it names something in this folder, or ends like the name of a data file."""
    if re.fullmatch(r"[^\n]*\.(csv|tsv|txt|json|xlsx|zip|np[yz]|pkl|joblib|pt|parquet)", text):
        return True
    first = re.split(r"[/\\]", text.removeprefix("./"))[0]
    return bool(first.strip(". ")) and os.path.lexists(folder / first)


def _is_unversioned(top: str) -> bool:
    """Whether it is imported from a folder where it can be edited without a change of version."""
    if top == "pdrlib" or top in sys.stdlib_module_names:
        return False
    try:
        spec = find_spec(top)
    except ValueError:
        return True
    if spec is None:  # Perhaps the notebook adds its folder to the search path.
        return True
    places = spec.submodule_search_locations or [spec.origin or ""]
    return not all(Path(place).parent.resolve() in _locations.library_dirs() for place in places)
