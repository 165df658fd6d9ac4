"""Methods side by side: their scores under each protocol, and the spread of their errors."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from pdrlib.plots._style import PALETTE

__all__ = ["plot_error_boxes", "plot_error_cdf", "plot_protocols"]

_WIDE_RATIO = 6


def plot_protocols(ax: Axes, scores: pd.DataFrame, *, xlabel: str, title: str = "") -> None:
    """A dot and its interval for each method and protocol.

    ``scores`` has the columns ``method``, ``protocol``, ``value``, ``low`` and ``high``. Values
    that span a wide range get a logarithmic axis.
    """
    methods = pd.Index(scores["method"].unique())
    protocols = scores.groupby("protocol", sort=False)
    for number, (protocol, rows) in enumerate(protocols):
        place = methods.get_indexer(rows["method"]) + 0.3 * (number - (len(protocols) - 1) / 2)
        ax.hlines(place, rows["low"], rows["high"], color=PALETTE[number])
        ax.plot(rows["value"], place, "os^D"[number % 4], color=PALETTE[number], label=protocol)
    if scores["value"].max() > _WIDE_RATIO * scores["value"].min() > 0:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
    ax.set_yticks(np.arange(len(methods)), methods)
    ax.set(xlabel=xlabel, title=title, ylim=(len(methods) - 0.4, -1.4))
    ax.legend(loc="upper center", ncols=len(protocols), fontsize="small", columnspacing=0.8)


def plot_error_cdf(ax: Axes, errors_m: pd.DataFrame, *, title: str = "") -> None:
    """The share of absolute errors below each size, a curve a column."""
    sizes_m = errors_m.abs()
    for name, column in sizes_m.items():
        ax.ecdf(column, label=name)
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
    ax.set_xticklabels(errors_m.columns, rotation=35, ha="right", rotation_mode="anchor")
    ax.set(ylabel="absolute error (m)", title=title)
