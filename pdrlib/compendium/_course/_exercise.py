"""Marking the answer to an exercise."""

import copy
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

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
        arrays = tuple(np.array(each) if isinstance(each, list) else each for each in arguments)
        self._cases.append(_Case(arrays, gives, hint))

    def mark(self, answer: Answer) -> None:
        """Show whether a function is unanswered, wrong or right. A wrong one raises nothing."""
        if fault := self._fault(answer):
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


def _code(value: object) -> str:
    with np.printoptions(precision=4, threshold=12, legacy="1.25"):
        text = f"{value:.6g}" if isinstance(value, float) else repr(value)
    return "`" + textwrap.shorten(text, 160, placeholder=" ...").replace("`", "'") + "`"


def _show(markdown: str) -> None:
    from IPython.display import Markdown, display

    display(Markdown(markdown.strip()))
