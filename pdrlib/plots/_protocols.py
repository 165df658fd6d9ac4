"""Methods side by side: their scores under each protocol."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from pdrlib.plots._style import PALETTE

__all__ = ["plot_protocols"]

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
