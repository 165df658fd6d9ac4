"""Methods side by side: their scores under each protocol, and the spread of their errors."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from pdrlib.plots._style import PALETTE

__all__ = ["plot_error_boxes", "plot_error_cdf", "plot_protocols"]


def plot_protocols(ax: Axes, scores: pd.DataFrame, *, xlabel: str, title: str = "") -> None:
    """A dot and its interval for each method and protocol.

    ``scores`` has the columns ``method``, ``protocol``, ``value``, ``low`` and ``high``.
    """
    methods = pd.Index(scores["method"].unique())
    protocols = scores.groupby("protocol", sort=False)
    for number, (protocol, rows) in enumerate(protocols):
        place = methods.get_indexer(rows["method"]) + 0.3 * (number - (len(protocols) - 1) / 2)
        ax.hlines(place, rows["low"], rows["high"], color=PALETTE[number])
        ax.plot(rows["value"], place, "os^D"[number % 4], color=PALETTE[number], label=protocol)
    ax.set_yticks(np.arange(len(methods)), methods)
    ax.set(xlabel=xlabel, title=title, ylim=(len(methods) - 0.4, -1.4))
    ax.legend(loc="upper center", ncols=len(protocols), fontsize="small", columnspacing=0.8)


def plot_error_cdf(ax: Axes, errors_m: pd.DataFrame, *, title: str = "") -> None:
    """The share of absolute errors below each size, a curve a column."""
    sizes_m = errors_m.abs()
    for name, column in sizes_m.items():
        ax.ecdf(column, label=name)
    ax.set(xlabel="absolute error (m)", ylabel="share of strides", title=title)
    ax.set_xlim(0, sizes_m.quantile(0.97).max())


def plot_error_boxes(ax: Axes, errors_m: pd.DataFrame, *, title: str = "") -> None:
    """Quartiles of the absolute errors, a box a column, without the points past the whiskers."""
    colors = sns.color_palette(n_colors=errors_m.shape[1])
    sns.boxplot(errors_m.abs(), ax=ax, orient="h", showfliers=False, palette=colors)
    ax.set(xlabel="absolute error (m)", title=title)
