"""One look for every figure."""

import matplotlib as mpl
import seaborn as sns

from pdrlib.recording import CONTEXTS

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#999999")
"""The colours of Okabe and Ito, which stay distinct under colour blindness."""

CONTEXT_COLORS = dict(zip(CONTEXTS, (PALETTE[i] for i in (7, 0, 3, 2, 4, 1)), strict=True))
"""The colour of each context in every figure."""


def spaced(name: object) -> str:
    """A name as a label: ``by_subject`` reads "by subject". Mathematical text stays as it is."""
    text = str(name)
    return text if "$" in text else text.replace("_", " ")


def use_style() -> None:
    """Make the style Matplotlib's default."""
    sns.set_theme(context="notebook", style="ticks", palette=list(PALETTE), font="DejaVu Sans")
    mpl.rcParams.update(
        {
            "axes.grid": True,
            "axes.spines.right": False,
            "axes.spines.top": False,
            "figure.constrained_layout.use": True,
            "figure.figsize": (9, 4),
            "grid.color": "0.92",
            "legend.frameon": False,
            "lines.linewidth": 1.4,
        }
    )
