"""A CSV table as a LaTeX one."""

import csv
import io
import re

_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
_LONGEST_UNWRAPPED = 40
_ESCAPES = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        # After the \\ that ends a row, these two would be read as its options.
        **{sign: f"{{{sign}}}" for sign in "[*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "\n": " ",
    }
)


def latex_table(csv_text: str, *, header_rows: int = 1, comment: str = "") -> str:
    """A ``tabular`` that needs no package, with the digits of the CSV."""
    rows = list(csv.reader(io.StringIO(csv_text)))
    head, body = rows[:header_rows], rows[header_rows:]
    columns = [[row[i] for row in body if row and row[i]] for i in range(len(rows[0]))]
    alignment = "".join(map(_alignment, columns))
    lines = [f"% {line}" for line in comment.splitlines()]
    lines += [rf"\begin{{tabular}}{{{alignment or 'l'}}}", r"\hline"]
    for part in (head, body):
        lines += [" & ".join(map(_cell, row)) + r" \\" for row in part] + [r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def _alignment(cells: list[str]) -> str:
    if all(map(_NUMBER.fullmatch, cells)):
        return "r"
    return "p{4cm}" if max(map(len, cells)) > _LONGEST_UNWRAPPED else "l"


def _cell(text: str) -> str:
    if text.startswith("-") and _NUMBER.fullmatch(text):
        return f"$-${text[1:]}"
    return text.translate(_ESCAPES)
