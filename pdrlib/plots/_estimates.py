"""Methods side by side, with their intervals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator
from numpy.typing import ArrayLike

from pdrlib.plots._style import PALETTE, spaced

__all__ = ["plot_estimates", "plot_protocols"]

_MARKERS = "osD^"
_WIDE_RATIO = 6
_CROWDED_RATIO = 200  # beyond this, labels between the powers of ten would touch


def plot_estimates(ax: Axes, estimates: pd.DataFrame) -> None:
    """Draw a table of ``Estimate``: a line for each row, and a labelled colour for each column.

    Missing cells are left blank.
    """
    series = [
        (label, np.flatnonzero(column.notna()), [cell[:3] for cell in column.dropna()])
        for label, column in estimates.items()
    ]
    _draw(ax, estimates.index, series)


def plot_protocols(ax: Axes, scores: pd.DataFrame, *, xlabel: str, title: str = "") -> None:
    """A dot and its interval for each method and protocol.

    ``scores`` has the columns ``method``, ``protocol``, ``value``, ``low`` and ``high``. Values
    that span a wide range get a logarithmic axis.
    """
    methods = pd.Index(scores["method"].unique())
    series = [
        (protocol, methods.get_indexer(rows["method"]), rows[["value", "low", "high"]].to_numpy())
        for protocol, rows in scores.groupby("protocol", sort=False)
    ]
    _draw(ax, methods, series)
    if scores["value"].max() > _WIDE_RATIO * scores["value"].min() > 0:
        ax.set_xscale("log")
        left, right = ax.get_xlim()
        crowded = right > _CROWDED_RATIO * left
        ax.xaxis.set_major_locator(LogLocator(subs=(1,) if crowded else (1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
    ax.set(xlabel=xlabel, title=title, ylim=(len(methods) - 0.4, -1.4))
    ax.legend(loc="upper center", ncols=len(series), fontsize="small", columnspacing=0.8)


def _draw(ax: Axes, names: pd.Index, series: Sequence[tuple[object, ArrayLike, ArrayLike]]) -> None:
    """Each series is a label, the numbers of its rows, and a (value, low, high) for each row."""
    for number, (label, rows, cells) in enumerate(series):
        value, low, high = np.reshape(cells, (-1, 3)).T
        gap = min(0.3, 0.75 / len(series))  # keeps a row's dots clear of the next row's
        places = np.add(rows, gap * (number - (len(series) - 1) / 2))
        color, marker = PALETTE[number % len(PALETTE)], _MARKERS[number % len(_MARKERS)]
        ax.hlines(places, low, high, color=color)
        ax.plot(value, places, marker, color=color, markersize=5, label=spaced(label))
    ax.set_yticks(range(len(names)), [spaced(name) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)
