"""Values given with ``-p NAME VALUE``."""

import ast
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._running._catalogue import Notebook
from pdrlib.compendium._settings import plain

_WORDS = {"true": True, "false": False, "null": None, "none": None}
_HAVE_OPTIONS = {"data": "--data", "profile": "--profile", "out_dir": "--out"}


class _BareWords(ast.NodeTransformer):
    def visit_Name(self, node: ast.Name) -> ast.Constant:
        return ast.Constant(_WORDS.get(node.id.lower(), node.id))

    def visit_Dict(self, node: ast.Dict) -> ast.AST:
        self.generic_visit(node)
        # papermill would turn other keys into text without a word.
        if not all(isinstance(getattr(key, "value", None), str) for key in node.keys):
            raise ValueError("Keys must be text.")
        return node


def parse_value(text: str) -> Any:
    """A Python literal in which, as in YAML, words need no quotes. Anything else is text."""
    try:
        return plain(ast.literal_eval(_BareWords().visit(ast.parse(text.strip(), mode="eval"))))
    except (SyntaxError, ValueError, TypeError):
        if text.lstrip().startswith(("[", "(", "{")):
            raise CompendiumError(
                f'Cannot read the value {text!r}. Write a list as "[1, 2]" or "[\'a b\', c]", '
                'and a mapping as "{name: 1}".'
            ) from None
        return text


def with_full_paths(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Make ``path`` and each ``*_path`` absolute, since a kernel starts in another folder."""
    return {
        name: str(Path(os.path.expanduser(value)).absolute())  # noqa: PTH111 (never raises)
        if name.rpartition("_")[2] == "path" and isinstance(value, str) and value
        else value
        for name, value in parameters.items()
    }


def check_parameters(parameters: Mapping[str, Any], notebooks: Sequence[Notebook]) -> None:
    """Refuse a name that no selected notebook declares, and a word for a switch or a list."""
    known = {name for notebook in notebooks for name in notebook.defaults} - set(_HAVE_OPTIONS)
    for name, value in parameters.items():
        if name in _HAVE_OPTIONS:
            raise CompendiumError(f"Set {name} with {_HAVE_OPTIONS[name]}, not with -p.")
        if name not in known:
            raise CompendiumError(
                f"No selected notebook has a parameter {name!r}. "
                f"Choose from {', '.join(sorted(known))}."
            )
        for notebook in notebooks:
            default = notebook.defaults.get(name)
            # Any word is true to Python, so "no" would switch a setting on.
            if isinstance(default, bool | list) and isinstance(value, str):
                kind = "true or false" if isinstance(default, bool) else "a list in brackets"
                raise CompendiumError(f"{name} in {notebook.name} takes {kind}, not {value!r}.")
