"""Whatever a release made public still is: names, arguments, flags and notebook parameters.

``python tests/test_released.py`` adds today's to the list. Nothing is ever taken off it.
"""

import dataclasses
import importlib
import inspect
import json
from importlib.util import find_spec
from pathlib import Path

import pytest
import typer

import pdrlib
from pdrlib.cli import app
from pdrlib.compendium import _locations
from pdrlib.compendium._running._catalogue import read_notebook

LIST = Path(__file__).with_name("released.json")
HAS_TORCH = find_spec("torch") is not None


def arguments(function):
    """In order. ``name=`` is optional, and what follows ``*`` is taken by keyword only."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class
        return []
    words = []
    for each in parameters:
        if each.kind == each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + ("=" if stars or each.default is not each.empty else ""))
    return words


def members(cls):
    own = (vars(base) for base in cls.__mro__ if base.__module__.startswith("pdrlib"))
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    names = {name for names in own for name in names} | {field.name for field in fields}
    # scikit-learn makes the set_*_request methods.
    return sorted(n for n in names if not n.startswith("_") and not n.endswith("_request"))


def python_names():
    stages = {path.stem for path in Path(pdrlib.__file__).parent.glob("[a-z]*")}
    for stage in ["", *sorted(f".{s}" for s in stages if HAS_TORCH or s != "nets")]:
        if find_spec(f"pdrlib{stage}") is None:
            continue
        module = importlib.import_module(f"pdrlib{stage}")
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(value)
            yield path, arguments(value) if is_class or inspect.isfunction(value) else []
            for member in members(value) if is_class and stage else ():
                method = getattr(value, member, None)
                yield f"{path}.{member}", arguments(method) if inspect.isroutine(method) else []


def commands(command, name):
    flags = [(p, flag) for p in command.params for flag in (*p.opts, *p.secondary_opts)]
    yield name, ["*", *(flag + ("" if p.required else "=") for p, flag in flags)]
    for word, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{name} {word}")


def notebooks():
    for path in sorted(_locations.notebook_dir().glob("*.ipynb")):
        yield path.name, ["*", *(f"{name}=" for name in read_notebook(path).defaults)]


def surface():
    return dict([*python_names(), *commands(typer.main.get_command(app), "pdrlib"), *notebooks()])


def accepts(now, before):
    """Whether every call that fitted the arguments ``before`` fits those of ``now``."""

    def by_position(words):
        return [word.rstrip("=") for word in words[: [*words, "*"].index("*")]]

    kept = all(word in now or f"{word}=" in now for word in before if word != "*")
    no_new_need = all(word in before for word in now if word != "*" and not word.endswith("="))
    in_order = by_position(now)[: len(by_position(before))] == by_position(before)
    return kept and no_new_need and in_order


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        ("a b= * c=", True),
        ("a= b= d= * e= c=", True),
        ("a b= c=", True),
        ("a b= * d=", False),
        ("a b * c=", False),
        ("a b= * c= d", False),
        ("a d= b= * c=", False),
        ("a * b= c=", False),
    ],
)
def test_a_break_is_told_from_an_addition(now, fits):
    assert accepts(now.split(), ["a", "b=", "*", "c="]) is fits


def test_what_was_released_still_works():
    now = surface()
    broken = [
        f"{name}({before})"
        for name, before in json.loads(LIST.read_bytes()).items()
        if HAS_TORCH or not name.startswith("pdrlib.nets.")
        if name not in now or not accepts(now[name], before.split())
    ]
    assert broken == []


if __name__ == "__main__":
    if LIST.exists():
        test_what_was_released_still_works()
    assert HAS_TORCH, "The list includes pdrlib.nets, which needs PyTorch."
    listed = {name: " ".join(words) for name, words in sorted(surface().items())}
    LIST.write_text(json.dumps(listed, indent=0) + "\n", encoding="utf-8", newline="\n")
