"""Which results of a sweep are the main ones, and their figure."""

import json
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from pdrlib.compendium._book._figures import stamped_pdf, stamped_png
from pdrlib.compendium._results._claims import Case, read_claims
from pdrlib.compendium._results._record import Record
from pdrlib.compendium._results._table import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAIN_RESULTS = 6
_CHOSEN_RESULTS = 24
_MARKERS = "osD^v"


@dataclass(frozen=True)
class Point:
    """The varied values of one run, and what it gave."""

    values: dict[str, Any]
    record: Record
    rows: list[Row]

    def settings(self, *without: str) -> str:
        """Its values in words, less some."""
        pairs = [(name, value) for name, value in self.values.items() if name not in without]
        return ", ".join(f"{name} = {text_of(value)}" for name, value in pairs)


def text_of(value: Any) -> str:
    """A parameter's value, as ``-p`` would take it."""
    return json.dumps(value) if isinstance(value, list | dict) else str(value)


def main_keys(points: Sequence[Point], patterns: Sequence[str]) -> list[str]:
    """The keys that match; without patterns, a few of those that the varied values move.

    The results that the claims rest on come first, one from each claim in turn. Without any, it is
    those with a published figure, and without those, the notebook's first.
    """
    rows = {row["key"]: row for point in points for row in point.rows}
    if patterns:
        matched = [key for key in rows if any(fnmatchcase(key, f"*{each}*") for each in patterns)]
        return matched[:_CHOSEN_RESULTS]
    keys = _moved(points, by_seed=False) or _moved(points, by_seed=True) or list(rows)
    by_claim = []
    for claim in read_claims():
        for method in (claim.method, *claim.rivals[:1]) if claim.key else ():
            pattern = claim.key_of(method, Case(data="*"), "*")
            by_claim.append([key for key in keys if fnmatchcase(key, pattern)])
    claimed = list(dict.fromkeys(key for turn in zip_longest(*by_claim) for key in turn if key))
    chosen = (claimed or [key for key in keys if rows[key]["published"]] or keys)[:_MAIN_RESULTS]
    return [key for key in rows if key in chosen]


def _moved(points: Sequence[Point], *, by_seed: bool) -> list[str]:
    """The keys whose value differs between two points, which have one seed unless ``by_seed``."""
    seen: dict[tuple[str, int], set[str]] = {}
    for point in points:
        for row in point.rows:
            seed = 0 if by_seed else point.record.seed
            seen.setdefault((row["key"], seed), set()).add(row["value"])
    return list(dict.fromkeys(key for (key, _), values in seen.items() if len(values) > 1))


def sweep_figure(
    points: Sequence[Point], vary: Mapping[str, Sequence[Any]], keys: Sequence[str]
) -> tuple[bytes, bytes]:
    """A PNG and a PDF with a panel for each key, over the first varied name that is not seed."""
    import matplotlib
    from matplotlib.figure import Figure

    from pdrlib.plots import use_style

    across = next((name for name in vary if name != "seed"), "seed")
    columns = min(len(keys), 2 if len(keys) == 4 else 3)
    lines = math.ceil(len(keys) / columns)
    record = next(point.record for point in points if point.rows)
    title = f"{record.own_file or record.title}\n{record.profile} profile"
    title += "".join(
        f", {name} = {text_of(record.parameters[name])}"
        for name in record.overridden
        if name not in vary
    )
    if across != "seed" and (seeds := len(vary.get("seed", [0]))) > 1:
        title += f". Dots: {seeds} seeds; line: their mean; band: their range"
    elif across != "seed":
        title += f". One seed, {record.seed}"
    if lacking := math.prod(map(len, vary.values())) - sum(bool(each.rows) for each in points):
        title += f"\nPoints without results: {lacking}"
    # A $ in a path or a label is not the start of mathematics.
    with matplotlib.rc_context({"text.parse_math": False}):
        use_style()
        figure = Figure(figsize=(max(7, 4.2 * columns), 3.1 * lines + 0.9))
        handles: dict[str, Any] = {}
        for number, key in enumerate(keys, 1):
            axes = figure.add_subplot(lines, columns, number)
            handles |= _draw(axes, points, key, across, list(vary[across]))
        if any(handles):
            figure.legend(handles.values(), handles, loc="outside lower center", ncols=columns + 1)
        figure.suptitle(title, fontsize=12, wrap=True)
        shown = [row for point in points for row in point.rows if row["key"] in keys]
        names = list(dict.fromkeys(record.label(row["dataset"]) for row in shown))
        return stamped_png(figure, names), stamped_pdf(figure, names)


def _draw(
    axes: "Axes", points: Sequence[Point], key: str, across: str, values: list[Any]
) -> dict[str, Any]:
    """One line for each combination of the other names. Returns the lines by their labels."""
    numeric = across != "seed" and all(type(each) in (int, float) for each in values)
    places = values if numeric else list(range(len(values)))
    series: dict[str, dict[float, list[float]]] = {}
    for point in points:
        found = series.setdefault(point.settings(across, "seed"), {})
        for row in (row for row in point.rows if row["key"] == key):
            place = places[values.index(point.values[across])]
            found.setdefault(place, []).append(float(row["value"]))
            axes.set_ylabel(row["metric"])
    handles = {}
    for number, (label, found) in enumerate(series.items()):
        x = sorted(places)
        ys = [found.get(place, [math.nan]) for place in x]  # A failed point leaves a gap.
        colour, marker = f"C{number % 8}", _MARKERS[number // 8 % len(_MARKERS)]
        if across != "seed":
            axes.fill_between(x, [*map(min, ys)], [*map(max, ys)], color=colour, alpha=0.15, lw=0)
            axes.plot(x, [sum(y) / len(y) for y in ys], color=colour)
        dots = [(place, each) for place, y in zip(x, ys, strict=True) for each in y]
        (handles[label],) = axes.plot(*zip(*dots, strict=True), marker, color=colour, ms=4)
    if numeric and min(places) > 0 and max(places) >= 50 * min(places):
        axes.set_xscale("log")
        axes.minorticks_off()
    labels = [
        text_of(each) if len(text_of(each)) < 25 else f"…{text_of(each)[-23:]}" for each in values
    ]
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 30 else {}
    axes.set_xticks(places, labels, **slant)
    axes.set_xlabel(across)
    axes.set_title(textwrap.fill(key.replace(".", ". "), 44).replace(". ", "."), fontsize=10)
    return handles
