import numpy as np
import pandas as pd
import pytest

from pdrlib.evaluate import held_out_split, mean_error_pct, shuffled_split


def strides(trials, *, named=True):
    """Ten strides a trial, each seen by two phones."""
    return pd.DataFrame(
        {
            "subject": f"p{trial // 2}" if named else "",
            "trial": trial,
            "recording": f"{trial}{mode}",
            "mode": mode,
            "stride": stride,
            "start_s": 1.1 * stride,
        }
        for trial in range(trials)
        for mode in ("hand", "arm")
        for stride in range(10)
    )


@pytest.mark.parametrize(("whole", "keys"), [(False, ["trial", "stride"]), (True, ["trial"])])
def test_shuffling_never_parts_rows_that_share_a_label(whole, keys):
    labels = strides(6)
    fold = np.full(len(labels), -1)
    for number, (_, test) in enumerate(shuffled_split(labels, whole_trials=whole).folds):
        fold[test] = number
    labels["fold"] = fold
    assert set(fold) == set(range(5))
    assert (labels.groupby(keys).fold.nunique() == 1).all()
    assert labels.groupby("subject").fold.nunique().max() > 1


def test_the_held_out_split_is_the_strictest_that_the_labels_allow():
    assert held_out_split(strides(6)).protocol == "by_subject"
    assert held_out_split(strides(6, named=False)).protocol == "by_recording"
    labels = strides(2, named=False)
    blocks = held_out_split(labels)
    assert blocks.protocol == "by_block"
    held = [sorted(set(labels.stride[test])) for _, test in blocks.folds]
    assert held == [[0, 1], [2, 3], [4, 5], [6, 7], [8, 9]]


def test_the_error_is_a_mean_over_rows_and_its_interval_is_over_groups():
    score = mean_error_pct([1.1, 0.9, 2.2, 1.4], [1, 1, 2, 1], ["a", "a", "a", "b"])
    assert score == pytest.approx((17.5, 10, 40, 2))
