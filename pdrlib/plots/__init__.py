"""Figures, in one style."""

from pdrlib.plots._classes import plot_confusion
from pdrlib.plots._contexts import shade_contexts
from pdrlib.plots._errors import plot_error_boxes, plot_error_cdf
from pdrlib.plots._estimates import plot_estimates, plot_protocols
from pdrlib.plots._style import CONTEXT_COLORS, PALETTE, use_style

__all__ = [
    "CONTEXT_COLORS",
    "PALETTE",
    "plot_confusion",
    "plot_error_boxes",
    "plot_error_cdf",
    "plot_estimates",
    "plot_protocols",
    "shade_contexts",
    "use_style",
]
