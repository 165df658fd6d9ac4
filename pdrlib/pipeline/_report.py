"""Write analyses out: as one web page that needs no other file, or as a table of steps."""

import base64
import csv
import io
import math
import os
from collections.abc import Iterable
from importlib.resources import files
from typing import TYPE_CHECKING

from pdrlib._support._drafts import draft_of, write_whole
from pdrlib._support._project import version
from pdrlib._support._text import readable
from pdrlib.pipeline._analysis import Analysis
from pdrlib.pipeline._figures import plot_distance, plot_steps, plot_track

if TYPE_CHECKING:
    from matplotlib.figure import Figure
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_report(
    analyses: Iterable[Analysis], path: str | os.PathLike[str], *, failures: Iterable[str] = ()
) -> None:
    """Write a section for each analysis, after the messages of any files that failed."""
    import jinja2

    source = (files("pdrlib.pipeline") / "report.html.jinja").read_text(encoding="utf-8")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    sections = [
        {
            "result": result,
            "steps": _embedded(plot_steps(result)),
            "distance": _embedded(plot_distance(result)) if result.steps else None,
            "track": _embedded(plot_track(result)) if _has_track(result) else None,
        }
        for result in analyses
    ]
    page = template.render(sections=sections, failures=list(failures), version=version())
    write_whole(path, readable(page))


def _has_track(result: Analysis) -> bool:
    return result.track_m is not None and result.steps > 0


def _embedded(figure: "Figure") -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode("ascii")


def write_steps_csv(analyses: Iterable[Analysis], path: str | os.PathLike[str]) -> None:
    """Write ``file, step, time_s, context, length_m, distance_m, x_m, y_m`` in UTF-8.

    ``distance_m`` is the running total, and the position is empty without a gyroscope. A file
    name that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    with (
        draft_of(path) as draft,
        draft.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        # Quoting keeps a name in one cell even where the spreadsheet splits at semicolons.
        file.write("file,step,time_s,context,length_m,distance_m,x_m,y_m\n")
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        for analysis in analyses:
            name, steps = _as_text(readable(analysis.file)), analysis.step_table
            table = steps[["context", "length_m"]].assign(
                distance_m=steps["length_m"].cumsum(), x_m=steps["x_m"], y_m=steps["y_m"]
            )
            for number, row in enumerate(table.reset_index().round(3).to_numpy().tolist(), 1):
                writer.writerow(
                    [name, number, *row[:4], *("" if math.isnan(v) else v for v in row[4:])]
                )


def _as_text(name: str) -> str:
    risky = name.lstrip().startswith(_FORMULA_STARTS) or name.startswith(("\t", "\r"))
    return f"'{name}" if risky else name
