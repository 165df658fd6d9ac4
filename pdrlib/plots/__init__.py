"""Figures, in one style."""

from pdrlib.plots._contexts import context_colors, plot_probabilities, shade_contexts
from pdrlib.plots._scores import (
    plot_confusion,
    plot_error_boxes,
    plot_error_cdf,
    plot_estimates,
    plot_protocols,
)
from pdrlib.plots._style import CONTEXT_COLORS, PALETTE, use_style

__all__ = [
    "CONTEXT_COLORS",
    "PALETTE",
    "context_colors",
    "plot_confusion",
    "plot_error_boxes",
    "plot_error_cdf",
    "plot_estimates",
    "plot_probabilities",
    "plot_protocols",
    "shade_contexts",
    "use_style",
]
