import pandas as pd
import pytest
from matplotlib.figure import Figure

from pdrlib.plots import plot_error_boxes, plot_error_cdf, plot_protocols


@pytest.mark.parametrize(("worst", "scale"), [(9, "linear"), (90, "log")])
def test_each_score_is_drawn_beside_its_own_method(worst, scale):
    scores = pd.DataFrame(
        {
            "method": ["mean", "stack", "stack", "mean"],
            "protocol": ["shuffled", "shuffled", "by_subject", "by_subject"],
            "value": [8, 4, 6, worst],
        }
    )
    ax = Figure().subplots()
    plot_protocols(ax, scores.assign(low=scores.value - 1, high=scores.value + 1), xlabel="%")
    names = [label.get_text() for label in ax.get_yticklabels()]
    drawn = {
        (line.get_label(), names[round(y)], x) for line in ax.lines for x, y in line.get_xydata()
    }
    labels = ["shuffled", "shuffled", "by subject", "by subject"]
    assert drawn == set(zip(labels, scores.method, scores.value, strict=True))
    assert ax.get_xscale() == scale


@pytest.mark.parametrize(
    ("worst", "ticks"), [(20, [0.5, 1, 2, 5, 10, 20]), (400, [1, 10, 100])], ids=["wide", "wider"]
)
def test_a_very_wide_axis_is_labelled_at_powers_of_ten_only(worst, ticks):
    scores = pd.DataFrame({"method": ["a", "b"], "protocol": "shuffled", "value": [0.5, worst]})
    ax = Figure().subplots()
    plot_protocols(ax, scores.assign(low=0.9 * scores.value, high=1.1 * scores.value), xlabel="%")
    left, right = ax.get_xlim()
    assert [tick for tick in ax.get_xticks() if left <= tick <= right] == pytest.approx(ticks)


@pytest.mark.parametrize(("plot", "axis"), [(plot_error_cdf, 0), (plot_error_boxes, 1)])
def test_errors_are_drawn_by_their_size(plot, axis):
    ax = Figure().subplots()
    plot(ax, pd.DataFrame({"stack": [-0.3, 0.1, -0.2]}))
    drawn = [x for line in ax.lines for x in line.get_data()[axis]]
    assert (min(drawn), max(drawn)) == pytest.approx((0.1, 0.3))
