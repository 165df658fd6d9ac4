import numpy as np
import pandas as pd
import pytest

from pdrlib.length import (
    DistanceTracker,
    context_weights,
    distance_by_epoch,
    weighted_step_lengths,
)


def random_walk(seed, epochs=40):
    rng = np.random.default_rng(seed)
    time_s = np.sort(rng.uniform(0, epochs, 70))
    lengths = pd.DataFrame(rng.uniform(0, 1, (70, 3)), index=time_s, columns=list("abc"))
    return lengths, pd.DataFrame(rng.dirichlet([2] * 3, epochs - 1), columns=list("abc"))


def test_weights_switch_at_the_threshold():
    assert context_weights([0.2, 0.5, 0.3]).tolist() == [0, 1, 0]
    assert context_weights([0.1, 0.5, 0.4]).tolist() == [0.1, 0.5, 0.4]
    assert context_weights([0.9, 0.9, 0.2]) == pytest.approx([0.45, 0.45, 0.1])


def test_threshold_one_never_weights_and_zero_always_does():
    assert context_weights([0.2, 0.4, 0.4], threshold=1).tolist() == [0, 1, 0]
    assert context_weights([0.99, 0.01], threshold=0).tolist() == [0.99, 0.01]


@pytest.mark.parametrize(
    ("threshold", "final_m", "provisional_m"), [(1, 2.5, 3.0), (0.8, 2.725, 3.45)]
)
def test_three_epochs_by_hand(threshold, final_m, provisional_m):
    # Walking, then a close call for the stairs. HC: 1 + (2 + 1) / 2, then 0.5 more.
    # WC: 1 + (2 + 1.45) / 2, then 0.725 more.
    tracker = DistanceTracker(threshold=threshold)
    assert tracker.update([1.0, 0.5]) == 0
    assert tracker.update([2.0, 1.0], [0.9, 0.1]) == 3
    tracker.update([1.0, 0.5], [0.45, 0.55])
    assert (tracker.final_m, tracker.provisional_m) == pytest.approx((final_m, provisional_m))


@pytest.mark.parametrize("threshold", [0, 0.5, 0.8, 1])
@pytest.mark.parametrize("seed", range(3))
def test_epoch_by_epoch_equals_the_batch_and_the_printed_algorithm(seed, threshold):
    lengths, probabilities = random_walk(seed)
    d = [
        lengths[(lengths.index > k) & (lengths.index <= k + 1)].sum().to_numpy() for k in range(40)
    ]
    batch = distance_by_epoch(lengths, probabilities, threshold=threshold)
    tracker = DistanceTracker(threshold=threshold)
    tracker.update(d[0])
    for k, context in enumerate(probabilities.to_numpy(), start=1):
        second, first = np.sort(context)[-2:]
        weights = (context == first) * 1.0 if second / first < threshold else context
        if k == 1:
            total, pd_before = 0, d[0] @ weights
            provisional = pd_before
        pd_now, d_before = d[k] @ weights, d[k - 1] @ weights
        total += (d_before + pd_before) / 2
        provisional += (d_before - pd_before) / 2 + pd_now
        pd_before = pd_now
        tracker.update(d[k], context)
        assert (tracker.provisional_m, tracker.final_m) == pytest.approx((provisional, total))
        assert batch.loc[k + 1].tolist() == pytest.approx([provisional, total])
    steps_m = weighted_step_lengths(lengths, probabilities, threshold=threshold)
    assert steps_m.sum() == pytest.approx(provisional)


def test_columns_are_matched_by_name():
    lengths, probabilities = random_walk(0)
    expected = weighted_step_lengths(lengths, probabilities)
    assert weighted_step_lengths(lengths[list("cab")], probabilities).equals(expected)


def test_a_step_after_the_last_window_is_not_lost():
    lengths = pd.DataFrame({"a": [0.7], "b": [0.3]}, index=[2.6])
    assert weighted_step_lengths(lengths, pd.DataFrame({"a": [0.9], "b": [0.1]})).sum() == 0.7


def test_bad_input_is_named():
    lengths, probabilities = random_walk(0)
    with pytest.raises(ValueError, match="threshold must be from 0 to 1"):
        weighted_step_lengths(lengths, probabilities, threshold=80)
    with pytest.raises(ValueError, match="must start every 1 s"):
        weighted_step_lengths(lengths, probabilities.iloc[::2])
    with pytest.raises(ValueError, match=r"no step length for the contexts \['c'\]"):
        weighted_step_lengths(lengths[["a", "b"]], probabilities)
    with pytest.raises(ValueError, match="not negative"):
        context_weights([1.2, -0.2])
    with pytest.raises(ValueError, match="but the first"):
        DistanceTracker().update([1, 2], [0.5, 0.5])
