"""The weeks of the course, and for each exercise its worked solution and new cases for it."""

import ast
import re
import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pdrlib.compendium import _locations

if TYPE_CHECKING:
    from nbformat import NotebookNode

_DRAWS = 4
"""How many cases are drawn from each line of an exercise's ``inputs``."""


@dataclass(frozen=True)
class Sheet:
    """A lesson or a lab, with its table from ``data/course/weekN.toml``."""

    week: int
    name: str
    is_lab: bool
    marking: dict[str, Any]

    @property
    def path(self) -> Path:
        folder = _locations.course_dir() if self.is_lab else _locations.notebook_dir()
        return folder / f"{self.name}.ipynb"

    def read(self) -> "NotebookNode":
        import nbformat

        return nbformat.read(self.path, as_version=4)

    def worked(self, exercise: str) -> list[str]:
        """The source of an exercise's worked solution, after the imports in its cell."""
        opening = f"def {exercise.replace('my_', 'solved_', 1)}("
        [source] = [cell.source for cell in self.read().cells if opening in cell.source]
        return statements(source, lambda each: not isinstance(each, ast.Expr | ast.Assign))

    def solution(self, exercise: str) -> Callable[..., Any]:
        names: dict[str, Any] = {"np": np}
        exec("\n".join([self.marking.get("setup", ""), *self.worked(exercise)]), names)
        return names[exercise.replace("my_", "solved_", 1)]

    def draw(self, exercise: str, seed: int) -> Iterator[tuple[Any, ...]]:
        """Arguments for an exercise, as plain values whose ``repr`` is their source."""
        random = np.random.default_rng([seed, *exercise.encode()])
        names = {
            "np": np,
            "code": _Code,
            "real": lambda low, high, *shape: random.uniform(low, high, shape or None),
            "whole": lambda low, high, *shape: random.integers(low, high + 1, shape or None),
            "pick": lambda words, *shape: random.choice(words.split(), shape or None),
            "mixed": random.permutation,
            "chances": lambda n, *shape: random.dirichlet(np.ones(n), shape or None),
        }
        for line in self.marking["exercises"][exercise]["inputs"] * _DRAWS:
            yield tuple(_plain(each) for each in eval(f"({line},)", names))


def sheets() -> list[Sheet]:
    """Every lesson and lab, in the order of the plan."""
    return [
        Sheet(int(path.stem.removeprefix("week")), name, name.startswith("lab"), marking)
        for path in sorted(_locations.course_dir().glob("week*.toml"))
        for name, marking in tomllib.loads(path.read_text(encoding="utf-8")).items()
    ]


def statements(source: str, wanted: Callable[[ast.stmt], bool]) -> list[str]:
    """The text of those statements of a cell that are wanted."""
    lines = source.splitlines()
    body = ast.parse(source).body
    return ["\n".join(lines[each.lineno - 1 : each.end_lineno]) for each in body if wanted(each)]


def has_tag(cell: "NotebookNode", tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def exercise_of(cell: "NotebookNode") -> str | None:
    """The name of the function that this cell asks for, if it does."""
    found = re.match(r"def (my_\w+)", cell.source)
    return found[1] if found and has_tag(cell, "exercise") else None


def is_open_question(cell: "NotebookNode") -> bool:
    return cell.cell_type == "markdown" and bool(re.match(r"#+ To explore", cell.source))


class _Code:
    """A function among the arguments, which can be written out again."""

    def __init__(self, source: str) -> None:
        self._source = source

    def __call__(self, *arguments: Any) -> Any:
        return eval(self._source)(*arguments)

    def __repr__(self) -> str:
        return self._source


def _plain(value: Any) -> Any:
    array = np.asarray(value)
    return (array.round(8) if array.dtype.kind == "f" else array).tolist()
