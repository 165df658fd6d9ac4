"""Values given with ``-p NAME VALUE`` and ``--vary``, and their types."""

import ast
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pdrlib.compendium._errors import CompendiumError
from pdrlib.compendium._running._catalogue import Notebook
from pdrlib.compendium._settings import plain

_WORDS = {"true": True, "false": False, "null": None, "none": None}
_HAVE_OPTIONS = {"data": "--data", "profile": "--profile", "out_dir": "--out"}
_KINDS = {
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "str": "text",
    "list": "a list in brackets",
    "list[int]": "a list of whole numbers in brackets",
    "list[float]": "a list of numbers in brackets",
    "list[str]": "a list of names in brackets",
}
# The parameters of our notebooks whose default, which is often None, does not show their type.
_OURS = {
    "bool": "networks",
    "int": """calibration_segments counted_steps epochs max_features n_folds n_people n_seeds
        n_trees narrowing people person ridi_epochs ridi_runs ridi_steps ridi_windows runs shuffles
        side_windows slow_rows strides_each strides_per_trial strides_per_walk sweep_points
        train_steps train_windows treadmill_strides treadmill_windows units walks_per_floor width
        windows_each""",
    "float": "calibration_distance_m height_m trial_s true_distance_m",
    "str": "calibration_path path placement",
    "list[float]": """costs gammas large_m_s2 penalties scales_s small_m_s2 sweep_windows_s
        windows_s""",
    "str | list[str]": "stages treadmill_phone",
}
_ONE_FOR_A_LIST = ("stages",)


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


def parse_values(text: str) -> list[Any]:
    """Values between commas. A comma in brackets or in quotes belongs to its value."""
    values, start, depth = [], 0, 0
    for mark in re.finditer(r"""(?<!\w)('[^']*'|"[^"]*")|[][(){},]""", text):
        depth += (mark[0] in "[({") - (mark[0] in "])}")
        if mark[0] == "," and depth <= 0:
            values.append(text[start : mark.start()].strip())
            start = mark.end()
    values.append(text[start:].strip())
    if not all(values):
        raise CompendiumError(f"A value is missing in {text!r}. Write them as 1,2,3.")
    return [parse_value(each) for each in values]


def with_full_paths(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Make ``path`` and each ``*_path`` absolute, since a kernel starts in another folder."""
    return {
        name: str(Path(os.path.expanduser(value)).absolute())  # noqa: PTH111 (never raises)
        if name.rpartition("_")[2] == "path" and isinstance(value, str) and value
        else value
        for name, value in parameters.items()
    }


def check_parameters(
    parameters: Mapping[str, Any], notebooks: Sequence[Notebook], option: str = "-p"
) -> None:
    """Refuse a name that no selected notebook declares, and a value of the wrong type."""
    known = {name for notebook in notebooks for name in notebook.defaults} - set(_HAVE_OPTIONS)
    for name in parameters:
        if name in _HAVE_OPTIONS:
            raise CompendiumError(f"Set {name} with {_HAVE_OPTIONS[name]}, not with {option}.")
        if name not in known:
            own = any(notebook.own_file for notebook in notebooks)
            raise CompendiumError(
                f"No selected notebook has a parameter {name!r}. "
                f"Choose from {', '.join(sorted(known))}"
                + (f", or set {name} in a cell that has the tag 'parameters'." if own else ".")
            )
    for notebook in notebooks:
        given_to(notebook, parameters)


def given_to(notebook: Notebook, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the values that this notebook declares, each checked against its type."""
    given = {name: parameters[name] for name in notebook.defaults if name in parameters}
    for name, value in given.items():
        kinds = kinds_of(notebook, name)
        if value is None or not kinds:
            continue
        if not any(_fits(value, kind) for kind in kinds):
            wanted = " or ".join(_KINDS[kind] for kind in kinds)
            raise CompendiumError(f"{name} in {notebook.name} takes {wanted}, not {value!r}.")
        if kinds == ["int"]:
            given[name] = int(value)  # 1e3 is read as a float
        elif notebook.is_ours and name in _ONE_FOR_A_LIST and isinstance(value, str):
            given[name] = [value]
    return given


def kinds_of(notebook: Notebook, name: str) -> list[str]:
    """The types that a parameter may have, from ``_KINDS``; none if they are not known."""
    if annotation := notebook.annotations.get(name):
        kinds = [kind for kind in annotation.split(" | ") if kind != "None"]
        return kinds if all(kind in _KINDS for kind in kinds) else []
    if notebook.is_ours:
        for annotation, names in _OURS.items():
            if name in names.split():
                return annotation.split(" | ")
    default = notebook.defaults[name]
    if isinstance(default, list):
        alike = (kind for kind in ("list[float]", "list[str]") if default and _fits(default, kind))
        return [next(alike, "list")]
    # Text says little, as with gamma = "scale". Nor does a 1, which is often written for 1.0.
    return ["bool"] if isinstance(default, bool) else ["float"] if _fits(default, "float") else []


def _fits(value: Any, kind: str) -> bool:
    number = isinstance(value, int | float) and not isinstance(value, bool)
    match kind:
        case "float":
            return number
        case "int":
            return number and value == int(value)
        case "bool":  # Any word is true to Python, so "no" would switch a setting on.
            return value in (False, True)
        case "str":
            return isinstance(value, str)
    inner = kind.removeprefix("list").strip("[]")
    return isinstance(value, list) and all(not inner or _fits(each, inner) for each in value)
