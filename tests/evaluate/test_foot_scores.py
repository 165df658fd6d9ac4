import numpy as np
import pandas as pd
import pytest

from pdrlib import Recording
from pdrlib.compendium import published
from pdrlib.evaluate import count_strides, success_pct, true_behaviour, true_strides_s
from pdrlib.recording import Segment, Truth


def recording(**truth):
    return Recording(np.ones((200, 3)), 10, truth=Truth(**truth))


def walk_then_jog():
    rests_s = np.array([2, 3, 4, 5, 5.7, 6.4, 7.1, 12])
    spans_s = np.column_stack([rests_s[:-1], rests_s[1:]])
    return recording(strides_s=spans_s, stride_lengths_m=np.full(7, 1.2), annotated_s=(2, 12))


def test_behaviours_are_derived_from_strides():
    labels = true_behaviour(walk_then_jog(), [1, 2.5, 5.2, 7.5, 10, 15])
    assert labels.tolist() == ["still", "walking", "running", "running", "still", "still"]
    assert true_behaviour(walk_then_jog(), [0, 1, 3], window_s=2).tolist() == [
        "still",
        "",
        "walking",
    ]


def test_labelled_contexts_are_taken_as_they_are():
    contexts = (Segment(0, 4, "stationary"), Segment(4, 6, "running"), Segment(6, 8, "upstairs"))
    labelled = recording(contexts=contexts, actions=(Segment(2, 4, "irregular"),))
    assert true_behaviour(labelled, [1, 3, 5, 7]).tolist() == ["still", "irregular", "running", ""]


def test_an_extra_and_a_miss_do_not_cancel():
    counts = count_strides(walk_then_jog(), [1, 2.2, 2.8, 4.5, 5.3, 6, 7.5])
    assert counts.to_numpy().tolist() == [[3, 3, 1, 1], [4, 3, 0, 1], [0, 0, 0, 0]]
    assert count_strides(walk_then_jog(), []).missed.sum() == 7


def test_strides_that_end_on_contacts_are_moved_into_stance():
    walk = recording(strides_s=np.array([[4, 5], [5, 6.0]]), step_times_s=np.array([5, 5.5, 6]))
    assert true_strides_s(walk) == pytest.approx(np.array([[3.2, 5.2], [5.2, 6.2]]))
    assert count_strides(walk, [1, 5.1, 6, 9]).over_counted.tolist() == [0, 0, 2]
    with pytest.raises(ValueError, match="no true strides"):
        true_strides_s(recording())


@pytest.mark.parametrize("table", ["table4", "table5"])
def test_success_is_the_papers(table):
    for _, row in published("zhou2019", table).iterrows():
        twice = pd.DataFrame([row, row]).assign(person=["a", "b"])
        assert success_pct(twice, by="person").value == pytest.approx(row.success_pct, abs=0.11)
