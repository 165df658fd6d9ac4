"""Pictures of how well methods do: estimates with intervals, errors, and confusions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator
from numpy.typing import ArrayLike

from pdrlib.plots._style import PALETTE, spaced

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


def plot_confusion(ax: Axes, table_pct: pd.DataFrame, *, title: str = "") -> None:
    """Draw a table from ``confusion_pct`` on a fixed scale of 0 to 100%."""
    table_pct = table_pct.rename(index=spaced, columns=spaced)
    sns.heatmap(
        table_pct,
        ax=ax,
        vmin=0,
        vmax=100,
        cmap="Blues",
        cbar=False,
        annot=True,
        fmt=".1f",
        annot_kws={"fontsize": 11},
    )
    ax.set(title=title, xlabel="predicted (% of the row)", ylabel="true")
    ax.set_xticklabels(table_pct.columns, rotation=35, ha="right", rotation_mode="anchor")
    ax.tick_params(axis="y", rotation=0)
    ax.grid(visible=False)
