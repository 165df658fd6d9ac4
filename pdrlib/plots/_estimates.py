"""Methods side by side, with their intervals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

__all__ = ["plot_estimates"]

_MARKERS = "osD^"


def plot_estimates(ax: Axes, estimates: pd.DataFrame) -> None:
    """Draw a table of ``Estimate``: a line for each row, and a labelled colour for each column.

    Missing cells are left blank.
    """
    for number, (label, column) in enumerate(estimates.items()):
        rows = np.flatnonzero(column.notna())
        value, low, high = np.reshape([cell[:3] for cell in column.iloc[rows]], (-1, 3)).T
        places = rows + 0.3 * (number - (estimates.shape[1] - 1) / 2)
        ax.hlines(places, low, high, color=f"C{number}")
        marker = _MARKERS[number % len(_MARKERS)]
        ax.plot(value, places, marker, color=f"C{number}", markersize=5, label=str(label))
    ax.set_yticks(range(len(estimates)), [str(name) for name in estimates.index])
    ax.set_ylim(len(estimates) - 0.5, -0.5)
