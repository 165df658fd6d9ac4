import pandas as pd
from matplotlib.figure import Figure

from pdrlib.plots import plot_confusion, plot_probabilities, shade_contexts
from pdrlib.recording import Segment


def test_each_segment_is_shaded_and_each_context_listed_once():
    ax = Figure().subplots()
    segments = [Segment(0, 2, "running"), Segment(2, 5, "walking"), Segment(7, 8, "running")]
    assert [entry.get_label() for entry in shade_contexts(ax, segments)] == ["walking", "running"]
    assert [(span.get_x(), span.get_width()) for span in ax.patches] == [(0, 2), (2, 3), (7, 1)]


def test_a_confusion_matrix_is_drawn_with_true_classes_as_rows():
    ax = Figure().subplots()
    plot_confusion(ax, pd.DataFrame([[75.0, 25.0]], index=["a"], columns=["a", "b"]))
    assert [text.get_text() for text in ax.texts] == ["75.0", "25.0"]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["a"]


def test_a_context_of_ones_own_has_the_same_colour_in_both_plots():
    top, bottom = Figure().subplots(2)
    entries = shade_contexts(top, [Segment(0, 2, "ramp"), Segment(2, 4, "walking")])
    plot_probabilities(bottom, pd.DataFrame({"ramp": [0.75, 0], "walking": [0.25, 1]}, [0, 1.0]))
    stacked = {area.get_label(): tuple(area.get_facecolor()[0, :3]) for area in bottom.collections}
    assert stacked == {entry.get_label(): entry.get_facecolor()[:3] for entry in entries}
    assert [1, 0.25] in bottom.collections[0].get_paths()[0].vertices.tolist()
