"""Marking the answer to an exercise."""

import copy
import io
import textwrap
from collections.abc import Callable
from contextlib import redirect_stderr
from dataclasses import dataclass
from typing import Any

import numpy as np

from pdrlib.compendium._course._syllabus import sheets
from pdrlib.compendium._errors import CompendiumError

Answer = Callable[..., Any]

# Hand-worked values are written to four significant digits or more.
_RELATIVE_TOLERANCE = 5e-4
_ABSOLUTE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class _Case:
    arguments: tuple[Any, ...]
    gives: Any
    hint: str


class _NoPoints(AssertionError):
    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, which would quote the hidden cases."""
        return [str(self)]


class Check:
    """Cases that a student's function must get right, each with a hint for when it does not.

    Args:
        then: Given a function that passed, returns a sentence on what it makes of real input.
    """

    def __init__(self, *, then: Callable[[Answer], str] | None = None) -> None:
        self._cases: list[_Case] = []
        self._then = then

    def case(self, *arguments: Any, gives: Any, hint: str) -> None:
        """Add a case. Lists among the arguments reach the function as NumPy arrays."""
        self._cases.append(_Case(as_arrays(arguments), gives, hint))

    def mark(self, answer: Answer) -> None:
        """Show whether a function is unanswered, wrong or right. A wrong one raises nothing."""
        if fault := self._fault(answer) or self._fault_on_other_inputs(answer):
            _show(fault)
            return
        try:
            _show(f"**Right.** {self._sequel(answer)}")
        except Exception as error:
            _show(f"**Not yet.** The cases pass, but the notebook's data raised {_code(error)}.")

    def require(self, solution: Answer) -> None:
        """Stop the notebook unless a worked solution is right."""
        if fault := self._fault(solution):
            raise CompendiumError(f"The worked solution fails its check. {fault.replace('**', '')}")
        _show(f"**The worked solution passes.** {self._sequel(solution)}")

    def grade(self, answer: Answer) -> None:
        """Raise ``AssertionError`` unless a function is right, as nbgrader expects of a test."""
        # nbgrader gives no points to a cell that prints a warning.
        with redirect_stderr(io.StringIO()):
            fault = self._fault(answer)
        if fault:
            raise _NoPoints(fault.replace("**", ""))
        _show(f"**All {len(self._cases)} cases pass.**")

    def _fault_on_other_inputs(self, answer: Answer) -> str | None:
        """Compare an answer to one of the course's exercises with the worked solution."""
        name = getattr(answer, "__name__", "")
        for sheet in sheets():
            if name not in sheet.marking["exercises"]:
                continue
            solution = sheet.solution(name)
            if self._fault(solution):  # Another exercise has the same name.
                continue
            for arguments in sheet.draw(name, seed=0):
                other, wanted = Check(), solution(*as_arrays(arguments))
                other.case(*arguments, gives=wanted, hint="")
                if other._fault(answer):
                    return (
                        "**Not yet.** The cases in this cell pass, but the function must work for "
                        f"other inputs too. For {_code(arguments, 2000)} it should give "
                        f"{_code(np.asarray(wanted).tolist(), 2000)}."
                    )
        return None

    def _sequel(self, answer: Answer) -> str:
        return "" if self._then is None else self._then(answer)

    def _fault(self, answer: Answer) -> str | None:
        if not self._cases:
            raise CompendiumError("A check needs at least one case.")
        for number, case in enumerate(self._cases, start=1):
            opening = f"**Not yet.** Case {number} of {len(self._cases)}"
            try:
                given = answer(*copy.deepcopy(case.arguments))
            except Exception as error:
                return f"{opening} raised {_code(error)}. Hint: {case.hint}"
            if given is ...:
                return "**Not answered yet.** Replace the `...` above, and run both cells again."
            if given is None:
                return f"{opening} gave `None`. Is a `return` missing?"
            if not _same(given, case.gives):
                return f"{opening} gave {_code(given)}. Hint: {case.hint}"
        return None


def as_arrays(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """The arguments as an answer gets them."""
    return tuple(np.array(each) if isinstance(each, list) else each for each in arguments)


def _same(given: Any, wanted: Any) -> bool:
    """Equal in shape, so that one number cannot pass for a row of them, and close in value."""
    wanted = np.asarray(wanted)
    try:
        given = np.asarray(given)
        if given.shape != wanted.shape:
            return False
        if wanted.dtype.kind == "U":
            return bool(given.tolist() == wanted.tolist())
        return bool(np.allclose(given, wanted, _RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE))
    except (TypeError, ValueError):
        return False


def _code(value: object, width: int = 160) -> str:
    with np.printoptions(precision=4, threshold=12, legacy="1.25"):
        text = f"{value:.6g}" if isinstance(value, float) else repr(value)
    return "`" + textwrap.shorten(text, width, placeholder=" ...").replace("`", "'") + "`"


def _show(markdown: str) -> None:
    from IPython.display import Markdown, display

    display(Markdown(markdown.strip()))
