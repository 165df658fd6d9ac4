"""Figures, in one style."""

from pdrlib.plots._classes import plot_confusion
from pdrlib.plots._contexts import shade_contexts
from pdrlib.plots._style import CONTEXT_COLORS, PALETTE, use_style

__all__ = ["CONTEXT_COLORS", "PALETTE", "plot_confusion", "shade_contexts", "use_style"]
