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

# Ways to reach outside the notebook without naming a path.
_OUTWARD_NAMES = ("environ", "getenv", "expandvars", "home", "gettempdir", "get_ipython")


def outside_input(notebook: Notebook, parameters: Mapping[str, Any]) -> str | None:
    """Something that the notebook may read and ``Inputs`` does not cover, if there is any.

    A kernel starts in an empty folder, so a user's file takes a full path, and a user's module an
    import. Hashing a named file would not be enough: a reader may open those beside it too.
    """
    try:
        cells = [ast.parse(cell.source) for cell in notebook.node.cells if cell.cell_type == "code"]
    except (SyntaxError, ValueError):
        return "a cell that is not plain Python"
    texts = list(_texts(parameters))
    for node in (node for cell in cells for node in ast.walk(cell)):
        modules = []
        match node:
            case ast.Constant(value=str(text)):
                texts.append(text)
            case ast.Attribute(attr=name) | ast.Name(id=name) if name in _OUTWARD_NAMES:
                return name
            case ast.Import(names=aliases):
                modules = [alias.name for alias in aliases]
            case ast.ImportFrom(module=str(module)):
                modules = [module]
        if own := next(filter(_is_unversioned, modules), None):
            return f"the module {own}"
    return next(filter(_points_outside, texts), None)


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


def _is_unversioned(module: str) -> bool:
    """Whether it is imported from a folder where it can be edited without a change of version."""
    top = module.partition(".")[0]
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
