from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pdrlib.datasets import load
from pdrlib.errors import MissingSensorError
from pdrlib.features import (
    detected_strides,
    formula_features,
    formula_terms,
    labelled_strides,
    restore_gravity,
    span_signals,
    time_strides,
)
from pdrlib.features._spans import pair_steps
from pdrlib.recording import GRAVITY_M_S2, Recording, Segment, Truth


def treadmill(placement="pelvis", *, strides=20, lengths=20, silent_s=(0, 0), extra_s=0.0):
    """Strides of one second, with a peak at each contact and no gravity."""
    time_s = np.arange(round(100 * (strides + extra_s))) / 100
    bounce = 2 * np.cos(4 * np.pi * time_s)
    bounce[(time_s > silent_s[0]) & (time_s < silent_s[1])] = -2
    return Recording(
        np.outer(bounce, [0, 1, 0]),
        100,
        has_gravity=False,
        name=placement,
        subject="a",
        trial="a_slow",
        placement=placement,
        truth=Truth(stride_lengths_m=1 + np.arange(lengths) / 100),
        meta={"up_axis": np.array([0, 1, 0])},
    )


def test_formula_terms_by_hand():
    table = formula_terms([-4, 12, -4, 12, 0, 0, 0, 16, 5, 5], 4, [[0, 1], [1, 2], [2, 2.5]])
    expected = {
        "steps": [1, 1, 1],
        "frequency_hz": [1, 1, 2],
        "variance_m2_s4": [64, 48, 0],
        "weinberg": [2, 2, 0],
        "kim": [2, np.cbrt(4), np.cbrt(5)],
        "scarlett": [0.5, 0.25, 0],
    }
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected), check_dtype=False)


def test_formula_features_take_gravity_out_and_need_it_in():
    row = formula_features(restore_gravity(treadmill()), [[5, 6]], low_pass_hz=None).iloc[0]
    assert row.kim == pytest.approx(np.cbrt(4 / np.pi), rel=1e-3)
    with pytest.raises(MissingSensorError, match="restore_gravity"):
        formula_features(treadmill(), [[5, 6]])


@pytest.mark.parametrize(
    ("spans", "cause"),
    [([[1, 1]], "end after"), ([1, 2], "rows of two"), ([[500, 600]], "in seconds")],
)
def test_bad_spans_are_refused(spans, cause):
    with pytest.raises(ValueError, match=cause):
        formula_terms(np.ones(1000), 100, spans)


def test_no_spans_give_no_rows():
    assert formula_terms(np.ones(10), 10, []).shape == (0, 6)
    assert span_signals(np.ones((10, 3)), 10, [], samples=4).shape == (0, 4, 3)
    assert pair_steps([]).shape == (0, 2)


def test_spans_are_stretched_to_one_size():
    stretched = span_signals(np.arange(100.0), 10, [[0, 2], [5, 5.4]], samples=4)
    np.testing.assert_allclose(stretched[..., 0], [[0, 5, 10, 15], [50, 51, 52, 53]])


def test_no_stride_spans_a_pause():
    strides = pair_steps([1.0, 1.5, 2.0, 2.5, 3.0, 9.0, 9.6])
    np.testing.assert_allclose(strides, [[0.5, 1.5], [1.5, 2.5], [8.4, 9.6]])


def test_gravity_goes_back_only_where_up_is_known():
    restored = restore_gravity(treadmill())
    assert restored.acc.mean(axis=0) == pytest.approx([0, GRAVITY_M_S2, 0])
    assert restore_gravity(restored) is restored
    with pytest.raises(MissingSensorError, match="which way is up"):
        restore_gravity(replace(treadmill(), meta={}))


@pytest.mark.parametrize("silent_s", [(0, 0), (7.25, 7.75)])
def test_a_trial_shares_the_times_of_its_pelvis_even_past_a_missed_step(silent_s):
    still_arm = replace(treadmill("arm"), acc=np.zeros((2000, 3)))
    arm, pelvis = time_strides([still_arm, treadmill(silent_s=silent_s)])
    np.testing.assert_allclose(arm.truth.strides_s[:, 0], np.arange(20), atol=0.06)
    np.testing.assert_array_equal(arm.truth.strides_s, pelvis.truth.strides_s)


@pytest.mark.parametrize(
    ("recordings", "cause"),
    [
        ([treadmill("arm")], "load that placement"),
        ([treadmill(), treadmill("arm", extra_s=2)], "one clock"),
        ([treadmill(lengths=23)], "cannot be matched"),
        ([treadmill(silent_s=(-1, 99))], "no walking"),
    ],
)
def test_strides_that_cannot_be_timed_are_refused(recordings, cause):
    with pytest.raises(ValueError, match=cause):
        time_strides(recordings)


def test_strides_can_be_timed_without_writing_the_placement_into_the_signal():
    [walk] = time_strides([treadmill()], gravity=False)
    np.testing.assert_array_equal(walk.acc, treadmill().acc)
    assert len(walk.truth.strides_s) == 20


def test_a_sample_takes_the_same_strides_from_each_phone_with_their_lengths():
    phones = time_strides([treadmill(), treadmill("arm")])
    labels = labelled_strides(phones, per_trial=5, seed=1).index.to_frame(index=False)
    assert labels.groupby("stride").size().tolist() == [2] * 5
    np.testing.assert_allclose(labels.length_m, 1 + labels.stride / 100)
    other = labelled_strides(phones, per_trial=5, seed=2).index.unique("stride")
    assert set(other) != set(labels.stride)


def test_merged_strides_are_left_out_and_modes_follow_the_truth():
    [walk] = time_strides([treadmill()])
    modes = (Segment(0, 10, "hand"), Segment(10, 20, "pocket"))
    walk = replace(walk, truth=replace(walk.truth, modes=modes), meta={"merged": np.arange(20) < 3})
    counts = labelled_strides([walk]).groupby("mode").size()
    assert counts.to_dict() == {"hand": 7, "pocket": 10}


@pytest.mark.parametrize("lengths", [19, 21])
def test_a_miscount_of_one_stride_still_gives_every_length_a_span(lengths):
    [walk] = time_strides([treadmill(lengths=lengths)])
    spans_s = walk.truth.strides_s
    assert len(spans_s) == lengths
    assert np.diff(spans_s).sum() == pytest.approx(20)
    assert np.median(np.diff(spans_s)) == pytest.approx(1, abs=0.02)


def test_detected_strides_share_the_distance_and_a_walk_without_any_is_refused():
    walk = replace(treadmill(), truth=Truth(distance_m=30.0))
    table = detected_strides([walk], detect=lambda _: np.arange(1, 41) / 2)
    assert table.index.get_level_values("length_m").tolist() == [1.5] * 20
    with pytest.raises(ValueError, match="No stride"):
        detected_strides([replace(walk, acc=np.zeros((500, 3)))])


@pytest.mark.public_data("sle_treadmill")
def test_treadmill_strides_line_up_with_their_lengths():
    """At one belt speed a longer stride takes longer, which shows only in the right order."""
    walks = time_strides(load("sle_treadmill", placement="pelvis"))
    assert sum(len(walk.truth.strides_s) for walk in walks) == 25_739

    def correlation(shift):
        pairs = [(np.diff(w.truth.strides_s)[:, 0], w.truth.stride_lengths_m) for w in walks]
        return np.mean([np.corrcoef(np.roll(s, shift), m)[0, 1] for s, m in pairs])

    assert correlation(0) > max(correlation(shift) for shift in (-2, -1, 1, 2)) + 0.03
