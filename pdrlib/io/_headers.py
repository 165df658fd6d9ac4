"""Where a table's header is, and what its names say once case, spacing and encoding are gone."""

import re
import statistics
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

MAX_TITLE_ROWS = 100
"""A header is looked for among this many rows."""

_BRACKETED = re.compile(
    r"[(\[]((?![xyz0-3][)\]])(?:[^()\[\]]|\([^()]*\))*)[)\]](?!.*[(\[]..+[)\]])"
)
_SUFFIXED = re.compile(
    r"(?:[ _]in)?[ _/]+(m[/_]?s\^?2|mps2|m?g|(?:rad|deg)[/_]?s|m?dps|(?:[uμ]|micro[ _]?)t"
    r"|[mnuμ]?s|sec(?:onds)?|[hk]pa|mbar|m[/_]s|km[/_]?h)$"
)
_UNIT = re.compile(r"\W*(?:m?g|[mnuμ]?s|sec(?:onds)?|m?dps|.{1,8}/\(?s.{0,5})\W*")
_OTHER_AXES = re.compile(r"\b(?:\d|v|vt|vert|vertical|is|si|ml|lateral|ap|pa|sagittal|forward)$")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_VALUE = re.compile(r"(?i)[\s\"']*(?:[-+]?[.,]?\d[-+\d.,:/ _etz]*|nan|.*\d:\d\d.*)[\s\"';]*")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_STATED_RATE = re.compile(
    r"(?:(?:sampl[a-z]*|output|update|data|measurement)[ _]?(?:rate|freq[a-z]*)|\bfs|\bodr)"
    rf"(?:\W|_|hz){{0,12}}{_NUMBER}(?![\d.,]* ?(?:k|ms))"
)


@dataclass(frozen=True)
class Heading:
    """``"LinearAcceleration x (m/s²)"`` is ``linear acceleration x`` in ``m/s2``."""

    words: str
    unit: str

    @property
    def label(self) -> str:
        return self.words.replace(" ", "")


@dataclass(frozen=True)
class Triple:
    """The positions of three columns that differ only in their axis, and their other words."""

    words: str
    columns: tuple[int, ...]


def squeeze(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", _fold(text))


def parse_heading(cell: str) -> Heading:
    name, unit = " ".join(unicodedata.normalize("NFKC", cell[:200]).strip("\"' \t").split()), ""
    # Of all letters only this one changes its length in lower case.
    lower = name.replace("İ", "I").lower()
    if found := _BRACKETED.search(lower) or _SUFFIXED.search(lower):
        name, unit = f"{name[: found.start()]} {name[found.end() :]}", _fold(found[1]).strip()
    words = re.findall(r"\d+|[^\W\d_]+", _fold(_WORD_BREAK.sub(" ", name)))
    return Heading(" ".join(words), unit)


def find_triples(headings: Sequence[Heading]) -> list[Triple]:
    """Those with x, y and z; failing that, those with numbers or the directions of the body."""
    return _lettered(headings) or _in_a_row(headings)


def _in_a_row(headings: Sequence[Heading]) -> list[Triple]:
    stems = [h.words[: m.start()] if (m := _OTHER_AXES.search(h.words)) else None for h in headings]
    triples = []
    for stem, run in groupby(range(len(stems)), stems.__getitem__):
        if stem is not None and len(columns := list(run)) == 3:
            columns.sort(key=lambda column: re.findall(r"\d$", headings[column].words))
            triples.append(Triple(stem.strip(), tuple(columns)))
    return triples


def _lettered(headings: Sequence[Heading]) -> list[Triple]:
    """Wherever in the names the axis stands. In the order of the columns."""
    groups: dict[tuple[str, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, heading in enumerate(headings):
        label = heading.label
        for axis in re.finditer("[xyz]", label):
            groups[label[: axis.start()], label[axis.end() :]][axis[0]].append(column)
    triples = []
    for (before, _), axes in groups.items():
        for xyz in zip(*(axes[axis] for axis in "xyz"), strict=False):
            words = re.sub(rf"^((?: ?\S){{{len(before)}}}) ?x", r"\1 ", headings[xyz[0]].words)
            triples.append(Triple(" ".join(words.replace("axis", " ").split()), xyz))
    return sorted(triples, key=lambda triple: min(triple.columns))


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row names three axes, or is the head of an app's table of metadata."""
    headings = [parse_heading(cell) for cell in cells if any(map(str.isalpha, cell))]
    labels = {heading.label for heading in headings}
    if len(cells) > 1 and labels & {"platform", "experimenttime"}:
        return "version" in labels or "event" in labels
    return bool(_lettered(headings))


def count_values(cells: Sequence[str]) -> int:
    """How many cells hold a number or a time."""
    return sum(bool(_VALUE.fullmatch(cell[:60])) for cell in cells)


def find_body(rows: Sequence[Sequence[str]]) -> tuple[int, Sequence[str]] | None:
    """Where the rows of values start, and the names above them if there are any."""
    counts = [count_values(row) for row in rows]
    if not (full := [at for at, count in enumerate(counts) if count > 1]):
        return None
    width = statistics.mode(len(rows[at]) for at in full[-20:])
    least = statistics.median_low(counts[at] for at in full[-20:]) / 2
    start = next((at for at in full if len(rows[at]) == width and counts[at] > least), full[-1])
    names, first = [], start
    for at in reversed(range(max(0, start - 4), start)):
        if abs(len(rows[at]) - width) < 2 and not counts[at]:
            if sum(any(map(str.isalpha, cell)) for cell in rows[at]) > max(1, least):
                names, first = list(rows[at]), at + 1
        elif any(cell.strip() for cell in rows[at]):
            break
    return first, names


def whole_header(
    above: Sequence[str], header: Sequence[str], below: Sequence[Sequence[str]]
) -> tuple[list[str], int]:
    """The names with a row of sensors above them and of units below, and how many rows below."""
    names = [cell.strip() for cell in header]
    if [squeeze(name)[:1] for name in names].count("x") > 1 and len(above) > 3:
        sensor = ""
        for column, cell in enumerate(above[: len(names)]):
            sensor = cell.strip() or sensor
            if parse_heading(names[column]).label in ("x", "y", "z"):
                names[column] = f"{sensor} {names[column]}"
    used = 0
    for count, row in enumerate(below[:3], 1):
        if any(re.match(r"\W*\d", cell) for cell in row):
            break
        if any(_UNIT.fullmatch(_fold(cell)) for cell in row):
            used = count
    if used:
        for column, cell in enumerate(below[used - 1][: len(names)]):
            if (unit := re.sub(r"[()\[\]]", "", cell).strip()) and not parse_heading(
                names[column]
            ).unit:
                names[column] += f" ({unit})"
    return names, used


def rate_in_title(lines: Sequence[str]) -> float | None:
    """The rate that the lines above a table state, if they state just one."""
    title = _fold("\n".join(line[:300] for line in lines))
    unfiltered = re.sub(r"(?:filter|cut-?off|pass|bandwidth).{0,20}?hz", "", title)
    if period := re.search(rf"sampl[a-z]* ?(?:time|rate|period|interval)\W*{_NUMBER} ?ms", title):
        return 1000 / ms if (ms := float(period[1].replace(",", "."))) else None
    for found in (_STATED_RATE.findall(title), re.findall(rf"{_NUMBER}\W{{0,2}}hz", unfiltered)):
        if len(rates := {float(text.replace(",", ".")) for text in found} - {0}) == 1:
            return rates.pop()
    return None


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
