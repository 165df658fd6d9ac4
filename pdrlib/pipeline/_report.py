"""Analyses as one web page that needs no other file."""

import base64
import io
import os
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from pdrlib._support._project import version
from pdrlib._support._text import readable
from pdrlib.pipeline._analysis import Analysis
from pdrlib.pipeline._figures import plot_distance, plot_steps, plot_track

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["write_report"]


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
    Path(path).write_bytes(readable(page).encode("utf-8", "replace"))


def _has_track(result: Analysis) -> bool:
    return result.track_m is not None and result.steps > 0


def _embedded(figure: "Figure") -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode("ascii")
