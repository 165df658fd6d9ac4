"""Column names, freed of case, spacing, punctuation and encoding."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

MAX_TITLE_ROWS = 100
"""A header is looked for among this many rows."""

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\W*$")
_SUFFIXED = re.compile(
    r"(?:[ _]in)?[ _/]+(m[/_]?s\^?2|mps2|m?g|(?:rad|deg)[/_]?s|dps|[uμ]t|[mnuμ]?s|sec(?:onds)?)$"
)
_AXIS_LAST = re.compile(r"(?P<stem>.*?)(?:axis)?(?P<axis>[xyz])(?:axis)?")
_AXIS_FIRST = re.compile(r"(?P<axis>[xyz])(?:axis)?(?P<stem>.+)")


@dataclass(frozen=True)
class Heading:
    """``"Linear Acceleration x (m/s²)"`` is ``linearaccelerationx`` in ``m/s2``."""

    label: str
    unit: str


@dataclass(frozen=True)
class Triple:
    """The positions of three columns that differ only in x, y and z."""

    stem: str
    columns: tuple[int, int, int]


def squeeze(text: str) -> str:
    """Only the letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", _fold(text))


def parse_heading(cell: str) -> Heading:
    text = " ".join(_fold(cell[:200]).strip("\"' \t").split())
    found = _BRACKETED.search(text) or _SUFFIXED.search(text)
    if found is None or found[1] in ("x", "y", "z"):
        return Heading(squeeze(text), "")
    return Heading(squeeze(text[: found.start()]), found[1].strip())


def find_triples(headings: Sequence[Heading]) -> list[Triple]:
    triples = []
    for pattern in (_AXIS_LAST, _AXIS_FIRST):
        stems: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for column, heading in enumerate(headings):
            if found := pattern.fullmatch(heading.label):
                stems[found["stem"]][found["axis"]].append(column)
        for stem, axes in stems.items():
            triples += [Triple(stem, xyz) for xyz in zip(*(axes[a] for a in "xyz"), strict=False)]
    return triples


def incomplete_stems(headings: Sequence[Heading]) -> list[str]:
    """Stems that have columns for only two of the three axes."""
    found = (_AXIS_LAST.fullmatch(label) for label in dict.fromkeys(h.label for h in headings))
    return [stem for stem, axes in Counter(f["stem"] for f in found if f).items() if axes == 2]


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row names three axes, or is the head of an app's table of metadata."""
    headings = [parse_heading(cell) for cell in cells if any(map(str.isalpha, cell))]
    labels = {heading.label for heading in headings}
    if len(cells) > 1 and labels & {"platform", "experimenttime"}:
        return "version" in labels or "event" in labels
    return bool(find_triples(headings))


def _fold(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
