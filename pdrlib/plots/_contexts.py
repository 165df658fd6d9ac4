"""Contexts along a time axis."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pdrlib.plots._style import CONTEXT_COLORS
from pdrlib.recording import Segment

__all__ = ["shade_contexts"]


def shade_contexts(ax: Axes, segments: Iterable[Segment]) -> list[Patch]:
    """Colour the background by context, and return a legend entry for each context drawn."""
    segments = list(segments)
    for segment in segments:
        color = CONTEXT_COLORS[segment.label]
        ax.axvspan(segment.start_s, segment.end_s, color=color, alpha=0.35, linewidth=0)
    ax.grid(visible=False)
    drawn = {segment.label for segment in segments}
    return [
        Patch(color=color, alpha=0.6, label=name)
        for name, color in CONTEXT_COLORS.items()
        if name in drawn
    ]
