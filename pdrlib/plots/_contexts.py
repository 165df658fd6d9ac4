"""Contexts along a time axis."""

from collections.abc import Iterable
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from pdrlib.plots._style import CONTEXT_COLORS
from pdrlib.recording import Segment

_SPARE_COLORS = ("#56B4E9", "#F0E442", "#882255", "#000000")


def shade_contexts(ax: Axes, segments: Iterable[Segment]) -> list[Patch]:
    """Colour the background by context, and return a legend entry for each context drawn."""
    segments = list(segments)
    colors = context_colors(segment.label for segment in segments)
    for segment in segments:
        color = colors[segment.label]
        ax.axvspan(segment.start_s, segment.end_s, color=color, alpha=0.35, linewidth=0)
    ax.grid(visible=False)
    return [Patch(color=color, alpha=0.6, label=name) for name, color in colors.items()]


def plot_probabilities(ax: Axes, probabilities: pd.DataFrame, *, window_s: float = 2.0) -> None:
    """Stack each window's context probabilities at its centre, in the contexts' colours."""
    colors = context_colors(probabilities.columns)
    ax.stackplot(
        probabilities.index + window_s / 2,
        probabilities[list(colors)].to_numpy().T,
        colors=list(colors.values()),
        labels=list(colors),
        linewidth=0,
    )
    ax.set(ylabel="probability", ylim=(0, 1))


def context_colors(contexts: Iterable[str]) -> dict[str, str]:
    """The usual colours in the usual order, then spare ones for contexts of the user's own."""
    names = set(contexts)
    usual = {name: color for name, color in CONTEXT_COLORS.items() if name in names}
    return usual | dict(zip(sorted(names - set(usual)), cycle(_SPARE_COLORS)))
