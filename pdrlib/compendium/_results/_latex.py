"""A CSV table as a LaTeX one."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator
from statistics import median

from pdrlib.compendium._results._digits import decimals_for, fixed

_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
# In characters and lines of a 10 pt page.
_PAGE_WIDTH, _PAGE_LINES = 72, 44
_PER_CM, _WRAPPED_FROM = 5.5, 30
_SHRINK = r"""\noindent{\providecommand{\resizebox}[3]{#3}% With graphicx, it shrinks to the line.
\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"""
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True))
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
        # pdfLaTeX stops at any of these.
        **{sign: f"$^{{{plain}}}$" for sign, plain in _RAISED.items()},
        **{
            letter: f"$\\{unicodedata.name(letter).split()[-1].lower()}$"
            for letter in "αβγδεθμπρστφω"
        },
        "λ": r"$\lambda$",
        "Δ": r"$\Delta$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        "≈": r"$\approx$",
        "\N{MINUS SIGN}": "$-$",
    }
)


def latex_table(csv_text: str, *, header_rows: int = 1, comment: str = "") -> str:
    """A ``tabular`` that needs no package, with about three significant digits.

    A long table becomes one for each page. A wide one shrinks to the line if the document loads
    ``graphicx``.
    """
    rows = list(csv.reader(io.StringIO(csv_text)))
    count = max(1, len(rows[0]))
    rows = [row + [""] * (count - len(row)) for row in rows]
    head = rows[:header_rows]
    columns = [[row[i] for row in rows[header_rows:]] for i in range(count)]
    numeric = [all(map(_NUMBER.fullmatch, filter(None, cells))) for cells in columns]
    columns = [_rounded(each) if n else each for each, n in zip(columns, numeric, strict=True)]
    body = [list(row) for row in zip(*columns, strict=True)]
    widths = [_width([row[i] for row in head + body]) for i in range(count)]
    wide = sum(widths) + 2 * count > _PAGE_WIDTH

    lines = [f"% {line}" for line in comment.splitlines()]
    for number, page in enumerate(_pages(body, widths)):
        table = [rf"\begin{{tabular}}{{{''.join('lr'[n] for n in numeric)}}}", r"\hline"]
        for part in (head, page):
            table += [" & ".join(map(_cell, row, widths)) + r" \\" for row in part] + [r"\hline"]
        table.append(r"\end{tabular}")
        if wide:
            table.insert(0, _SHRINK)
            table[-1] += "}}"
        lines += [r"\par\bigskip"] * bool(number) + table
    return "\n".join([*lines, ""])


def _rounded(cells: list[str]) -> list[str]:
    """The decimals that suit a typical cell, and more where a small one would lose its digits."""
    given = [cell for cell in cells if cell]
    if all(cell.lstrip("-").isdecimal() for cell in given):
        return cells
    most = max(len(fixed(cell, 12).rstrip("0").partition(".")[2]) for cell in given)
    sizes = [abs(float(cell)) for cell in given if float(cell)] or [0.0]
    usual = min(most, max(1, min(decimals_for(median(sizes), 3), decimals_for(max(sizes), 4))))
    return [cell and fixed(cell, max(usual, decimals_for(float(cell), 1))) for cell in cells]


def _width(cells: list[str]) -> int:
    """In characters. A column is wrapped so that its longest cell takes about five lines."""
    return min(max(map(len, cells)), max(_WRAPPED_FROM, max(map(len, cells)) // 5))


def _pages(body: list[list[str]], widths: list[int]) -> Iterator[list[list[str]]]:
    page: list[list[str]] = []
    used = 0
    for row in body:
        lines = max(math.ceil(len(cell) / (w or 1)) for cell, w in zip(row, widths, strict=True))
        if page and used + lines > _PAGE_LINES:
            yield page
            page, used = [], 0
        page.append(row)
        used += lines
    yield page


def _cell(text: str, width: int) -> str:
    escaped = re.sub(r"(?<![^\s(}])-(?=\d)", "$-$", text.translate(_ESCAPES))
    if len(text) <= width:
        return escaped
    return rf"\parbox[t]{{{width / _PER_CM:.1f}cm}}{{\raggedright {escaped}\strut}}"
