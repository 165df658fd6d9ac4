"""Pictures of a classifier's results."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from pdrlib.plots._style import spaced

__all__ = ["plot_confusion"]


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
