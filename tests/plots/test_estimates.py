"""Estimates are drawn at their values, on their own rows."""

import pandas as pd
from matplotlib.figure import Figure

from pdrlib.evaluate import Estimate
from pdrlib.plots import plot_estimates


def test_a_missing_cell_leaves_its_row_blank():
    cells = {"a": Estimate(2, 1, 4, 9), "c": Estimate(5, 3, 6, 9)}
    ax = Figure().subplots()
    plot_estimates(ax, pd.DataFrame({"held out": cells}).reindex(list("abc")))
    assert ax.lines[0].get_xydata().tolist() == [[2, 0], [5, 2]]
    assert [bar[:, 0].tolist() for bar in ax.collections[0].get_segments()] == [[1, 4], [3, 6]]
    assert [label.get_text() for label in ax.get_yticklabels()] == list("abc")


def test_many_columns_stay_on_their_own_row():
    ax = Figure().subplots()
    plot_estimates(ax, pd.DataFrame({name: {"a": Estimate(2, 1, 4, 9)} for name in "vwxyz"}))
    assert max(abs(line.get_ydata()[0]) for line in ax.lines) < 0.4


def test_labels_lose_their_underscores_unless_they_are_mathematics():
    cells = dict.fromkeys(["step_net", "$k_0$"], Estimate(2, 1, 4, 9))
    ax = Figure().subplots()
    plot_estimates(ax, pd.DataFrame({"by_subject": cells}))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["step net", "$k_0$"]
    assert ax.lines[0].get_label() == "by subject"
