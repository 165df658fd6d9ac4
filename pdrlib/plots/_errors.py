"""The spread of several methods' errors."""

import pandas as pd
from matplotlib.axes import Axes

from pdrlib.plots._style import spaced

__all__ = ["plot_error_boxes", "plot_error_cdf"]


def plot_error_cdf(ax: Axes, errors_m: pd.DataFrame, *, title: str = "") -> None:
    """The share of absolute errors below each size, a curve a column."""
    sizes_m = errors_m.abs()
    for name, column in sizes_m.items():
        ax.ecdf(column, label=spaced(name))
    ax.set(xlabel="absolute error (m)", ylabel="share of strides", title=title)
    ax.set_xlim(0, 1.2 * sizes_m.quantile(0.97).median())
    ax.locator_params(axis="x", nbins=6)


def plot_error_boxes(ax: Axes, errors_m: pd.DataFrame, *, title: str = "") -> None:
    """Quartiles of the absolute errors, a box a column, without the points past the whiskers."""
    drawn = ax.boxplot(
        errors_m.abs().to_numpy(), showfliers=False, patch_artist=True, medianprops={"color": "k"}
    )
    for number, box in enumerate(drawn["boxes"]):
        box.set_facecolor(f"C{number}")
    labels = [spaced(name) for name in errors_m.columns]
    ax.set_xticklabels(labels, rotation=35, ha="right", rotation_mode="anchor")
    ax.set(ylabel="absolute error (m)", title=title)
